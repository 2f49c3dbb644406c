"""The cost of maps and their moments."""

import json
import math
import statistics
import subprocess
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from rig import CASES, Json, Rig, best_of, case, table


def flow(rig: Rig) -> None:
    def rows() -> Iterator[list[object]]:
        for name in CASES:
            run = partial(rig.ms, case(name, moments=2), "flow_ms")
            ours, spike = best_of(run, partial(rig.spike_ms, name))
            yield [name, ours, spike, ours / spike]

    table("The flow at order 5", ["case", "flow_ms", "prototype, ms", "ratio"], rows())


def events(rig: Rig) -> None:
    sections = {"kepler": "increasing", "j2": "increasing", "halo": "decreasing"}

    def rows() -> Iterator[list[object]]:
        for name, direction in sections.items():
            until = 2 * case(name)["times"][0]
            event = {"expression": "y", "direction": direction, "until": until}
            job = case(name, times=None, event=event)
            result = rig.repeat(job, 0)
            fixed = case(name, times=[result["points"][0]["t"]], outputs=result["outputs"])
            at_event, at_time = best_of(partial(rig.ms, job), partial(rig.ms, fixed))
            yield [name, at_event, at_time, at_event / at_time]

    header = ["case", "at the event, ms", "at its time, ms", "ratio"]
    table("A whole run to y = 0, order 5", header, rows())


def moments(rig: Rig) -> None:
    ours, spike = best_of(
        partial(rig.ms, case("leo6"), "moments_ms"), partial(rig.spike_ms, "leo6")
    )
    row = [ours, spike, ours / spike]
    header = ["moments_ms", "prototype's leo6 flow, ms", "ratio"]
    table("Fourth moments of 6 outputs in 6 variables, order 5", header, [row])


def requests(rig: Rig) -> None:
    def rows() -> Iterator[list[object]]:
        for name in ("two-body", "j2"):
            timing = rig.repeat(case(name))["timing"]
            cold = rig.ms(case(name), "request_ms", BENCH_COLD="1")
            yield [name, *(timing[f"{part}_ms"] for part in parts), cold]

    parts = ("flow", "moments", "total", "request")
    header = ["example", "flow", "moments", "run", "request", "request, tables not cached"]
    table("A whole request, from its text to its result's, in ms", header, rows())


def sampling(rig: Rig) -> None:
    sampled = rig.repeat(case("j2", verify={"samples": 10**7}), 0)["timing"]["verify_ms"]
    mapped = rig.ms(case("j2"), "request_ms")
    header = ["10 million samples, ms", "whole request, ms", "times faster"]
    table("The J2 example against its Monte Carlo", header, [[sampled, mapped, sampled / mapped]])


def kernels(rig: Rig) -> None:
    printed = subprocess.run([rig.build / "tests/bench/kernel"], capture_output=True, check=True)
    rates = json.loads(printed.stdout)

    def rows() -> Iterator[list[object]]:
        best = None
        for name in (*rates, "baseline"):
            times = [rig.ms(case(c, moments=2), "flow_ms", TENSORBIT_KERNELS=name) for c in CASES]
            mean = statistics.geometric_mean(times)
            best = best or mean
            product, peak = rates.get(name, (None, None))
            yield [name, mean, mean / best, product, peak, product and product / peak]

    header = ["kernels", "mean flow_ms", "times slower", "product, FMA/ns", "peak, FMA/ns", "share"]
    table("Instruction sets", header, rows())


def scaling(rig: Rig) -> None:
    def over(days: int, count: int) -> Json:
        times = {"from": 86400 * days / count, "to": 86400 * days, "count": count}
        return case("leo6", order=3, times=times if count > 1 else [86400 * days])

    def rows() -> Iterator[list[object]]:
        pairs = {"span": (over(3, 1), over(30, 1)), "output times": (over(1, 100), over(1, 1000))}
        for name, jobs in pairs.items():
            small, large = best_of(*(partial(rig.ms, job, "request_ms") for job in jobs))
            yield [name, small, large, large / small, *(rig.peak(job)[0] for job in jobs)]

    header = ["ten times the", "before, ms", "after, ms", "ratio", "before, MB", "after, MB"]
    table("Growth, on leo6 at order 3", header, rows())


def chain(masses: int, order: int) -> Json:
    """Masses in a row with stiffening springs, and every state uncertain."""
    x = ["0", *(f"x{i}" for i in range(masses)), "0"]
    states = [*x[1:-1], *(f"v{i}" for i in range(masses))]
    springs = {f"f{i}": f"({b}-{a}) + ({b}-{a})^3" for i, (a, b) in enumerate(pairwise(x))}
    equations = [*states[masses:], *(f"f{i + 1} - f{i}" for i in range(masses))]
    return {
        "dynamics": {"model": "custom", "states": states, "equations": equations}
        | {"define": springs},
        "state": [0.3 * math.sin(i) for i in range(2 * masses)],
        "uncertainty": [{"on": states, "distribution": "uniform", "half_width": 0.001}],
        "times": [10],
        "order": order,
        "moments": 2,
    }


def memory(rig: Rig) -> None:
    jobs = {
        "J2 example, order 5, fourth moments": case("j2"),
        "two-body example, 10 million samples": case("two-body", verify={"samples": 10**7}),
        "leo6, order 8, covariance": case("leo6", order=8, moments=2),
        "leo6, order 8, fourth moments": case("leo6", order=8),
        "20 states, order 4, covariance": chain(10, 4),
        "100 states, order 2, covariance": chain(50, 2),
    }
    rows = ([name, *rig.peak(job)] for name, job in jobs.items())
    table("Peak memory of `tensorbit run`", ["job", "MB", "seconds"], rows)
