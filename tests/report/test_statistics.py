"""An experiment's figures, against answers that are known or worked out by hand."""

import csv
import math
import shutil
import subprocess

import numpy as np
import pytest

from hpga_mpi.experiments.table import Row, StudyInfo, write_table
from hpga_mpi.report import comparing, curves, estimates, paper_table, scaling, summary, write_report
from hpga_mpi.report.grouping import keep_releases_apart

MISS = math.inf


def row(time=MISS, **cells):
    timing = {"reached": True, "seconds_to_target": time, "seconds": time} if time < MISS else {"seconds": 10.0}
    return Row(**{"graph": "g", "variant": "v", "ranks": 1, "seed": 1, "status": "ok", "target": 5, **timing, **cells})


def column(table, name):
    return [line[table.header.index(name)] for line in table.rows]


@pytest.mark.parametrize(("runs", "ranks"), [(6, (1, 6)), (9, (2, 8)), (10, (2, 9)), (20, (6, 15)), (100, (40, 61))])
def test_the_medians_interval_has_the_ranks_of_the_sign_test(runs, ranks):
    assert estimates.median_of(range(runs, 0, -1)) == ((runs + 1) / 2, *ranks)


def test_few_runs_have_no_interval_and_many_misses_no_median():
    assert estimates.median_of([1, 2, 3, MISS, MISS]) == (3, -math.inf, math.inf)
    assert estimates.median_of([1, 2, MISS, MISS]).value == math.inf


def test_the_success_rate_has_the_exact_interval():
    assert estimates.success_rate(0, 10) == pytest.approx((0, 0, 1 - 0.025**0.1))
    assert estimates.success_rate(5, 10) == pytest.approx((0.5, 0.1871, 0.8129), abs=1e-4)


def test_the_expected_time_charges_the_misses():
    assert estimates.expected_time([row(1), row(3), row(), row(status="failed", seconds=None, wall_seconds=2)]) == 8
    assert estimates.expected_time([row()]) == math.inf


def test_the_rank_test_and_its_correction():
    assert estimates.rank_test([1, 2, 3, 4, 5], [6, 7, 8, 9, MISS]) == pytest.approx((1, 2 / math.comb(10, 5)))
    assert estimates.rank_test([MISS] * 4, [MISS] * 4) == (0.5, 1)
    assert estimates.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_a_variant_is_called_better_only_after_the_correction():
    def verdicts(graphs):
        rows = [row(t + 5 * (v == "b"), variant=v, graph=str(g)) for g in range(graphs) for v in "ab" for t in range(5)]
        return set(column(comparing.as_table(comparing.compare(rows)), "Better"))

    assert verdicts(6) == {"a"} and verdicts(7) == {"neither is shown"}


def test_ties_get_the_exact_p_value():
    assert estimates.rank_test([28] * 3, [29] * 3) == pytest.approx((1, 0.1))


@pytest.mark.parametrize(("runs", "trials"), [(3, 300), (6, 300), (12, 120)])
def test_the_rank_test_keeps_its_level_with_ties(runs, trials):
    samples = np.random.default_rng(1).integers(28, 30, (trials, 2, runs)).tolist()
    assert np.mean([estimates.rank_test(*each)[1] < 0.05 for each in samples]) <= 0.05


@pytest.mark.parametrize(("spreads", "limit"), [((1, 1), MISS), ((1, 0.3), MISS), ((0.7, 0.7), 5)])
def test_the_interval_of_a_speedup_holds(spreads, limit):
    rng = np.random.default_rng(1)

    def runs(count):
        times = (rng.lognormal(center, spread, count) for center, spread in zip((1, 0), spreads, strict=True))
        return [np.column_stack([np.minimum(each, limit), each < limit]) for each in times]

    truth = estimates.ratio_of_costs(*runs(10**5)).value
    assert estimates.ratio_of_costs(*runs(5))[1:] == (-MISS, MISS)
    intervals = [each for each in (estimates.ratio_of_costs(*runs(14)) for _ in range(500)) if each.high < MISS]
    assert len(intervals) > 300 and 0.94 <= np.mean([low <= truth <= high for _, low, high in intervals]) < 1


