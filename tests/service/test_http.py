"""Routing, queries, bodies and connections."""

import json

import pytest
from harness import read_reply
from samples import assert_decayed, decay

ABSENT = "/v1/jobs/00000000-0000-7000-8000-000000000000"


def test_unknown_paths_are_not_found(daemon):
    paths = ["/v2", "/v1/jobs/", "/v1/jobs/1", ABSENT, f"{ABSENT}/x", "/x.schema.json", "/%ff%22"]
    for path in [*paths, "/v1/jobs/" + "a" * 2000]:
        assert daemon.call("GET", path).json["code"] == "not_found"


def test_a_wrong_method_is_told_the_right_ones(daemon):
    for path, allowed in [("/v1/jobs", "GET, HEAD, POST"), (f"{ABSENT}/cancel", "POST")]:
        reply = daemon.call("PUT", path, b"{}")
        assert (reply.status, reply.headers["Allow"]) == (405, allowed)


def test_bad_queries_name_the_parameter(daemon):
    for path, mention in [
        ("/v1/jobs?stauts=failed", '"status"'),
        ("/v1/jobs?status=done", "succeeded"),
        ("/v1/jobs?limit=0", '"limit"'),
        ("/v1/jobs?limit=1001", '"limit"'),
        ("/v1/jobs?limit=1&limit=2", "repeated"),
        ("/v1/jobs?cursor=abc", '"cursor"'),
        ("/v1/jobs?cursor=99999999999999999999", '"cursor"'),
        ("/v1/jobs?name=a%00b", "%00"),
        (f"{ABSENT}?wait", '"wait"'),
        (f"{ABSENT}?wait=-1", '"wait"'),
        (f"{ABSENT}?wait=nan", '"wait"'),
        (f"{ABSENT}?wait=5s", '"wait"'),
        (f"{ABSENT}/result?format=xml", "json"),
        ("/healthz?verbose=1", '"verbose"'),
    ]:
        reply = daemon.call("GET", path)
        assert reply.status == 422, path
        assert mention in reply.json["detail"]
    assert daemon.call("POST", "/v1/jobs?wait=soon", decay()).status == 422
    assert daemon.get("/v1/jobs")["jobs"] == []


@pytest.mark.parametrize("frame", [bytes, lambda text: iter([text[:50], text[50:]])])
def test_the_body_limit_is_exact_with_or_without_chunks(serve, frame):
    daemon = serve("--max-body", "1K")
    text = json.dumps(decay()).encode()
    assert_decayed(daemon.result(frame(text.ljust(1024))))
    for size in (1025, 3_000_000):
        reply = daemon.call("POST", "/v1/jobs", frame(text.ljust(size)))
        assert (reply.status, reply.json["code"]) == (413, "too_large")


def test_a_client_that_asks_first_need_not_send_its_body(daemon):
    headers = {"Content-Length": "20000000", "Expect": "100-continue"}
    assert daemon.call("POST", "/v1/jobs", headers=headers).status == 413


def test_an_abandoned_upload_stores_nothing(daemon):
    with daemon.begin("POST", "/v1/jobs", decay(), {"Content-Length": "5000"}):
        pass
    assert daemon.get("/v1/jobs")["jobs"] == []


def test_one_connection_serves_many_requests(daemon):
    with daemon.connect() as connection:
        connection.connect()
        socket = connection.sock
        for method, path, body, status in [
            ("HEAD", "/healthz", None, 200),
            ("GET", "/absent", None, 404),
            ("POST", "/v1/jobs?wait=60", json.dumps(decay()), 200),
            ("POST", "/v1/jobs", "{", 400),
            ("GET", "/v1/jobs", None, 200),
        ]:
            connection.request(method, path, body)
            assert read_reply(connection).status == status
            assert connection.sock is socket
