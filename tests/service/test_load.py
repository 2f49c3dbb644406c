"""Many clients, and many jobs."""

import json
import re
import statistics
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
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

    # Each thread's heap keeps its high-water mark, which most reach within 14,000 jobs. A late one
    # is a step in one stretch of jobs, while a leak shows in all of them.
    sizes = [kilobytes_after(range(16000))]
    sizes += [kilobytes_after(range(first, first + 2000)) for first in range(16000, 36000, 2000)]
    print(f"{sizes} kB")
    assert 10 * statistics.median(b - a for a, b in pairwise(sizes)) < 1024
