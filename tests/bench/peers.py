"""tensorbit beside heyoka, at the same measured accuracy, on one core each."""

import argparse
import math
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import heyoka
import heyoka_build as build
import heyoka_earth
import numpy as np
from rig import CASES, Json, Rig, best_of, case, table

GOAL = 1e-10
BATCHES = 32
ROUNDS = 15  # of timing each side in turn
SAMPLES = 1024  # enough to hide the set-up, few enough for a run to go undisturbed
TIGHT_TERMS = 20  # heyoka's default, for the machine epsilon
TOLERANCES = [10.0 ** (-half / 2) for half in range(10, 31)]

Terms = dict[tuple[int, ...], Any]  # each monomial's coefficients in the six states


def best_ms(run: Callable[[], object], prepare: Callable[[], object], seconds: float) -> float:
    best, deadline = math.inf, time.perf_counter() + seconds
    while best == math.inf or time.perf_counter() < deadline:
        prepare()
        # The processor's clock leaves out other programs, but is too slow to read for short runs.
        used, began = time.process_time(), time.perf_counter()
        run()
        best = min(best, time.perf_counter() - began, time.process_time() - used)
    return 1e3 * best


def error(job: Json, got: Terms, want: Terms) -> float:
    """The worst over degrees of the largest error over the largest coefficient, with variables in
    their half-widths and states in the initial distance and speed."""
    widths = np.array(list(build.half_widths(job).values()))
    units = np.repeat(np.linalg.norm(np.reshape(job["state"], (2, 3)), axis=1), 3)
    gap: dict[int, float] = {}
    size: dict[int, float] = {}
    for exponents, value in want.items():
        degree, weight = sum(exponents), np.prod(widths**exponents) / units
        gap[degree] = max(gap.get(degree, 0), *abs(got[exponents] - value) * weight)
        size[degree] = max(size.get(degree, 0), *abs(value) * weight)
    return float(max(gap[degree] / size[degree] for degree in size))


@dataclass
class Run:
    """One of heyoka's integrators, after it has run a case."""

    recipe: build.Recipe
    integrator: Any
    compile_seconds: float

    def __post_init__(self) -> None:
        self.start = self.integrator.state.copy()
        self.ms = self.time(0)
        self.terms: Terms = {}
        for index, value in enumerate(self.integrator.state):
            state, *exponents = self.integrator.get_mindex(index)
            row = self.terms.setdefault(tuple(exponents), np.zeros(len(build.STATES)))
            row[state] = value / math.prod(map(math.factorial, exponents))

    def rewind(self) -> None:
        self.integrator.state[:] = self.start
        self.integrator.time = 0.0

    def time(self, seconds: float) -> float:
        end = float(case(self.recipe.name)["times"][0])
        return best_ms(partial(self.integrator.propagate_until, end), self.rewind, seconds)


def run_of(recipe: build.Recipe, folder: Path) -> Run | None:
    built = recipe.load(folder)
    return Run(recipe, *built) if built else None


def loosest_run(tight: Run, folder: Path) -> tuple[Run, float]:
    """The shortest time series that meets the goal, or comes within twice of the rounding floor.
    heyoka's steps hardly depend on that length, so the shortest is the fastest."""
    name, order = tight.recipe.name, tight.recipe.order
    tried: dict[int, tuple[Run, float]] = {}

    def error_at(terms: int) -> float:
        if terms not in tried:
            run = run_of(build.Recipe(name, order, terms, True), folder) or tight
            tried[terms] = run, error(case(name), run.terms, tight.terms)
        return tried[terms][1]

    met = next((terms for terms in range(11, TIGHT_TERMS) if error_at(terms) <= GOAL), None)
    if met is None:
        floor = min(found for _, found in tried.values())
        return tried[min(terms for terms in tried if error_at(terms) <= 2 * floor)]
    while met > 4 and error_at(met - 1) <= GOAL:
        met -= 1
    return tried[met]


def our_terms(result: Json) -> Terms:
    found = result["points"][0]["map"]
    columns = np.array(found["coefficients"]).T
    return dict(zip(map(tuple, found["exponents"]), columns, strict=True))


def our_run(rig: Rig, job: Json, allowed: float) -> tuple[float, float, Terms]:
    """The loosest tolerance that is as accurate, its error, and the tight map."""
    mapped = job | {"include": ["map"]}
    tight = our_terms(rig.repeat(mapped | {"tolerance": 1e-16}, 0))
    errors = {}
    for tolerance in TOLERANCES:
        got = our_terms(rig.repeat(mapped | {"tolerance": tolerance}, 0))
        errors[tolerance] = error(job, got, tight)
        if errors[tolerance] <= allowed:
            break
    chosen = min(errors, key=errors.__getitem__)
    return chosen, errors[chosen], tight


