"""GraphML and GEXF. networkx is not used: it drops nested graphs, and makes a node of a misspelled end."""

import re

import numpy as np

from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels, labels_or_ids
from hpga_mpi.reading import nested
from hpga_mpi.reading.textfile import TextFile

GRAPHML = re.compile(rb"<(\w+:)?graphml[\s>]")
GEXF = re.compile(rb"<(\w+:)?gexf[\s>]")
BYTES_PER_BYTE = 20  # Of memory, for each of the file.


def read(file: TextFile, options: Reading) -> Graph:
    from xml.etree import ElementTree

    if found := re.search(rb"<!ENTITY|<(\w+:)?hyperedge", file.data):
        raise file.error_at(found.start(), "the limit on XML entities and hyperedges is 0. Remove them.")
    if not (GRAPHML.search(file.data) or GEXF.search(file.data)):
        raise file.error(1, "found no <graphml> or <gexf> element. Name the file's format with --format.")
    nested.check_size(file, "XML", BYTES_PER_BYTE)
    try:
        root = ElementTree.fromstring(file.data.decode().lstrip())
    except ElementTree.ParseError as error:
        raise file.error(error.position[0], f"the XML is malformed or cut short ({error}). Export it again.") from None
    nodes = {node.get("id", ""): node.get("label") for node in root.iterfind(".//{*}node[@id]")}
    vertices, ends = {name: at for at, name in enumerate(nodes)}, []
    for name in (edge.get(end, "") for edge in root.iterfind(".//{*}edge") for end in ("source", "target")):
        if name not in vertices:
            fault = f"an edge names {quote(name, keeps_spaces=True)}, which is not a node. Add the node."
            raise file.error_at(max(0, file.data.find(f'"{name}"'.encode())), fault)
        ends.append(vertices[name])
    return Graph(Labels(labels_or_ids(list(nodes.values()), nodes)), np.array(ends, np.int32).reshape(-1, 2))
