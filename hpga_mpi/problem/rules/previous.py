"""An earlier coloring to start from. It binds nothing."""

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.schema import FilePath
from hpga_mpi.problem.entries import COLOR, VERTEX, room_field, spread
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder

FIELDS = VERTEX, COLOR._replace(may_be_gone=True)


class Previous(Rule):
    options = (Option("previous", FilePath, "FILE", "a vertex,color table to start from", FIELDS, binds=False),)
    is_plain = True

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        more = [room_field(builder.room_names)._replace(may_be_gone=True)] if builder.rooms else []
        records = request.records("previous", builder, keeps_strays=True, more=more)
        vertices, colors, *rooms = (records[each.name] for each in (*FIELDS, *more))
        if not builder.needs and (faults := spread(records, builder.graph.names, "color")[1]):
            raise InputError(f"{faults[0]}. Mend the previous coloring.")
        keys = np.sort(vertices * 2**31 + colors)
        builder.previous = np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], 2**31)).astype(np.int32)
        builder.gone = records.gone
        for each in rooms:
            rows = np.column_stack([vertices, colors, np.where(each < len(builder.room_names), each, -1)])
            builder.earlier_rooms = np.unique(rows[each >= 0], axis=0).astype(np.int32)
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
