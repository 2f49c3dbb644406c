"""Compiles heyoka's integrators for the benchmark cases.

Each is compiled in a process of its own, under a limit of processor time, and is kept on disk
with the time that it took, so that a second run only measures.
"""

import json
import math
import pickle
import resource
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import heyoka
from rig import Json, case

STATES = ("x", "y", "z", "vx", "vy", "vz")
COMPILE_SECONDS = 120


def half_widths(job: Json) -> dict[str, float]:
    """Of the uncertain quantities, states first, as tensorbit orders its variables."""
    given = {name: source["half_width"] for source in job["uncertainty"] for name in source["on"]}
    return {name: given[name] for name in (*STATES, *job["parameters"]) if name in given}


def varying_parameters(job: Json) -> list[str]:
    return [name for name in half_widths(job) if name not in STATES]


def accelerations(job: Json, symbols: dict[str, Any]) -> list[Any]:
    """The same arrangement, with few products, that tensorbit's built-in models have."""
    x, y, z, vx, vy, mu = (symbols[name] for name in ("x", "y", "z", "vx", "vy", "mu"))
    if job["dynamics"]["model"] == "cr3bp":
        x1, yz = x + mu, y * y + z * z
        g1 = (1 - mu) * (x1 * x1 + yz) ** -1.5
        g2 = mu * ((x1 - 1) ** 2 + yz) ** -1.5
        g = g1 + g2
        return [x + 2 * vy + g2 - g * x1, y - 2 * vx - g * y, -g * z]
    r2 = heyoka.sum([x * x, y * y, z * z])
    if job["dynamics"]["model"] == "two_body":
        g = -mu * r2**-1.5
        return [g * x, g * y, g * z]
    j = 1.5 * symbols["radius"] ** 2 * symbols["j2"]
    g = -mu * (r2**-1.5 + j * (r2**-2.5 - 5 * (z * z) * r2**-3.5))
    return [g * x, g * y, (g - 2 * mu * j * r2**-2.5) * z]


def system(job: Json) -> tuple[list[Any], list[Any]]:
    """The equations, with fixed parameters as numbers, and the uncertain quantities."""
    symbols = dict(zip(STATES, heyoka.make_vars(*STATES), strict=True)) | job["parameters"]
    symbols |= {name: heyoka.par[i] for i, name in enumerate(varying_parameters(job))}
    rates = [symbols[name] for name in STATES[3:]] + accelerations(job, symbols)
    equations = [(symbols[name], rate) for name, rate in zip(STATES, rates, strict=True)]
    return equations, [symbols[name] for name in half_widths(job)]


def tolerance_of(terms: int) -> float:
    """A tolerance that gives a time series of this order, which is all that it decides."""
    return math.exp(3 - 2 * terms)


@dataclass(frozen=True)
class Recipe:
    name: str
    order: int
    terms: int
    compact: bool

    def path(self, folder: Path) -> Path:
        mode = "compact" if self.compact else "unrolled"
        return folder / f"{heyoka.__version__}-{self.name}-{self.order}-{self.terms}-{mode}.pickle"

    def compile(self) -> Any:
        job = case(self.name)
        equations, variables = system(job)
        return heyoka.taylor_adaptive(
            heyoka.var_ode_sys(equations, variables, self.order),
            [float(value) for value in job["state"]],
            pars=[float(job["parameters"][name]) for name in varying_parameters(job)],
            tol=tolerance_of(self.terms),
            compact_mode=self.compact,
            fast_math=True,
        )

    def load(self, folder: Path) -> tuple[Any, float] | None:
        """The integrator and its seconds of compiling, or None if that takes too long."""
        path = self.path(folder)
        if not path.exists():
            folder.mkdir(parents=True, exist_ok=True)
            done = subprocess.run([sys.executable, "-B", __file__, json.dumps(vars(self)), path])
            if done.returncode > 0:
                raise RuntimeError(f"heyoka failed on {self}")
            if done.returncode < 0:
                path.write_bytes(pickle.dumps(None))
        built: tuple[Any, float] | None = pickle.loads(path.read_bytes())
        return built


def main() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (COMPILE_SECONDS, COMPILE_SECONDS))
    heyoka.set_nthreads(1)
    heyoka.llvm_state.set_diskcache_enabled(False)
    began = time.process_time()
    integrator = Recipe(**json.loads(sys.argv[1])).compile()
    Path(sys.argv[2]).write_bytes(pickle.dumps((integrator, time.process_time() - began)))


if __name__ == "__main__":
    main()
