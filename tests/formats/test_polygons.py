"""Maps, in each form that they come in."""

import json
import sys

import geopandas
import libpysal
import pytest
import shapely

import hpga_mpi


@pytest.fixture
def squares():
    """Two by two, so that the diagonals share only a point."""
    boxes = [shapely.box(x, y, x + 1, y + 1) for x in (0, 1) for y in (0, 1)]
    return geopandas.GeoDataFrame({"kind": ["x"] * 4, "name": list("abcd")}, geometry=boxes, crs=4326)


@pytest.mark.parametrize("suffix", ["geojson", "shp", "gpkg", "csv"])
def test_files(squares, tmp_path, suffix):
    path = tmp_path / f"map.{suffix}"
    squares.to_csv(path, index=False) if suffix == "csv" else squares.to_file(path)
    graph = hpga_mpi.read_graph(path)
    assert (graph.labels, sorted(map("".join, graph.edges()))) == (list("abcd"), ["ab", "ac", "bd", "cd"])
    assert hpga_mpi.color(path, touch="point").num_colors == 4


def test_frames_overlaps_and_weights(squares):
    assert set(hpga_mpi.color(squares.set_index("name")).coloring) == set("abcd")
    assert hpga_mpi.color(squares.set_geometry(shapely.buffer(squares.geometry.values, 0.1))).num_colors == 4
    assert hpga_mpi.color(libpysal.weights.Queen.from_dataframe(squares, use_index=True)).num_colors == 4
    assert hpga_mpi.color(libpysal.graph.Graph.build_contiguity(squares)).num_colors == 2


def test_the_run_writes_the_map_and_the_report_draws_it(squares, cli, tmp_path):
    squares.to_file(tmp_path / "map.geojson")
    (tmp_path / "fills.csv").write_text("name\ngold\nteal\n")
    assert cli("map.geojson", "--palette", "fills.csv", "--ranks", 2, "--output", "out").returncode == 0
    features = json.loads((tmp_path / "out/coloring.geojson").read_text())["features"]
    a, b, c, d = (feature["properties"]["name"] for feature in features)
    assert a == d != b == c
    assert cli("report", "out").returncode == 0 and (tmp_path / "out/plots/the-colored-map.png").exists()


def test_without_the_extra_the_message_says_how_to_install_it(squares, tmp_path, monkeypatch):
    squares.to_file(tmp_path / "map.gpkg")
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(hpga_mpi.InputError, match=r"pip install .hpga-mpi\[maps\]"):
        hpga_mpi.read_graph(tmp_path / "map.gpkg")
