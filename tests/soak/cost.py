"""What a job of each class should cost, in yardsticks, so that the machine's speed drops out."""

import math
from dataclasses import dataclass
from functools import partial

from population import DAY, STATES, Case, Json
from program import Program
from rig import best_of
from satkit_peer import FIELD, ORIENTATION

YARDSTICK: Json = {
    "dynamics": {
        "model": "earth",
        "gravity": {"file": FIELD, "degree": 20},
        "orientation": ORIENTATION,
        "third_bodies": ["sun", "moon"],
        "forces": ["drag", "radiation"],
    },
    "epoch": "2024-03-01T00:00:00",
    "state": [6878.137, 0, 0, 0, 4.728, 5.966],
    "parameters": {"mass": 300, "drag_area": 4, "cd": 2.2, "radiation_area": 4, "cr": 1.5},
    "uncertainty": [
        {"on": STATES[:3], "distribution": "normal", "sigma": 0.01},
        {"on": STATES[3:], "distribution": "normal", "sigma": 1e-5},
        {"on": "cd", "distribution": "uniform", "half_width": 0.2},
    ],
    "times": [DAY],
    "order": 3,
}
YARDSTICK_REVOLUTIONS = 15.2

# Shares of the yardstick's integration, such that the median job takes a little less than expected.
EPHEMERIS_A_DAY = 0.1
TRAJECTORIES, MAP = 0.6, 0.25  # a day in low orbit; the map at order 3 in 7 variables
ECCENTRIC_STEPS = 3  # more steps a revolution, for each unit of eccentricity
USUAL_ORDER = 4  # for an accuracy
# Pieces and samples have a budget, which docs/sampling.md gives: so many maps, or a fixed amount.
SEARCH_MAPS, SEARCH_INTEGRATIONS = 6, 40
SLACK = 8


@dataclass(frozen=True)
class Yardstick:
    """Processor seconds: of starting and reading the files, and of the rest."""

    set_up: float
    integration: float

    def expected(self, case: Case, searched: bool) -> float:
        """`searched` says that the job's accuracy took more than one map."""
        job, orbit, span = case.job, case.orbit, abs(case.span)
        revolutions = (1 + span / orbit.period) * (1 + ECCENTRIC_STEPS * orbit.e)
        # Steps shorten with the field's degree, and each costs more.
        field = max(1, (1 + job["dynamics"]["gravity"]["degree"] / 20) / 2)
        variables = len(STATES) + sum(isinstance(each["on"], str) for each in job["uncertainty"])
        order = job.get("order", USUAL_ORDER)
        products = math.comb(2 * variables + order, order) / math.comb(2 * 7 + 3, 3)
        a_day = TRAJECTORIES * field**2 + MAP * products * field
        integrations = EPHEMERIS_A_DAY * span / DAY + a_day * revolutions / YARDSTICK_REVOLUTIONS
        if searched:
            integrations = max(SEARCH_MAPS * integrations, SEARCH_INTEGRATIONS)
        return self.set_up + self.integration * integrations


def measure_yardstick(program: Program) -> Yardstick:
    def seconds_of(job: Json) -> float:
        return program.run(job, 60)[1]

    jobs = [YARDSTICK | {"times": [1]}, YARDSTICK]
    set_up, whole = best_of(*(partial(seconds_of, job) for job in jobs), rounds=9)
    return Yardstick(set_up, max(whole - set_up, whole / 4))
