"""Prints the benchmark tables, or those named."""

import argparse
from collections.abc import Callable
from pathlib import Path

import accuracy
import maps
import orbits
import replicas
import service
from rig import Rig

TABLES: list[Callable[[Rig], None]] = [
    maps.flow,
    maps.events,
    maps.moments,
    maps.requests,
    maps.sampling,
    maps.kernels,
    maps.scaling,
    maps.memory,
    accuracy.error,
    accuracy.splitting,
    orbits.gravity,
    orbits.earth,
    service.throughput,
    service.stored,
    replicas.replicas,
    replicas.database,
]


def main() -> None:
    by_name = {measure.__name__: measure for measure in TABLES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("tables", nargs="*", metavar="|".join(by_name))
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(by_name):
        parser.error(f"no table called {', '.join(sorted(unknown))}")
    for name in arguments.tables or by_name:
        by_name[name](Rig(arguments.build))


if __name__ == "__main__":
    main()
