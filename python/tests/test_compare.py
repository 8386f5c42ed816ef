import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import steady_harness as sh

RNG = np.random.default_rng(26)
BEFORE, AFTER = RNG.normal(10, 1, 12), RNG.normal(14, 2, 12)


def test_a_few_independent_values_get_welchs_interval():
    row = sh.compare(BEFORE, AFTER, independent=True)[1]
    expected = stats.ttest_ind(AFTER, BEFORE, equal_var=False).confidence_interval()
    assert (row.difference_lower, row.difference_upper) == pytest.approx(tuple(expected))
    assert (row.system, row.baseline, row.direction) == ("B", "A", "higher")


def test_arrays_a_table_and_the_command_line_agree(harness):
    table = pd.DataFrame({"design": ["old"] * 12 + ["new"] * 12, "x": [*BEFORE, *AFTER]})
    table.to_csv("t.csv", index=False)
    flags = "--group design --independent --at-most 90% --json"
    expected = json.loads(harness(f"compare t.csv {flags}"))[1]
    options = {"independent": True, "at_most": "90%"}
    for comparison in (
        sh.compare(table, group="design", **options),
        sh.compare({"old": BEFORE, "new": AFTER}, **options),
        sh.compare("t.csv", group="design", **options),
    ):
        for key in ("system", "ratio_lower", "ratio_upper", "verdict"):
            assert getattr(comparison[1], key) == pytest.approx(expected[key])
        assert comparison.ok and comparison.verdict == "met"


def test_a_comparison_shows_as_a_table_and_a_figure(tmp_path):
    comparison = sh.compare({"<old>": BEFORE, "new": AFTER}, independent=True, at_most=0)
    shown = comparison._repr_html_()
    assert "<table>" in shown and "<img" in shown and "<old>" not in shown
    assert not comparison.ok and "missed" in comparison.to_markdown()
    assert list(comparison.to_pandas()["system"]) == ["<old>", "new"]
    comparison.save_html(tmp_path / "page.html")
    assert "Diagnostics" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_limit_works_on_one_system_and_bad_options_are_named():
    assert sh.mean(BEFORE, independent=True, at_most=20).verdict == "met"
    with pytest.raises(ValueError, match="only one system"):
        sh.compare(BEFORE)
    with pytest.raises(ValueError, match='give "lowest" or "highest"'):
        sh.compare(BEFORE, AFTER, best="least")
    with pytest.raises(TypeError, match="paired"):
        sh.mean(BEFORE, paired=True)