def flow_rows(rig: Rig, order: int, unrolls: dict[str, bool]) -> Iterator[list[object]]:
    folder, ratios = rig.build / "peers", []
    for name in CASES:
        tight = run_of(build.Recipe(name, order, TIGHT_TERMS, True), folder)
        if not tight:
            yield [name, "does not compile in two minutes", *[None] * 7]
            continue
        run, gap = loosest_run(tight, folder)
        if unrolls[name]:
            unrolled = run_of(build.Recipe(name, order, run.recipe.terms, False), folder)
            # Each order takes over three times as long to unroll as the one before.
            unrolls[name] = bool(unrolled and unrolled.compile_seconds < build.COMPILE_SECONDS / 3)
            run = unrolled if unrolled and unrolled.time(0.1) < run.time(0.1) else run
        job = case(name, order=order, moments=2)
        tolerance, our_error, our_tight = our_run(rig, job, max(gap, GOAL))
        our_time = partial(rig.ms, job | {"tolerance": tolerance}, "flow_ms")
        # A run of seconds is long enough to average out the machine's drift.
        rounds = ROUNDS if run.ms < 100 else 2
        ours, theirs = best_of(our_time, partial(run.time, 0.1), rounds=rounds)
        ratios.append(theirs / ours)
        mode = "compact" if run.recipe.compact else "unrolled"
        setting = f"{mode}, {build.tolerance_of(run.recipe.terms):.0e}"
        apart = error(job, our_tight, tight.terms)
        yield [name, setting, run.compile_seconds, theirs, gap, ours, our_error, apart, ratios[-1]]
    if ratios:
        yield ["geometric mean", *[""] * 7, statistics.geometric_mean(ratios)]


class Batches:
    """heyoka's batch mode on draws of a case's inputs, of which the last are the nominal."""

    def __init__(self, job: Json, terms: int, width: int) -> None:
        values = dict(zip(build.STATES, job["state"], strict=True)) | job["parameters"]
        names = [*build.STATES, *build.varying_parameters(job)]
        widths = np.array([build.half_widths(job).get(name, 0) for name in names])
        draws = np.random.default_rng(1).uniform(-1, 1, (BATCHES, len(names), width))
        draws[-1] = 0
        self.inputs = np.array([values[name] for name in names])[:, None] + widths[:, None] * draws
        self.samples = BATCHES * width
        self.end = float(job["times"][0])
        self.integrator = heyoka.taylor_adaptive_batch(
            build.system(job)[0],
            self.inputs[0][:6],
            pars=self.inputs[0][6:],
            tol=build.tolerance_of(terms),
            fast_math=True,
        )

    def integrate(self, end: float) -> None:
        for batch in self.inputs:
            self.integrator.state[:], self.integrator.pars[:] = batch[:6], batch[6:]
            self.integrator.set_time(0.0)
            self.integrator.propagate_until(end)

    def nominal(self) -> Terms:
        self.integrate(self.end)
        return {(0,): self.integrator.state[:, 0].copy()}

    def microseconds(self, end: float) -> float:
        """For one sample. To time 0, this is Python's share."""
        return 1e3 * best_ms(partial(self.integrate, end), list, 0.02) / self.samples


def sample_microseconds(rig: Rig, job: Json) -> float:
    return 1e3 * rig.ms(job | {"verify": {"samples": SAMPLES}}, "verify_ms") / SAMPLES


def sampling_rows(rig: Rig) -> Iterator[list[object]]:
    for name in CASES:
        job = case(name, order=1, moments=2)
        exact = Batches(job, TIGHT_TERMS, 4).nominal()
        nominal = rig.repeat(job | {"uncertainty": [], "verify": {"samples": 2}}, 0)
        our_error = error(job, {(0,): np.array(nominal["points"][0]["monte_carlo"]["mean"])}, exact)
        for terms in range(10, TIGHT_TERMS + 1):
            gap = error(job, Batches(job, terms, 4).nominal(), exact)
            if gap <= our_error:
                break
        peers = [Batches(job, terms, width) for width in (4, 8, 16)]
        timers = [partial(peer.microseconds, end) for peer in peers for end in (peer.end, 0.0)]
        ours, *times = best_of(partial(sample_microseconds, rig, job), *timers, rounds=ROUNDS)
        theirs = min(whole - idle for whole, idle in zip(times[::2], times[1::2], strict=True))
        yield [name, theirs, gap, ours, our_error, ours / theirs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("orders", nargs="*", type=int, default=[1, 2, 3, 5, 8])
    arguments = parser.parse_args()
    rig = Rig(arguments.build)
    heyoka.set_nthreads(1)
    print(f"heyoka {heyoka.__version__}")
    header = ["case", "heyoka, µs", "its error", "tensorbit, µs", "its error", "times slower"]
    table("One Monte Carlo sample", header, sampling_rows(rig))
    header = ["case", "heyoka's mode, tolerance", "compile, s", "heyoka, ms", "its error"]
    header += ["tensorbit, ms", "its error", "tight runs differ by", "times faster"]
    unrolls = dict.fromkeys(CASES, True)
    for order in arguments.orders:
        unrolls = unrolls if order <= 3 else dict.fromkeys(CASES, False)
        table(f"The flow's map at order {order}", header, flow_rows(rig, order, unrolls))
    heyoka_earth.compare(rig)


if __name__ == "__main__":
    main()
