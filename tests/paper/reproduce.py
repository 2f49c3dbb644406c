"""Reruns the paper's experiments, and rewrites the tables and plots of docs/paper.md."""

import argparse
from pathlib import Path

from moment_errors import measure_errors
from page import rewrite
from plots import plot_over_time, plot_residuals
from radii import measure_orbits
from runner import ROOT, Runner


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True, help="the tensorbit to run")
    parser.add_argument("--samples", type=int, required=True, help="of each Monte Carlo run")
    arguments = parser.parse_args()
    runner = Runner(arguments.program.resolve())

    print("Following the seven orbits", flush=True)
    orbits = measure_orbits(runner)
    print(f"Sampling the three experiments, {arguments.samples:,} times each\n", flush=True)
    measured = measure_errors(runner, arguments.samples)

    docs = ROOT / "docs"
    rewrite(docs / "paper.md", measured, orbits)
    plot_residuals(orbits, docs / "plots" / "radius.png")
    for errors in measured:
        if len(errors.times) > 1:
            plot_over_time(errors, docs / "plots" / f"{errors.experiment.title.lower()}.png")


if __name__ == "__main__":
    main()
