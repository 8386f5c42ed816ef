import numpy as np
import pandas as pd
import polars as pl
import pytest

import steady_harness as sh


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        (np.array([]), ValueError, "there are none"),
        ([], ValueError, "there are none"),
        (iter([]), ValueError, "there are none"),
        (np.empty((0, 5)), ValueError, "no replications"),
        ([1, 2, np.nan], ValueError, "index 2 is NaN.*skip_invalid"),
        ([1, np.inf], ValueError, "index 1 is inf"),
        ([1, 10**400], ValueError, "index 1 is inf"),
        ([1, None], ValueError, "index 1 is NaN, masked or missing"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), ValueError, "index 1 is NaN, masked"),
        ([np.ones(2), np.ma.array([1, 2], mask=[0, 1])], ValueError, "replication 1.*index 1"),
        (pd.Series([1, None], dtype="Int64"), ValueError, "index 1"),
        (pl.Series([1, None]), ValueError, "index 1"),
        (iter([1.0, np.ones(2), np.nan]), ValueError, "index 3 is NaN"),
        (["1", "2"], TypeError, "index 0 is '1'"),
        ([1, 2, "x"], TypeError, "index 2 is 'x'"),
        (iter([1, "2"]), TypeError, "index 1 is '2'"),
        (np.array(["1", "2"]), TypeError, "strings"),
        (np.array([1j, 2]), TypeError, "complex"),
        (np.arange(3).astype("m8[s]"), TypeError, "durations"),
        (np.ones((1000, 4)), ValueError, "transposed"),
        ([(0, 1.5), (1, 2.5), (2, 0.5)], ValueError, "transposed"),
        (enumerate([1.0, 2.0]), TypeError, "tuple"),
        (np.ones((2, 9, 3)), ValueError, "choose one quantity"),
        (pd.DataFrame({"a": [1], "b": [2]}), ValueError, "choose one with `column`"),
        ({1.0, 2.0}, TypeError, "not a series"),
        (3.0, TypeError, "single value"),
        (None, TypeError, "single value"),
        ("absent.csv", ValueError, "absent.csv"),
    ],
)
def test_bad_data(data, error, message):
    with pytest.raises(error, match=message):
        sh.mean(data)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"quantiles": [99]}, ValueError, "strictly between 0 and 1"),
        ({"confidence": 95}, ValueError, "such as 0.95"),
        ({"relative": "tight"}, TypeError, "`relative`"),
        ({"relative": 0.1, "absolute": 1}, ValueError, "not both"),
        ({"relativ": 0.1}, TypeError, "did you mean `relative`"),
        ({"warmup": -1}, ValueError, "whole number"),
        ({"warmup": 0.1}, ValueError, "whole number"),
        ({"warmup": 10**7}, ValueError, "`warmup=10000000` leaves none"),
        ({"procedure": "sqst"}, ValueError, "sqsts"),
        ({"settings": {"nonsense": 1}}, ValueError, "nonsense"),
        ({"column": "wait"}, ValueError, "`column` `wait` is none of"),
        ({"weights": np.r_[1, -np.ones(399_999)]}, ValueError, "index 1 is negative"),
        ({"weights": [1], "log_weights": [1]}, ValueError, "not both"),
        ({"sheet": "a"}, TypeError, "is for files"),
        ({"times": [1, 2]}, ValueError, "give one for each"),
    ],
)
def test_bad_options(waits, options, error, message):
    with pytest.raises(error, match=message):
        sh.analyze(waits, **options)


@pytest.mark.parametrize("relative", [None, 0.001])
@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_iterator_that_raises_gives_no_answer(waits, relative, error):
    def model():
        yield waits
        raise error

    with pytest.raises(error):
        sh.mean(model(), relative=relative)


def test_bad_simulations():
    with pytest.raises(ValueError, match="no process `mm`"):
        sh.simulate("mm", 10)
    with pytest.raises(ValueError, match="arrival_rate"):
        sh.simulate("mm1", 10, service_rate=1)
    assert len(sh.simulate("ar1", 0, phi=0.5)) == 0
