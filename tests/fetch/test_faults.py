"""Every fault ends in a retry or in one clear line, with nothing half stored."""

import base64
import threading
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from caiso_settle.common.errors import UserError
from caiso_settle.oasis import client
from caiso_settle.oasis.client import Address
from support.commands import finish
from support.oasis_server import THROTTLE_PAGE, error_zip, serving, zipped

ONE = ("fetch", "2025-03-25", "--node", "NORTH")
GOOD = zipped("prices.csv", "a,b\n1,2\n" * 100)


def send(body, status=200, **headers):
    return lambda handler: handler.reply(body, status, **headers)


def hang(server, start=None):
    def action(handler):
        if start:
            handler.reply(start, **{"Content-Length": 10_000})
        server.is_stopping.wait()

    return action


def trickle(server):
    def action(handler):
        handler.reply(b"PK", **{"Content-Length": 10_000})
        while not server.is_stopping.wait(0.02):
            handler.wfile.write(b".")

    return action


def kept():
    return [file for file in Path("data").rglob("*") if file.is_file()]


def last_line_of_failure(cli, db, *options):
    result = cli(*ONE, *options)
    assert result.exit_code == 1
    stored = db.execute("SELECT (SELECT count(*) FROM input.load), (SELECT count(*) FROM oasis.answer)").fetchone()
    assert (stored, kept()) == ((0, 0), [])
    (line,) = [line for line in result.stderr.splitlines() if not line.startswith("Making") and "Asking" not in line]
    return line


PASSING = [
    (send(THROTTLE_PAGE, 429), 6, "too frequent"),
    (send(THROTTLE_PAGE), 6, "too frequent"),
    (send(error_zip(1015)), 8, "error 1015"),
    *((send(error_zip(code)), 4, f"error {code}, Made-up text") for code in (1006, 1007, 1009, 1010, 1012, 1013)),
    (send(b"", 503), 4, "HTTP status 503"),
    (send(b""), 4, "is empty"),
    (send(b"<html>Sign in</html>"), 4, "not a zip"),
    (send(GOOD[:-30]), 4, "cut short"),
    (send(GOOD[:-30], **{"Content-Length": len(GOOD)}), 4, "cut short"),
    (send(GOOD[:-30], **{"Content-Length": None}), 4, "cut short"),
    (send(GOOD[:45] + b"\xff\xff" + GOOD[47:]), 4, "damaged"),
    (lambda _handler: None, 4, "cut short"),
]


def test_a_fault_that_lasts_ends_in_one_line_after_a_bounded_number_of_tries(server, cli, db):
    for action, tries, words in PASSING:
        server.script, server.requests = [action] * 20, []
        line = last_line_of_failure(cli, db)
        assert "PRC_LMP for 2025-03-25" in line
        assert words in line
        assert line.endswith("Run `fetch` again to go on.")
        assert len(server.requests) == tries


def test_a_fault_that_passes_is_waited_out(server, cli):
    for action, _, words in PASSING:
        server.script = [action]
        assert words in cli.ok(*ONE, "--again").stderr
    assert len(server.requests) == 2 * len(PASSING) == 2 * len(kept())


def test_a_refusal_is_not_asked_again(server, cli, db):
    codes = (1001, 1002, 1005, 1011, 1014, 1016, 1019, 1020, 1099, 1003, 1004, 1008, 1017)  # the last four: too small
    for code in codes:
        server.script = [send(error_zip(code))]
        assert last_line_of_failure(cli, db).endswith(f"error {code}, Made-up text.")
    server.script = [send(b"", 403)]
    assert "HTTP status 403" in last_line_of_failure(cli, db)
    assert len(server.requests) == len(codes) + 1


def test_real_error_replies_are_understood(server, cli, db, oasis):
    for sample, words in (("error-reply.zip", "1020, Version parameter"), ("error-1004.xml", "1004, Data can be")):
        server.script = [send((oasis / sample).read_bytes())]
        assert words in last_line_of_failure(cli, db)


def test_a_server_that_hangs_is_given_up_on(server, cli, db):
    server.script = [hang(server), hang(server, b"PK"), trickle(server), hang(server)]
    assert "no whole reply in 0.1 s (tried 4 times)" in last_line_of_failure(cli, db, "--timeout", "0.1")


def test_a_server_that_is_not_there(server, cli, db, monkeypatch):
    with serving(None) as address:
        monkeypatch.setenv("CAISO_SETTLE_OASIS_URL", address)
    assert "cannot connect" in last_line_of_failure(cli, db)


def test_a_refused_report_does_not_stop_the_others_but_a_server_in_trouble_does(server, cli):
    arguments = "fetch", "2025-01-01..2025-02-15", "--node=NORTH", "--report=PRC_LMP", "--report=PRC_CNSTR"
    for code, expected in ((1006, ["not asked"] * 2), (1020, ["loaded"] * 2)):
        server.refuse = lambda request, code=code: code if request["queryname"] == "PRC_LMP" else None
        assert [row["status"] for row in cli(*arguments, "--format=csv").rows] == ["failed", "not asked", *expected]


