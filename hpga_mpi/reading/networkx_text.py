"""GML, graph6 and sparse6, which networkx parses."""

import re

import numpy as np

from hpga_mpi.common import limits
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels, labels_or_ids
from hpga_mpi.reading import nested
from hpga_mpi.reading.textfile import TextFile

GML = re.compile(rb"(?m)^[ \t]*graph\s*\[(?=\s*(\]|#|\w+\s+[^\s=]))")
_GRAPH6 = re.compile(rb"(?:>>(?:graph|sparse)6<<)?(:?)([?-~]+)")


def read_gml(file: TextFile, options: Reading) -> Graph:
    import networkx

    from hpga_mpi.reading.objects import from_networkx

    nested.check(file, "GML")
    # Unless it is told of a multigraph, networkx refuses a repeated edge.
    text = re.sub(rb"(?m)^[ \t]*multigraph\s+\d", b"", file.data)
    text = GML.sub(lambda found: found[0] + b" multigraph 1 ", text, count=1)
    try:
        parsed = networkx.parse_gml(text.decode(), label=None)
    except (networkx.NetworkXError, ValueError, TypeError, AttributeError, LookupError) as error:
        line = re.search(r"at \((\d+), \d+\)", str(error))
        cause = ascii(str(error)[:120])[1:-1]
        raise file.error(
            int(line[1]) if line else 1, f"the GML is malformed or cut short ({cause}). Export it again."
        ) from None
    graph = from_networkx(parsed, options, str(file.path))
    names = [data.get("label", data.get("name")) for _, data in parsed.nodes(data=True)]
    graph.names = Labels(labels_or_ids(names, parsed))
    return graph


def is_graph6(data: bytes) -> bool:
    return bool((found := _GRAPH6.match(data)) and data[found.end() :] == b"\n")


def read_graph6(file: TextFile, options: Reading) -> Graph:
    import networkx
    from networkx.readwrite.graph6 import data_to_n

    if len(lines := file.data.split()) != 1 or not (found := _GRAPH6.fullmatch(lines[0])):
        raise file.error(1, "expected one graph in graph6 or sparse6. Save the line that you mean as a file.")
    try:
        size = data_to_n([byte - 63 for byte in found[2][:8]])[0]
        limits.check_size(f"{file.path}, line 1", vertices=5 * size, edges=30 * len(found[2]))  # As Python objects.
        parsed = networkx.from_sparse6_bytes(b":" + found[2]) if found[1] else networkx.from_graph6_bytes(found[2])
    except (networkx.NetworkXError, IndexError):
        raise file.error(1, "this is not graph6, or it is cut short. Export it again.") from None
    return Graph(Labels.numbered(size, first=0), np.array(list(parsed.edges()), np.int32).reshape(-1, 2))
