"""The three experiments: propagated moments against Monte Carlo and against quadrature."""

import itertools
from dataclasses import dataclass

import numpy as np
from runner import STATES, Array, Json, Runner, example

RANKS = (1, 2, 3)
TIMES_PER_ORBIT = 16
SEED = 1


@dataclass(frozen=True)
class Experiment:
    title: str
    job: Json  # at the paper's highest order
    nodes: int  # of the quadrature, along each uncertain quantity


@dataclass(frozen=True)
class Errors:
    """Plain ratios of Frobenius norms. The last two axes are [rank][point]."""

    experiment: Experiment
    times: Array
    samples: int
    sampled: Array  # [order], against Monte Carlo
    exact: Array  # [order], against quadrature
    noise: Array  # Monte Carlo's own standard error


def over_one_orbit(job: Json) -> Json:
    # The start is left out: its third moment is zero, and has no relative error.
    (end,) = job["times"]
    return job | {"times": {"from": end / TIMES_PER_ORBIT, "to": end, "count": TIMES_PER_ORBIT}}


def experiments() -> list[Experiment]:
    common = {"moments": RANKS[-1], "outputs": STATES}
    return [
        Experiment("Two-body", over_one_orbit(example("two-body")) | common, nodes=6),
        Experiment("J2", over_one_orbit(example("j2")) | common, nodes=6),
        Experiment("Halo return map", example("halo-return-map") | common, nodes=5),
    ]


def tensors(points: list[Json]) -> list[Array]:
    """For each rank, [point][entry]."""
    ranks = [
        [point["mean"], point["covariance"], point["central_moments"]["3"]] for point in points
    ]
    return [np.reshape(tensor, (len(points), -1)) for tensor in zip(*ranks, strict=True)]


def norm_ratios(estimate: list[Array], truth: list[Array]) -> Array:
    return np.array(
        [
            np.linalg.norm(ours - true, axis=1) / np.linalg.norm(true, axis=1)
            for ours, true in zip(estimate, truth, strict=True)
        ]
    )


def uniform_inputs(job: Json) -> tuple[dict[str, float], dict[str, float]]:
    """Every quantity's given value, and the half-width of each uncertain one."""
    given = dict(zip(STATES, job["state"], strict=True)) | job["parameters"]
    widths = {}
    for source in job["uncertainty"]:
        for name in [source["on"]] if isinstance(source["on"], str) else source["on"]:
            widths[name] = source["half_width"] * (given[name] if source.get("relative") else 1)
    return given, widths


def quadrature(runner: Runner, experiment: Experiment) -> list[Array]:
    """The real flow's moments, from trajectories on a Gauss-Legendre grid over the inputs."""
    job = experiment.job
    given, widths = uniform_inputs(job)
    nodes, node_weights = np.polynomial.legendre.leggauss(experiment.nodes)
    grid = np.array(list(itertools.product(range(len(nodes)), repeat=len(widths))))
    weights = np.prod(node_weights[grid] / 2, axis=1)

    def start(offsets: Array) -> Json:
        moved = given | {
            name: given[name] + widths[name] * offset
            for name, offset in zip(widths, offsets, strict=True)
        }
        return {
            "state": [moved[name] for name in STATES],
            "parameters": {name: moved[name] for name in job["parameters"]},
        }

    outputs = runner.follow(job, map(start, nodes[grid]))
    mean = np.einsum("s,spi->pi", weights, outputs)
    spread = outputs - mean
    second = np.einsum("s,spi,spj->pij", weights, spread, spread)
    third = np.einsum("s,spi,spj,spk->pijk", weights, spread, spread, spread)
    return [moment.reshape(len(mean), -1) for moment in (mean, second, third)]


def compare(runner: Runner, experiment: Experiment, verified: Json) -> Errors:
    job = experiment.job
    sampled = [point["monte_carlo"] for point in verified["points"]]
    if any(point["failed"] or point["missed"] for point in sampled):
        raise SystemExit(f"{experiment.title}: samples were lost: {verified['warnings']}")
    results = runner.run_all(job | {"order": order + 1} for order in range(job["order"]))
    propagated = [tensors(result["points"]) for result in results]
    by_sampling, by_quadrature = tensors(sampled), quadrature(runner, experiment)
    return Errors(
        experiment,
        times=np.array([point["t"] for point in verified["points"]]),
        samples=sampled[0]["samples"],
        sampled=np.array([norm_ratios(moments, by_sampling) for moments in propagated]),
        exact=np.array([norm_ratios(moments, by_quadrature) for moments in propagated]),
        noise=np.array([[point["noise"][str(rank)] for point in sampled] for rank in RANKS]),
    )


def measure_errors(runner: Runner, samples: int) -> list[Errors]:
    """One sampled run for each experiment serves all of its orders."""
    chosen = experiments()
    verify = {"verify": {"samples": samples, "seed": SEED}}
    verified = runner.run_all(experiment.job | verify for experiment in chosen)
    return [compare(runner, *pair) for pair in zip(chosen, verified, strict=True)]
