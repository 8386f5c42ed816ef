import json
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import steady_harness as sh

pytestmark = pytest.mark.filterwarnings("ignore::steady_harness.DataWarning")


def dicts(results):
    return [result.to_dict() for result in results]


def figures(answers):
    """All but the sentences, which name files and spell options as each front end does."""
    worded = ("reason", "warnings", "notes")
    return [{key: value for key, value in one.items() if key not in worded} for one in answers]


def test_python_has_each_option_of_the_library():
    targets = {"mean", "quantiles", "exceeds", "density", "tail_mean", "all_columns"}
    declared = {*sh._options.DECLARED, *sh._models.OWN_OPTIONS}
    assert sh._options.CompareOptions.__optional_keys__ | targets == declared


@pytest.mark.parametrize("seed", range(16))
def test_a_file_a_pipe_a_frame_and_arrays_agree(harness, seed):
    rng = np.random.default_rng(seed)
    rows, runs = rng.integers(200, 2000), rng.integers(1, 5)
    table = pd.DataFrame(
        {
            "x": np.where(rng.random(rows) < 0.1, np.nan, rng.normal(size=rows)),
            "t": np.cumsum(rng.random(rows)),
            "w": rng.random(rows),
            "k": np.arange(rows) * runs // rows,
        }
    )
    table.to_csv("t.csv", index=False)
    choices = {"times": "t", "weights": "w", "period": 7, "warmup": 3, "max_samples": 90}
    chosen = {name: value for name, value in choices.items() if rng.random() < 0.5}
    flag = {"times": "time", "weights": "weight", "max_samples": "max-samples"}
    flags = " ".join(f"--{flag.get(name, name)} {value}" for name, value in chosen.items())
    flags += " --column x --by k --skip-invalid --json"
    expected = figures(json.loads(harness(f"analyze t.csv {flags}")))
    piped = harness(f"analyze - {flags}", Path("t.csv").read_text())
    assert figures(json.loads(piped)) == expected

    shuffled = table[rng.permutation(table.columns)]
    as_dict = {name: shuffled[name].to_numpy() for name in shuffled}
    for data in ("t.csv", shuffled, pl.DataFrame(as_dict), as_dict):
        results = sh.analyze(data, column="x", by="k", skip_invalid=True, **chosen)
        assert figures(dicts(results)) == expected
    parts = [part for _, part in table.groupby("k")]
    beside = {name: [part[c] for part in parts] for name, c in chosen.items() if c in ("t", "w")}
    results = sh.analyze([part["x"] for part in parts], skip_invalid=True, **chosen | beside)
    assert figures(dicts(results)) == expected


def test_groups_conditions_and_ratios_in_memory(harness, waits):
    table = pd.DataFrame({"site": np.repeat(["a", "<b>"], 5000), "x": waits[:10_000]})
    table["n"] = 1 + np.round(waits[-10_000:])
    table.to_csv("t.csv", index=False)
    flags = "--column x --group site --where x>0 --per n --json"
    expected = figures(json.loads(harness(f"analyze t.csv {flags}")))
    results = sh.analyze(table, column="x", group="site", where="x>0", per="n")
    assert figures(dicts(results)) == expected
    assert results.to_pandas()["group_site"].tolist() == ["a", "<b>"]
    assert "<b>" not in results._repr_html_()
    arrays = sh.analyze(table["x"], group=table["site"], where="x>0", per=table["n"])
    assert [result.upper for result in arrays] == [result.upper for result in results]
    with pytest.raises(ValueError, match="several rows"):
        sh.mean(table, column="x", group="site")


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--mean --relative 0.7%", {"mean": True, "relative": "0.7%"}),
        (
            "--quantile 0.9,0.99 --simultaneous --confidence 0.9 --absolute 2",
            {"quantiles": [0.9, 0.99], "simultaneous": True, "confidence": 0.9, "absolute": 2},
        ),
        (
            "--mean --procedure batch_means --set batches=12 --warmup 100",
            {"mean": True, "procedure": "batch_means", "settings": {"batches": 12}, "warmup": 100},
        ),
        ("--mean --period 24", {"mean": True, "period": 24}),
        ("--max-samples 50", {"max_samples": 50}),
    ],
)
def test_arrays_and_files(harness, waits, flags, options):
    np.save("waits.npy", waits)
    expected = json.loads(harness(f"analyze waits.npy --json {flags}"))
    assert dicts(sh.analyze(waits, **options)) == expected
    assert dicts(sh.analyze(Path("waits.npy"), **options)) == expected


def test_every_key_is_a_declared_attribute(waits):
    result = sh.quantile(waits, 0.9)
    assert {"group", "column", "unfinished", *result.to_dict()} == set(sh.Result.__annotations__)
    assert all(getattr(result, key) == value for key, value in result.to_dict().items())


