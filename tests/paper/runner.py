"""Runs jobs with `tensorbit run`."""

import json
import subprocess
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]
Array = NDArray[np.float64]

ROOT = Path(__file__).resolve().parents[2]
STATES = ["x", "y", "z", "vx", "vy", "vz"]
PROCESSES = 2
# Far below the errors that are measured against real trajectories.
TIGHT_TOLERANCE = 1e-15


def example(name: str) -> Json:
    job: Json = json.loads((ROOT / "examples" / f"{name}.json").read_text())
    return job


def without(job: Json, *fields: str) -> Json:
    return {key: value for key, value in job.items() if key not in fields}


@dataclass(frozen=True)
class Runner:
    program: Path

    def run(self, job: Json) -> Json:
        done = subprocess.run(
            [self.program, "run", "-"], input=json.dumps(job), capture_output=True, text=True
        )
        if done.returncode != 0:
            raise SystemExit(f"{json.dumps(job)}\nfailed: {done.stderr}{done.stdout}")
        result: Json = json.loads(done.stdout)
        return result

    def run_all(self, jobs: Iterable[Json]) -> list[Json]:
        with ThreadPoolExecutor(PROCESSES) as pool:
            return list(pool.map(self.run, jobs))

    def follow(self, job: Json, starts: Iterable[Json]) -> Array:
        """Real trajectories, each with its own state or parameters: [start][point][output]."""
        certain = without(job, "uncertainty", "expand_in", "periodic", "include")
        certain |= {"order": 1, "moments": 2, "layout": "packed", "tolerance": TIGHT_TOLERANCE}
        results = self.run_all(certain | start for start in starts)
        return np.array([[point["nominal"] for point in result["points"]] for result in results])
