"""Files as other libraries write them, and arrays whose axes must be told apart."""

import datetime
import subprocess
import sys
import zipfile

import numpy as np
import pandas
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import steady_harness as sh

RNG = np.random.default_rng(30)
VALUES = RNG.normal(10, 1, 400)
SECONDS = np.cumsum(RNG.integers(1, 400, 400))
EXPECTED = sh.mean(VALUES, times=SECONDS)


def same_as_expected(result):
    return np.allclose([result.estimate, result.time_slot], [EXPECTED.estimate, EXPECTED.time_slot])


@pytest.mark.parametrize(
    "times",
    [pa.array(SECONDS.astype("i4"), pa.time32("s")), pa.array(SECONDS * 10**9, pa.duration("ns"))],
)
def test_parquet_times_are_in_seconds(tmp_path, times):
    pq.write_table(pa.table({"t": times, "x": VALUES}), tmp_path / "x.parquet")
    assert same_as_expected(sh.mean(tmp_path / "x.parquet", column="x", times="t"))


def test_every_kind_of_time_in_memory_is_in_seconds():
    moments = [datetime.datetime(2026, 1, 1) + datetime.timedelta(0, int(s)) for s in SECONDS]
    for times in (moments, pa.array(moments, pa.timestamp("us", "Europe/Oslo"))):
        assert same_as_expected(sh.mean(VALUES, times=times))
    months = np.arange(400).astype("datetime64[M]")
    assert sh.mean(VALUES, times=months) == sh.mean(VALUES, times=pandas.Series(months.tolist()))
    with pytest.raises(ValueError, match="masked"):
        sh.mean(VALUES, times=np.ma.masked_equal(SECONDS, SECONDS[7]))


def test_a_workbooks_durations_are_exact_and_its_dates_can_be_chosen(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["t", "x", "lap", "day"])
    for at, (time, value) in enumerate(zip(SECONDS * 3, VALUES, strict=True)):
        book.active.append([time / 86400, value, value / 864e6, datetime.date(2026, 1, 1 + at % 2)])
        for column in (1, 3):
            book.active.cell(at + 2, column).number_format = "hh:mm:ss"
    book.save(path := tmp_path / "x.xlsx")
    assert sh.mean(path, column="x", times="t").estimate == pytest.approx(EXPECTED.estimate)
    assert sh.mean(path, column="lap").estimate == pytest.approx(VALUES.mean() / 1e4, rel=1e-6)
    assert sh.mean(path, column="x", where="day=2026-01-02").observations == 200


def test_whole_numbers_in_an_npz_match_exactly(tmp_path):
    np.savez(tmp_path / "x.npz", day=20240101 + np.arange(400) % 4, x=VALUES)
    assert sh.mean(tmp_path / "x.npz", column="x", where="day=20240101").observations == 100


def test_a_sound_file_is_never_called_damaged(tmp_path):
    def stream(name, *batches, **options):
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(
            sink, batches[0].schema, options=pa.ipc.IpcWriteOptions(**options)
        ) as w:
            for batch in batches:
                w.write_batch(batch)
        (tmp_path / name).write_bytes(
            sink.getvalue().to_pybytes()[: -8 if name == "open" else None]
        )

    def labelled(part, labels):
        keys = pa.DictionaryArray.from_arrays(np.zeros(200, "i4"), labels)
        return pa.record_batch({"x": part, "site": keys})

    stream("open", pa.record_batch({"x": VALUES}))
    halves = labelled(VALUES[:200], ["a"]), labelled(VALUES[200:], ["a", "b"])
    stream("deltas", *halves, emit_dictionary_deltas=True)
    stream(
        "views", pa.record_batch({"x": VALUES, "v": pa.array([[1]] * 400, pa.list_view(pa.int8()))})
    )
    with zipfile.ZipFile(tmp_path / "zipped", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("x.csv", "x\n" + "\n".join(map(str, VALUES)))
    assert sh.mean(tmp_path / "open").observations == 400
    for name in ("deltas", "views", "zipped"):
        try:
            assert sh.mean(tmp_path / name, column="x").observations == 400
        except ValueError as refusal:
            assert "a feature that cannot be read" in str(refusal), name


def test_the_correlation_tells_replications_from_draws():
    draws = RNG.normal(size=(200, 250))
    for step in range(1, 200):
        draws[step] += 0.7 * draws[step - 1]
    with pytest.raises(ValueError, match="transposed"):
        sh.mean(draws)
    assert sh.mean(draws.T).replications == 250


def test_a_job_script_starts_the_module(tmp_path):
    module = [sys.executable, "-m", "steady_harness"]
    subprocess.run([*module, "new", "study"], cwd=tmp_path, check=True, capture_output=True)
    submit = [*module, "submit", "study.toml", "--tasks", "2", "--dry-run"]
    done = subprocess.run(submit, cwd=tmp_path, check=True, capture_output=True, text=True)
    assert f"{sys.executable} -m steady_harness run" in done.stdout


def test_functions_run_beside_a_fork_server_and_a_long_temporary_folder(tmp_path):
    (folder := tmp_path / ("x" * 95)).mkdir()
    (tmp_path / "study.py").write_text(f"""
import multiprocessing, tempfile, numpy, steady_harness as sh
def pooled():
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        return pool.apply(abs, [-1])
def model(seed):
    return pooled() * numpy.random.default_rng(seed).random(2000)
if __name__ == "__main__":
    pooled()
    tempfile.tempdir = {str(folder)!r}
    procedure = {{"kind": "batch_means", "samples": 2000}}
    spec = {{"replications": 2, "mean": True, "process": model, "procedure": procedure}}
    assert sh.run(spec, out="out").summary.to_pandas()["failed"][0] == 0
""")
    subprocess.run([sys.executable, "study.py"], cwd=tmp_path, check=True)
