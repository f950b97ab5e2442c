"""An earlier coloring to start from. It binds nothing."""

from __future__ import annotations

import numpy as np

from hpga_mpi.model.entries import COLOR, VERTEX, room_field, spread
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.schema import FilePath
from hpga_mpi.rules.base import Option, Request, Rule
from hpga_mpi.rules.draft import Draft

FIELDS = VERTEX, COLOR._replace(may_be_gone=True)


class Previous(Rule):
    options = (Option("previous", FilePath, "FILE", "a vertex,color table to start from", FIELDS, binds=False),)
    is_plain = True

    def __init__(self, request: Request, draft: Draft) -> None:
        more = [room_field(draft.room_names)._replace(may_be_gone=True)] if draft.rooms else []
        records = request.records("previous", draft, keeps_strays=True, more=more)
        vertices, colors, *rooms = (records[each.name] for each in (*FIELDS, *more))
        if not draft.needs and (faults := spread(records, draft.graph.names, "color")[1]):
            raise InputError(f"{faults[0]}. Mend the previous coloring.")
        keys = np.sort(vertices * 2**31 + colors)
        draft.previous = np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], 2**31)).astype(np.int32)
        draft.gone = records.gone
        for each in rooms:
            draft.earlier_rooms = np.full((draft.graph.num_vertices, 2), -1, np.int32)
            draft.earlier_rooms[vertices] = np.column_stack([colors, np.where(each < len(draft.room_names), each, -1)])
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
