"""What the rules get of the user's options and tables."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from hpga_mpi.formats.rule_sources import Rows, rows_of
from hpga_mpi.model.entries import COLOR, Field, Records, Sheet
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.rules import MOST_COLORS
from hpga_mpi.model.settings import Demands
from hpga_mpi.rules import all_options
from hpga_mpi.rules.draft import Draft

if TYPE_CHECKING:
    from hpga_mpi.formats.rule_table import TableReader


class TableRequest:
    """It collects what its tables left unused or open. `beside` has the options of the problem's other request."""

    def __init__(
        self, given: Mapping[str, Any], demands: Demands, warn: Callable[[str], None], *, only_checks: bool
    ) -> None:
        self.is_plain, self.is_implied, self.only_checks = True, False, only_checks
        self.beside: Mapping[str, Any] = {}
        self.unused: list[str] = []
        self.guesses: list[str] = []
        self._given, self._warn = {"colors": demands.colors, "minimize": demands.minimize, **given}, warn
        self._rows: dict[str, Rows] = {}

    def value(self, key: str) -> Any:
        is_shared = key in self.beside and not all_options()[key].is_table
        return self._given.get(key, self.beside[key] if is_shared else None)

    def is_given(self, key: str) -> bool:
        return key in self._given or key in self.beside

    def is_a_file(self, key: str) -> bool:
        return isinstance(self._given[key], str)

    def reader(
        self, key: str, labels: Labels | None, draft: Draft | None = None, more: Sequence[Field] = ()
    ) -> TableReader:
        from hpga_mpi.formats.rule_table import TableReader

        fields = [self._in_this_run(each, key, draft) for each in (*all_options()[key].fields, *more)]
        return TableReader(self._rows_of(key), fields, labels, draft.palette.names if draft and draft.palette else ())

    def records(self, key: str, draft: Draft, *, keeps_strays: bool = False, more: Sequence[Field] = ()) -> Records:
        reader = self.reader(key, draft.graph.names, draft, more)
        records = reader.read(keeps_strays=keeps_strays)
        self.unused += reader.unused
        self.guesses += reader.guesses
        if not (len(records) or records.strays) and self.is_a_file(key):
            self._warn(f"{self._given[key]} has no rows")
        if all_options()[key].fields[-1].kind == "amount" and draft.cost_weight is None:
            if (records.columns[-1] >= 0).any():
                self.leave_out_costs(self._rows_of(key).name)
            records.columns[-1][:] = -1
        return records

    def sheet(self, key: str) -> Sheet:
        rows = self._rows_of(key)
        placed = list(zip(map(rows.place, rows.lines), rows.cells, strict=True))
        return Sheet(rows.name, placed, rows.value, self.is_a_file(key))

    def colors_in(self, cell: str, place: str, draft: Draft) -> list[int]:
        from hpga_mpi.formats.rule_cells import CellReader

        reader = CellReader(draft.palette.names if draft.palette else (), lambda text: text.rstrip("'") or text)
        field = COLOR._replace(limit=len(draft.palette.rows) if draft.palette else MOST_COLORS, repeats=True)
        colors = {item: int(reader.value(field, item)) for item in reader.items(field, cell) if item.strip("\x1f")}
        for item in (item for item, color in colors.items() if color < 0):
            raise InputError(f"{place}: {quote(item)} is not {reader.expected(field)}. Mend it.")
        return list(colors.values())

    def note_guess(self, warning: str) -> None:
        if warning not in self.guesses:
            self.guesses.append(warning)

    def leave_out(self, what: str, warning: str = "") -> None:
        if what not in self.unused:
            self.unused.append(what)
            if warning:
                self._warn(warning)

    def leave_out_costs(self, place: str) -> None:
        self.leave_out(
            f"{place}: the costs", f"{place}: its costs mean nothing here. To count them, add --minimize costs."
        )

    def _in_this_run(self, field: Field, key: str, draft: Draft | None) -> Field:
        option = all_options()[key]
        if field.kind == "amount" and not (draft and draft.cost_weight is not None):
            return field._replace(kind="idle", is_optional=True)
        if field.kind == "color" and draft and draft.palette and option.binds:
            field = field._replace(limit=len(draft.palette.rows))
        if field.kind == "color" and draft and draft.needs and len(option.fields) == 2 and not self.is_a_file(key):
            field = field._replace(repeats=True)  # A vertex with a demand has a tuple of colors.
        return field

    def _rows_of(self, key: str) -> Rows:
        if key not in self._rows:
            option = all_options()[key]
            self._rows[key] = rows_of(
                self._given[key], key, splits_keys=len(option.fields) > 2, name_column=option.name_column
            )
        return self._rows[key]
