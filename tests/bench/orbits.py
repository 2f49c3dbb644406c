"""The cost of real forces."""

import json
import random
import subprocess
import tempfile
from pathlib import Path

from rig import Json, Rig, table

DEGREE = 20
STATE = [6878.137, 0, 0, 0, 4.728, 5.966]
SPACECRAFT = {"mass": 300, "drag_area": 4, "cd": 2.2, "radiation_area": 4, "cr": 1.5}
DAY = 86400


def field() -> str:
    """An ICGEM file with the Earth's flattening and, by Kaula's rule, its roughness."""
    draw = random.Random(1)
    lines = ["product_type gravity_field", "earth_gravity_constant 3.986004415e14"]
    lines += ["radius 6378136.3", f"max_degree {DEGREE}", "errors no", "end_of_head", "gfc 0 0 1 0"]
    for n in range(2, DEGREE + 1):
        for m in range(n + 1):
            c, s = (draw.gauss(0, 1e-5 / n**2) for _ in "cs")
            lines.append(f"gfc {n} {m} {-4.84165e-4 if (n, m) == (2, 0) else c} {s if m else 0}")
    return "\n".join(lines) + "\n"


def low_orbit(order: int, forces: list[str]) -> Json:
    """A day at 500 km. Order 0 stands for the nominal trajectory alone."""
    sources = [
        {"on": ["x", "y", "z"], "distribution": "normal", "sigma": 0.01},
        {"on": ["vx", "vy", "vz"], "distribution": "normal", "sigma": 1e-5},
        {"on": "cd", "distribution": "uniform", "half_width": 0.2},
    ]
    return {
        "dynamics": {
            "model": "earth",
            "gravity": {"file": "field.gfc", "degree": DEGREE, "order": DEGREE},
            "third_bodies": ["sun", "moon"],
            "forces": forces,
        },
        "epoch": "2000-01-01T12:00:00 TT",
        "state": STATE,
        "parameters": SPACECRAFT,
        "uncertainty": sources if order else [],
        "times": [DAY],
        "order": max(order, 1),
    }


def run(rig: Rig, job: Json) -> tuple[Json, float]:
    """The timing of `tensorbit run`, and its peak resident megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "field.gfc").write_text(field())
        done = subprocess.run(
            ["/usr/bin/time", "-f", "%M", rig.build / "tensorbit", "run", "--files", folder, "-"],
            input=json.dumps(job),
            capture_output=True,
            text=True,
            check=True,
        )
    return json.loads(done.stdout)["timing"], int(done.stderr.split()[-1]) * 1024 / 1e6


def earth(rig: Rig) -> None:
    nominal, _ = run(rig, low_orbit(0, ["drag", "radiation"]))
    mapped, megabytes = run(rig, low_orbit(3, ["drag", "radiation"]))
    alone, whole = nominal["flow_ms"], mapped["total_ms"]
    header = ["nominal, ms", "map, ms", "whole job, ms", "job over nominal", "MB"]
    row = [alone, mapped["flow_ms"], whole, whole / alone, megabytes]
    table("A day in low orbit under all forces, order 3 in 7 variables", header, [row])
