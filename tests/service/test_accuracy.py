"""Accuracy, pieces and the aids to decisions, as a result gives them."""

import itertools
import math

import pytest
from samples import decay

WAVE = decay(outputs=[{"name": "wave", "expression": "sin(200*x)"}], order=[], include=["map"])


def test_pieces_tile_the_input_and_hold_the_function(daemon):
    result = daemon.result(WAVE | {"accuracy": 1e-6})
    (point,) = result["points"]
    assert "map" not in point
    assert max(point["error"].values()) <= 1e-6
    pieces = sorted(point["pieces"], key=lambda piece: piece["centre"])
    assert len(pieces) == result["piece_count"]
    edge = -0.5
    for piece in pieces:
        (lower,), (upper,) = piece["box"]["lower"], piece["box"]["upper"]
        width, edge, previous = upper - lower, upper, edge
        assert (lower, piece["weight"]) == pytest.approx((previous, width))
        assert piece["covariance"] == [pytest.approx([width**2 / 12])]
        terms = zip(piece["map"]["coefficients"][0], piece["map"]["exponents"], strict=True)
        value = sum(c * (width / 8) ** power for c, (power,) in terms)
        x = 1 + piece["centre"][0] + width / 8
        assert value == pytest.approx(math.sin(200 * x / math.e), abs=1e-6)
    assert edge == pytest.approx(0.5)


def test_maps_past_the_limit_fail_the_job_and_not_its_submission(serve):
    daemon = serve("--max-result", "32K")
    job = WAVE | {"accuracy": 1e-6, "times": [1] * 8}
    assert daemon.finish(job)["error"]["code"] == "too_large"
    assert daemon.result(job | {"include": []})["piece_count"] > 1


def test_the_aids_to_decisions_have_their_closed_forms(daemon):
    above = {"name": "above", "condition": f"x > {1.25 / math.e}"}
    result = daemon.result(
        decay(probabilities=above, quantiles=[0.1, 0.5], include=["density", "sobol"])
    )
    (point,) = result["points"]
    low, high = point["probabilities"]["above"]["interval"]
    assert low <= 0.25 <= high <= point["probabilities"]["above"]["bound"]
    assert result["quantile_levels"] == [0.1, 0.5]
    assert point["quantiles"] == [pytest.approx([0.6 / math.e, 1 / math.e], rel=0.01)]
    (density,) = point["density"]
    nodes = zip(density["x"], density["pdf"], strict=True)
    area = sum((b - a) * (p + q) / 2 for (a, p), (b, q) in itertools.pairwise(nodes))
    assert area == pytest.approx(1, abs=0.03)
    one = [pytest.approx([1])]
    assert point["sobol"] == {"inputs": ["x"], "first": one, "total": one}


def test_a_source_that_cannot_be_sampled_gives_a_bound_alone(daemon):
    source = {"distribution": "moments", "values": [0, 1]}
    far = {"name": "far", "condition": f"x > {3 / math.e}"}
    result = daemon.result(decay(0, source, moments=2, probabilities=far))
    far = result["points"][0]["probabilities"]["far"]
    assert (far["estimate"], far["bound"]) == (None, pytest.approx(0.1))
    assert "bound_only" in [warning["code"] for warning in result["warnings"]]


def test_faults_are_placed(daemon):
    condition = {"name": "p", "condition": "x > 0"}
    for fields, pointer in [
        ({"accuracy": 0, "order": []}, "/accuracy"),
        ({"accuracy": 1e-3}, "/accuracy"),
        ({"quantiles": [0.5, 1]}, "/quantiles/1"),
        ({"probabilities": ["x > 0"]}, "/probabilities/0"),
        ({"probabilities": [condition, condition]}, "/probabilities/1/name"),
        ({"probabilities": condition | {"condition": "y > 0"}}, "/probabilities/condition"),
    ]:
        assert daemon.call("POST", "/v1/jobs", decay(**fields)).json["pointer"] == pointer
