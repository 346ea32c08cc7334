"""Let in only the planner's own browser, at the printed address."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_REQUEST = 16_384
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data:; base-uri 'self'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """The page is at /?token=TOKEN, and all that it asks for is under /TOKEN/.

    There is no cookie, as a browser would send that to every other port of this computer too.
    """

    def __init__(self, app: ASGIApp, host: str, token: str) -> None:
        self._app, self._host, self._token = app, host, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        refusal = self._refusal(Request(scope))
        answer = PlainTextResponse(refusal[1], refusal[0], {"Connection": "close"}) if refusal else self._app
        await answer(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> tuple[int, str] | None:
        headers, path = request.headers, request.scope["path"]
        if headers.getlist("host") != [self._host]:
            return 403, f"The board answers only at {self._host}."
        is_from_here = headers.get("origin", f"http://{self._host}") == f"http://{self._host}"
        if not is_from_here or headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
            return 403, "The board takes no requests from other sites. Paste its address into the address bar."
        token = request.query_params.get("token", "") if path == "/" else path.lstrip("/").partition("/")[0]
        if not secrets.compare_digest(token.encode(errors="replace"), self._token.encode()):
            return 403, "Open the whole address that mouldtwin serve printed. It changes at every start."
        if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > LARGEST_REQUEST:
            return 413, f"A request must state its length, which may be {LARGEST_REQUEST:,} bytes at most."
        return None
