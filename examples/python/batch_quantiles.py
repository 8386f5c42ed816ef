"""A sequential quantile procedure: double the batches until the interval is short enough."""

import numpy as np
from harness_bridge import Goal, Interval, Series, constants, serve


def batch_quantiles(series: Series, goal: Goal, batches: int = 16) -> Interval:
    assert goal.p is not None, "this procedure is for quantiles"
    size = 4096
    while True:
        values = series.first((batches + 1) * size)[size:]  # the first batch is the warm-up
        estimate = float(np.quantile(values, goal.p))
        quantiles = np.quantile(values.reshape(batches, size), goal.p, axis=1)
        half = series.t(batches - 1) * quantiles.std(ddof=1) / batches**0.5
        series.note(f"batches of {size}: {estimate:.4g} +/- {half:.3g}")
        if half <= goal.allowed_half_length(estimate):
            return Interval(estimate, estimate - half, estimate + half, size, batches, warmup=size)
        size *= 2


serve(lambda series, goal: batch_quantiles(series, goal, **constants()))
