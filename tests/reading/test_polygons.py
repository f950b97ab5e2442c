"""Maps, in each form that they come in."""

import json
import sys

import geopandas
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
    libpysal = pytest.importorskip("libpysal")  # The oldest libraries are tested without it.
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


def test_a_hairline_gap_is_asked_about_and_a_tolerance_closes_it_but_not_the_corners(squares):
    shrunk = squares.set_geometry(shapely.buffer(squares.geometry.values, -1e-9))
    with pytest.raises(hpga_mpi.InputError, match=r"(?s)4 pairs of regions miss each other.*--tolerance 2e-06"):
        hpga_mpi.color(shrunk)
    assert hpga_mpi.color(shrunk, tolerance=0).num_colors == 1
    assert hpga_mpi.color(shrunk, tolerance=2e-6).num_colors == 2
    assert hpga_mpi.color(shrunk, tolerance=2e-6, touch="point").num_colors == 4


@pytest.mark.parametrize("suffix", ["geojson", "csv"])
def test_a_region_in_parts(squares, tmp_path, suffix):
    parts, path = squares.assign(name=list("abca")), tmp_path / f"map.{suffix}"
    parts.to_csv(path, index=False) if suffix == "csv" else parts.to_file(path)
    with pytest.raises(hpga_mpi.InputError, match="--columns name"):
        hpga_mpi.read_graph(path)
    assert hpga_mpi.read_graph(path, exact_labels=True).num_vertices == 4
    assert sorted(map("".join, hpga_mpi.read_graph(path, columns="name").edges())) == ["ab", "ac"]


@pytest.mark.parametrize("null", [None, float("nan")])
def test_a_null_label_is_refused(squares, null):
    with pytest.raises(hpga_mpi.InputError, match="feature 3: it has no label"):
        hpga_mpi.color(squares.assign(name=[1, 2, null, 4]), columns="name")


def test_overlapping_parts_of_a_collection(squares):
    overlapping = shapely.GeometryCollection([shapely.box(0, 0, 1, 0.7), shapely.box(0, 0.3, 1, 1)])
    assert hpga_mpi.color(squares.set_geometry([overlapping, *squares.geometry[1:]])).num_colors == 2


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "csv"])
def test_the_map_is_written_in_degrees_and_against_the_clock(squares, tmp_path, suffix):
    projected, path = squares.set_geometry(squares.reverse()).to_crs(3857), tmp_path / f"map.{suffix}"
    if suffix == "csv":
        path.write_text(
            "".join(f'{name},"SRID=3857;{shape.wkt}"\n' for name, shape in zip("abcd", projected.geometry, strict=True))
        )
    else:
        projected.to_file(path)
    hpga_mpi.color(path, output=tmp_path / "out")
    written = json.loads((tmp_path / "out/coloring.geojson").read_text())
    last = shapely.geometry.shape(written["features"][-1]["geometry"])
    assert "crs" not in written and last.exterior.is_ccw and last.bounds == pytest.approx((1, 1, 2, 2))


def test_a_shapefile_without_its_encoding_in_a_folder_with_marks(squares, tmp_path):
    squares.assign(name=["Zürich", "Łódź", "c", "d"]).to_file(tmp_path / "map.shp", encoding="utf-8")
    (folder := tmp_path / "new! a;b").mkdir()
    for end in ("shp", "shx", "dbf"):
        (tmp_path / f"map.{end}").rename(folder / f"map.{end}")
    graph = hpga_mpi.read_graph(folder / "map.shp")
    assert graph.labels[:2] == ["Zürich", "Łódź"]
