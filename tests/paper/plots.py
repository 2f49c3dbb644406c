"""The figures of docs/paper.md."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from moment_errors import Errors
from PIL import Image
from radii import DISTANCES, Orbit

TITLES = ("Mean", "Covariance", "Third central moment")
# Masataka Okabe and Kei Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#E69F00", "#56B4E9", "#009E73", "#D55E00", "#0072B2", "#CC79A7", "#000000")


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.92")
    axes.set_axisbelow(True)


def save(figure: Figure, path: Path) -> None:
    figure.axes[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(path, dpi=90)
    # A palette takes a third of the bytes.
    Image.open(path).convert("RGB").quantize(dither=Image.Dither.NONE).save(path, optimize=True)


def plot_over_time(errors: Errors, path: Path) -> None:
    figure = Figure(figsize=(10, 3), layout="constrained")
    orbits = errors.times / errors.times[-1]
    for i, title in enumerate(TITLES):
        axes = figure.add_subplot(1, len(TITLES), i + 1)
        for k, by_rank in enumerate(errors.sampled):
            axes.semilogy(orbits, by_rank[i], color=COLOURS[k], label=f"order {k + 1}")
        axes.semilogy(orbits, errors.noise[i], "k:", label="noise floor")
        axes.set(title=title, xlabel="time, in orbits", xlim=(0, 1))
        tidy(axes)
    figure.axes[0].set_ylabel(f"{errors.experiment.title}: plain error")
    save(figure, path)


def plot_residuals(orbits: list[Orbit], path: Path) -> None:
    figure = Figure(figsize=(6.5, 3.5), layout="constrained")
    axes = figure.add_subplot()
    for orbit, colour in zip(orbits, COLOURS, strict=True):
        axes.loglog(DISTANCES, orbit.errors, ".-", color=colour, label=orbit.name)
    axes.axvline(1, color="0.4", linestyle=":")
    axes.set(xlabel="initial offset, in radii", ylabel="residual over displacement")
    tidy(axes)
    save(figure, path)
