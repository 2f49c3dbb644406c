"""Runs seeded random orbit jobs, and checks that each ends in good time and is right."""

import argparse
import json
import os
import statistics
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import cost
import nominal
import real_error
import satkit_peer
from population import Case, Json, draw_case
from program import Fault, Program
from rig import table

# The error estimate is held to this factor, as in `make calibrate`.
ERROR_FACTOR = 10
# In sigmas. The sampled trajectories have an integration error of their own.
LEAST_ERROR = 1e-6
# One far draw among the few can mislead, so only the many can convict.
FEW_SAMPLES, MANY_SAMPLES = 32, 512
WARNINGS = {"low_accuracy", "outside_convergence"}
SHOWN = 5


@dataclass
class Outcome:
    """A figure is None if its check did not apply."""

    case: Case
    seconds: float | None = None
    time_over_class: float | None = None
    metres_a_day: float | None = None
    drift_over_allowed: float | None = None
    real_over_allowed: float | None = None
    warned: bool = False
    faults: list[str] = field(default_factory=list)


def allowed_error(job: Json, point: Json) -> float:
    """An accuracy that a result does not warn of is a promise."""
    allowed = min(ERROR_FACTOR * real_error.stated(point), job.get("accuracy", float("inf")))
    return float(max(allowed, LEAST_ERROR))


def error_over_allowed(program: Program, job: Json, result: Json, seconds: float) -> float:
    for samples in (FEW_SAMPLES, MANY_SAMPLES):
        errors = real_error.measure(program, job, result, samples, seconds * samples / 8)
        pairs = zip(errors, result["points"], strict=True)
        worst = max(error / allowed_error(job, point) for error, point in pairs)
        if worst <= 1:
            break
    return worst


def examine(outcome: Outcome, program: Program, yardstick: cost.Yardstick) -> None:
    case = outcome.case
    longest = cost.SLACK * yardstick.expected(case, searched="accuracy" in case.job)
    result, outcome.seconds = program.run(case.job, 2 * longest)
    expected = yardstick.expected(case, searched=not real_error.is_one_map(result))
    outcome.time_over_class = outcome.seconds / expected
    if outcome.time_over_class > cost.SLACK:
        outcome.faults.append(f"time: {outcome.time_over_class:.1f} times that of its class")
    if case.gravity_only:
        outcome.metres_a_day = nominal.gap_to_peer(case, result)
        if not outcome.metres_a_day <= nominal.METRES_A_DAY:
            outcome.faults.append(f"nominal: {outcome.metres_a_day:.3g} m a day from satkit's")
    outcome.drift_over_allowed = drift = nominal.drift_over_allowed(program, case, result, longest)
    if not drift <= 1:
        outcome.faults.append(f"drift: {drift:.3g} times the gap allowed to a real trajectory")
    outcome.warned = any(warning["code"] in WARNINGS for warning in result["warnings"])
    if not outcome.warned:
        ratio = error_over_allowed(program, case.job, result, longest)
        outcome.real_over_allowed = ratio
        if not ratio <= 1:
            outcome.faults.append(f"error: {ratio:.3g} times what its statement allows, unwarned")


def run_case(program: Program, yardstick: cost.Yardstick, number: int) -> Outcome:
    outcome = Outcome(draw_case(number))
    try:
        examine(outcome, program, yardstick)
    except Fault as fault:
        outcome.faults.append(str(fault))
    return outcome


def show_worst(title: str, outcomes: list[Outcome], of: Callable[[Outcome], float | None]) -> None:
    ranked = [(value, each.case) for each in outcomes if (value := of(each)) is not None]
    ranked.sort(key=lambda pair: -pair[0])
    if ranked:
        median = statistics.median(value for value, _ in ranked)
        rows = [[case.number, value, case.describe()] for value, case in ranked[:SHOWN]]
        table(f"{title}: median {median:.2g} of {len(ranked)}", ["job", "figure", "class"], rows)


def summarise(outcomes: list[Outcome]) -> None:
    show_worst("Processor seconds", outcomes, lambda each: each.seconds)
    title = f"Time over that of its class, at most {cost.SLACK}"
    show_worst(title, outcomes, lambda each: each.time_over_class)
    title = f"Metres a day from satkit, at most {nominal.METRES_A_DAY:g}"
    show_worst(title, outcomes, lambda each: each.metres_a_day)
    title = "Gap between the nominal and a real trajectory, over the allowed"
    show_worst(title, outcomes, lambda each: each.drift_over_allowed)
    title = "Real error over the allowed, at most 1"
    show_worst(title, outcomes, lambda each: each.real_over_allowed)
    warned = [each.case for each in outcomes if each.warned]
    short = [case.number for case in warned if "accuracy" in case.job]
    faulty = [each.case.number for each in outcomes if each.faults]
    print(f"\n{len(outcomes)} jobs. {len(warned)} warned, these short of an accuracy: {short}")
    print(f"{len(faulty)} had faults: {faulty}")


def numbers_in(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("numbers", nargs="+", type=numbers_in, metavar="NUMBER|FIRST-LAST")
    arguments = parser.parse_args()
    numbers = [number for span in arguments.numbers for number in span]

    folder = arguments.build / "soak"
    satkit_peer.write_data(folder)
    program = Program(arguments.build / "tensorbit", folder)
    yardstick = cost.measure_yardstick(program)
    print(
        f"The yardstick takes {yardstick.set_up:.3f} s to set up, "
        f"and {yardstick.integration:.3f} s to integrate."
    )
    print(f"Each job is kept as {folder}/NUMBER.json.")
    for number in numbers:
        (folder / f"{number}.json").write_text(json.dumps(draw_case(number).job, indent=1))

    outcomes = []
    with ProcessPoolExecutor(arguments.workers, None, satkit_peer.use_data, (folder,)) as pool:
        for outcome in pool.map(partial(run_case, program, yardstick), numbers):
            outcomes.append(outcome)
            for fault in outcome.faults:
                print(
                    f"FAULT {outcome.case.number} ({outcome.case.describe()}) {fault}", flush=True
                )
    summarise(outcomes)
    return any(outcome.faults for outcome in outcomes)


if __name__ == "__main__":
    sys.exit(main())
