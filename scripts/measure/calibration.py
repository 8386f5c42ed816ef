"""Three critical values by brute force, from the paper's formulas and with none of our code.

They are ones at which `harness calibrate` and Dong and Glynn differ. It needs NumPy.
"""

import numpy as np
from numpy.typing import NDArray

STEP, HORIZON = 1e-5, 1.5
CASES = (("batch_means", 5, 4000), ("sum", 10, 4000), ("maximum", 10, 600))


def maximum_stopping_time(path: NDArray[np.float64], m: int) -> float:
    """As `stopping_time`, but each check scans the whole path, so they are made one at a time."""
    for size in range(4, (len(path) - 1) // m + 1):
        ends, along = path[: m * size + 1 : size], np.arange(1, size) / size
        inside = path[: m * size].reshape(m, size)[:, 1:]
        bridges = inside - ends[:-1, None] - np.diff(ends)[:, None] * along
        highest = bridges.argmax(axis=1)
        peaks, places = bridges[np.arange(m), highest].clip(0), along[highest]
        if (peaks**2 / (places * (1 - places))).sum() / 3 < (size * m * STEP) ** 2:
            return size * m * STEP
    return HORIZON


def stopping_time(path: NDArray[np.float64], statistic: str, m: int) -> float:
    """The first multiple of m steps at which g < 1, or the horizon, which is rarely reached."""
    if statistic == "maximum":
        return maximum_stopping_time(path, m)
    sizes = np.arange(1, (len(path) - 1) // m + 1)
    ends, times = sizes[:, None] * np.arange(m + 1), sizes * m * STEP
    heights = path[ends]
    if statistic == "batch_means":
        terms = (np.diff(heights) - heights[:, -1:] / m) * np.sqrt(m / (m - 1))
    else:
        areas = np.concatenate([[0], np.cumsum(path[1:] + path[:-1]) / 2])
        chords = (heights[:, 1:] + heights[:, :-1]) / 2
        terms = (np.diff(areas[ends]) / sizes[:, None] - chords) * np.sqrt(12)
    stops = (np.sqrt((terms**2).sum(axis=1)) < times) & (sizes > 3)
    return float(times[stops.argmax()]) if stops.any() else HORIZON


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    for statistic, m, samples in CASES:
        steps = (rng.normal(0, STEP**0.5, int(HORIZON / STEP)) for _ in range(samples))
        paths = (np.concatenate([[0], np.cumsum(step)]) for step in steps)
        times = np.array([stopping_time(path, statistic, m) for path in paths])
        errors = rng.normal(size=(200, samples)) / np.sqrt(times)
        print(f"{statistic}, {m} batches, 95%: {np.quantile(abs(errors), 0.95):.2f}")
