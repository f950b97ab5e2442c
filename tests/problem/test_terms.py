"""Several terms in one objective, and the tables of costs."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rule_support import read_periods, read_table, write_enrollments
from support import SHARED, assert_refused, needs_shared, read_result

import hpga_mpi

TRIANGLE = [("a", "b"), ("b", "c"), ("a", "c")]
DAYS = "name,day\n" + "".join(f"P{c},D{c // 3}\n" for c in range(24))


def test_each_term_is_shown_beside_its_weight(cli, tmp_path):
    write_enrollments(tmp_path / "exams.csv")
    (tmp_path / "days.csv").write_text(DAYS)
    (tmp_path / "run.yaml").write_text(
        "graph: exams.csv\nformat: enrollments\npalette: days.csv\nminimize: {imbalance: 2}\n"
    )
    terms = ["--minimize", "near=9", "--minimize", "same-day=10", "--minimize", "near=2"]
    outcome = cli("run.yaml", *terms, "--max-generations", 3, "--output", "out", ranks=2)
    objective = (result := read_result(tmp_path / "out"))["objective"]
    assert objective["weights"] == {"near": 2, "same-day": 10} and result["history"][-1]["method"] == "anneal"
    assert objective["value"] == 2 * objective["terms"]["near"] + 10 * objective["terms"]["same-day"]
    line = f"same-day {objective['terms']['same-day']:.0f}, weight 10"
    assert line in outcome.stdout and line in cli("verify", "out").stdout
    assert cli("report", "out").returncode == 0 and "The cost by term" in (tmp_path / "out/report.html").read_text()
    assert (
        cli(
            "run.yaml", "--minimize", "same-day=10,near=2", "--max-generations", 1, "--output", "out", "--resume"
        ).returncode
        == 0
    )


@pytest.mark.parametrize("minimize", [["near=2", "distinct"], {"near": 2, "distinct": None}, "near=2,distinct"])
def test_a_name_a_list_or_a_mapping(minimize):
    assert hpga_mpi.color(TRIANGLE, colors=4, minimize=minimize).objective["value"] == 2 * 1 + 3


@pytest.mark.parametrize(
    "term", ["near: -1", "near: .inf", "near: nan", "near: heavy", "nearby: 1", "near: [1]", "near: 1e300"]
)
def test_a_bad_term_is_refused_with_its_line(cli, tmp_path, term):
    (tmp_path / "run.yaml").write_text(f"graph: g.col\nminimize:\n  distinct: 1\n  {term}\n")
    assert_refused(cli("run.yaml"), "run.yaml, line 4", "near")


@pytest.mark.parametrize("cost", ["-1", "inf", "dear", "8e15"])
def test_a_bad_cost_is_refused_with_its_line(tmp_path, cost):
    (tmp_path / "p.csv").write_text(f"source,target,rule,gap,cost\na,b,apart,1,2\nb,c,apart,1,{cost}\n")
    with pytest.raises(hpga_mpi.InputError, match=r"p\.csv, line 3"):
        hpga_mpi.color(pairs=tmp_path / "p.csv", colors=2, minimize={"costs": 2})


@pytest.mark.parametrize("key", ["costs", "palette"])
@pytest.mark.parametrize(
    ("doubtful", "other", "total"),
    [
        ("1.500", "2,5", 1502.5),
        ("1,500", "2,5", 4),
        ("1,500", "2.5", 1502.5),
        ("1.500", "2", 1502),
        ("1.125", "2", 3.125),
    ],
)
def test_a_cost_in_doubt_is_read_like_its_column(tmp_path, key, doubtful, other, total):
    text = {
        "costs": f"vertex;color;cost\na;0;{doubtful}\nb;1;{other}\n",
        "palette": f"name;cost\nred;{doubtful}\nblue;{other}\n",
    }
    (tmp_path / "t.csv").write_text(text[key])
    options = {key: tmp_path / "t.csv", "colors": 2, "fixed": {"a": 0}, "minimize": "costs"}
    assert hpga_mpi.color([("a", "b")], **options).objective["value"] == total


@pytest.mark.parametrize("key", ["palette", "rooms", "vertices"])
def test_an_empty_table_is_refused_by_its_name(tmp_path, key):
    (tmp_path / "t.csv").write_text("")
    with pytest.raises(hpga_mpi.InputError, match=r"t\.csv"):
        hpga_mpi.color(TRIANGLE, colors=3, **{key: tmp_path / "t.csv"})


def test_a_sum_that_could_overflow_is_refused():
    with pytest.raises(hpga_mpi.InputError, match=r"--minimize near=5e\+15.*over the limit"):
        hpga_mpi.color(TRIANGLE, colors=4, minimize={"near": 5e15})


def test_without_the_term_a_wish_is_refused():
    rows = [{"source": "a", "target": "b", "rule": "apart", "gap": 3, "cost": 2}]
    with pytest.raises(hpga_mpi.InputError, match="Add --minimize costs"):
        hpga_mpi.color(pairs=rows)
    assert hpga_mpi.color(pairs=rows, fields={"pairs.note": "cost"}).num_colors == 4


def test_the_least_interference_and_its_broken_wishes(cli, tmp_path):
    rng = random.Random(1)
    cells = [(f"c{u}", f"c{v}") for u in range(70) for v in range(u) if rng.random() < 0.2]
    rows = [(u, v, gap, rng.randint(1, 9) * scale) for u, v in cells for gap, scale in ((1, 10), (2, 1))]
    text = "".join(f"{u},{v},apart,{gap},{cost}\n" for u, v, gap, cost in rows)
    (tmp_path / "p.csv").write_text("source,target,rule,gap,cost\n" + text)
    hard = cli("--pairs", "p.csv", "--colors", 5, "--max-generations", 1, "--field", "pairs.note=cost")
    assert hard.returncode == 1 and "into wishes" in hard.stdout
    assert (
        cli(
            "--pairs", "p.csv", "--colors", 5, "--minimize", "costs", "--max-generations", 5, "--output", "out", ranks=3
        ).returncode
        == 0
    )
    channel, broken = read_periods(tmp_path / "out"), read_table(tmp_path / "out/broken.csv")
    costs = sorted((cost for u, v, gap, cost in rows if abs(channel[u] - channel[v]) < gap), reverse=True)
    assert [int(row["cost"]) for row in broken] == costs and read_result(tmp_path / "out")["objective"]["value"] == sum(
        costs
    )
    assert (
        cli("report", "out").returncode == 0
        and "Where the interference lies" in (tmp_path / "out/report.html").read_text()
    )


@needs_shared
def test_a_heavy_weight_on_changes_makes_no_more_of_them():
    exams = SHARED / "graphs/toronto/ear-f-83"
    options = {
        "previous": f"{exams}-previous.csv",
        "palette": exams.with_name("three-a-day.csv"),
        "colors": 24,
        "seed": 1,
    }
    alone = hpga_mpi.color(f"{exams}.stu", minimize="changes", **options).objective
    both = hpga_mpi.color(
        f"{exams}.stu", minimize={"changes": 1e6, "same-day": 1}, max_generations=60, **options
    ).objective
    assert both["terms"]["changes"] == alone["value"] == 3


texts = st.text("-=+@'#%\",;| \r\n\taB1\u00e9", min_size=1, max_size=4).filter(str.strip)


def as_read(text):
    return " ".join(text.casefold().split())


@pytest.mark.filterwarnings("ignore")
@given(
    st.lists(texts, min_size=3, max_size=3, unique_by=as_read),
    st.lists(texts, min_size=3, max_size=3, unique_by=as_read),
)
def test_whatever_is_written_reads_back_the_same(tmp_path_factory, labels, names):
    folder, edges = tmp_path_factory.mktemp("run"), {label: set(labels) - {label} for label in labels}
    first = hpga_mpi.color(edges, format="neighbors", palette={"name": names}, output=folder)
    assert [row["name"] for row in first.to_rows()] == [names[color] for color in first.coloring.values()]
    for key in ("fixed", "previous"):
        again = hpga_mpi.color(
            edges, format="neighbors", palette={"name": names[::-1]}, **{key: folder / "coloring.csv"}
        )
        assert again.coloring == {label: 2 - color for label, color in first.coloring.items()}
        assert not again.reading["unused"]


@pytest.mark.parametrize("names", [["red", "#00ff00", "blue"], ["Mon am", "Mon pm", "Day 2"], ["-A", "=1", "+"]])
def test_a_palette_of_one_column_keeps_every_row(cli, tmp_path, names):
    (tmp_path / "g.csv").write_text("source,target\na,b\nb,c\na,c\n")
    (tmp_path / "p.csv").write_text("\n".join(names))
    assert cli("g.csv", "--palette", "p.csv", "--output", "out").returncode == cli("verify", "out").returncode == 0
    assert sorted(row["name"].lstrip("'") for row in read_table(tmp_path / "out/coloring.csv")) == sorted(names)


def test_names_that_look_like_a_capacity_stay_as_they_are():
    result = hpga_mpi.color(TRIANGLE, palette=[{"name": name, "capacity": 6} for name in ("1", "6", "11")])
    assert sorted(row["name"] for row in result.to_rows()) == ["1", "11", "6"]


@pytest.mark.parametrize(("colors", "status"), [(3, 0), (2, 1)])
def test_a_run_keeps_the_input_that_it_replaces(cli, tmp_path, colors, status):
    (tmp_path / "g.csv").write_text("source,target\na,b\nb,c\n")
    cli("g.csv", "--output", "o")
    before = (tmp_path / "o/coloring.csv").read_bytes()
    (tmp_path / "g.csv").write_text("source,target\na,b\nb,c\na,c\n")
    options = ["--previous", "o/coloring.csv", "--minimize", "changes", "--colors", colors]
    assert cli("g.csv", *options, "--output", "o", "--overwrite").returncode == status
    assert [path.read_bytes() for path in tmp_path.glob("o/inputs/*/coloring.csv")] == [before]
    assert cli("verify", "o").returncode == 0