@pytest.mark.parametrize("code", [1003, 1004, 1008, 1017, 1018])
def test_a_request_that_is_too_large_is_split(server, cli, db, code):
    def is_large(request):
        start, end = request["startdatetime"], request["enddatetime"]
        if code == 1017:
            return "," in request["node"]
        return start[8:] == end[8:] if code == 1018 else int(end[:8]) - int(start[:8]) > 1

    server.refuse = lambda request: code if is_large(request) else None
    period, hours = ("2025-03-25", 24) if code == 1018 else ("2025-03-23..2025-03-25", 72)
    cli.ok("fetch", period, "--node", "NORTH,SOUTH")
    assert db.execute("SELECT count(*) FROM input.da_price").fetchone() == (2 * hours,)
    assert cli.rows("fetch", period, "--node", "NORTH,SOUTH") == []


def test_the_hours_that_a_failure_leaves_of_a_day_are_one_row(server, cli):
    server.refuse = lambda _request: 1003
    rows = cli("fetch", "2025-03-25..2025-03-26", "--report=PRC_CNSTR", "--format=csv").rows
    found = [(row["first_date"], row["status"]) for row in rows]
    assert found == [("2025-03-25", "failed"), ("2025-03-25", "not asked"), ("2025-03-26", "not asked")]


def test_the_size_of_a_reply_is_limited(server, cli, db, monkeypatch):
    monkeypatch.setattr(client, "MOST_BYTES", 2**20)
    server.script = [send(b"PK" + bytes(2**21))]
    assert "larger than 1 MB" in last_line_of_failure(cli, db)


def test_a_reply_that_cannot_be_loaded_is_named_and_asked_for_again(server, cli):
    server.script = [send(GOOD)]
    result = cli(*ONE)
    assert result.exit_code == 1
    assert f"{kept()[0]}!prices.csv" in result.stderr
    assert cli.rows(*ONE)[0]["status"] == "loaded"


def test_a_name_inside_a_reply_is_never_written_to(server, cli, tmp_path):
    server.script = [send(zipped("../../escaped.csv", "a,b\n1,2\n"), **{"Content-Disposition": "filename=../x.zip"})]
    cli(*ONE)
    (file,) = (file for file in tmp_path.rglob("*") if file.is_file())
    assert file.match("data/oasis/.refused/20250325_20250325_PRC_LMP_*.zip")


def test_a_killed_fetch_goes_on_where_it_stopped(server, cli, db):
    arguments, is_downloading = ("fetch", "2025-01-01..2025-03-15", "--node", "NORTH"), threading.Event()

    def half(handler):
        handler.reply(GOOD[:40], **{"Content-Length": len(GOOD)})
        is_downloading.set()
        server.is_stopping.wait()

    server.script = [None, half]
    process = cli.spawn(*arguments)
    assert is_downloading.wait(120)
    process.kill()
    finish(process)
    assert len(kept()) == 1
    assert db.execute("SELECT count(*) FROM input.da_price").fetchone() == (31 * 24,)

    assert [row["first_date"] for row in cli.rows(*arguments)] == ["2025-02-01", "2025-03-04"]
    assert db.execute("SELECT count(*) FROM input.da_price").fetchone() == (74 * 24 - 1,)


def test_redirects_are_followed_but_not_for_ever(server, cli, db):
    def redirect(handler):
        handler.reply(b"", 302, Location=f"GroupZip?{urlsplit(handler.path).query}")

    server.script = [redirect] * 6
    assert "redirects more than 5 times" in last_line_of_failure(cli, db)
    server.script = [send(b"", 302, Location="file:///no/such/file")]
    assert "not safe to follow" in last_line_of_failure(cli, db)
    server.script = [redirect]
    assert cli.rows(*ONE)[0]["status"] == "loaded"


def test_proxy_settings_are_honoured(server, cli, db, monkeypatch):
    seen = []

    def forward(handler):
        seen.append((handler.path.partition("?")[0], handler.headers["Proxy-Authorization"]))
        server.handle(handler)

    monkeypatch.delenv("no_proxy")
    with serving(forward) as proxy:
        monkeypatch.setenv("http_proxy", proxy.replace("//", "//me:se%40cret@"))
        cli.ok(*ONE)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        cli.ok(*ONE, "--again")
    assert seen == [(f"{server.url}/SingleZip", f"Basic {base64.b64encode(b'me:se@cret').decode()}")]

    monkeypatch.delenv("no_proxy")
    result = cli(*ONE, "--again")
    assert "the proxy cannot be used" in result.stderr
    assert "cret" not in result.stderr


def test_the_pause_holds_from_one_command_to_the_next(server, cli, monkeypatch):
    waits = []
    monkeypatch.setenv("CAISO_SETTLE_OASIS_PAUSE", "1000")
    monkeypatch.setattr(client.time, "sleep", waits.append)
    cli.ok(*ONE)
    cli.ok(*ONE, "--again")
    assert [wait > 900 for wait in waits] == [False, True]


def test_only_a_server_on_this_machine_may_be_asked_faster_than_caiso_allows():
    """Addresses are only read here: nothing connects."""
    assert client.DEFAULT_URL == "https://oasis.caiso.com/oasisapi"
    hasty = Address("http://127.0.0.1:1", loopback_pause=0)
    assert hasty.pause_before(client.DEFAULT_URL) > 5
    assert hasty.pause_before("http://127.0.0.1.invalid/") > 5
    assert {hasty.pause_before(f"http://{host}:1/") for host in ("127.0.0.1", "localhost", "[::1]")} == {0}


@pytest.mark.parametrize(("name", "value"), [("URL", "ftp://127.0.0.1"), ("PAUSE", "nan"), ("PAUSE", "-1")])
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"CAISO_SETTLE_OASIS_{name}", value)
    with pytest.raises(UserError, match=name):
        Address.from_environment()
