"""The tables of docs/paper.md, each of which stands between two comments with its name."""

import re
from collections.abc import Iterable
from pathlib import Path

from moment_errors import RANKS, Errors
from radii import DISTANCES, ORBITS, Orbit

MOMENTS = ("mean", "covariance", "third")
# The paper's squared errors at its highest order, by experiment and rank.
CLAIMS = {
    "Two-body": ("< 0.01",) * 3,
    "J2": ("< 0.01",) * 3,
    "Halo return map": ("2.4665e-6", "0.0105", "0.0452"),
}


def short(value: float) -> str:
    mantissa, exponent = f"{value:.1e}".split("e")
    return f"{float(f'{value:.2g}'):g}" if 0.01 <= value < 1000 else f"{mantissa}e{int(exponent)}"


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    head, *body = (f"| {' | '.join(row)} |" for row in [header, *rows])
    return "\n".join([head, "|---" * len(header) + "|", *body])


def claims_table(measured: list[Errors]) -> str:
    rows = []
    for errors in measured:
        title = errors.experiment.title
        for i, moment in enumerate(MOMENTS):
            worst = errors.sampled[-1, i].argmax()
            plain, noise = errors.sampled[-1, i, worst], errors.noise[i, worst]
            exact = errors.exact[-1, i].max()
            rows.append(
                [
                    f"{title}, order {len(errors.sampled)}" if i == 0 else "",
                    moment,
                    CLAIMS[title][i],
                    *map(short, (plain**2, plain, noise, exact)),
                ]
            )
    header = ["Experiment", "Moment", "Paper, squared", "Squared", "Plain", "Noise", "Quadrature"]
    return f"With {measured[0].samples:,} samples:\n\n{table(header, rows)}"


def orders_table(measured: list[Errors]) -> str:
    rows = []
    for errors in measured:
        for i, (sampled, exact) in enumerate(zip(errors.sampled, errors.exact, strict=True)):
            cells = [f"{short(sampled[k - 1, -1])} ({short(exact[k - 1, -1])})" for k in RANKS]
            rows.append([errors.experiment.title if i == 0 else "", str(i + 1), *cells])
        rows.append(["", "noise", *map(short, errors.noise[:, -1])])
    return table(["Experiment", "Order", "Mean", "Covariance", "Third"], rows)


def orbits_table(orbits: list[Orbit]) -> str:
    def pair(indices: Iterable[float]) -> str:
        return ", ".join(f"{index:.3f}" for index in indices)

    return table(
        ["Orbit", "Stability, paper", "Stability", "Radius", "Ratio-test radius"],
        (
            [
                f"[{orbit.name}](../examples/orbits/{orbit.name}.json)",
                pair(ORBITS[orbit.name]),
                pair(orbit.stability),
                short(orbit.radius),
                short(orbit.ratio_radius),
            ]
            for orbit in orbits
        ),
    )


def residuals_table(orbits: list[Orbit]) -> str:
    return table(
        ["Orbit", *(f"{distance:g} R" for distance in DISTANCES)],
        ([orbit.name, *map(short, orbit.errors)] for orbit in orbits),
    )


def rewrite(page: Path, measured: list[Errors], orbits: list[Orbit]) -> None:
    tables = {
        "claims": claims_table(measured),
        "orders": orders_table(measured),
        "orbits": orbits_table(orbits),
        "residuals": residuals_table(orbits),
    }
    text = page.read_text()
    for name, content in tables.items():
        opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
        block = f"{opening}\n{content}\n{closing}"
        text, count = re.subn(f"{opening}.*?{closing}", block, text, flags=re.DOTALL)
        if count != 1:
            raise SystemExit(f"{page} needs one {opening}, followed by {closing}.")
        print(content, end="\n\n")
    page.write_text(text)
