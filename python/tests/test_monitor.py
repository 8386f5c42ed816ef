import numpy as np
import pytest

import steady_harness as sh


def test_it_stops_where_an_iterator_would(waits):
    monitor = sh.Monitor(quantile=0.9, relative=0.05)
    values = iter(waits)
    while not monitor.done:
        monitor.add(next(values))
    result = monitor.result()
    assert result.ok and result == sh.quantile(iter(waits), 0.9, relative=0.05)
    assert result.observations <= monitor.count <= result.observations * 1.016 + 256
    monitor.extend(np.full(1000, 1e9))
    assert monitor.done and monitor.result() == result


def test_several_targets_from_arrays_or_an_iterator(waits):
    expected = sh.analyze(iter(waits), mean=True, quantiles=[0.9], relative=0.1, warmup=10)
    for values in (waits, iter(waits)):
        monitor = sh.Monitor(mean=True, quantile=[0.9], relative=0.1, warmup=10)
        monitor.extend(values)
        assert monitor.done and monitor.results() == expected
    assert monitor.count < len(waits)
    with pytest.raises(ValueError, match="several targets"):
        monitor.result()


def test_an_early_look_says_what_is_needed_and_changes_nothing(waits):
    monitor = sh.Monitor(quantile=0.9, relative=0.05)
    for start, end in ((0, 0), (0, 1000)):
        monitor.extend(waits[start:end])
        with pytest.warns(sh.DataWarning):
            assert monitor.result().needed > end and not monitor.done
    monitor.extend(waits[1000:])
    assert monitor.result() == sh.quantile(iter(waits), 0.9, relative=0.05)


def test_it_gives_up_at_max_samples(waits):
    monitor = sh.Monitor(mean=True, relative=1e-4, max_samples=50_000)
    monitor.extend(waits)
    with pytest.warns(sh.DataWarning):
        assert monitor.done and not monitor.result().ok


def test_a_bad_value_is_refused_at_once():
    monitor = sh.Monitor(mean=True, relative=0.1)
    monitor.add(1)
    for value in (float("nan"), None, np.ma.masked, "3", 1j):
        with pytest.raises((ValueError, TypeError), match="index 1"):
            monitor.add(value)
    assert monitor.count == 1


def test_a_bad_request_is_refused_at_once():
    with pytest.raises(ValueError, match="needs a target"):
        sh.Monitor(relative=0.1)
    with pytest.raises(ValueError, match="cannot estimate the mean"):
        sh.Monitor(mean=True, procedure="sqsts")
    with pytest.raises(ValueError, match="never say when to stop"):
        sh.Monitor(quantile=0.9, procedure="fquest")
    with pytest.raises(ValueError, match="cannot estimate quantiles"):
        sh.Monitor(mean=True, quantile=0.9, procedure="spsts")


def test_with_no_precision_values_after_done_still_count(waits):
    monitor = sh.Monitor(mean=True)
    monitor.extend(iter(waits))
    assert monitor.done and monitor.count < len(waits) / 2
    monitor.extend(waits[monitor.count :])
    assert monitor.result() == sh.mean(iter(waits)) == sh.mean(waits)


def test_a_limit_on_memory_keeps_the_answer():
    def blocks():
        rng = np.random.default_rng(1)
        while True:
            yield rng.exponential(1.0, 1000)

    monitor = sh.Monitor(quantile=0.9, relative=0.003, memory="8MB")
    for block in blocks():
        monitor.extend(block)
        if monitor.done:
            break
    result = monitor.result()
    assert result.ok and abs(result.estimate / np.log(10) - 1) < 0.006
    assert "kept as histograms" in " ".join(result.notes)
    assert "<svg" in result.plot()._repr_svg_()
    assert sh.quantile(blocks(), 0.9, relative=0.003, memory=8_000_000) == result
