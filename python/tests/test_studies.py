import pickle
from pathlib import Path

import pandas as pd
import pytest

import steady_harness as sh


def spec(**procedure):
    return {
        "replications": 40,
        "mean": True,
        "process": {"kind": "ar1", "phi": 0.9},
        "procedure": {"kind": "batch_means", "samples": 6000, "label": "ours"} | procedure,
    }


def test_the_tables_are_those_of_the_folder():
    study = sh.run(spec(), out="run")
    written = pd.read_csv("run/summary.csv")
    assert study.summary.columns == list(written.columns)
    assert study.summary["half_length"] == pytest.approx(written["half_length"].tolist())
    rows, truth = study.replications.to_polars(), study.summary[0]["truth"]
    covered = (rows["lower"] <= truth) & (truth <= rows["upper"])
    assert len(rows) == 40 and covered.mean() == study.summary[0]["coverage"]
    for copy in (sh.load("run"), sh.report("run"), pickle.loads(pickle.dumps(study))):
        assert list(copy.summary) == list(study.summary)
        assert list(copy.replications) == list(study.replications)


def test_load_does_not_trust_an_old_summary():
    sh.run(spec(), out="run", replications=10)
    old = Path("run/summary.csv").read_bytes()
    sh.run(spec(), out="run")
    Path("run/summary.csv").write_bytes(old)
    assert sh.load("run").summary["replications"] == [40]
    assert Path("run/summary.csv").read_bytes() == old


def test_comparison():
    Path("paper.csv").write_text("procedure,coverage_pct\nbatch_means,20.0\n")
    study = sh.run(spec() | {"published": Path("paper.csv")})
    assert study.comparison["verdict"] == ["differs"]


def test_check_finds_a_worse_procedure():
    sh.run(spec(), out="baseline")
    same = sh.check(spec(), baseline="baseline")
    assert same and same.identical
    worse = sh.check(spec(kind="naive_t"), baseline="baseline")
    assert not worse and not worse.identical and worse.verdicts["verdict"] == ["worse"]


def test_shards_merge_into_the_whole():
    shards = [sh.run(spec(), shard=f"{index}/2").folder for index in range(2)]
    assert list(sh.merge(shards, "merged").summary) == list(sh.run(spec(), out="whole").summary)


def test_a_label_stays_text():
    study = sh.run(spec(label="=<b>"))
    assert study.summary["procedure"] == ["=<b>"]
    assert "=&lt;b&gt;" in study.summary._repr_html_()
    assert "<b>" not in study._repr_html_()


def test_progress_is_shown_only_if_watched_or_asked_for(capsys):
    sh.run(spec())
    assert capsys.readouterr().err == ""
    sh.run(spec(), fresh=True, progress=True)
    assert "40 of 40 paths" in capsys.readouterr().err


def test_bad_specs_and_options():
    with pytest.raises(ValueError, match="batch_means"):
        sh.run(spec(kind="batch_mean"))
    with pytest.raises(TypeError, match="`procedure` must be"):
        sh.run(spec() | {"procedure": ["sqsts"]})
    with pytest.raises(ValueError, match="`threads`"):
        sh.run(spec(), threads=0)
    with pytest.raises(ValueError, match="absent"):
        sh.load("absent")
    sh.run(spec())
    with pytest.raises(ValueError, match="`fresh=True`"):
        sh.run(spec(), seed=2)


def test_kinds():
    kinds = {row["name"]: row for row in sh.kinds()}
    assert kinds["sqsts"]["targets"] == "quantiles"
    assert kinds["mm1"]["parameters"]["arrival_rate"]["default"] is None
    assert kinds["batch_means"]["parameters"]["batches"]["default"] == 30
