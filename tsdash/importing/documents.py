"""Reading the tables of each file into the spool, as their format, the options and the choices say."""

from collections.abc import Callable, Iterator

from tsdash.errors import UserError
from tsdash.importing import formats, preview, reference_tables
from tsdash.importing.choices import Choices, header_key
from tsdash.importing.files.table import Table
from tsdash.importing.options import Options
from tsdash.importing.preview import Preview
from tsdash.importing.reading.aggregates import HeldAggregates
from tsdash.importing.reading.layout import Layout
from tsdash.importing.reading.reader import TableReader
from tsdash.importing.report import Report

_MOST_PREVIEWS = 8


class DocumentReader:
    """`previews`, if given, gets one for each header, also where reading then fails."""

    def __init__(
        self, options: Options, choices: Choices, held: HeldAggregates, report: Report, previews: list[Preview] | None
    ) -> None:
        self.options, self.choices, self.held, self.report, self.previews = options, choices, held, report, previews

    def read(self, tables: Iterator[Table], name: str, advance: Callable[[float], None]) -> None:
        """A workbook may hold sheets of notes beside its data."""
        refusals, found = [], False
        for table in tables:
            try:
                found |= self._read_table(table, advance)
            except formats.NoTableError as refusal:
                refusals.append((table, refusal))
                self.report.note(f"{table.name} was skipped: it holds no table of figures.")
        if not found and refusals:
            self._preview(refusals[0][0], None)
            raise refusals[0][1]
        if not found:
            raise UserError(f"{name} is empty")

    def _read_table(self, table: Table, advance: Callable[[float], None]) -> bool:
        key, report = self.choices.key_of(table), self.report
        options = self.choices.get(key).under(self.options)
        try:
            layout = formats.recognise(table, options, before_own=reference_tables.recognise)
        except UserError as error:
            if not isinstance(error, formats.NoTableError):
                self._preview(table, None)
            raise
        if layout is None:
            return False
        if layout.format not in report.formats:
            report.formats.append(layout.format)
        if author := self.choices.remembered_from(key):
            report.note(f"Read as {author} chose on the Data page for files with the header of {table.name}.")
        for note in layout.notes:
            report.note(note)
        if not layout.figures:
            reference_tables.read(layout, options, self.held.spool.reference, report)
            return True
        shown, reader = self._preview(table, layout), TableReader(layout, options, self.held, report)
        reader.read(advance)
        if shown and not shown.stored:
            shown.stored = preview.as_stored(reader.first_rows, reader.source, self.held.spool.vocabulary.texts)
        return True

    def _preview(self, table: Table, layout: Layout | None) -> Preview | None:
        if self.previews is None:
            return None
        row = layout.header_row if layout else preview.likeliest_header_row(table)
        is_rebuilt = layout is not None and layout.table is not table
        key = self.choices.key_of(table) or (layout.format if layout and is_rebuilt else header_key(table, row))
        if found := next((earlier for earlier in self.previews if earlier.key == key), None):
            found.tables.append(table.name)
        elif len(self.previews) < _MOST_PREVIEWS or layout is None:
            found = preview.describe(key, table, layout, self.choices.get(key))
            found.remembered_from = self.choices.remembered_from(key)
            if is_rebuilt:  # its columns are the format's own doing, and there is nothing to choose
                found.columns, found.hidden = [], 0
            self.previews.append(found)
        return found
