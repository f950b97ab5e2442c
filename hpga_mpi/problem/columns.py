"""The rows of coloring.csv, for the file and for a frame."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hpga_mpi.problem.palette import Palette


class Seat(NamedTuple):
    """A row of seating.csv."""

    vertex: Any
    color: int
    room: str
    size: int


class Columns(NamedTuple):
    """What stands beside each vertex and color."""

    heading: tuple[str, ...] = ("vertex",)  # The columns that a label takes.
    palette: Palette | None = None
    details: Palette | None = None  # A row for each vertex.
    has_rooms: bool = False

    def rows(self, coloring: Mapping[Any, Any], seating: Sequence[Seat]) -> list[Sequence[object]]:
        """With the header. A vertex that is split has its largest part's room."""
        (of_colors, by_color), (of_vertices, by_vertex) = self.palette or ((), []), self.details or ((), [])
        rooms = {seat[:2]: (seat.room,) for seat in sorted(seating, key=lambda seat: seat.size)}
        rows: list[Sequence[object]] = [
            (*self.heading, "color", *of_colors, *(["room"] if self.has_rooms else []), *of_vertices)
        ]
        for vertex, (label, colors) in enumerate(coloring.items()):
            first = label if self.heading[1:] else (label,)
            last = by_vertex[vertex] if by_vertex else ()
            for color in colors if isinstance(colors, tuple) else (colors,):
                rows.append(
                    (*first, color, *(by_color[color] if by_color else ()), *rooms.get((label, color), ()), *last)
                )
        return rows
