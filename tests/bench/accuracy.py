"""The cost of knowing a result's error, and of reaching an accuracy."""

from collections.abc import Iterator
from functools import partial

from rig import CASES, Rig, best_of, case, table


def error(rig: Rig) -> None:
    def share(name: str, order: int) -> float:
        job = case(name, order=order)
        parts = (partial(rig.ms, job, part) for part in ("error_ms", "request_ms"))
        estimate, whole = best_of(*parts, rounds=2)
        return 100 * estimate / (whole - estimate)

    orders = (4, 5, 6)
    rows = ([name, *(share(name, order) for order in orders)] for name in CASES)
    header = ["case", *(f"order {order}" for order in orders)]
    table("What the error estimate adds to a request, in per cent", header, rows)


def splitting(rig: Rig) -> None:
    def rows() -> Iterator[list[object]]:
        accuracy = 1e-4
        job = case("kepler", order=None, accuracy=accuracy, outputs=["x", "y", "vx", "vy"]) | {
            "uncertainty": [
                {"on": "vy", "distribution": "uniform", "half_width": 0.01},
                {"on": "x", "distribution": "uniform", "half_width": 0.002},
            ],
            "times": [20 * case("kepler")["times"][0]],
        }
        mapped = rig.ms(job, "request_ms")
        samples = 20000
        sampled = rig.ms(job | {"verify": {"samples": samples}}, "verify_ms") / samples
        # A mean's standard error is the standard deviation over the root of the count.
        needed = sampled / accuracy**2
        yield [mapped, 1e3 * sampled, needed / mapped]

    header = ["request, ms", "one sample, µs", "times faster than 1e8 samples"]
    table("A cloud wrapped round its orbit, to an accuracy of 1e-4", header, rows())
