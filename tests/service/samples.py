"""Jobs whose behaviour is known."""

import json
import math

import pytest
from schemas import ROOT

EXAMPLES = sorted((ROOT / "examples").rglob("*.json"))
TWO_BODY = json.loads((ROOT / "examples" / "two-body.json").read_text())
UNIFORM = {"distribution": "uniform", "half_width": 0.5}


def decay(start=1, source=UNIFORM, **fields):
    """x' = -x for one unit of time, which divides every draw by e."""
    return {
        "dynamics": {"model": "custom", "states": ["x"], "equations": ["-x"]},
        "state": [start],
        "uncertainty": [{"on": "x", **source}],
        "times": [1],
        "order": 1,
        **fields,
    }


def assert_decayed(result, start=1):
    (point,) = result["points"]
    assert point["mean"] == pytest.approx([start / math.e], rel=1e-9)
    assert point["std"] == pytest.approx([0.5 / math.sqrt(3) / math.e], rel=1e-9)


# Outlasts any test.
ENDLESS = TWO_BODY | {"name": "endless", "times": [1e6], "order": 8, "moments": 2}

# Dropped from rest, it reaches the centre at t = 1.11.
FALLING = TWO_BODY | {"state": [1, 0, 0, 0, 0, 0], "times": [2], "order": 1}

# Stands for a value that a release's archive left out.
ANY = "*"


def numbers_in(value):
    """The numbers in nested lists."""
    if isinstance(value, list):
        return [number for item in value for number in numbers_in(item)]
    return [value] if isinstance(value, float) else []
