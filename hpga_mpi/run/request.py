"""What the rules get of the user's options and tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from hpga_mpi.common.settings import Demands
from hpga_mpi.problem.entries import Field, Records
from hpga_mpi.problem.labels import Labels
from hpga_mpi.problem.palette import Palette
from hpga_mpi.problem.rules import all_options
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.store.earlier_plan import whole_plan

if TYPE_CHECKING:
    from hpga_mpi.reading.tabular.records import RecordReader
    from hpga_mpi.reading.tabular.table import Table


class TableRequest:
    """`beside` has the options of the problem's other request.

    Attributes:
        readers: Of the tables that were read, by their options' keys.
        unused: What the rules left out, beyond what the readers did.
    """

    def __init__(self, given: Mapping[str, Any], demands: Demands, *, only_checks: bool) -> None:
        self.is_plain, self.is_implied, self.only_checks = True, False, only_checks
        self.beside: Mapping[str, Any] = {}
        self.unused: list[str] = []
        self.readers: dict[str, RecordReader] = {}
        self._given, self._fields = {"colors": demands.colors, "minimize": demands.minimize, **given}, demands.fields
        self._tables: dict[str, Table] = {}

    def value(self, key: str) -> Any:
        is_shared = key in self.beside and not all_options()[key].is_table
        return self._given.get(key, self.beside[key] if is_shared else None)

    def is_given(self, key: str) -> bool:
        return key in self._given or key in self.beside

    def is_a_file(self, key: str) -> bool:
        return isinstance(self._given[key], str)

    def reader(
        self, key: str, labels: Labels | None, builder: ProblemBuilder | None = None, more: Sequence[Field] = ()
    ) -> RecordReader:
        from hpga_mpi.reading.rule_tables import open_table
        from hpga_mpi.reading.tabular.records import RecordReader

        fields = [self._in_this_run(each, key, builder) for each in (*all_options()[key].fields, *more)]
        if key not in self._tables:
            is_a_plan = self.is_a_file(key) and not all_options()[key].binds
            self._tables[key] = open_table(whole_plan(self._given[key]) if is_a_plan else self._given[key], key, fields)
        palette = builder.palette if builder and builder.palette and key != "palette" else Palette((), [])
        named = {name.partition(".")[2]: each for name, each in self._fields.items() if name.startswith(f"{key}.")}
        for option in (each for each in all_options().values() if each.columns_of == key and not self.is_implied):
            named |= (columns := {name.casefold(): (name,) for name in self._given.get(option.key, ())})
            fields = [each for each in fields if each.name not in columns] + [
                Field(name, "names", is_optional=True) for name in columns
            ]
        return RecordReader(self._tables[key], key, fields, named, labels, palette.names, palette.column("day"))

    def records(
        self, key: str, builder: ProblemBuilder, *, keeps_strays: bool = False, more: Sequence[Field] = ()
    ) -> Records:
        self.readers[key] = reader = self.reader(key, builder.graph.names, builder, more)
        records = reader.read(keeps_strays=keeps_strays)
        if not (len(records) or records.strays) and all_options()[key].fields[0].is_unique:
            raise reader.table.error(reader.table.first_line, "the table has no rows below its header. Add them.")
        if not (len(records) or records.strays) and self.is_a_file(key):
            self.leave_out(f"{reader.table.name}, which has no rows")
        return records

    def leave_out(self, what: str) -> None:
        self.unused.append(what)

    def _in_this_run(self, field: Field, key: str, builder: ProblemBuilder | None) -> Field:
        option = all_options()[key]
        if field.kind == "color" and builder and builder.palette and option.binds:
            field = field._replace(limit=len(builder.palette.rows))
        if field.kind == "color" and builder and builder.needs and len(option.fields) == 2 and not self.is_a_file(key):
            field = field._replace(repeats=True)  # A vertex with a demand has a tuple of colors.
        if field.kind == "color" and key == "fixed" and builder and builder.room_words:
            field = field._replace(is_optional=not field.repeats)  # A row may fix only the room.
        return field
