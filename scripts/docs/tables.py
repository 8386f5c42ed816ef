"""Writes the tables of the docs from the committed runs. With --check, fails if one is stale.

A table stands between `<!-- table: NAME ARGUMENTS -->` and `<!-- end -->`.
"""

import csv
import re
import sys
import tomllib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from itertools import product
from pathlib import Path
from statistics import geometric_mean, mean

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = ROOT / "results/reference"
SIZES = ("10000", "100000", "1000000")
PUBLISHED = {
    "mm1_rho09": "Lolos et al., Table 1",
    "tandem": "Alexopoulos et al., Table 1",
    "mg1": "Alexopoulos et al., Table 2",
    "calibration": "Dong and Glynn, STS Tables 1 and 2",
    **{f"sts_table{n}": f"Dong and Glynn, STS Table {n}" for n in range(3, 7)},
    **{f"sectioning_table{n}": f"Dong and Glynn, sectioning Table {n}" for n in range(1, 7)},
}

Row = dict[str, str]
Table = list[list[str]]


def rows(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def summary(study: str) -> list[Row]:
    return rows(REFERENCE / study / "summary.csv")


def comparison(study: str) -> list[Row]:
    return rows(REFERENCE / study / "comparison.csv")


def without_precision(study: str) -> list[Row]:
    return [row for row in summary(study) if row["precision"] == "none"]


def published_figures(study: str) -> Callable[[Row, str], float]:
    """Looks up the published figure for a row of the summary and a measure."""
    figures = {(row["cell"], row["measure"]): row["published"] for row in comparison(study)}
    return lambda cell, measure: float(figures[cell["cell"], measure])


def grouped(found: Iterable[Row], *columns: str) -> dict[tuple[str, ...], list[Row]]:
    groups = defaultdict(list)
    for row in found:
        groups[tuple(row[column] for column in columns)].append(row)
    return groups


def span(values: Iterable[float], form: str) -> str:
    ends = [format(end, form) for end in sorted(values)]
    return ends[0] if ends[0] == ends[-1] else f"{ends[0]} to {ends[-1]}"


def share(row: Row, column: str) -> float:
    return 100 * int(row[column]) / int(row["replications"])


def agreement() -> Table:
    table, total = [], Counter[str]()
    for study, source in PUBLISHED.items():
        counts = Counter(row["verdict"] for row in comparison(study))
        total += counts
        cells = [] if study == "calibration" else summary(study)
        done = span((int(row["replications"]) for row in cells), ",") if cells else ""
        table.append([source, f"[{study}](../../results/reference/{study})", done, *tally(counts)])
    header = ["Table", "Run", ">Replications", ">Agree", ">Differ", ">Misprint"]
    return [header, *table, ["All", "", "", *tally(total)]]


def tally(counts: Counter[str]) -> list[str]:
    return [str(counts[verdict]) for verdict in ("agrees", "differs", "misprint")]


def differences(*studies: str) -> Table:
    """For each procedure and measure that differs: where, and by how much."""
    table = [["Run", "Procedure", "Measure", ">Differ", "At p", ">Ours against theirs"]]
    for study in studies:
        for (procedure, measure), found in grouped(
            comparison(study), "procedure", "measure"
        ).items():
            off = [row for row in found if row["verdict"] == "differs"]
            pairs = [(float(row["ours"]), float(row["published"])) for row in off]
            if not off:
                continue
            if measure == "coverage":
                gap = span((100 * (ours - theirs) for ours, theirs in pairs), "+.1f") + " points"
            else:
                form = "+.2f" if measure in ("truth", "mean_estimate") else "+.0f"
                gap = span((100 * (ours / theirs - 1) for ours, theirs in pairs), form) + "%"
            orders = span((float(row["p"]) for row in off), "g") if off[0]["p"] else ""
            table.append(
                [study, procedure, f"`{measure}`", f"{len(off)} of {len(found)}", orders, gap]
            )
    return table


def readings(study: str, *swept: str) -> Table:
    """Coverage and sample size of each reading, below the published figures."""
    published = published_figures(study)
    variants = grouped(without_precision(study), "procedure", *swept)
    first = next(iter(variants.values()))

    def ours(cell: Row) -> str:
        size = 100 * (float(cell["sample_size"]) / published(cell, "sample_size") - 1)
        return f"{100 * float(cell['coverage']):.1f}, {round(size):+}%"

    table = [["Reading", *(f">p = {cell['p']}" for cell in first)]]
    table.append(["published", *(f"{100 * published(cell, 'coverage'):.1f}" for cell in first)])
    for (label, *values), cells in variants.items():
        if len(cells) < len(first):  # Another procedure, with other published figures.
            continue
        varied = [
            name
            for name in swept
            if len({c[name] for c in summary(study) if c["procedure"] == label}) > 1
        ]
        settings = [
            f"`{name} = {value}`"
            for name, value in zip(swept, values, strict=True)
            if name in varied
        ]
        table.append([", ".join([label, *settings]), *map(ours, cells)])
    return table


def warmups(*studies: str) -> Table:
    """Sequest's mean warm-up in each study, below the one that the published sizes imply."""
    runs = [
        [row for row in without_precision(study) if row["procedure"].startswith("sequest")]
        for study in studies
    ]
    published = published_figures(studies[0])
    implied = (published(c, "sample_size") - 32 * published(c, "batch_size") for c in runs[0])
    return [
        ["Warm-up at p", *(f">{cell['p']}" for cell in runs[0])],
        ["published", *(f"{warmup:,.0f}" for warmup in implied)],
        *([run[0]["procedure"], *(f"{float(c['warmup']):,.0f}" for c in run)] for run in runs),
    ]


def coverages(study: str, precision: str) -> Table:
    """Each procedure's coverage by p, with any published figure in brackets."""
    compared = comparison(study) if study in PUBLISHED else []
    theirs = {row["cell"]: row["published"] for row in compared if row["measure"] == "coverage"}

    def entry(cell: Row) -> str:
        printed = f" ({100 * float(theirs[cell['cell']]):.1f})" if cell["cell"] in theirs else ""
        return f"{100 * float(cell['coverage']):.1f}{printed}"

    cells = [row for row in summary(study) if row["precision"] == precision]
    orders = list(dict.fromkeys(cell["p"] for cell in cells))
    table = [["p", *(f">{p}" for p in orders)]]
    for (procedure,), found in grouped(cells, "procedure").items():
        by_order = {cell["p"]: entry(cell) for cell in found}
        table.append([procedure, *(by_order.get(p, "") for p in orders)])
    return table


@cache
def grades() -> dict[str, str]:
    bed = tomllib.loads((ROOT / "src/spec/test_bed.toml").read_text(encoding="utf-8"))
    return {row.get("label", row["kind"]): name for name, rows in bed.items() for row in rows}


def grade(cell: Row) -> str:
    return grades()[cell["process"]]


def percent(cell: Row) -> float:
    return 100 * float(cell["coverage"])


def default_cells() -> list[Row]:
    short = [cell for cell in summary("false_alarms") if cell["procedure"] == "one_run"]
    return [cell | {"samples": SIZES[0]} for cell in short] + summary("analyze_defaults")


def setting(cell: Row, others: list[Row]) -> str:
    """A cell's process, with the values of the parameters that its study sweeps."""
    columns = list(cell)
    swept = columns[columns.index("process") + 1 : columns.index("procedure")]
    alike = [other for other in others if other["process"] == cell["process"]]
    values = [f"{name} = {cell[name]}" for name in swept if len({c[name] for c in alike}) > 1]
    return f"`{cell['process']}`" + (f", {', '.join(values)}" if values else "")


def by_length(study: str, procedure: str, target: str) -> Table:
    """The coverage of one procedure, for each process and sample size."""
    cells = [c for c in summary(study) if (c["procedure"], c["target"]) == (procedure, target)]
    sizes = list(dict.fromkeys(cell["samples"] for cell in cells))
    table = [["Values", *(f">{int(size):,}" for size in sizes)]]
    for (process,), found in grouped(cells, "process").items():
        table.append([f"`{process}`", *(f"{percent(cell):.1f}" for cell in found)])
    return table


def lengths(study: str, process: str, procedure: str, reference: str) -> Table:
    """The mean half-length of one procedure over another's, for each sample size."""
    cells = grouped((c for c in summary(study) if c["process"] == process), "procedure")
    pairs = list(zip(cells[procedure,], cells[reference,], strict=True))
    ratios = (float(ours["half_length"]) / float(theirs["half_length"]) for ours, theirs in pairs)
    head = ["Values", *(f">{int(ours['samples']):,}" for ours, _ in pairs)]
    return [head, ["Length over Student's", *(f"{ratio:.2f}" for ratio in ratios)]]


def outcomes(study: str, *procedures: str) -> Table:
    """A row for each process and design, with the range of each figure over its targets."""
    table = [["Process", "Design", ">Refused", ">Warned", ">Covered", ">Silent misses"]]
    cells = [cell for cell in summary(study) if not procedures or cell["procedure"] in procedures]
    columns = list(cells[0])
    keys = columns[columns.index("process") : columns.index("target")]
    swept = keys[keys.index("procedure") + 1 :]
    rows = grouped(cells, "procedure")
    for found in (group for own in rows.values() for group in grouped(own, *keys).values()):
        first = found[0]
        varied = [k for k in swept if len({cell[k] for cell in rows[first["procedure"],]}) > 1]
        design = [f"`{first['procedure']}`", *(f"{int(first[key]):,}" for key in varied)]
        known = [cell for cell in found if cell["coverage"]]
        figures = [span((share(c, name) for c in found), ".0f") for name in ("failed", "warned")]
        figures.append(span(map(percent, known), ".1f") if known else "")
        figures.append(span((share(c, "silent_misses") for c in known), ".1f") if known else "")
        table.append([setting(first, cells), ", ".join(design), *figures])
    return table


def defaults() -> Table:
    """The outcomes of `analyze` by grade and size, as means over the cells."""
    table = [["Grade", ">Values", ">Refused", ">Warned", ">Silent misses", ">Most", ">Over 6.5"]]
    cells = default_cells()
    for name, size in product(("easy", "papers", "hard", "very_hard"), SIZES):
        found = [cell for cell in cells if grade(cell) == name and cell["samples"] == size]
        silent = [share(cell, "silent_misses") for cell in found if cell["silent_misses"]]
        shares = (mean(share(cell, column) for cell in found) for column in ("failed", "warned"))
        figures = (f"{figure:.1f}" for figure in (*shares, sum(silent) / len(found), max(silent)))
        over = f"{sum(figure > 6.5 for figure in silent)} of {len(found)}"
        table.append([name.replace("_", " "), f"{int(size):,}", *figures, over])
    return table


def needless_warnings() -> Table:
    """The share warned of, in the cells whose intervals cover at least 93% of the time."""
    fine = [c for c in default_cells() if c["coverage"] and percent(c) >= 93]
    groups = [*([cell for cell in fine if cell["samples"] == size] for size in SIZES), fine]
    return [
        ["Values", *(f">{int(size):,}" for size in SIZES), ">All"],
        ["Cells that cover", *(str(len(cells)) for cells in groups)],
        ["Warned", *(f"{mean(share(c, 'warned') for c in cells):.1f}" for cells in groups)],
    ]


def contest(study: str, target: str, samples: str, *procedures: str) -> Table:
    """Coverage over the cells, and costs as geometric means against the first procedure."""
    table = [["Procedure", ">Runs", ">Covers", ">Least", ">Very hard", ">Length", ">Data"]]
    wanted = [c for c in summary(study) if c["target"] == target and c["coverage"]]
    wanted = [cell for cell in wanted if samples in ("any", cell.get("samples"))]
    cells = {
        name: {(c["process"], c["p"]): c for c in wanted if c["procedure"] == name}
        for name in procedures
    }
    reference = cells[procedures[0]]
    for name, found in cells.items():
        hardest = [percent(cell) for cell in found.values() if grade(cell) == "very_hard"]
        others = [percent(cell) for cell in found.values() if grade(cell) != "very_hard"]
        coverages = (mean(hardest + others), min(others), min(hardest))
        costs = (
            geometric_mean(float(found[at][cost]) / float(reference[at][cost]) for at in reference)
            for cost in ("half_length", "sample_size")
        )
        runs = max(int(cell["replications"]) for cell in found.values())
        figures = [*(f"{x:.1f}" for x in coverages), *(f"{x:.2f}" for x in costs)]
        table.append([f"`{name.removesuffix('_short')}`", f"{runs:,}", *figures])
    return table


def levels() -> Table:
    table = [["Level", ">Covers", ">Least", ">All five cover", ">Least, for all five"]]
    cells = [c for c in summary("block_score_fixed") if c["procedure"] == "block_score_levels"]
    for (level,), found in grouped(cells, "confidence").items():
        whole = [cells for cells in grouped(found, "process").values() if len(cells) == 5]
        joint = [100 * float(cells[0]["joint_coverage"]) for cells in whole]
        each = list(map(percent, found))
        figures = (mean(each), min(each), mean(joint), min(joint))
        table.append([f"{100 * float(level):.0f}", *(f"{figure:.1f}" for figure in figures)])
    return table


def weights() -> Table:
    table = [["Weight", ">Covers", ">Error", ">Length", ">Data"]]
    variants = grouped(summary("sqsts_weights"), "weight")
    for (weight,), cells in variants.items():
        pairs = list(zip(cells, variants["constant",], strict=True))
        costs = (
            geometric_mean(float(ours[cost]) / float(theirs[cost]) for ours, theirs in pairs)
            for cost in ("mean_abs_error", "half_length", "sample_size")
        )
        coverage = f"{mean(map(percent, cells)):.1f}"
        table.append([f"`{weight}`", coverage, *(f"{cost:.2f}" for cost in costs)])
    return table


def scorecard(study: str, budget: str) -> Table:
    """The scorecard of the `fixed` procedures, or of the sequential ones with this precision."""
    fixed = budget == "fixed"
    costs = [">Length" if fixed else ">Data", ">Score", ">Failed"]
    table = [[">Rank", "Procedure", "Verdict", ">Covers", ">Least", *costs]]
    for row in rows(REFERENCE / study / "scorecard.csv"):
        if budget != ("fixed" if row["samples"] else row["precision"]):
            continue
        failed = 100 * int(row["failed"]) / (int(row["cells"]) * int(row["replications"]))
        cost = row["half_length_ratio" if fixed else "data_ratio"]
        coverages = (f"{100 * float(row[f'{which}_coverage']):.1f}" for which in ("mean", "least"))
        ratios = (f"{float(ratio):.2f}" for ratio in (cost, row["score_ratio"]))
        rank = "–".join(dict.fromkeys([row["best_rank"], row["worst_rank"]]))
        name = f"`{row['procedure']}`" + "†" * int(row["reconstruction"])
        verdict = row["verdict"] + "?" * int(row["borderline"])
        table.append(
            [rank, name, verdict, *coverages, *ratios, f"{failed:.1f}%" * (failed >= 0.05)]
        )
    return table


def tuning(*studies: str) -> Table:
    """Our own methods on the processes on which they were tuned, and on the others."""
    source = (ROOT / "src/spec/test_bed.rs").read_text(encoding="utf-8")
    tuned = re.findall(r'"(\w+)"', source.partition("const TUNED_ON")[2].partition("];")[0])

    def group(cell: Row) -> int:
        return 0 if cell["process"] in tuned else 2 if grade(cell) == "untuned" else 1

    table = [["Target", "Procedure", ">Tuned on", ">Rest of the bed", ">Untuned"]]
    ours = (c for study in studies for c in summary(study) if "block_score" in c["procedure"])
    for (target, procedure), cells in grouped(ours, "target", "procedure").items():
        parts = ([percent(cell) for cell in cells if group(cell) == at] for at in range(3))
        table.append([target, f"`{procedure}`", *(f"{mean(p):.1f} ({min(p):.1f})" for p in parts)])
    return table


def crossed(study: str, across: str, *down: str) -> Table:
    """Coverage and bias, with a column for each value of `across`."""
    cells = summary(study)
    values = dict.fromkeys(cell[across] for cell in cells)
    name = across.removeprefix("procedure_")
    table = [[*(f"`{key}`" for key in down), *(f">`{name} = {value}`" for value in values)]]
    for keys, found in grouped(cells, *down).items():
        table.append([*keys, *(f"{percent(c):.1f} ({float(c['bias']):+.2f})" for c in found)])
    return table


def histograms() -> Table:
    table = [["Target", ">All values", ">Histograms", ">Length", ">Longest"]]
    for (order,), cells in grouped(summary("histograms"), "p").items():
        exact, kept = grouped(cells, "procedure").values()
        pairs = zip(kept, exact, strict=True)
        ratios = [float(ours["half_length"]) / float(all_["half_length"]) for ours, all_ in pairs]
        coverages = (f"{mean(map(percent, side)):.1f}" for side in (exact, kept))
        lengths = (f"{ratio:.2f}" for ratio in (geometric_mean(ratios), max(ratios)))
        table.append([f"p = {order}" if order else "Mean", *coverages, *lengths])
    return table


def stopping(*studies: str) -> Table:
    table = [["Study", ">Cells", ">Covers", ">Least"]]
    for study in studies:
        each = [percent(cell) for cell in summary(study)]
        table.append([f"`{study}`", str(len(each)), f"{mean(each):.1f}", f"{min(each):.1f}"])
    return table


def selections(*studies: str) -> Table:
    table = [["Values", "The others are", "Procedure", ">Chose the best (%)", ">Data"]]
    for cell in (cell for study in studies for cell in summary(study)):
        others = "Spread out" if float(cell["step"]) else "All close"
        correct, data = 100 * float(cell["correct_selection"]), float(cell["sample_size"])
        names = [f"`{cell['process']}`", others, f"`{cell['procedure']}`"]
        table.append([*names, f"{correct:.1f}", f"{data:,.0f}"])
    return table


def least_data() -> Table:
    known = rows(ROOT / "tests/fixtures/test-bed-variance-parameters.csv")
    variances = {row["setting"]: float(row["variance_parameter"]) for row in known}

    def multiple(cell: Row) -> str:
        variance = variances.get(cell["process"]) or float(cell["true_variance"])
        allowed = float(cell["precision_value"]) * float(cell["truth"])
        return f"{float(cell['sample_size']) * allowed**2 / (1.96**2 * variance):.2f}"

    cells = grouped(summary("least_data"), "process")
    table = [["Procedure", *(f">`{name}`" for (name,) in cells), ">Covers"]]
    for (name,), own in grouped(summary("least_data"), "procedure").items():
        by_process = {cell["process"]: multiple(cell) for cell in own}
        covers = f"{mean(map(percent, own)):.1f}"
        table.append([f"`{name}`", *(by_process[process] for (process,) in cells), covers])
    return table


def check() -> Table:
    table = [["Change", ">Replications", ">Studies", ">`worse`", ">`undecided`"]]
    return table + [list(row.values()) for row in rows(REFERENCE / "check.csv")]


def pairs(study: str) -> Table:
    """Coverage by pair and target, with the length and the detections for the mean."""
    found = summary(study)
    targets = list(dict.fromkeys(row["p"] for row in found))
    names = [f">p = {p}" if p else ">Mean" for p in targets]
    table = [["Pair", "Seeds", *names, ">Half-length, mean", ">Says they differ, mean (%)"]]
    has_procedures = len({row["procedure"] for row in found}) > 1
    keys = [key for key in ("change", "common_random_numbers") if key in found[0]]
    for cells in grouped(found, "process", "procedure", *keys).values():
        first = cells[0]
        parts = [first["process"], first["procedure"] if has_procedures else ""]
        parts.append("ratio" if first.get("change") == "ratio" and has_procedures else "")
        numbers = "Same" if first["common_random_numbers"] == "true" else "Different"
        coverages = [f"{100 * float(cell['coverage']):.1f}" for cell in cells]
        said = 100 * float(first["power"] or first["false_alarms"])
        length = f"{float(first['half_length']):.3g}"
        table.append([", ".join(filter(None, parts)), numbers, *coverages, length, f"{said:.1f}"])
    return table


TABLES: dict[str, Callable[..., Table]] = {
    make.__name__: make
    for make in (agreement, differences, readings, warmups, coverages, scorecard, check)
    + (defaults, needless_warnings, contest, levels, weights, by_length, lengths, outcomes, pairs)
    + (tuning, crossed, histograms, stopping, selections, least_data)
}


def render(match: re.Match[str]) -> str:
    name, *arguments = match[1].split()
    header, *body = TABLES[name](*arguments)
    rule = ["--:" if heading.startswith(">") else "---" for heading in header]
    lines = [[heading.lstrip(">") for heading in header], rule, *body]
    text = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    return f"<!-- table: {match[1]} -->\n\n{text}\n<!-- end -->"


if __name__ == "__main__":
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))):
        old = page.read_text(encoding="utf-8")
        new = re.sub(r"<!-- table: (.*?) -->.*?<!-- end -->", render, old, flags=re.DOTALL)
        if new != old and "--check" in sys.argv:
            sys.exit(f"{page.name} is stale; run python3 scripts/docs/tables.py")
        if new != old:
            page.write_text(new, encoding="utf-8")
