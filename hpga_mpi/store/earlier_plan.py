"""The whole plan of an earlier run, for `--previous`. coloring.csv names the colors, and seating.csv has all rooms."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hpga_mpi.store.plan_files import COLORING, SEATING, read_table


def files_of(given: str) -> list[Path]:
    """For a run's folder or one of those two files, the file that was meant, and then the other if it is there."""
    path = Path(given, COLORING) if Path(given).is_dir() else Path(given)
    others = {COLORING: [SEATING], SEATING: [COLORING]}.get(path.name, [])
    return [path, *(path.with_name(name) for name in others if path.with_name(name).is_file())]


def whole_plan(given: str) -> str | list[Mapping[str, Any]]:
    """The rows of both files joined. If one was edited so that they disagree, only the one that was meant counts."""
    paths = files_of(given)
    tables = {
        path.name: [dict(zip(header, row, strict=True)) for row in rows]
        for path in paths
        if paths[1:]
        for header, rows in [read_table(path)]
    }
    colors, seats = (
        [row for row in tables.get(name, ()) if row.keys() >= {"vertex", "color", "room"}]
        for name in (COLORING, SEATING)
    )
    placed = {(row["vertex"], row["color"]): row for row in colors}
    seated = {(row["vertex"], row["color"], row["room"]) for row in seats}
    if (
        not placed
        or {each[:2] for each in seated} != placed.keys()
        or any((*key, row["room"]) not in seated for key, row in placed.items())
    ):
        return str(paths[0])
    return [row | {"name": name} if (name := placed[row["vertex"], row["color"]].get("name")) else row for row in seats]
