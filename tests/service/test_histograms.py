"""POST /v1/histogram, against distribution functions in closed form."""

import math
from statistics import NormalDist

import pytest

PATH = "/v1/histogram"
MIXTURE = [
    {"weight": 2, "distribution": "normal", "sigma": 1, "mean": 3},
    {"weight": 1, "distribution": "exponential", "rate": 1, "scale": -2},
    {"weight": 1, "distribution": "samples", "values": [0.1, 0.2]},
]


def mixture_below(x):
    return NormalDist(3).cdf(x) / 2 + math.exp(min(x, 0) / 2) / 4 + ((x > 0.1) + (x > 0.2)) / 8


@pytest.mark.parametrize(
    ("name", "fields", "ends", "below"),
    [
        ("normal", {"sigma": 2, "mean": 1}, [-7, 9], NormalDist(1, 2).cdf),
        ("exponential", {"rate": 2}, [0, 2.5], lambda x: -math.expm1(-2 * max(x, 0))),
        ("geometric", {"p": 0.01}, [-0.5, 503.5], lambda x: 1 - 0.99 ** (x + 0.5)),
        ("samples", {"values": [1, 1, 4]}, [1, 4], lambda x: (2 * (x > 1) + (x > 4)) / 3),
        ("mixture", {"components": MIXTURE}, None, mixture_below),
    ],
)
def test_each_bin_holds_its_probability(daemon, name, fields, ends, below):
    histogram = daemon.call("POST", PATH, {"distribution": name, **fields}).json
    (start, end), count = histogram["range"], len(histogram["probabilities"])
    assert ends is None or [start, end] == pytest.approx(ends, abs=1e-8)
    edges = [below(start + (end - start) * k / count) for k in range(count + 1)]
    wanted = [edges[k + 1] - edges[k] for k in range(count)]
    assert histogram["probabilities"] == pytest.approx(wanted, abs=1e-12)
    assert histogram["discrete"] == (name == "geometric")


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({"distribution": "gamma", "shape": 0, "rate": 1}, "/shape"),
        ({"distribution": "mgf", "expression": "1/(1-s)"}, "/distribution"),
        ({"distribution": "normal", "sigma": 1e308}, ""),
    ],
)
def test_what_has_no_histogram_is_refused(daemon, body, pointer):
    reply = daemon.call("POST", PATH, body)
    assert (reply.status, reply.json.get("pointer", "")) == (422, pointer)
