"""Prints the losses of semi-major axis that tests/core/test_atmosphere.c holds.

Needs numpy and brahe, whose propagator uses the whole of NRLMSISE-00. Each loss is
the mean of a day in each season, as the fit has no seasons.
"""

import brahe as bh
import numpy as np

# Radius in km, speed along y and z in km/s, f107.
CASES = [(6678, 4.8, 6.054, 150), (6778, 4.76, 6.012, 70), (6878, 0, 7.613, 220)]


def semi_major_axis(state: list[float]) -> float:
    radius, speed = np.linalg.norm(np.reshape(state, (2, 3)), axis=1)
    return float(1 / (2 / radius - speed**2 / bh.GM_EARTH))


def loss(radius: float, vy: float, vz: float, f107: float, month: int) -> float:
    """In km, over a day."""
    weather = bh.StaticSpaceWeatherProvider.from_values(kp=3, ap=15, f107=f107, f107a=f107, s=100)
    bh.set_global_space_weather_provider(weather)
    value = bh.ParameterSource.value
    drag = bh.DragConfiguration(bh.AtmosphericModel.NRLMSISE00, area=value(1), cd=value(2.2))
    epoch = bh.Epoch.from_datetime(2020, month, 20, 0, 0, 0, 0, bh.TimeSystem.UTC)
    start = 1000.0 * np.array([radius, 0, 0, 0, vy, vz])
    propagator = bh.NumericalOrbitPropagator(
        epoch,
        start,
        bh.NumericalPropagationConfig.default().with_abs_tol(1e-6).with_rel_tol(1e-11),
        bh.ForceModelConfig(drag=drag, mass=value(100)),
        None,
    )
    propagator.propagate_to(epoch + 86400.0)
    return (semi_major_axis(start.tolist()) - semi_major_axis(propagator.current_state())) / 1000


if __name__ == "__main__":
    bh.set_global_eop_provider_from_static_provider(bh.StaticEOPProvider.from_zero())
    for case in CASES:
        mean = np.mean([loss(*case, month) for month in (3, 6, 9, 12)])
        print(*case, f"{mean:.5g}", sep=", ")
