"""Rules and objectives, from the input to the result."""

import json
import signal
from collections import Counter

import networkx as nx
import pytest
from rule_support import count_gaps, draw_case, proximity, read_periods, read_table, write_enrollments
from support import EXAMPLE, assert_refused, check_run, command, read_result, started, wait_until

import hpga_mpi
from hpga_mpi.search.constrained import cooling
from hpga_mpi.store.codec import decode_checkpoint

EXAMS = ["exams.csv", "--format", "enrollments"]


@pytest.fixture
def students(tmp_path):
    return write_enrollments(tmp_path / "exams.csv")


@pytest.mark.parametrize("prove", [True, False])
@pytest.mark.filterwarnings("ignore:--colors")
def test_random_rules_against_brute_force(prove):
    outcomes = Counter()
    for seed in range(700 if prove else 250):
        case = draw_case(seed)
        optimum, result = case.optimum(), case.solve(seed=seed, prove=prove, max_generations=1)
        outcomes[result.stop_reason] += 1
        if optimum is None:
            assert result.failure and not result.coloring and not result.optimal, case
            assert result.stop_reason == "infeasible" or not prove, case
            continue
        colors = [result.coloring[v] for v in range(case.n)]
        assert case.keeps(colors) and result.num_colors == max(colors) + 1 and result.stop_reason != "infeasible", case
        if result.objective:
            assert result.objective["value"] == pytest.approx(case.value(colors)), case
            assert result.objective["lower_bound"] <= optimum + 1e-9, case
            assert result.objective["optimal"] or not prove, case
            assert not result.objective["optimal"] or case.value(colors) == pytest.approx(optimum), case
            assert not (result.optimal and result.objective["name"] == "clashes" and optimum), case
        else:
            assert result.lower_bound <= optimum and (result.optimal or not prove), case
            assert not result.optimal or result.num_colors == optimum, case
    assert outcomes["infeasible"] > 40 and outcomes["optimal"] > 80


def test_equity_may_hold_with_fewer_colors_and_not_with_one_more():
    result = hpga_mpi.color(nx.complete_bipartite_graph(7, 7), equitable=True, colors=3, prove=False, seed=1)
    assert sorted(Counter(result.coloring.values()).values()) == [7, 7]


def test_an_equitable_coloring_is_searched_for_on_ranks(cli, tmp_path):
    assert cli(EXAMPLE, "--equitable", "--stop-at", 31, "--output", "out", ranks=3).returncode == 0
    assert check_run(tmp_path / "out", EXAMPLE)["num_colors"] <= 31
    members = Counter(read_periods(tmp_path / "out").values()).values()
    assert max(members) - min(members) <= 1


@pytest.mark.parametrize("how", [[], ["--ranks", 2]])
def test_a_timetable_keeps_its_rules_and_verify_agrees(cli, tmp_path, students, how):
    (tmp_path / "allowed.csv").write_text("exam,period\nE1,3\nE1,19\nE2,0\nE2,1\n")
    (tmp_path / "fixed.csv").write_text("E3,7\n")
    rules = [*EXAMS[1:], "--allowed", "allowed.csv", "--fixed", "fixed.csv", "--colors", 22, "--minimize", "proximity"]
    outcome = cli(EXAMS[0], *rules, "--capacity", 100, "--max-generations", 8, "--output", "out", *how)
    assert outcome.returncode == 0, outcome.stderr
    result, period = read_result(tmp_path / "out"), read_periods(tmp_path / "out")
    loads = Counter(period[exam] for group in students for exam in group)
    assert period["E1"] in (3, 19) and period["E2"] < 2 and period["E3"] == 7 and max(loads.values()) <= 100
    assert result["objective"]["value"] == pytest.approx(proximity(students, period))
    assert result["objective"]["value"] < 0.8 * result["history"][0]["value"] and not result["objective"]["optimal"]
    assert result["timetable"]["loads"] == [loads[color] for color in range(22)]
    close = [sum(bool(count_gaps([group], period)[gap]) for group in students) for gap in (1, 2, 3)]
    assert result["timetable"]["students_apart"] == close
    check = ["verify", EXAMS[0], "out/coloring.csv", *rules]
    verdict = cli(*check, "--capacity", 100, "--proof", "out/proof.json")
    assert verdict.returncode == 0 and f"{proximity(students, period):.10g}" in verdict.stdout
    assert "over the capacity of 80" in (verdict := cli(*check, "--capacity", 80)).stdout and verdict.returncode == 1


def test_one_process_repeats_an_objective_exactly(tmp_path, students):
    options = {"format": "enrollments", "colors": 20, "minimize": "imbalance", "max_generations": 3, "seed": 5}
    first, second = (hpga_mpi.color(tmp_path / "exams.csv", **options) for _ in range(2))
    assert first.coloring == second.coloring and first.objective["value"] < first.history[0]["value"]


