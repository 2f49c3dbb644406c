"""Fits the air of core/astro/bodies/earth.c to NRLMSISE-00's mean over the globe, day and year.

Needs numpy and pymsis. Prints the C table, the fit's errors, and the values that
tests/core/test_atmosphere.c holds.
"""

import itertools

import numpy as np
import pymsis
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Where the slope of log density turns, and over what width, in km.
CORNERS = [(13, 8), (40, 20), (65, 25), (90, 15), (108, 12), (122, 14), (160, 50), (250, 100)]
CORNERS += [(400, 160), (550, 200), (750, 250), (1100, 500), (2000, 1000)]
QUIET_CORNERS = 3  # the lowest, which solar activity leaves alone
TERMS = 9


def mean_density(heights: Array, f107: float, ap: float) -> Array:
    """In kg/m^3. Every index is passed, so pymsis fetches none."""
    dates = np.datetime64("2001-01-15T00") + np.arange(4) * np.timedelta64(2190, "h")
    sines, weights = np.polynomial.legendre.leggauss(4)
    flux = [f107] * len(dates)
    grid = pymsis.calculate(
        dates,
        np.arange(0, 360, 72),
        np.degrees(np.arcsin(sines)),
        heights,
        flux,
        flux,
        [[ap] * 7] * len(dates),
        version=0,
    )
    return weights / 2 @ grid[..., 0].astype(float).mean(axis=(0, 1))


def design(heights: Array, f107: float, ap: float) -> Array:
    """Columns: 1, the height, then each corner times each term of activity."""
    f = (f107 - 150) / (f107 + 150)
    g = (ap - 15) / (ap + 60)
    terms = np.array([1, f, f * f, f**3, g, g * g, g**3, f * g, f * f * g])
    corners = np.array([heights - at + np.hypot(heights - at, width) for at, width in CORNERS]).T
    return np.column_stack([np.ones_like(heights), heights, np.kron(corners, terms)])


def freedoms() -> Array:
    """Spans the coefficients with which activity changes neither the lowest nor the last slope."""
    unit = np.eye(2 + len(CORNERS) * TERMS)
    table = unit[2:].reshape(len(CORNERS), TERMS, -1)
    active = (table[QUIET_CORNERS:-1, 1:] - table[-1, 1:]).reshape(-1, len(unit))
    return np.vstack([unit[:2], table[:, 0], active]).T


def fit() -> Array:
    heights = np.concatenate([np.arange(0, 130, 5.0), np.geomspace(130, 4000, 44)])
    weights = np.where(heights > 1000, 0.3, 1)
    cases = list(itertools.product([60, 75, 100, 140, 200, 260], [0, 6, 20, 60, 200]))
    rows = np.vstack([design(heights, *case) * weights[:, None] for case in cases])
    logs = np.concatenate([np.log(mean_density(heights, *case)) * weights for case in cases])
    free = freedoms()
    return free @ np.linalg.lstsq(rows @ free, logs)[0]


def report_errors(coefficients: Array) -> None:
    """Mostly between the points that were fitted."""
    heights = np.concatenate([np.arange(1, 150, 6.0), np.geomspace(153, 2500, 30)])
    errors = np.array(
        [
            np.exp(design(heights, *case) @ coefficients) / mean_density(heights, *case) - 1
            for case in itertools.product([70, 110, 160, 250], [2, 15, 100])
        ]
    )
    for low, high in [(0, 150), (150, 1000), (1000, 2501)]:
        band = errors[:, (heights >= low) & (heights < high)]
        rms = np.sqrt(np.mean(band**2))
        print(f"{low} to {high} km: rms {rms:.1%}, most {abs(band).max():.1%}")


def main() -> None:
    coefficients = fit()
    print(f"{coefficients[0]:.10g}, {coefficients[1]:.10g}")
    for (at, width), row in zip(CORNERS, coefficients[2:].reshape(-1, TERMS), strict=True):
        print(f"{{{at}, {width}, {{{', '.join(f'{c:.8g}' for c in np.trim_zeros(row))}}}}},")
    report_errors(coefficients)
    heights = np.array([0, 30, 60, 90, 120, 200, 300, 400, 550, 700, 1000, 2000.0])
    for f107, ap in [(70, 4), (150, 15), (240, 15), (150, 100)]:
        values = ", ".join(f"{value:.4g}" for value in mean_density(heights, f107, ap))
        print(f"{{{f107}, {ap}, {{{values}}}}},")


if __name__ == "__main__":
    main()
