"""Probes, metrics and the log."""

import http.client
import re
import socket

from harness import PATIENCE, eventually, read_reply, run
from samples import ENDLESS, FALLING, decay
from wire import ask, logged, metrics, piped


def test_metrics_count_what_happened(serve):
    daemon = serve("--workers", "1")
    for job in (decay(), decay(), FALLING):
        daemon.finish(job)
    daemon.start_running(ENDLESS)
    daemon.submit(decay())
    seen = metrics(daemon)
    posts = 'method="POST",route="/v1/jobs"'
    assert seen[f'http_requests_total{{{posts},status="200"}}'] == 3
    assert seen[f'http_requests_total{{{posts},status="202"}}'] == 2
    prefix = f"http_request_duration_seconds_bucket{{{posts},"
    buckets = [value for name, value in seen.items() if name.startswith(prefix)]
    assert buckets == sorted(buckets)
    assert buckets[-1] == seen[f"http_request_duration_seconds_count{{{posts}}}"] == 5
    assert (seen["jobs_queued"], seen["jobs_running"]) == (1, 1)
    assert seen['jobs_ended_total{status="succeeded"}'] == 2
    assert seen['jobs_ended_total{status="failed"}'] == 1
    assert seen["job_run_seconds_count"] == 3
    assert seen["table_cache_hits_total"] >= 1
    assert seen["table_cache_misses_total"] >= 1


def test_clients_cannot_add_labels(daemon):
    for i in range(10):
        ask(daemon, f"VERB{i}", f"/place{i}")
        ask(daemon, "GET", f"/v1/jobs/place{i}")
    text = ask(daemon, "GET", "/metrics").text.decode()
    assert 'method="other",route="other",status="404"} 10' in text
    assert not re.search("place|VERB", text)
    sample = r'tensorbit_\w+(\{\w+="[^"]*"(,\w+="[^"]*")*\})? [\d.]+'
    assert all(re.fullmatch(f"# (HELP|TYPE) .+|{sample}", line) for line in text.splitlines())


def test_a_request_is_logged_as_one_line_without_its_secrets(daemon):
    reply = ask(daemon, "PUT", "/a%0A%22b?key=hush", b"four", {"Authorization": "Bearer hush"})
    entry = logged(daemon, event="request", path='/a\n"b')
    assert (entry["method"], entry["status"], entry["client"]) == ("PUT", 404, "127.0.0.1")
    assert (entry["received"], entry["sent"]) == (4, len(reply.text))
    assert "hush" not in daemon.log.read_text()


def test_a_log_that_nobody_reads_stops_nothing(tmp_path):
    with piped(tmp_path, "--listen", "127.0.0.1:0") as port:
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
        for _ in range(2000):
            connection.request("GET", "/" + "%01" * 250)
            assert read_reply(connection).status == 404
        connection.request("GET", "/metrics")
        assert re.search(rb"\ntensorbit_log_dropped_total [1-9]", read_reply(connection).text)
        connection.close()


def test_a_stopping_daemon_is_alive_but_not_ready(serve):
    daemon = serve("--grace", "3s")
    assert ask(daemon, "GET", "/readyz").json == {"status": "ready"}
    daemon.start_running(ENDLESS)
    daemon.process.terminate()
    eventually(lambda: ask(daemon, "GET", "/readyz").status == 503)
    assert ask(daemon, "GET", "/healthz").status == 200
    assert ask(daemon, "POST", "/v1/jobs", decay()).status == 503
    assert daemon.process.wait(PATIENCE) == 0


def test_the_health_command_tells_a_daemon_from_none(daemon):
    assert run("health", env={"TENSORBIT_LISTEN": f"0.0.0.0:{daemon.port}"}).returncode == 0
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = run("health", "--listen", f"127.0.0.1:{deaf.getsockname()[1]}")
    assert done.returncode == 1
    assert "refused" in done.stderr