def test_replications(harness, waits):
    rows = waits.reshape(4, -1)
    names = [f"{index}.npy" for index in range(4)]
    for name, row in zip(names, rows, strict=True):
        np.save(name, row)
    expected = figures(json.loads(harness(f"analyze {' '.join(names)} --json")))
    for data in (rows, list(rows), rows.tolist(), np.asfortranarray(rows), names):
        assert figures(dicts(sh.analyze(data))) == expected


def test_an_iterator_is_a_pipe(harness, waits):
    text = "\n".join(map(repr, waits.tolist()))
    expected = json.loads(harness("analyze - --json --quantile 0.9 --relative 5%", text))
    for items in (iter(waits), iter(waits.tolist()), iter(waits.reshape(400, -1))):
        assert [sh.quantile(items, 0.9, relative=0.05).to_dict()] == expected
    assert dicts(sh.analyze(iter(waits))) == json.loads(harness("analyze - --json", text))


def test_times_and_the_options_for_files(harness, waits):
    values, times = waits[:50_000], np.cumsum(waits[-50_000:] + 1)
    rows = zip(times.tolist(), values.tolist(), strict=True)
    Path("q.csv").write_text("t;n;site\n" + "".join(f"{t};{n};a\n{t};0;b\n" for t, n in rows))
    flags = "--column n --time t --where site=a --delimiter ;"
    expected = json.loads(harness(f"analyze q.csv --json {flags}"))
    from_file = sh.analyze("q.csv", column="n", times="t", where={"site": "a"}, delimiter=";")
    assert figures(dicts(from_file)) == figures(expected)
    in_memory = sh.analyze(values, times=times)
    assert [r.lower for r in in_memory] == [answer["lower"] for answer in expected]


def test_weights_and_all_columns(harness, waits):
    values, weights = waits[:50_000], 1 / (1 + waits[-50_000:])
    table = np.c_[values, weights, -weights]
    np.savetxt("w.csv", table, "%.17g", ",", header="x,w,logw", comments="")
    for flag, option, column, array in (
        ("--weight", "weights", "w", weights),
        ("--log-weight", "log_weights", "logw", -weights),
    ):
        expected = json.loads(harness(f"analyze w.csv --json --column x {flag} {column}"))
        from_file = sh.analyze("w.csv", column="x", **{option: column})
        assert figures(dicts(from_file)) == figures(expected)
        in_memory = sh.analyze(values, **{option: array})
        assert [r.lower for r in in_memory] == [answer["lower"] for answer in expected]
    every = sh.analyze("w.csv", all_columns=True)
    expected = json.loads(harness("analyze w.csv --json --all-columns"))
    assert figures(dicts(every)) == figures(expected)
    assert "logw" in repr(every) and "logw" in repr(every[-1])


def test_plot(harness, waits):
    np.save("waits.npy", waits)
    harness("analyze waits.npy --mean --plot expected.svg")
    sh.mean("waits.npy").plot().save("ours.svg")
    assert Path("ours.svg").read_text() == Path("expected.svg").read_text()


def test_simulate(harness):
    printed = harness("simulate ar1 --set phi=0.5 --samples 5000 --seed 7 --replication 3")
    values = sh.simulate("ar1", samples=5000, seed=7, replication=3, phi=0.5)
    assert values.tolist() == [float(line) for line in printed.split()]


def test_a_study_from_a_file_or_a_dict(harness):
    import tomllib

    text = """
        replications = 20
        quantiles = [0.9]
        process = { kind = "mm1", arrival_rate = [0.3, 0.5], service_rate = 1 }
        procedure = [{ kind = "sqsts" }, { kind = "fquest", samples = 20000 }]
    """
    Path("spec.toml").write_text(text)
    harness("run spec.toml --out expected")
    for study in (sh.run("spec.toml"), sh.run(tomllib.loads(text))):
        assert (study.folder / "summary.csv").read_text() == Path(
            "expected/summary.csv"
        ).read_text()


def test_a_chance_and_a_density_are_near_their_closed_forms():
    waits = sh.simulate("mm1", samples=200_000, arrival_rate=0.5, service_rate=1)
    chance, density = sh.exceeds(waits, 2), sh.density(waits, 2, bandwidth=0.1)
    assert abs(chance.estimate - 0.5 * np.exp(-1)) < 2 * chance.half_length
    assert abs(density.estimate - 0.25 * np.exp(-1)) < 2 * density.half_length
    assert list(sh.analyze(waits, exceeds=[2], density=2, bandwidth=0.1)) == [chance, density]
    monitor = sh.Monitor(exceeds=2, relative=0.05)
    monitor.extend(waits)
    assert monitor.done and monitor.result().x == 2
