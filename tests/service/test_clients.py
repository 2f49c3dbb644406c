"""Clients that are slow, many or gone."""

import contextlib
import json
import select
import socket
import time

import pytest
from harness import PATIENCE, eventually
from samples import ENDLESS, decay
from wire import ask, dial, head, logged, metrics


def is_closed(peer):
    try:
        return peer.recv(1) == b""
    except ConnectionError:
        return True


@pytest.mark.parametrize(
    "opening", [b"GET /healthz HTTP/1.1\r\nX: ", head("POST", "/v1/jobs", "Content-Length: 9999")]
)
def test_a_trickling_client_is_dropped(serve, opening):
    daemon = serve("--client-timeout", "1s")
    with dial(daemon, opening) as peer:
        deadline = time.monotonic() + PATIENCE
        while not select.select([peer], [], [], 0.1)[0]:
            assert time.monotonic() < deadline
            with contextlib.suppress(ConnectionError):
                peer.send(b"a")
        assert is_closed(peer)


def test_an_idle_client_is_dropped_but_not_one_that_waits(serve):
    daemon = serve("--client-timeout", "1s")
    with dial(daemon) as idle:
        assert ask(daemon, "POST", "/v1/jobs?wait=2", ENDLESS).status == 202
        assert is_closed(idle)


def test_waiting_clients_leave_room_for_probes_and_free_it_by_leaving(serve):
    daemon = serve("--max-connections", "3", "--workers", "1")
    path = daemon.start_running(ENDLESS)
    with contextlib.ExitStack() as stack:
        for _ in range(3):
            stack.enter_context(dial(daemon, head("GET", f"{path}?wait=3600")))
        assert ask(daemon, "GET", "/healthz").status == 200
        reply = ask(daemon, "GET", "/v1/jobs")
        assert (reply.status, reply.headers["Retry-After"]) == (503, "1")
        assert "--max-connections" in reply.json["detail"]
        for probe in ["/healthz", "/readyz", "/metrics"]:
            assert ask(daemon, "GET", probe).status == 200
    logged(daemon, path=path, status=499)
    eventually(lambda: metrics(daemon)["http_connections"] == 1)
    assert daemon.get(path)["status"] == "running"
    assert daemon.call("POST", f"{path}/cancel").status == 200


def test_silent_connections_give_way(serve):
    daemon = serve("--max-connections", "2", "--client-timeout", "1h")
    with contextlib.ExitStack() as stack:
        for _ in range(200):
            stack.enter_context(dial(daemon))
        assert daemon.get("/v1/jobs")["jobs"] == []


def test_large_bodies_share_one_budget(serve):
    daemon = serve("--max-body", "1M", "--total-body", "1M")
    large = json.dumps(decay()).encode().ljust(600_000)
    announcement = ["POST", "/v1/jobs", "Content-Length: 600000"]

    def is_turned_away():
        with dial(daemon, head(*announcement, "Expect: 100-continue")) as peer:
            return peer.recv(12) == b"HTTP/1.1 503"

    with dial(daemon, head(*announcement) + large[:-1]):
        eventually(is_turned_away)
        assert "--total-body" in ask(daemon, "POST", "/v1/jobs", iter([large])).json["detail"]
        assert ask(daemon, "POST", "/v1/jobs", decay()).status == 202
    eventually(lambda: ask(daemon, "POST", "/v1/jobs", large).status == 202)


def test_a_client_that_asks_first_is_told_to_continue(daemon):
    text = json.dumps(decay()).encode()
    form = "Content-Type: application/x-www-form-urlencoded"
    opening = head("POST", "/v1/jobs", f"Content-Length: {len(text)}", "Expect: 100-continue", form)
    with dial(daemon, opening) as peer, peer.makefile("rb") as lines:
        assert lines.readline().startswith(b"HTTP/1.1 100")
        assert lines.readline() == b"\r\n"
        peer.sendall(text)
        assert lines.readline().startswith(b"HTTP/1.1 202")


def test_a_stalled_reader_of_a_large_result_holds_nobody_up(serve):
    daemon = serve("--workers", "1", "--client-timeout", "2s")
    path = daemon.submit(decay(times={"from": 0.5, "to": 1, "count": 40_000}))
    daemon.start_running(ENDLESS)
    with socket.socket() as reader:
        reader.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        reader.connect(("127.0.0.1", daemon.port))
        reader.sendall(head("GET", f"{path}/result"))
        assert reader.recv(12) == b"HTTP/1.1 200"
        assert daemon.get("/healthz")["status"] == "ok"
        assert logged(daemon, path=f"{path}/result")["status"] == 408


def test_the_daemon_stops_cleanly_after_a_submitter_has_left(daemon):
    text = json.dumps(ENDLESS).encode()
    with dial(daemon, head("POST", "/v1/jobs?wait=3600", f"Content-Length: {len(text)}") + text):
        eventually(lambda: daemon.get("/v1/jobs?status=running")["jobs"])
    logged(daemon, method="POST", status=499)
    daemon.restart()
    assert [job["name"] for job in daemon.get("/v1/jobs")["jobs"]] == ["endless"]
