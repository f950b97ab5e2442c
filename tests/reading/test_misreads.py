"""Inputs that were once read as another problem, or refused with advice that did not help."""

import itertools
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import seeds

from hpga_mpi import InputError, color, read_graph
from hpga_mpi.reading.layouts.points import pairs_within
from hpga_mpi.reading.yamlfile import load_mapping


def edges_of(graph):
    return sorted("".join(sorted(map(str, edge))) for edge in graph.edges())


@given(seeds, st.sampled_from([2, 3]), st.sampled_from([0, 1, 2.5, 40]))
def test_the_pairs_within_a_radius_are_those_of_a_plain_comparison(seed, dimensions, radius):
    points = np.random.default_rng(seed).integers(-5, 5, (40, dimensions)).astype(float)
    expected = [pair for pair in itertools.combinations(range(40), 2) if math.dist(*points[list(pair)]) <= radius]
    assert sorted(map(tuple, np.sort(pairs_within(points, radius, "")).tolist())) == expected


def test_latitudes_and_longitudes_are_meters_apart(read):
    text = "id,lon,lat\na,179.9995,0\nb,-179.9995,0\nc,0,60\nd,0.002,60\n"  # Each pair is 111.2 m apart.
    assert edges_of(read("masts.csv", text, radius=112)) == ["ab", "cd"]
    assert edges_of(read("masts.csv", text, radius=111)) == []
    with pytest.raises(InputError, match="line 2: expected degrees"):
        read("masts.csv", "id,lat,lon\na,179,0\nb,1,1\n", radius=1)


def test_a_row_of_units_does_not_make_the_earth_flat(read):
    assert edges_of(read("masts.csv", "name,lat,lon\n,deg N,deg E\na,60,0\nb,60,0.002\nc,61,0\n", radius=112)) == ["ab"]


@pytest.mark.parametrize("cell", ["inf", "-inf", "nan", "x", ""])
def test_a_coordinate_that_is_no_number_is_refused(read, cell):
    with pytest.raises(InputError, match="line 3: expected a number"):
        read("masts.csv", f"id,x,y\na,0,0\nb,{cell},0\nc,4,4\n", radius=1)


def test_points_as_a_frame_and_a_radius_for_something_else(read):
    frame = pd.DataFrame({"site": ["a", "b", "c"], "x": [0, 0.3, 9], "y": [0, 0.4, 9]})
    assert color(frame, radius=0.5).num_colors == 2
    with pytest.raises(InputError, match="--radius is for tables of points"):
        read("g.col", "p edge 2 1\ne 1 2\n", radius=1)


@pytest.mark.parametrize(
    "text",
    [
        "a: b, c.\nb: a, c.\nc: a, b, d.\nd: c.\n",
        "a - b.\nb - c.\nc - a.\nc - d.\n",
        "(a,b), (a,c), (b,c),\n(c,d)\n",
        "[('a', 'b'), ('a', 'c'), ('b', 'c'), ('c', 'd')]\n",
        "{a,b} {a,c} {b,c} {c,d}\n",
        "a-b, a-c, b-c, c-d\n",
        "ap,neighbor,interference\na,b,high\nb,c,low\nc,a,high\nc,d,medium\n",
        "a,b,c,,\nb,a,c,,ask again\nc,a,b,d,\nd,c,,,new\n",
    ],
)
def test_lists_as_people_type_them(read, text):
    assert edges_of(read("graph.txt", text)) == ["ab", "ac", "bc", "cd"]


def test_a_label_keeps_a_full_stop_of_its_own(read):
    assert "Acme Inc." in read("g.csv", "source,target\nBolt,Acme Inc.\nCog,Acme Inc.\nCog,Bolt Ltd.\n").labels


