"""Submitting, reading, listing, cancelling and deleting jobs."""

import json
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest
from harness import PATIENCE, eventually
from samples import ENDLESS, FALLING, TWO_BODY, assert_decayed, decay


def test_waiting_for_a_submission_gives_the_stored_job(daemon):
    ended = daemon.finish(decay(name="decay"))
    assert (ended["name"], ended["status"], ended["progress"]) == ("decay", "succeeded", 1)
    assert ended["created"] <= ended["started"] <= ended["finished"]
    assert_decayed(ended["result"])
    assert daemon.get(f"/v1/jobs/{ended['id']}") == ended
    assert daemon.get(f"/v1/jobs/{ended['id']}/result?format=json") == ended["result"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_submission_comes_back_as_clean_utf8(daemon, encoding):
    text = json.dumps(decay(name="Zoë"), indent=3, ensure_ascii=False) + "\n"
    path = daemon.submit(text.replace("\n", "\r\n").encode(encoding))
    assert_decayed(daemon.wait(path)["result"])
    assert daemon.call("GET", f"{path}/request").text == text.encode()


def test_a_failed_job_carries_its_problem(daemon):
    ended = daemon.finish(FALLING)
    assert (ended["status"], ended["error"]["code"]) == ("failed", "singular")
    assert daemon.get(f"/v1/jobs/{ended['id']}") == ended
    assert daemon.call("GET", f"/v1/jobs/{ended['id']}/result").status == 409
    assert_decayed(daemon.result(decay()))


@pytest.mark.parametrize(
    ("body", "status", "code", "pointer"),
    [
        (b"", 400, "malformed", ""),
        (b'{"state": [1,', 400, "malformed", ""),
        (decay(order=13), 422, "invalid", "/order"),
        (decay(oder=2), 422, "invalid", "/oder"),
    ],
)
def test_a_refused_job_is_not_stored(daemon, body, status, code, pointer):
    reply = daemon.call("POST", "/v1/jobs", body)
    assert (reply.status, reply.json["code"], reply.json["pointer"]) == (status, code, pointer)
    assert daemon.get("/v1/jobs")["jobs"] == []


def test_the_memory_limit_refuses_a_job(serve):
    reply = serve("--max-memory", "4K").call("POST", "/v1/jobs", TWO_BODY)
    assert (reply.status, reply.json["code"]) == (422, "too_large")


def test_a_wait_that_runs_out_gives_the_pending_job(single):
    reply = single.call("POST", "/v1/jobs?wait=0.05", ENDLESS)
    assert reply.status == 202
    path = reply.headers["Location"]
    assert single.get(f"{path}?wait=0.05")["status"] in ("queued", "running")
    assert single.call("GET", f"{path}/result").status == 409


def test_requests_do_not_wait_for_busy_workers(single):
    running = single.start_running(ENDLESS)
    assert single.call("POST", "/v1/jobs", decay(order=0)).status == 422
    queued = single.get(single.submit(decay()))
    assert (queued["status"], queued["started"], queued["progress"]) == ("queued", None, 0)
    assert eventually(lambda: single.get(running)["progress"]) < 1


def test_cancelling_frees_the_worker_and_answers_waiters(single):
    running = single.start_running(ENDLESS)
    skipped, following = single.submit(ENDLESS), single.submit(decay())
    with single.begin("GET", f"{running}?wait={PATIENCE}") as finish:
        cancelled = single.call("POST", f"{skipped}/cancel").json
        assert (cancelled["status"], cancelled["started"]) == ("cancelled", None)
        assert single.call("POST", f"{running}/cancel").json["started"] is not None
        assert finish().json["status"] == "cancelled"
    assert_decayed(single.wait(following)["result"])
    assert single.call("POST", f"{skipped}/cancel").json == cancelled
    assert single.call("POST", f"{following}/cancel").status == 409


def test_every_waiter_gets_the_result(single):
    running = single.start_running(ENDLESS)
    path = f"{single.submit(decay())}?wait={PATIENCE}"
    with single.begin("GET", path) as first, single.begin("GET", path) as second:
        with single.begin("GET", path):
            pass  # this one hangs up
        single.call("POST", f"{running}/cancel")
        assert_decayed(first().json["result"])
        assert_decayed(second().json["result"])


def test_deleting_stops_and_removes_a_job(single):
    running = single.start_running(ENDLESS)
    following = single.submit(decay())
    with single.begin("GET", f"{running}?wait={PATIENCE}") as finish:
        assert single.call("DELETE", running).status == 204
        assert finish().status == 404
    assert single.wait(following)["status"] == "succeeded"
    assert single.call("DELETE", following).status == 204
    for method, tail in [("GET", "/result"), ("GET", "/request"), ("POST", "/cancel")]:
        assert single.call(method, following + tail).status == 404
    assert single.call("DELETE", following).status == 404
    assert_decayed(single.result(decay(start=2)), start=2)


def test_pages_run_from_the_newest_and_ignore_later_jobs(daemon):
    ids = [daemon.finish(decay())["id"] for _ in range(6)]
    pages = [daemon.get("/v1/jobs?limit=2")]
    daemon.finish(decay())
    while cursor := pages[-1]["next_cursor"]:
        pages.append(daemon.get(f"/v1/jobs?limit=2&cursor={cursor}"))
    assert len(pages) == 3
    assert [job["id"] for page in pages for job in page["jobs"]] == ids[::-1]


def test_filters_match_exactly(daemon):
    name = "O'Neill's \"100%\" & ω\n"
    good = daemon.finish(decay(name=name))["id"]
    bad = daemon.finish(FALLING | {"name": name})["id"]
    other = daemon.finish(decay(name="other"))["id"]

    def listed(query):
        return [job["id"] for job in daemon.get(f"/v1/jobs?{query}")["jobs"]]

    assert listed(f"name={quote(name)}") == [bad, good]
    assert listed("status=succeeded") == [other, good]
    assert listed(f"status=failed&name={quote(name)}") == [bad]
    assert listed("name=%25") == []
    assert daemon.get(f"/v1/jobs/{good}")["name"] == name


def test_concurrent_clients_get_their_own_results(daemon):
    starts = range(1, 129)
    with ThreadPoolExecutor(32) as clients:
        results = clients.map(lambda n: daemon.result(decay(n, order=1 + n % 4)), starts)
        for start, result in zip(starts, results, strict=True):
            assert_decayed(result, start)


def test_a_result_can_be_read_as_csv(daemon):
    ended = daemon.finish(decay())
    reply = daemon.call("GET", f"/v1/jobs/{ended['id']}/result?format=csv")
    assert reply.headers.get_content_type() == "text/csv"
    assert repr(ended["result"]["points"][0]["mean"][0]) in reply.text.decode()


def test_each_job_is_logged_once(single):
    done = single.finish(decay())["id"]
    cancelled = single.call("POST", f"{single.start_running(ENDLESS)}/cancel").json["id"]
    single.stop()
    events = [json.loads(line) for line in single.log.read_text().splitlines()]
    logged = [(event["id"], event["status"]) for event in events if event["event"] == "job"]
    assert logged == [(done, "succeeded"), (cancelled, "cancelled")]


def test_a_large_result_arrives_whole(daemon):
    times = {"from": 0, "to": 1, "count": 500}
    ended = daemon.finish(decay(times=times))
    assert len(ended["result"]["points"]) == 500
    assert daemon.get(f"/v1/jobs/{ended['id']}/result") == ended["result"]
