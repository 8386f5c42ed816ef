"""A sequential quantile procedure: double the batches until the interval is short enough."""

import numpy as np
from harness_bridge import Goal, Interval, Series, serve

BATCHES = 16


def batch_quantiles(series: Series, goal: Goal) -> Interval:
    assert goal.p is not None, "this procedure is for quantiles"
    size = 4096
    while True:
        values = series.first((BATCHES + 1) * size)[size:]  # the first batch is the warm-up
        estimate = float(np.quantile(values, goal.p))
        quantiles = np.quantile(values.reshape(BATCHES, size), goal.p, axis=1)
        half = series.t(BATCHES - 1) * quantiles.std(ddof=1) / BATCHES**0.5
        series.note(f"batches of {size}: {estimate:.4g} +/- {half:.3g}")
        if half <= goal.allowed_half_length(estimate):
            return Interval(estimate, estimate - half, estimate + half, size, BATCHES, warmup=size)
        size *= 2


serve(batch_quantiles)
