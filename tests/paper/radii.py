"""The seven orbits: each map's radius of convergence, and its real error on either side of it."""

from dataclasses import dataclass

import numpy as np
from runner import STATES, TIGHT_TOLERANCE, Array, Json, Runner, example

# With the stability indices that the paper prints, larger first.
ORBITS = {
    "1-NH-L2": (1.957, 0.180),
    "2-NH-L2": (355.101, 0.793),
    "1-SH-L2": (355.101, 0.793),
    "2-SH-L2": (5.961, 1.655),
    "DRO": (1.662, 0.797),
    "Ly-L1": (362.293, 17.183),
    "SP-L4": (2.0, 2.0),
}
DISTANCES = (0.03, 0.1, 0.3, 1, 3, 10)  # in radii
RANDOM_DIRECTIONS = 52
SEED = 1


@dataclass(frozen=True)
class Orbit:
    name: str
    stability: list[float]
    radius: float  # the least over the states
    ratio_radius: float
    errors: Array  # [distance]: the largest residual over the largest real displacement


def directions() -> Array:
    """Unit vectors: both ways along every axis, and random ones."""
    random = np.random.RandomState(SEED).standard_normal((RANDOM_DIRECTIONS, len(STATES)))
    axes = np.eye(len(STATES))
    return np.vstack([axes, -axes, random / np.linalg.norm(random, axis=1, keepdims=True)])


def evaluate(taylor_map: Json, offsets: Array) -> Array:
    """The polynomial at each row of `offsets`, which are in state order."""
    variables = offsets[:, [STATES.index(name) for name in taylor_map["variables"]]]
    terms = np.prod(variables[:, np.newaxis, :] ** np.array(taylor_map["exponents"]), axis=2)
    return np.array(terms @ np.transpose(taylor_map["coefficients"]))


def stability_indices(taylor_map: Json) -> list[float]:
    """From the linear terms, for an orbit that needs no correction and so reports none."""
    exponents = np.array(taylor_map["exponents"])
    order = [taylor_map["variables"].index(name) for name in STATES]
    linear = [
        np.flatnonzero((exponents.sum(axis=1) == 1) & (exponents[:, j] == 1))[0] for j in order
    ]
    multipliers = np.linalg.eigvals(np.array(taylor_map["coefficients"])[:, linear])
    non_trivial = multipliers[np.argsort(abs(multipliers - 1))][2:]
    return sorted(abs((non_trivial + 1 / non_trivial).real), reverse=True)[::2]


def least(radii: list[float | None]) -> float:
    return min(radius for radius in radii if radius is not None)


def measure_orbit(runner: Runner, name: str) -> Orbit:
    job = example(f"orbits/{name}")
    result = runner.run(job | {"include": ["map"], "tolerance": TIGHT_TOLERANCE})
    (point,) = result["points"]
    if "periodic" in job:
        periodic = result["periodic"]
    else:
        periodic = {"state": job["state"], "stability": stability_indices(point["map"])}
    radius = least(point["convergence"]["radius"])

    def error(distance: float) -> float:
        offsets = directions() * distance * radius
        starts = ({"state": list(periodic["state"] + offset)} for offset in offsets)
        real = runner.follow(job | {"times": [point["t"]]}, starts)[:, 0]
        residuals = np.linalg.norm(evaluate(point["map"], offsets) - real, axis=1)
        return float(residuals.max() / np.linalg.norm(real - point["nominal"], axis=1).max())

    errors = np.array([error(distance) for distance in DISTANCES])
    ratio_radius = least(point["convergence"]["ratio_radius"])
    return Orbit(name, periodic["stability"], radius, ratio_radius, errors)


def measure_orbits(runner: Runner) -> list[Orbit]:
    return [measure_orbit(runner, name) for name in ORBITS]
