"""The board over HTTP. No path in a request ever names a file: all that is served is listed here."""

import logging
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route

from mouldtwin.board import downloads
from mouldtwin.board.board import Board, Command, Stale
from mouldtwin.board.guard import Guard
from mouldtwin.board.snapshot import Snapshot
from reports.page.files import FILES, GANTT_SCRIPTS
from twin.basics.errors import InputError

HOST = "127.0.0.1"
PAGE = Path(__file__).parent / "page"
WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def listening_socket(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(f"--port: {port} cannot be used ({error.strerror}). Choose another, or leave it out") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or a small answer waits 40 ms for an ACK
    return listener


def run(board: Board, listener: socket.socket, token: str) -> None:
    """Until Ctrl-C."""
    app = Guard(_app(board, token), f"{HOST}:{listener.getsockname()[1]}", token)
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        timeout_graceful_shutdown=2,
    )
    server, log = uvicorn.Server(config), logging.getLogger("uvicorn.error")

    def is_news(_: logging.LogRecord) -> bool:
        return not server.should_exit  # a request that Ctrl-C cuts short is no fault

    log.addFilter(is_news)
    try:
        server.run([listener])
    finally:
        log.removeFilter(is_news)


def _app(board: Board, token: str) -> Starlette:
    def snapshot(request: Request) -> Snapshot:
        version = request.query_params.get("version", "")
        if not (version.isascii() and version.isdecimal() and len(version) < 19):
            raise InputError("The request must say which version of the board it means.")
        return board.snapshot(int(version))

    async def edit(request: Request) -> Response:
        command = Command.model_validate_json(await request.body())
        return JSONResponse(await run_in_threadpool(board.obey, command))

    def chances(request: Request) -> Response:
        scenario = board.scenario(request.query_params.get("scenario", ""))
        return JSONResponse(downloads.chances(snapshot(request), scenario, board.workers))

    def dispatch(request: Request) -> Response:
        return _download("dispatch.xlsx", WORKBOOK, downloads.dispatch_workbook(snapshot(request)))

    def report(request: Request) -> Response:
        scenario = board.scenario(name) if (name := request.query_params.get("scenario")) else None
        return _download("report.html", "text/html", downloads.report_page(snapshot(request), scenario))

    page = _text(PAGE / "index.html").replace("{token}", token)
    routes = [
        Route("/state", lambda _: JSONResponse(board.state())),
        Route("/status", lambda _: JSONResponse(board.status())),
        Route("/edit", edit, methods=["POST"]),
        Route("/chances", chances),
        Route("/dispatch.xlsx", dispatch),
        Route("/report.html", report),
        Route("/gantt.js", _fixed("text/javascript", *(FILES / name for name in GANTT_SCRIPTS))),
        Route("/board.css", _fixed("text/css", FILES / "gantt/gantt.css", PAGE / "board.css")),
        *(Route(f"/{path.name}", _fixed("text/javascript", path)) for path in PAGE.glob("*.js")),
    ]
    return Starlette(
        routes=[Route("/", lambda _: HTMLResponse(page)), Mount(f"/{token}", routes=routes)],
        exception_handlers={InputError: _refused, ValidationError: _malformed},
    )


def _text(*paths: Path) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def _fixed(media_type: str, *paths: Path) -> Callable[[Request], Response]:
    text = _text(*paths)
    return lambda _: Response(text, media_type=media_type)


def _download(name: str, media_type: str, content: bytes) -> Response:
    return Response(content, headers={"Content-Disposition": f'attachment; filename="{name}"'}, media_type=media_type)


def _refused(_: Request, error: Exception) -> Response:
    return PlainTextResponse(str(error), 409 if isinstance(error, Stale) else 422)


def _malformed(_: Request, error: Exception) -> Response:
    assert isinstance(error, ValidationError)
    first = error.errors()[0]
    field = str(first["loc"][-1]).replace("_", " ").capitalize() if first["loc"] else "The request"
    return PlainTextResponse(f"{field}: {first['msg'].removeprefix('Value error, ')}.", 400)