def test_clashes_are_listed_and_said_first(cli, tmp_path, students):
    outcome = cli(*EXAMS, "--colors", 6, "--minimize", "clashes", "--max-generations", 3, "--output", "out")
    result, period = read_result(tmp_path / "out"), read_periods(tmp_path / "out")
    rows = read_table(tmp_path / "out/clashes.csv")
    assert outcome.returncode == 0 and outcome.stdout.startswith("Clashes") and not result["optimal"]
    assert sum(int(row["weight"]) for row in rows) == result["objective"]["value"] == count_gaps(students, period)[0]
    assert rows and all(period[row["source"]] == period[row["target"]] == int(row["color"]) for row in rows)
    assert cli("verify", EXAMS[0], "out/coloring.csv", *EXAMS[1:]).returncode == 1
    assert cli(*EXAMS, "--max-generations", 0, "--output", "out", "--overwrite").returncode == 0
    assert not (tmp_path / "out/clashes.csv").exists()


def test_an_objective_stops_on_a_signal_and_resumes_its_cooling(cli, tmp_path):
    def progress():
        states = decode_checkpoint((tmp_path / "out/checkpoint.bin").read_bytes()).states
        return next((state.facts["progress"] for state in states if state.activity == "improving"), 0)

    def stop_once(condition, *more, ranks):
        with started(
            command(*options, "--set", "checkpoint_interval=0.05", *more, ranks=ranks), cwd=tmp_path
        ) as process:
            wait_until(lambda: (tmp_path / "out/checkpoint.bin").exists() and condition())
            process.send_signal(signal.SIGTERM)
            assert process.wait(30) == 0
        return read_result(tmp_path / "out")

    students = write_enrollments(tmp_path / "exams.csv", exams=200, students=1000)
    options = [*EXAMS, "--colors", 20, "--minimize", "proximity", "--output", "out"]
    # The rounds of this run end after about 0.07, 0.8, 10 and 120 s.
    first = stop_once(
        lambda: read_result(tmp_path / "out")["seconds"] > 3.5 and progress() > 0.1, "--time-limit", 120, ranks=2
    )
    reached = progress()
    # Now the rest of that round takes hours. A cooling that had started over would be far from there.
    last = stop_once(
        lambda: read_result(tmp_path / "out")["seconds"] > first["seconds"] + 1.5,
        "--resume",
        "--time-limit",
        "10h",
        ranks=2,
    )
    assert (
        first["stop_reason"] == "signal" and progress() == pytest.approx(reached, abs=0.001) and last["launches"] == 2
    )
    assert last["objective"]["value"] == pytest.approx(proximity(students, read_periods(tmp_path / "out")))
    assert last["objective"]["value"] <= first["objective"]["value"]
    assert_refused(cli(*options, "--resume", "--capacity", 500), "other rules")
    assert read_result(tmp_path / "out") == last


def test_the_last_round_of_cooling_ends_with_the_time():
    assert cooling.position(60, 60).progress == 1 and cooling.position(32.5, 60).progress == pytest.approx(0.5)
    assert cooling.position(30, 60, resumed_at=0.5) == (0, 0.75)
    assert cooling.position(1e6, None).round == 7
    assert cooling.position(30.25, 60, is_small=True) == (60, 0.5)


@pytest.mark.parametrize(
    ("options", "kind", "phrases"),
    [
        (["--capacity", 4, "--sizes", "sizes.csv"], "oversize", ["size of 5", "'b'"]),
        (["--capacity", 2, "--colors", 2], "seats", ["5 seats", "only 4"]),
        (["--allowed", "two.csv"], "rivals", ["too few allowed colors", "'a'", "'c'", "--minimize clashes"]),
        (["--allowed", "chain.csv"], "exhaustive", ["every way", "--minimize clashes"]),
        (["--equitable", "--colors", 2], "clique", ["a clique", "--minimize clashes"]),
    ],
)
def test_rules_that_cannot_be_kept_leave_no_coloring_and_name_the_cause(cli, tmp_path, options, kind, phrases):
    (tmp_path / "g.edges").write_text("a b\nb c\nc a\nc d\nd e\n")
    (tmp_path / "sizes.csv").write_text("b,5\n")
    (tmp_path / "two.csv").write_text("a,0\na,1\nb,0\nb,1\nc,0\nc,1\n")
    (tmp_path / "chain.csv").write_text("a,0\nc,0\nc,1\nd,1\nd,2\ne,2\n")
    cli("g.edges", "--output", "out")
    (tmp_path / "out/coloring.csv").rename(tmp_path / "plain.csv")
    (tmp_path / "out/coloring.csv").write_text("stale")
    outcome = cli("g.edges", *options, "--output", "out", "--overwrite")
    result = read_result(tmp_path / "out")
    assert outcome.returncode == 1 and not (tmp_path / "out/coloring.csv").exists()
    assert (result["stop_reason"], result["proof"]["kind"], result["optimal"]) == ("infeasible", kind, False)
    assert all(phrase in outcome.stdout for phrase in ["is proven", *phrases]), outcome.stdout
    check = ["verify", "g.edges", "plain.csv", "--proof", "out/proof.json"]
    assert "The proof is valid" in cli(*check, *options).stdout
    assert cli(*check).returncode == (kind != "clique")


