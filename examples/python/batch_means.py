"""Batch means on a fixed sample: the built-in `batch_means`, in Python."""

from harness_bridge import Goal, Interval, Series, serve

BATCHES = 30


def batch_means(series: Series, goal: Goal) -> Interval:
    values = series.first(goal.samples or 30_000)
    size = len(values) // BATCHES
    means = values[-size * BATCHES :].reshape(BATCHES, size).mean(axis=1)
    estimate = values.mean()
    half = series.t(BATCHES - 1) * means.std(ddof=1) * (size / len(values)) ** 0.5
    return Interval(estimate, estimate - half, estimate + half, size, BATCHES)


serve(batch_means)
