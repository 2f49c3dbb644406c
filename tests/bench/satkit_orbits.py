"""tensorbit beside satkit, for a day at 500 km under EGM96, at the same measured accuracy."""

import argparse
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import orbits
import satkit
import satkit_peer
from rig import Json, Rig, best_of, table

GOAL = 1e-5  # km at the end, against the same propagator's tightest run
TOLERANCES = [10.0 ** (-half / 2) for half in range(12, 29)]
FIXED_STEPS = [120, 90, 60, 50, 40, 30, 25, 20, 15, 10, 5]  # seconds

End = tuple[Any, Any]  # the state, and the transition matrix or None


def loosest(settings: Sequence[Any], end_of: Callable[[Any], End], tight: End) -> tuple[Any, float]:
    """The first setting that meets the goal, and its error. The next must too, to rule out luck."""
    met = None
    for setting in settings:
        gap = float(np.linalg.norm(end_of(setting)[0][:3] - tight[0][:3]))
        if met and gap <= GOAL:
            return met
        met = (setting, gap) if gap <= GOAL else None
    raise RuntimeError("no two settings in a row meet the goal")


@dataclass
class Race:
    rig: Rig
    folder: Path
    degree: int
    order: int

    def job(self, tolerance: float) -> Json:
        job = orbits.under_gravity(self.degree, self.order)
        job["tolerance"] = tolerance
        job["dynamics"]["gravity"]["file"] = satkit_peer.FIELD
        job["dynamics"]["orientation"] = satkit_peer.ORIENTATION
        return job

    def our_end(self, tolerance: float) -> End:
        point = self.rig.repeat(self.job(tolerance), 0, BENCH_FILES=str(self.folder))["points"][0]
        matrix = np.array(point["map"]["coefficients"])[:, 1:] if self.order else None
        return np.array(point["nominal"]), matrix

    def our_ms(self, tolerance: float, part: str) -> float:
        return self.rig.ms(self.job(tolerance), part, BENCH_FILES=str(self.folder))

    def their_end(self, settings: Any) -> End:
        job = self.job(0)
        span = (0, orbits.DAY)
        return satkit_peer.propagate(job["state"], job["epoch"], span, settings, self.order > 0)

    def their_ms(self, settings: Any) -> float:
        began = time.process_time()
        self.their_end(settings)
        return 1e3 * (time.process_time() - began)

    def their_ladders(self) -> dict[str, list[Any]]:
        """Its best Runge-Kutta method; and Gauss-Jackson, which gives no transition matrix."""
        at = partial(satkit_peer.settings, self.degree, self.degree)
        ladders = {"rkv98": [at(each, integrator=satkit.integrator.rkv98) for each in TOLERANCES]}
        if self.order == 0:
            fixed = partial(at, TOLERANCES[-1], integrator=satkit.integrator.gauss_jackson8)
            ladders["gauss_jackson8"] = [fixed(gj_step_seconds=step) for step in FIXED_STEPS]
        return ladders

    def row(self) -> list[object]:
        ladders = self.their_ladders()
        their_tight, our_tight = self.their_end(ladders["rkv98"][-1]), self.our_end(TOLERANCES[-1])
        apart = float(np.linalg.norm(their_tight[0][:3] - our_tight[0][:3]))
        tolerance, our_error = loosest(TOLERANCES, self.our_end, our_tight)
        found = {name: loosest(each, self.their_end, their_tight) for name, each in ladders.items()}
        flow, request, *times = best_of(
            partial(self.our_ms, tolerance, "flow_ms"),
            partial(self.our_ms, tolerance, "processor_ms"),
            *(partial(self.their_ms, settings) for settings, _ in found.values()),
        )
        theirs, method = min(zip(times, found, strict=True))
        return [
            *(f"{self.degree}x{self.degree}", orbits.PRODUCTS[self.order]),
            *(method, theirs, 1e6 * found[method][1]),
            *(f"{tolerance:.0e}", flow, request, 1e6 * our_error),
            *(1e6 * apart, theirs / flow, theirs / request),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    build = parser.parse_args().build
    folder = build / "satkit" / "data"
    satkit_peer.write_data(folder)
    satkit_peer.use_data(folder)
    races = [Race(Rig(build), folder, degree, order) for degree in (20, 70) for order in (0, 1)]
    header = ["field", "", "satkit's fastest", "satkit, ms", "its error, mm"]
    header += [
        "our tolerance",
        "flow, ms",
        "request, ms",
        "its error, mm",
        "tight runs differ by, mm",
    ]
    header += ["flow, times faster", "request, times faster"]
    title = f"A day at 500 km to {1e6 * GOAL:g} mm, beside satkit {satkit.__version__}"
    table(title, header, (race.row() for race in races))


if __name__ == "__main__":
    main()
