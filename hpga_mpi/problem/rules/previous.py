"""An earlier coloring to start from, with its rooms if it has any. It binds nothing."""

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.entries import COLOR, SIZE, VERTEX, Records, room_field, spread
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder

FIELDS = VERTEX, COLOR._replace(may_be_gone=True)
SEAT_FIELDS = room_field(())._replace(kind="text"), SIZE._replace(words="", lone_words="")


class Previous(Rule):
    options = (
        Option(
            "previous", FilePath, "FILE", "a vertex,color table or a run's folder to start from", FIELDS, binds=False
        ),
    )
    is_plain = True

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        records = request.records(
            "previous", builder, keeps_strays=True, more=SEAT_FIELDS if builder.room_names else ()
        )
        vertices, colors = records["vertex"], records["color"]
        if not builder.needs and (faults := spread(records, builder.graph.names, "color")[1]):
            raise InputError(f"{faults[0]}. Mend the previous coloring.")
        keys = np.sort(vertices * 2**31 + colors)
        builder.previous = np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], 2**31)).astype(np.int32)
        builder.gone = records.gone
        if "room" in records.found:
            _read_rooms(records.only(records["room"] != ""), request, builder)
        if strays := records.strays:
            if not len(records):
                raise InputError(f"{records.stray_rows()[0]}, and neither is any other. Check the labels.")
            request.leave_out(
                f"{count(len(strays), 'previous color')} of what is no vertex, such as {quote(strays[0][1])}"
            )
        if len(lost := np.flatnonzero(np.isin(colors, list(records.gone)))):
            first = quote(records.gone[colors[lost[0]]])
            if len(lost) == len(records) > 1:
                raise records.error(0, f"the palette has neither {first} nor any other color here. Check the names.")
            request.leave_out(f"{count(len(lost), 'previous color')} that the palette lacks, such as {first}")


def _read_rooms(records: Records, request: Request, builder: ProblemBuilder) -> None:
    """A table with a row for each color knows only one room of a split vertex, which says too little."""
    builder.earlier_room_names = names = list(builder.room_names)
    numbers = {name.casefold(): at for at, name in enumerate(names)}
    for name in records["room"]:
        if numbers.setdefault(name.casefold(), len(names)) == len(names):
            names.append(name)
    rooms = np.array([numbers[name.casefold()] for name in records["room"]], np.int64)
    seats = np.unique(np.column_stack([records["vertex"], records["color"], rooms, records["size"]]), axis=0)
    places, rows = np.unique(seats[:, :2], axis=0, return_inverse=True, return_counts=True)[1:]
    is_partial = builder.is_split[seats[:, 0]] & (seats[:, 3] < 0) & (rows[places.ravel()] == 1)
    if is_partial.any():
        request.leave_out(
            f"the previous room of {count(is_partial.sum(), 'split exam')}; seating.csv has all their rooms"
        )
    builder.earlier_seats = seats[~is_partial].astype(np.int32)
