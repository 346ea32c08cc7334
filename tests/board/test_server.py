"""The server that `serve` starts: whom it lets in, and what it keeps."""

import json
import time
from http.client import HTTPConnection
from urllib.parse import parse_qs, urlsplit

import pytest

import mouldtwin
from tests.board.presses import PLAN, SHOP
from tests.browser import served

MOVE = {"kind": "move", "order": "B", "machine": "P1", "before": ["A", 1]}
LOCK = {"kind": "lock", "order": "C", "machine": "P2"}


class Client:
    def __init__(self, address):
        parts = urlsplit(address)
        self.host, self.port, (self.token,) = parts.hostname, parts.port, parse_qs(parts.query)["token"]

    def ask(self, path, body=None, **headers):
        connection = HTTPConnection(self.host, self.port, timeout=300)
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request("POST" if body else "GET", path.replace("TOKEN", self.token), body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()

    def state(self):
        return json.loads(self.ask("/TOKEN/state")[1])

    def edit(self, edit, version=None, **headers):
        version = self.state()["status"]["version"] if version is None else version
        return self.ask("/TOKEN/edit", json.dumps({"version": version, "edit": edit}), **headers)[0]

    def penalty(self):
        return self.state()["view"]["figures"][0]["text"]


def inputs_in(folder):
    (folder / "hall.json").write_text(json.dumps(SHOP.to_dict()))
    (folder / "plans.json").write_text(json.dumps(PLAN.to_dict()))
    return folder / "hall.json", folder / "plans.json"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("served")


@pytest.fixture(scope="module")
def client(folder):
    with served(*inputs_in(folder), "--out", folder / "out") as address:
        yield Client(address)


def test_it_listens_on_the_loopback_and_needs_the_token(client):
    assert client.host == "127.0.0.1" and len(client.token) >= 32
    assert client.ask("/?token=TOKEN")[0] == client.ask("/TOKEN/main.js")[0] == 200
    for path in ("/", "/?token=", "/?token=TOKENx", "/?token=%C3%A9", "/state", "/main.js", "/xTOKEN/state"):
        assert client.ask(path)[0] == 403, path


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "board.example"},
        {"Origin": "http://board.example"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
    ],
)
def test_other_hosts_and_sites_are_refused_even_with_the_token(client, headers):
    assert client.ask("/TOKEN/state", **headers)[0] == client.edit(LOCK, **headers) == 403
    assert not client.state()["status"]["canUndo"]


@pytest.mark.parametrize(
    "path", ["../plans.json", "%2e%2e/server.py", "index.html", "plans.json", ".board/history.json"]
)
def test_no_file_is_served_by_its_path(client, path):
    assert client.ask(f"/TOKEN/{path}")[0] == 404


def test_large_and_malformed_requests_get_a_message(client):
    assert client.ask("/TOKEN/edit", "x" * 17_000)[0] == 413
    assert client.ask("/TOKEN/edit", "0\r\n\r\n", Transfer_Encoding="chunked")[0] == 413
    for body in ("{", "[]", "[" * 9000, '{"version": 1, "edit": {"kind": "improve", "seconds": NaN}}'):
        assert client.ask("/TOKEN/edit", body)[0] == 400
    assert client.edit({"kind": "freeze", "until": "soon"}) == client.edit({"kind": "undo"}) == 422
    assert client.ask("/TOKEN/chances?version=1&scenario=../plans.json")[0] == 422


def test_a_second_board_cannot_have_its_folder_or_its_port(client, folder, run):
    same_folder = run("serve", folder / "hall.json", "--out", folder / "out", "--no-browser")
    same_port = run("serve", folder / "hall.json", "--out", "other", "--port", client.port, "--no-browser")
    assert (same_folder.code, same_port.code) == (2, 2)
    assert "another board is open" in same_folder.err and f"--port: {client.port}" in same_port.err


def test_it_never_saves_over_an_input(run, tmp_path):
    outcome = run("serve", *inputs_in(tmp_path), "--out", tmp_path, "--no-browser")
    assert outcome.code == 2 and "also an input" in outcome.err


def test_a_killed_server_loses_no_edit_and_a_stale_tab_overwrites_none(tmp_path):
    shop, plans = inputs_in(tmp_path)
    with served(shop, plans, "--out", out := tmp_path / "out") as address:
        client = Client(address)
        seen = client.state()["status"]["version"]
        assert client.edit(MOVE, seen) == 200
        assert {client.edit(edit, seen) for edit in (LOCK, {"kind": "undo"}, {"kind": "save"})} == {409}
        assert client.ask(f"/TOKEN/dispatch.xlsx?version={seen}")[0] == 409
        assert client.edit(LOCK) == 200 and not (out / "plans.json").exists()
    with served(shop, plans, "--out", out) as address:
        client = Client(address)
        assert client.penalty() == "0" and client.state()["view"]["orders"][2]["locks"]
        assert client.edit({"kind": "undo"}) == client.edit({"kind": "undo"}) == 200 and client.penalty() == "30"
        assert client.edit({"kind": "redo"}) == 200

    shop.write_text(json.dumps(SHOP.to_dict() | {"name": "edited since"}))
    with served(shop, plans, "--out", out) as address:
        assert Client(address).penalty() == "30" and "earlier-1" in Client(address).state()["status"]["trouble"]
    assert mouldtwin.validate(out / "earlier-1/shop.json", out / "earlier-1/plans.json").penalty == 0

    (out / ".board/history.json").write_text('{"steps": [')
    with served(shop, "--out", out, "--time-limit", 600) as address:
        client = Client(address)
        assert client.state()["view"] is None and client.state()["status"]["search"]["title"] == "Planning"
        assert client.edit({"kind": "stop"}) == 200
        while client.state()["status"]["search"]:
            time.sleep(0.1)
        assert client.edit({"kind": "save"}) == 200
    assert mouldtwin.validate(out / "shop.json", out / "plans.json").valid
    assert (out / "earlier-2/.board/history.json").exists()
