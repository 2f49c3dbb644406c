"""POST /v1/jobs/{id}/evaluate"""

import contextlib
import math
import statistics

import pytest
from samples import ENDLESS, FALLING, TWO_BODY, decay

# x = x0 + v t, and its square, which a map of order 2 holds exactly.
DRIFT = {
    "dynamics": {"model": "custom", "states": ["x", "v"], "equations": ["v", "0"]},
    "state": [1, 2],
    "uncertainty": [{"on": ["x", "v"], "distribution": "uniform", "half_width": 0.3}],
    "times": [1, 3],
    "outputs": ["x", {"name": "square", "expression": "x^2"}],
    "order": 2,
}
EITHER_MAP = pytest.mark.parametrize("include", [[], ["map"]], ids=["rebuilt", "stored"])


def route(daemon, job):
    return f"/v1/jobs/{daemon.finish(job)['id']}/evaluate"


def evaluate(daemon, path, **body):
    reply = daemon.call("POST", path, body)
    assert reply.status == 200, reply.text
    return reply.json


@EITHER_MAP
def test_given_deviations_have_their_closed_form(daemon, include):
    path = route(daemon, DRIFT | {"include": include})
    last = evaluate(daemon, path, deviations=[[0.1, 0.2], {"v": -1}, {}])
    assert (last["t"], last["outputs"], last["variables"]) == (3, ["x", "square"], ["x", "v"])
    assert last["deviations"] == [[0.1, 0.2], [0, -1], [0, 0]]
    assert last["values"] == [pytest.approx([x, x * x]) for x in (7.7, 4, 7)]
    first = evaluate(daemon, path, deviations=[0.1, 0.2], point=0)
    assert (first["t"], first["values"]) == (1, [pytest.approx([3.3, 3.3**2])])


@EITHER_MAP
def test_samples_follow_their_sources_and_their_seed(daemon, include):
    path = route(daemon, DRIFT | {"include": include})
    drawn = evaluate(daemon, path, samples=2000, seed=5)
    for (x, v), values in zip(drawn["deviations"], drawn["values"], strict=True):
        assert values[0] == pytest.approx(7 + x + 3 * v)
    spread = statistics.stdev(row[1] for row in drawn["deviations"])
    assert spread == pytest.approx(0.3 / math.sqrt(3), rel=0.05)
    start = drawn["deviations"][:9]
    assert evaluate(daemon, path, samples=9, seed=5, point=0)["deviations"] == start
    assert evaluate(daemon, path, samples=9, seed=6)["deviations"] != start


@EITHER_MAP
def test_each_row_finds_its_piece(daemon, include):
    wave = {"name": "wave", "expression": "sin(200*x)"}
    job = decay(outputs=[wave], order=[], accuracy=1e-6, include=include)
    assert daemon.result(job)["piece_count"] > 1
    drawn = evaluate(daemon, route(daemon, job), samples=200)
    for (x,), (value,) in zip(drawn["deviations"], drawn["values"], strict=True):
        assert value == pytest.approx(math.sin(200 * (1 + x) / math.e), abs=1e-3)


def test_the_job_keeps_its_distribution_across_a_restart(daemon):
    name = "/v1/distributions/offset"
    daemon.call("PUT", name, {"distribution": "uniform", "lower": 2, "upper": 4})
    path = route(daemon, decay(source={"use": "offset"}))
    assert daemon.call("DELETE", name).status == 204
    daemon.restart()
    assert evaluate(daemon, path, deviations=0)["values"] == [pytest.approx([4 / math.e])]


def test_only_the_owner_of_a_succeeded_job_is_answered(daemon):
    ann, bob = daemon.client("ann"), daemon.client("bob")
    path, body = route(ann, DRIFT), {"samples": 1}
    assert [who.call("POST", path, body).status for who in (ann, bob)] == [200, 404]
    assert ann.call("POST", route(ann, FALLING), body).status == 409
    assert ann.call("POST", ann.submit(ENDLESS) + "/evaluate", body).status == 409
    ann.call("DELETE", path.removesuffix("/evaluate"))
    assert ann.call("POST", path, body).status == 404


@EITHER_MAP
def test_faults_are_placed(daemon, include):
    path = route(daemon, DRIFT | {"include": include})
    for body, pointer, words in [
        ({}, "/deviations", "either"),
        ({"samples": 1, "deviations": [0, 0]}, "/deviations", "not both"),
        ({"sample": 1}, "/sample", '"samples"?'),
        ({"samples": 100_001}, "/samples", "to 100000"),
        ({"samples": 1, "point": 2}, "/point", "0 to 1"),
        ({"deviations": [0, 0], "seed": 1}, "/seed", "Leave it out"),
        ({"deviations": [[0, 0], [0]]}, "/deviations/1", "2, not 1"),
        ({"deviations": [{"vv": 1}]}, "/deviations/0/vv", "Unknown"),
        ({"deviations": [{}] * 100_001}, "/deviations", "is 100000"),
        ({"deviations": [{}] * 300 + [{"x": 1e200}]}, "", "row 300"),
    ]:
        reply = daemon.call("POST", path, body)
        assert (reply.status, reply.json["pointer"]) == (422, pointer)
        assert words in reply.json["detail"]
    assert daemon.call("POST", path, "{").status == 400


def test_a_bare_mgf_is_evaluated_but_not_drawn_from(daemon):
    path = route(daemon, decay(source={"distribution": "mgf", "expression": "exp(s^2/2)"}))
    refusal = daemon.call("POST", path, {"samples": 1}).json
    assert (refusal["code"], refusal["pointer"]) == ("invalid", "/samples")
    assert evaluate(daemon, path, deviations=[1])["values"] == [pytest.approx([2 / math.e])]


def test_more_jobs_than_are_cached_are_answered_at_once(daemon):
    # Long evaluations, so that maps are built faster than they are used.
    paths = {start: route(daemon, decay(start)) for start in range(12)}
    with contextlib.ExitStack() as stack:
        replies = [
            (start, stack.enter_context(daemon.begin("POST", path, {"deviations": [[0]] * 9000})))
            for start, path in [*paths.items()] * 2
        ]
        for start, finish in replies:
            assert finish().json["values"][-1] == pytest.approx([start / math.e])


def test_cached_maps_and_jobs_share_the_memory(serve):
    # Each of these jobs counts for over 1 MiB, so no two fit.
    daemon = serve("--workers", "2", "--total-memory", "2M")
    path = route(daemon, decay())
    evaluate(daemon, path, samples=1)
    running = daemon.start_running(decay(verify={"samples": 10**10}))
    assert daemon.call("POST", path, {"samples": 1}).status == 503
    daemon.call("DELETE", running)
    evaluate(daemon, route(daemon, decay()), samples=1)


def test_building_is_held_to_the_time_limit_and_a_stored_map_needs_none(daemon):
    path, stored = route(daemon, TWO_BODY), route(daemon, TWO_BODY | {"include": ["map"]})
    rebuilt = evaluate(daemon, path, samples=9)["values"]
    daemon.flags = ("--time-limit", "0.000001")
    daemon.restart()
    assert daemon.call("POST", path, {"samples": 1}).json["code"] == "time_limit"
    assert evaluate(daemon, stored, samples=9)["values"] == [pytest.approx(row) for row in rebuilt]
