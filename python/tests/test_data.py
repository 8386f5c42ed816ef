import itertools
import math
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import steady_harness as sh


def unaligned(values):
    return np.frombuffer(b"\0" + values.tobytes(), offset=1)


@pytest.mark.parametrize(
    "convert",
    [
        list,
        tuple,
        pd.Series,
        pl.Series,
        np.ma.array,
        unaligned,
        lambda x: x.astype(">f8"),
        lambda x: x.astype(np.dtype("f8").newbyteorder("<")),
        lambda x: x.astype(np.float32),
        lambda x: x.astype(np.uint16),
        lambda x: x.astype(object),
        lambda x: np.repeat(x, 2)[::2],
        lambda x: x[::-1].copy()[::-1],
        lambda x: x[:, None],
        lambda x: x[None, :],
        lambda x: pd.Series(x).astype("Int64"),
        lambda x: map(int, x),
    ],
)
def test_every_container_gives_the_same_result(waits, convert):
    whole_numbers = np.round(100 * waits[:100_000])
    assert sh.mean(convert(whole_numbers)) == sh.mean(whole_numbers)


def test_arviz_chains(waits):
    import arviz

    chains = waits.reshape(4, -1)
    pairs = np.stack([chains, 2 * chains], axis=-1)
    trace = arviz.from_dict(posterior={"mu": chains, "theta": pairs})
    assert sh.mean(trace, column="mu") == sh.mean(chains)
    assert sh.mean(trace.posterior["mu"].transpose("draw", "chain")) == sh.mean(chains)
    with pytest.raises(ValueError, match="it has mu"):
        sh.mean(trace)
    every = sh.analyze(trace, mean=True, all_columns=True)
    assert [result.column for result in every] == ["mu", "theta[0]", "theta[1]"]
    assert every[2].upper == 2 * every[0].upper == sh.mean(trace, column="theta[1]").upper
    assert sh.analyze(pairs, mean=True, all_columns=True)[1].upper == every[2].upper


@pytest.mark.filterwarnings("ignore")
def test_labels_say_which_axis_holds_the_chains(waits):
    import xarray

    chains = xarray.DataArray(waits[: 512 * 200].reshape(512, 200), dims=("chain", "draw"))
    assert sh.mean(chains).replications == sh.mean(chains.T).replications == 512


def test_dates_as_times(waits):
    seconds = np.cumsum(np.round(waits[::-1]) + 1)
    dates = pd.Series(pd.to_datetime(seconds, unit="s", utc=True))
    expected = sh.mean(waits[:5000], times=seconds[:5000])
    for times in (dates, dates.dt.tz_localize(None), dates.tolist(), dates - dates[0]):
        assert sh.mean(waits[:5000], times=times[:5000]) == expected


def test_an_iterator_is_read_only_as_far_as_needed(waits):
    items = iter(waits.tolist())
    result = sh.mean(items, relative=0.1)
    assert result.ok
    assert len(waits) - len(list(items)) == result.observations < len(waits) / 2


def test_max_samples_ends_an_endless_iterator(waits):
    assert sh.mean(itertools.cycle(waits), max_samples=1e5) == sh.mean(waits[:100_000])


def test_too_few_data_are_a_result_with_a_warning(waits):
    with pytest.warns(sh.DataWarning, match="values are needed") as caught:
        result = sh.quantile(waits[:100], 0.99)
    assert caught[0].filename == __file__
    assert not result.ok and result.needed > 100
    assert math.isnan(result.lower) and math.isnan(result.upper)


def test_a_trend_has_no_interval(waits):
    with pytest.warns(sh.DataWarning):
        result = sh.mean(waits + np.linspace(0, 50, len(waits)))
    assert result.status == "tests_failed" and math.isnan(result.lower)


def test_skip_invalid_says_what_it_skipped(waits):
    dirty = np.ma.array(np.insert(waits, [5, 9], [np.inf, 1e9]))
    dirty[10] = np.ma.masked
    with pytest.warns(sh.DataWarning, match="skipped 2 values"):
        assert sh.mean(dirty, skip_invalid=True).lower == sh.mean(waits).lower


def test_tables_and_pickles(waits):
    results = sh.analyze(waits, mean=True, quantiles=[0.9])
    assert results.to_pandas()["upper"].tolist() == [result.upper for result in results]
    assert results.to_polars()["p"].to_list() == [None, 0.9]
    pickled = pickle.dumps(results)
    assert pickle.loads(pickled) == results and len(pickled) < 10_000
    with pytest.raises(ValueError, match="no longer has its data"):
        pickle.loads(pickled).plot()


def test_a_plot_is_never_of_other_data(waits):
    values = waits.copy()
    result = sh.mean(values)
    assert "<svg" in result.plot()._repr_svg_()
    values += 1
    with pytest.raises(ValueError, match="have changed"):
        result.plot()


def test_old_results_let_go_of_their_data(waits, monkeypatch):
    monkeypatch.setattr(sh._plot, "_MOST_BYTES_HELD", 2 * waits.nbytes)
    first, second, _third = (sh.mean(waits) for _ in range(3))
    second.plot()
    with pytest.raises(ValueError, match="no longer has its data"):
        first.plot()


def test_a_column_name_stays_text_in_html(waits):
    pd.DataFrame({"<b>wait": waits[:100_000]}).to_csv("waits.csv", index=False)
    result = sh.mean("waits.csv")
    assert "&lt;b&gt;wait" in result._repr_html_()
    assert "<b>" not in result.plot().svg


def test_an_array_is_read_where_it_lies_and_gives_what_a_copy_gives():
    waits = sh.simulate("ar1", 50_000, phi=0.5)
    waits.flags.writeable = False
    for options in ({}, {"warmup": 100}, {"max_samples": 9000}, {"procedure": "batch_means"}):
        assert sh.mean(waits, **options).lower == sh.mean({"x": waits}, **options).lower


def test_three_axes_may_have_the_draws_first():
    chains = np.array([sh.simulate("ar1", 200, phi=0.8, replication=at) for at in range(250)])
    right = sh.mean(chains[:, :, None], column=1)
    assert right.replications == 250
    assert sh.mean(chains.T[:, :, None], column=1) == right
    assert sh.mean(chains[:4].T[:, :, None], column=1).replications == 4


def test_an_array_and_its_file_leave_the_same_axes_in_doubt(tmp_path):
    noise = np.random.default_rng(1).normal(size=(100, 120, 1))
    both = noise.cumsum(axis=0).cumsum(axis=1)
    np.save(tmp_path / "both.npy", both)
    for data in (both, tmp_path / "both.npy"):
        with pytest.raises(ValueError, match="axis1"):
            sh.mean(data, column=1)
    assert sh.mean(noise, column=1, by="axis1").replications == 120


def test_chains_that_are_stacked_into_one_axis_stay_chains():
    import arviz

    chains = np.array([sh.simulate("ar1", 500, phi=0.5, replication=at) for at in range(4)])
    draws = arviz.from_dict(posterior={"mu": chains}).posterior["mu"]
    stacked = draws.stack(sample=("draw", "chain"))
    for data in (stacked, stacked.to_dataset(), draws.T.to_series()):
        found = sh.mean(data)
        assert (found.replications, found.lower) == (4, sh.mean(chains).lower)
