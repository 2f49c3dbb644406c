"""Events, convergence, Monte Carlo and periodic orbits, as a caller sees them."""

import json
import math
from itertools import combinations_with_replacement

import pytest
from samples import TWO_BODY, decay
from schemas import ROOT, validate

CIRCLE = {key: value for key, value in TWO_BODY.items() if key != "times"}


def drift(half_width, **fields):
    """From x = 0 at a speed v near 1, which reaches x = 1 at t = 1/v."""
    return {
        "dynamics": {"model": "custom", "states": ["x"], "equations": ["v"]},
        "state": [0],
        "parameters": {"v": 1},
        "uncertainty": [{"on": "v", "distribution": "uniform", "half_width": half_width}],
        "event": {"expression": "x - 1", "until": 5},
        **fields,
    }


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def test_the_crossing_time_has_moments(daemon):
    result = daemon.result(drift(0.1, order=10))
    (point,) = result["points"]
    mean = math.log(1.1 / 0.9) / 0.2
    assert result["outputs"] == ["x", "t"]
    assert point["mean"] == pytest.approx([1, mean], rel=1e-10)
    assert point["covariance"][1][1] == pytest.approx(1 / 0.99 - mean**2, rel=1e-7)
    assert result["warnings"] == []
    assert "monte_carlo" not in point
    assert "verify_ms" not in result["timing"]


@pytest.mark.parametrize(
    ("fields", "half_turns"),
    [
        ({"until": 20}, [1]),
        ({"until": 20, "direction": "any", "crossings": [3, 1]}, [3, 1]),
        ({"until": 20, "direction": "increasing", "crossings": [1, 2]}, [2, 4]),
        ({"until": -20, "direction": "decreasing", "crossings": [2]}, [-3]),
    ],
)
def test_direction_and_crossings_pick_the_roots(daemon, fields, half_turns):
    job = CIRCLE | {"event": {"expression": "y", **fields}, "order": 1, "moments": 2}
    validate(job, {"$ref": "job.schema.json"})
    times = [point["t"] / math.pi for point in daemon.result(job)["points"]]
    assert times == pytest.approx(half_turns, rel=1e-9)


@pytest.mark.parametrize(
    ("expression", "code"), [("y - 2", "event_not_found"), ("(y - 0.5)^3", "event_tangent")]
)
def test_an_event_without_a_map_fails(daemon, expression, code):
    ended = daemon.finish(CIRCLE | {"event": {"expression": expression, "until": 2}})
    assert (ended["status"], ended["error"]["code"]) == ("failed", code)


def test_crossings_are_limited_like_times(daemon):
    event = {"expression": "y", "until": 1, "crossings": [1] * 100_001}
    problem = daemon.call("POST", "/v1/jobs", CIRCLE | {"event": event}).json
    assert (problem["code"], problem["pointer"]) == ("too_large", "/event/crossings")


def test_the_radius_is_the_distance_to_the_pole(daemon):
    inside, outside = (daemon.result(drift(width, outputs=["t"])) for width in (0.1, 1.5))
    convergence = inside["points"][0]["convergence"]
    assert convergence["radius"] == pytest.approx([1])
    assert convergence["ratio_radius"] == pytest.approx([1])
    assert convergence["margin"] > 1 > outside["points"][0]["convergence"]["margin"]
    assert "outside_convergence" in codes(outside) - codes(inside)


def test_samples_agree_with_a_closed_form(daemon):
    count = 20_000
    result = daemon.result(decay(verify={"samples": count, "seed": 2**53}))
    (point,) = result["points"]
    sampled = point["monte_carlo"]
    error = 0.5 / math.sqrt(3 * count) / math.e
    assert (sampled["samples"], sampled["failed"], sampled["missed"]) == (count, 0, 0)
    assert sampled["mean"] == pytest.approx([1 / math.e], abs=5 * error)
    assert sampled["standard_error"]["mean"] == pytest.approx([error], rel=0.05)
    assert sampled["noise"]["1"] == pytest.approx(error * math.e, rel=0.05)
    miss = abs(point["covariance"][0][0] / sampled["covariance"][0][0] - 1)
    assert sampled["relative_error"]["2"] == pytest.approx(miss)
    assert list(sampled["relative_error"]) == list(sampled["noise"]) == ["1", "2", "3", "4"]
    assert result["timing"]["verify_ms"] <= result["timing"]["total_ms"]


def test_the_seed_picks_the_samples(daemon):
    def mean(**seed):
        result = daemon.result(decay(verify={"samples": 100, **seed}))
        return result["points"][0]["monte_carlo"]["mean"]

    assert mean() == mean(seed=0) != mean(seed=2**32)


def test_sampled_tensors_follow_the_layout(daemon):
    job = TWO_BODY | {"order": 1, "moments": 3, "verify": {"samples": 100}}
    dense, packed = (
        daemon.result(job | {"layout": layout})["points"][0]["monte_carlo"]["standard_error"]
        for layout in ("dense", "packed")
    )
    indices = combinations_with_replacement(range(6), 3)
    third = [dense["central_moments"]["3"][i][j][k] for i, j, k in indices]
    assert packed["central_moments"]["3"] == third


def test_samples_that_miss_the_event_are_counted(daemon):
    # A sixth of the speeds are negative, and never arrive.
    result = daemon.result(drift(1.5, verify={"samples": 3000}))
    sampled = result["points"][0]["monte_carlo"]
    assert sampled["samples"] + sampled["failed"] + sampled["missed"] == 3000
    assert sampled["missed"] > 400
    assert "samples_lost" in codes(result)


def test_a_corrected_orbit_closes(daemon):
    job = json.loads((ROOT / "examples" / "orbits" / "2-SH-L2.json").read_text()) | {"order": 1}
    result = daemon.result(job)
    orbit = result["periodic"]
    (point,) = result["points"]
    assert point["t"] == orbit["period"] == 2.512
    assert point["nominal"] == pytest.approx(orbit["state"], abs=1e-9)
    assert orbit["stability"] == pytest.approx([5.961, 1.655], rel=0.02)