def test_rules_that_were_not_kept_in_time_are_not_called_impossible(cli, tmp_path):
    options = [EXAMPLE, "--equitable", "--output", "out", "--resume"]
    outcome = cli(*options, "--colors", 24, "--max-generations", 2)
    assert outcome.returncode == 1 and "not proven" in outcome.stdout and "--minimize clashes" in outcome.stdout
    assert read_result(tmp_path / "out")["stop_reason"] == "max_generations"
    assert cli("report", "out").returncode == 0
    outcome = cli(*options, "--colors", 40)
    assert outcome.returncode == 0 and "damaged" not in outcome.stderr
    assert_refused(cli(*options, "--colors", 24), "more than --colors")


@pytest.mark.parametrize(
    ("table", "options", "phrases"),
    [
        ("E1,3\nE999,4\n", ["--sizes", "t.csv"], ["t.csv, line 2", "E999"]),
        ("E1,3\nE2,-4\n", ["--sizes", "t.csv"], ["t.csv, line 2", "-4"]),
        ("E1,3\nE999,4\n", ["--allowed", "t.csv"], ["t.csv, line 2", "E999"]),
        ("E1,3,4\nE2,5,x\n", ["--allowed", "t.csv"], ["t.csv, line 2", "'x'"]),
        ("E1,3\n", ["--allowed", "t.csv", "--fixed", "fixed.csv"], ["fixed.csv, line 1", "not allowed"]),
        ("", ["--minimize", "proximity"], ["needs --colors"]),
        ("", ["--minimize", "clashes", "--colors", 5, "--stop-at", 4], ["--stop-at"]),
        ("", ["--equitable", "--preset", "paper"], ["paper"]),
        ("", ["--capacity", -1], ["--capacity"]),
        ("", ["--proximity-costs", "3,1"], ["--minimize proximity"]),
    ],
)
def test_bad_rules_are_refused(cli, tmp_path, students, table, options, phrases):
    (tmp_path / "t.csv").write_text(table)
    (tmp_path / "fixed.csv").write_text("E1,2\n")
    assert_refused(cli(*EXAMS, *options), *phrases)
    assert not (tmp_path / "results").exists()


def test_a_contradiction_in_a_config_names_its_line(cli, tmp_path, students):
    (tmp_path / "run.yaml").write_text("graph: exams.csv\nformat: enrollments\nstop_at: 3\nminimize: imbalance\n")
    assert_refused(cli("run.yaml"), "run.yaml, line 3", "--stop-at")


def test_a_proof_of_rules_that_claims_one_more_color_is_rejected(cli, tmp_path):
    (tmp_path / "star.edges").write_text("".join(f"hub {leaf}\n" for leaf in range(100)))
    for rule, bound in ((["--capacity", 10], 11), (["--equitable"], 51)):
        assert cli("star.edges", *rule, "--output", "out", "--overwrite").returncode == 0
        check = ["verify", "star.edges", "out/coloring.csv", *rule, "--proof", "out/proof.json"]
        proof = json.loads((tmp_path / "out/proof.json").read_text())
        assert proof["lower_bound"] == bound and "is optimal" in cli(*check).stdout
        (tmp_path / "out/proof.json").write_text(json.dumps(proof | {"lower_bound": bound + 1}))
        assert cli(*check).returncode == 1


def test_bench_and_the_reports_show_the_objective(cli, tmp_path, students):
    config = "{format: enrollments, colors: 20, minimize: proximity, max_generations: 2}"
    variants = "{wide: {capacity: 150}, narrow: {capacity: 50}}"
    (tmp_path / "grid.yaml").write_text(f"graphs: [exams.csv]\nconfig: {config}\nvariants: {variants}\n")
    assert cli("bench", "grid.yaml", "--output", "out").returncode == 0
    wide, narrow = read_table(tmp_path / "out/runs.csv")
    assert float(wide["value"]) == pytest.approx(proximity(students, read_periods(tmp_path / "out" / wide["folder"])))
    assert not narrow["num_colors"] and "seats" in narrow["error"]
    for folder, phrases in (("out", ["Cost"]), (f"out/{wide['folder']}", ["Periods apart", "of 150", "E17"])):
        assert cli("report", folder).returncode == 0
        assert all(phrase in (tmp_path / folder / "report.html").read_text() for phrase in phrases)
