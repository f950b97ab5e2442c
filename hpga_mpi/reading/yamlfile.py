"""Reading YAML with every scalar left as text and marked with its line.

PyYAML's own guesses at types are wrong for settings: `1e-3` would be text and `01:30:00` base 60.
"""

from __future__ import annotations

from pathlib import Path

import yaml

from hpga_mpi.common.phrases import quote
from hpga_mpi.common.schema import Given
from hpga_mpi.reading.textfile import TextFile

_MOST_NODES = 100_000  # Aliases can repeat a node without end.


class Key(str):
    """A key in lower case with underscores. `written` is for the keys that are names."""

    written: str

    def __new__(cls, written: str) -> Key:
        key = super().__new__(cls, written.strip().lower().replace("-", "_"))
        key.written = written
        return key


def load_mapping(path: Path) -> dict[str, Given]:
    file = TextFile(path)
    root = _compose(file)
    if root is None:
        return {}
    if not isinstance(root, yaml.MappingNode):
        raise file.error(root.start_mark.line + 1, "expected `key: value` lines, such as `time_limit: 60`.")
    nodes = 0

    def unfold(node: yaml.Node, line: int, depth: int) -> Given:
        nonlocal nodes
        nodes += 1
        if nodes > _MOST_NODES or depth > 20:
            raise file.error(line, f"over the limit of {_MOST_NODES:,} values or 20 levels. Check its aliases.")
        value = node.value
        if isinstance(node, yaml.SequenceNode):
            value = [unfold(item, item.start_mark.line + 1, depth + 1) for item in value]
        elif isinstance(node, yaml.MappingNode):
            value = unfold_mapping(node, depth + 1)
        elif isinstance(node, yaml.ScalarNode) and not node.style and value.lower() in ("", "~", "null"):
            mark = node.start_mark
            value = value if mark.buffer and mark.buffer.startswith("!!str", mark.pointer) else None
        return Given(value, f"{path}, line {line}", str(path.parent))

    def unfold_mapping(node: yaml.MappingNode, depth: int) -> dict[str, Given]:
        mapping: dict[str, Given] = {}
        for key_node, value_node in node.value:
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                raise file.error(line, "a key must be a plain word.")
            key = Key(key_node.value)
            if key in mapping:
                raise file.error(line, f"{quote(key)} is set twice. Remove one.")
            mapping[key] = unfold(value_node, line, depth)
        if "<<" in mapping and isinstance(mapping["<<"].value, dict):
            return {**mapping.pop("<<").value, **mapping}
        return mapping

    return unfold_mapping(root, 0)


def _compose(file: TextFile) -> yaml.Node | None:
    # YAML forbids tabs where editors put them, and does not count a no-break space as a space.
    text = file.data.decode().replace("\xa0", " ").expandtabs(4)
    try:
        documents = [node for node in yaml.compose_all(text, yaml.BaseLoader) if node.value]
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or "unreadable text"
        raise file.error(
            mark.line + 1 if mark else 1, f"this is not valid YAML ({problem}). Check its indentation and quotes."
        ) from None
    if len(documents) > 1:
        raise file.error(documents[1].start_mark.line + 1, "a second YAML document starts here. Keep one.")
    return documents[0] if documents else None
