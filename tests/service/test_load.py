"""Many clients, and many jobs."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from harness import PATIENCE, PROGRAM, read_reply, run
from samples import TWO_BODY, decay

WAIT = f"/v1/jobs?wait={PATIENCE}"


def test_sixty_four_clients_get_the_serial_results(serve):
    daemon = serve("--workers", "4")
    owners = [daemon.client(name) for name in ("ann", "bob", "cy")]
    jobs = [TWO_BODY | {"order": order, "times": [1]} for order in (1, 2, 3, 4)]
    jobs += [
        decay(source={"distribution": "gamma", "shape": 2 + order % 2, "rate": 9}, order=order)
        for order in (1, 3, 4, 7, 8)
    ]
    serial = [json.loads(run("run", "-", stdin=json.dumps(job)).stdout)["points"] for job in jobs]

    def matches(number):
        reply = owners[number // 7 % 3].unchecked("POST", WAIT, jobs[number % len(jobs)])
        return reply.json["result"]["points"] == serial[number % len(jobs)]

    with ThreadPoolExecutor(64) as clients:
        assert all(clients.map(matches, range(256)))


@pytest.mark.slow
def test_memory_is_flat_over_twenty_thousand_jobs(daemon):
    if re.search(rb"__[at]san_init", Path(PROGRAM).read_bytes()):
        pytest.skip("a sanitizer holds on to freed memory")
    ann = daemon.client("ann")

    def send(starts):
        with ann.connect() as connection:
            for start in starts:
                key = {"Idempotency-Key": str(start)}
                connection.request("POST", WAIT, json.dumps(decay(start)), ann.headers | key)
                assert read_reply(connection).json["status"] == "succeeded"

    def kilobytes_after(starts):
        with ThreadPoolExecutor(32) as clients:
            list(clients.map(send, [starts[first::32] for first in range(32)]))
        status = Path(f"/proc/{daemon.process.pid}/status").read_text()
        return int(re.search(r"RssAnon:\s*(\d+)", status)[1])

    warm = kilobytes_after(range(6000))  # SQLite's page cache fills meanwhile
    grown = kilobytes_after(range(6000, 26000)) - warm
    print(f"{warm} kB, then {grown} kB more")
    assert grown < 1024
