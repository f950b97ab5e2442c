"""JSON: nodes and links, a mapping to neighbors, or the rows or columns of a table."""

import json
from typing import Any

import msgspec
import numpy as np

from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels, labels_or_ids
from hpga_mpi.reading import foreign, nested, polygons
from hpga_mpi.reading.layouts import choosing
from hpga_mpi.reading.mappings import read_mapping
from hpga_mpi.reading.tabular import memory
from hpga_mpi.reading.textfile import TextFile
from hpga_mpi.reading.weights import weigh

_NODES, _EDGES = ("nodes", "vertices"), ("links", "edges", "adjacency")
_ENDS = [("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("v", "w"), ("start", "end")]


def read(file: TextFile, options: Reading) -> Graph:
    data = parse(file)
    while (
        isinstance(data, dict)
        and not _first(data, _EDGES)
        and isinstance(data.get(key := _first(data, ("elements", "graph"))), dict)
        and _first(data[key], _EDGES)
    ):
        data = data[key]
    if isinstance(data, dict) and data.get("type") == "Topology":
        raise foreign.refusal(file.path, "a map in TopoJSON", "Convert it to GeoJSON, with `topo2geo` or a GIS.")
    if isinstance(data, dict) and data.get("type") in ("FeatureCollection", "Feature"):
        return polygons.read_geojson(file.path, data, options)
    options = msgspec.structs.replace(options, format=None) if options.format == "json" else options
    if isinstance(data, dict) and _is_node_link(data):
        return _read_node_link(file, data, options)
    if isinstance(data, dict) and data.keys() >= {"columns", "data"} and isinstance(data["data"], list):
        data = [
            dict(zip(map(str, data["columns"]), row, strict=False)) for row in data["data"] if isinstance(row, list)
        ]
    if isinstance(data, dict) and not (
        bad := [key for key, value in data.items() if not isinstance(value, list | dict | None)]
    ):
        graph = read_mapping(data, options, memory.Cells(str(file.path)))
    elif isinstance(data, list) and all(isinstance(row, list | dict) for row in data):
        graph = choosing.read(memory.Cells(str(file.path)).from_rows(data), options)
    else:
        found = f" {quote(bad[0])} has no list of neighbors." if isinstance(data, dict) else ""
        raise file.error(1, f"this JSON is no graph.{found} Write `nodes` and `links`, or each vertex's neighbors.")
    return graph


def parse(file: TextFile) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            key = next(
                key for key, value in pairs if mapping[key] is not value or sum(key == other for other, _ in pairs) > 1
            )
            raise file.error(1, f"the key {quote(key)} stands twice in one object. Join the two.")
        return mapping

    nested.check(file, "JSON")
    try:
        return json.loads(file.data, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and all(line[:1] in b"[{" for line in file.data.splitlines()[:3]):  # JSON Lines.
            try:
                return [json.loads(line) for line in file.data.splitlines() if line.strip()]
            except ValueError:
                pass
        raise file.error(error.lineno, f"the JSON is malformed or cut short ({error.msg}). Export it again.") from None
    except ValueError as error:
        if str(file.path) in str(error):
            raise
        raise file.error(1, "the JSON holds a number too long to read. Put it in quotes.") from None


def _first(mapping: dict[str, Any], keys: tuple[str, ...]) -> str:
    return next((key for key in keys if key in mapping), "")


def _is_node_link(data: dict[str, Any]) -> bool:
    """As opposed to a mapping in which a vertex is called `edges`."""
    edges = data.get(_first(data, _EDGES))
    return (
        isinstance(edges, list)
        and all(isinstance(edge, list | dict) for edge in edges)
        and bool(edges or _first(data, _NODES))
    )


def _unwrap(item: Any) -> Any:
    """Cytoscape puts everything under `data`."""
    is_wrapped = (
        isinstance(item, dict) and isinstance(item.get("data"), dict) and not item.keys() & {"id", "source", "key"}
    )
    return item["data"] if is_wrapped else item


def _read_node_link(file: TextFile, data: dict[str, Any], options: Reading) -> Graph:
    if options.format or options.missing:
        raise file.error(1, "this JSON has nodes and links, and is no table. Leave out --format and --missing.")
    nodes = data.get(_first(data, _NODES))
    edges = list(map(_unwrap, data[_first(data, _EDGES)]))
    if not isinstance(nodes, list | dict):
        if _first(data, _EDGES) == "adjacency" or nodes is not None:
            raise file.error(1, "expected a list of `nodes`. Add it, or keep only the list of edges.")
        return choosing.read(memory.Cells(str(file.path)).from_rows(edges), options)
    nodes = [node if isinstance(node, dict) else {"id": node} for node in map(_unwrap, nodes)]
    names = [node.get(_first(node, ("name", "label"))) for node in nodes]
    ids = [node.get(_first(node, ("id", "key")), name) for node, name in zip(nodes, names, strict=True)]
    ids = [memory.text_of(at if each is None else each) for at, each in enumerate(ids)]
    vertices = {name: at for at, name in enumerate(ids)}
    has_ids = all("id" in node or "key" in node for node in nodes)
    if len(vertices) < len(nodes) and has_ids:
        repeated = next(each for at, each in enumerate(ids) if vertices[each] != at)
        raise file.error(1, f"two nodes have the id {quote(repeated)}. Keep one.")
    if _first(data, _EDGES) == "adjacency":
        if len(edges) != len(ids) or not all(isinstance(row, list) for row in edges):
            raise file.error(1, "`adjacency` needs one list for each node. Export it again.")
        if not all(isinstance(item, dict) for row in edges for item in row):
            raise file.error(1, "`adjacency` needs objects with an `id`. For a matrix, keep only the list of rows.")
        edges = [{**item, "source": ids[at], "target": item.get("id")} for at, row in enumerate(edges) for item in row]
    ends = [_ends_of(file, at, edge, options) for at, edge in enumerate(edges)]
    # D3's older files name the ends by position.
    is_by_position = all(type(end) is int and 0 <= end < len(nodes) for pair in ends for end in pair) and (
        not has_ids or not any(str(end) in vertices for pair in ends for end in pair)
    )
    if not is_by_position:
        for at, pair in enumerate(ends):
            if unknown := [end for end in map(memory.text_of, pair) if end not in vertices]:
                name = quote(unknown[0], keeps_spaces=True)
                raise file.error(1, f"link {at + 1} names {name}, which is not a node. Add the node.")
        ends = [[vertices[memory.text_of(end)] for end in pair] for pair in ends]
    labels = Labels(ids if has_ids else labels_or_ids(names, range(len(nodes))))
    values = [edge.get(options.weight) if isinstance(edge, dict) else [*edge, None][2] for edge in edges]
    graph = weigh(labels, np.array(ends, np.int32).reshape(-1, 2), values, options, str(file.path))
    read = {*(key for keys in _ENDS for key in keys), *(options.columns or ()), options.weight, "id"}
    keys = dict.fromkeys(
        key for edge in edges for key in (edge if isinstance(edge, dict) else (["3"] if len(edge) > 2 else []))
    )
    graph.unused += [f"the links' {quote(key)}" for key in keys if key not in read]
    return graph


def _ends_of(file: TextFile, at: int, edge: Any, options: Reading) -> list[Any]:
    if isinstance(edge, dict):
        keys = next(
            (keys for keys in ([options.columns] if options.columns else _ENDS) if edge.keys() >= set(keys)), ()
        )
        edge = [end.get("id") if isinstance(end := edge[key], dict) else end for key in keys]
    if not 2 <= len(edge) <= 3:
        raise file.error(1, f"link {at + 1} has no `source` and `target`. Name its two keys with --columns.")
    return list(edge[:2])