@pytest.mark.parametrize("rows", [[(1, 2), (2, 3), (3, 1)], [(1, 2), (2, 3), (3, 4), (4, 1)], [(4, 9), (9, 2), (2, 7)]])
@pytest.mark.parametrize("header", ['"","V1","V2"', '"","from","to"', '"","X1","X2"'])
def test_a_numeric_edge_list_from_r(read, rows, header):
    text = "".join([f"{header}\n", *(f'"{at}",{u},{v}\n' for at, (u, v) in enumerate(rows, 1))])
    assert edges_of(read("edges.csv", text)) == sorted(f"{min(row)}{max(row)}" for row in rows)


def test_advice_is_short_and_colors_no_operators_or_measurements(read):
    with pytest.raises(InputError) as refusal:
        read("sites.csv", "site,x,y\nMill,0.0,0.0\nTower,1.0,0.1\nSchool,0.4,0.9\nFarm,5.5,4.0\n")
    assert "--radius" in str(refusal.value) and "'0.4'" not in str(refusal.value)
    with pytest.raises(InputError) as refusal:
        read("links.txt", "4\n0 1 = 238\n0 2 > 84\n1 3 > 56\n2 3 = 238\n")
    said = str(refusal.value)
    assert "--pairs" in said and "'=' - " not in said and " - '='" not in said and said.count("\n    --") <= 3


def test_ranges_of_columns_and_colors(read):
    assert edges_of(read("g.txt", "x a b c\ny b c\n", format="neighbors", columns="2-4")) == ["ab", "ac", "bc"]
    result = color([("a", "b"), ("b", "c"), ("a", "c")], allowed={"a": "3-4", "b": "3-4", "c": "3-4 9"})
    assert sorted(result.coloring.values()) == [3, 4, 9]


def test_an_error_cell_is_no_empty_cell_and_a_sheet_has_an_address(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in {
        "pairs": [["source", "target"], ["a", "b"]],
        "days": [["name", "capacity"], ["Mon", "#REF!"]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert edges_of(read_graph(f"{path}#pairs")) == ["ab"]
    with pytest.raises(InputError, match="row 2: the capacity '#REF!'"):
        color([("a", "b")], palette=f"{path}#days")


def test_sets_are_groups():
    assert color([{0, 1, 4}, {1, 5, 4}, {1, 2, 5}]).coloring.keys() == {0, 1, 2, 4, 5}
    with pytest.raises(InputError, match="not a pair"):
        color([(7, 8), {0, 1, 4}])


def test_a_named_index_of_numbers_is_a_column():
    sizes = pd.DataFrame({"size": [5, 5, 1], "floor": [30, 20, 10]}, index=pd.Index([10, 20, 30], name="exam"))
    assert color([(10, 30), (20, 30)], sizes=sizes, capacity=6).num_colors == 3
    palette = pd.DataFrame({"day": ["Mon", "Tue"], "capacity": [9, 9]}, index=pd.Index([11, 12], name="name"))
    assert sorted(color([("a", "b")], palette=palette).to_frame()["name"]) == ["11", "12"]


def test_a_series_of_arrays_keeps_its_keys():
    frame = pd.DataFrame({"s": list("aab"), "t": list("bcc")})
    assert sorted(color(frame.groupby("s").t.unique()).classes) == [["a"], ["b"], ["c"]]


@pytest.mark.parametrize("palette", [pd.Series(["red", "blue"]), {0: "red", 1: "blue"}, {"red": 1, "blue": 1}])
def test_a_palette_as_a_series_or_a_mapping(palette):
    assert sorted(color([("a", "b")], palette=palette).to_frame()["name"]) == ["blue", "red"]


@pytest.mark.parametrize("kind", ["boolean", object])
def test_a_labeled_matrix_of_any_type(kind):
    matrix = pd.DataFrame(~np.eye(3, dtype=bool), list("abc"), list("abc")).astype(kind)
    assert sorted(color(matrix).classes) == [["a"], ["b"], ["c"]]


def test_yaml_text_that_is_tagged_stays_text(tmp_path):
    (tmp_path / "run.yaml").write_text("missing: !!str null\nsheet: null\n")
    assert [given.value for given in load_mapping(tmp_path / "run.yaml").values()] == ["null", None]