def test_the_intervals_of_a_median_and_a_rate_hold():
    rng = np.random.default_rng(1)
    medians = (estimates.median_of(rng.exponential(1, 10).tolist()) for _ in range(500))
    rates = (estimates.success_rate(int(hits), 10) for hits in rng.binomial(10, 0.3, 500))
    for intervals, truth in ((medians, math.log(2)), (rates, 0.3)):
        assert 0.95 <= np.mean([low <= truth <= high for _, low, high in intervals]) < 1


def test_times_are_compared_at_the_shorter_limit():
    rows = [row(variant="short", seconds=1.0, num_colors=6)] * 8 + [row(20, variant="long", num_colors=5)] * 8
    assert [each.ranking for each in comparing.compare(rows) if each.measure == comparing.BY_TIME] == [()]


def test_colors_count_where_the_target_is_missed_and_the_papers_table_marks_them():
    rows = [row(variant=variant, num_colors=colors) for variant, colors in (("a", 15), ("b", 22)) for _ in range(8)]
    comparisons, study = comparing.compare(rows), StudyInfo("s", graphs={"g": {"best_known": "4"}})
    assert [each.ranking for each in comparisons] == [(), ("a", "b")]
    line = r"g & 4 & 5 & 15$^{*}$ & 0/8 & -- & 22$^{\dagger}$ & 0/8 & -- \\"
    assert line in paper_table.as_latex(study, summary.cases_of(rows), comparisons)


def test_speedup_efficiency_and_start_up():
    rows = [row(time, ranks=ranks, cores=4, startup_seconds=2) for ranks, time in ((2, 6), (4, 4), (8, 3))]
    table = scaling.describe(rows, is_weak=False)[0][0]
    assert column(table, "Ranks") == ["2", "4", "8 (oversubscribed)"]
    assert column(table, "Speedup") == ["1.00", "1.50", "2.00"]
    assert column(table, "Efficiency (%)") == ["100", "75", "50"]
    assert column(table, "Speedup without start-up") == ["1.00", "2.00", "4.00"]


def test_a_miss_never_passes_for_a_time_to_the_target():
    rows = [row(8), row(8), row(2, ranks=2), row(ranks=2), row(ranks=4), row(ranks=4)]
    table = scaling.describe(rows, is_weak=False)[0][0]
    assert column(table, "Reached target") == ["2 of 2", "1 of 2", "0 of 2"]
    assert column(table, "Expected seconds") == ["8", "12", ""]
    assert [cell.split()[0] for cell in column(table, "Speedup")] == ["1.00", "0.67", "unknown"]


def test_time_to_target_counts_the_runs_that_missed_or_failed():
    (line,) = curves.time_to_target([row(1.0), row(), row(status="failed"), row()]).figure.axes[0].lines
    assert max(line.get_ydata()) == 25


def test_releases_are_not_averaged():
    rows = keep_releases_apart([row(1, release="1+a"), row(2), row(3, variant="w")])
    assert [each.variant for each in rows] == ["v (1+a)", "v (earlier release)", "w"]


NAME = r"=[a]_b \input{x} 100% $5 & #1 ^^5c ~ <--> |" + '"\n'


@pytest.fixture
def reported(tmp_path):
    rows = [row(time, graph=NAME, variant=NAME) for time in (1, 2, 9, MISS, MISS)] + [row(1), row()]
    write_table(tmp_path / "runs.csv", rows)
    write_report(tmp_path)
    return tmp_path


def test_summary_csv(reported):
    with open(reported / "summary.csv", encoding="utf-8-sig") as file:
        first, second = csv.DictReader(file)
    keys = "graph", "runs", "successes", "median_seconds", "expected_seconds"
    assert [first[key] for key in keys] == [f"'{NAME}", "5", "3", "9", "10.66666667"]
    assert [second[key] for key in keys] == ["g", "2", "1", "", "11"]


def test_names_stay_text_in_latex(reported):
    text = (reported / "summary.tex").read_text()
    assert r"={[}a{]}\_b \textbackslash{}input\{x\} 100\% \$5 \& \#1 \textasciicircum{}\textasciicircum{}5c" in text
    if shutil.which("pdflatex"):
        document = r"\documentclass{article}\begin{document}\input{summary.tex}\end{document}"
        subprocess.run(["pdflatex", "-halt-on-error", document], cwd=reported, check=True, capture_output=True)
