"""An import from end to end: read and check all files, then write in one transaction."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryFile

from tsdash.errors import UserError, writing_scratch
from tsdash.importing import formats, reference_tables
from tsdash.importing.files.finding import documents, list_files
from tsdash.importing.files.table import Table
from tsdash.importing.options import Options
from tsdash.importing.reading.aggregates import HeldAggregates
from tsdash.importing.reading.reader import TableReader
from tsdash.importing.reference_tables.label_codes import give_codes
from tsdash.importing.report import Report
from tsdash.importing.storing.merging import Merger
from tsdash.importing.storing.spool import Spool
from tsdash.store.data import imports, overlaps, staging
from tsdash.store.database import Store

Progress = Callable[[str, int, int], None]  # stage, done, total
_STEPS = 100


def import_files(
    store: Store,
    paths: Iterable[str | Path],
    options: Options | None = None,
    *,
    dry_run: bool = False,
    author: str = "",
    progress: Progress | None = None,
) -> Report:
    """Import files and folders. A UserError leaves the store as it was."""
    options = options or Options()
    report = Report(dry_run=dry_run)

    def stage(name: str) -> Callable[[float], None]:
        def advance(share: float) -> None:
            if progress:
                progress(name, round(share * _STEPS), _STEPS)

        advance(0)
        return advance

    with TemporaryFile(buffering=0) as file, TemporaryFile(buffering=0) as held_file:
        spool = Spool(file)
        held = HeldAggregates(spool, held_file)
        for name, path in list_files([Path(path) for path in paths], report):
            report.files.append(name)
            advance = stage(f"Reading {name}")
            try:
                with writing_scratch():
                    for tables in documents(path, name, options, report):
                        _read_document(tables, name, options, held, report, advance)
            except OSError as error:
                raise UserError(f"{name} cannot be read: {error.strerror or error}") from None
        held.release(report)
        if not spool.rows and (spool.sources or not spool.reference):
            reasons = "; ".join(f"{rows:,} left out as {reason}" for reason, rows in report.left_out.items())
            raise UserError(f"Nothing to import from {', '.join(report.files)}: {reasons or 'no rows with figures'}")
        _write(store, spool, options, report, author, stage("Storing"))
    return report


def _read_document(
    tables: Iterator[Table],
    name: str,
    options: Options,
    held: HeldAggregates,
    report: Report,
    advance: Callable[[float], None],
) -> None:
    """Read a file's tables. A workbook may hold sheets of notes beside its data."""
    refusals, found = [], False
    for table in tables:
        try:
            layout = formats.recognise(table, options, before_own=reference_tables.recognise)
        except formats.NoTableError as refusal:
            refusals.append(refusal)
            report.note(f"{table.name} was skipped: it holds no table of figures.")
            continue
        if layout is None:
            continue
        found = True
        if layout.format not in report.formats:
            report.formats.append(layout.format)
        for note in layout.notes:
            report.note(note)
        if layout.figures:
            TableReader(layout, options, held, report).read(advance)
        else:
            reference_tables.read(layout, options, held.spool.reference, report)
    if not found:
        raise refusals[0] if refusals else UserError(f"{name} is empty")


def _write(
    store: Store, spool: Spool, options: Options, report: Report, author: str, advance: Callable[[float], None]
) -> None:
    # A dry run does the same work and stores none of it, so that its report is the real one.
    with store.long_write() as connection:
        given = give_codes(connection, spool, report)
        Merger(connection, spool, options, report).merge(advance)
        if count := len(overlaps.set_aside(connection, staged=True) - overlaps.set_aside(connection)):
            report.note(f"Aggregates beside their details in the store are left out of fits: {count:,} series.")
        store.begin_storing(connection)
        import_id = imports.begin_import(connection, author, report.files, "; ".join(report.formats))
        if not report.dry_run:
            staging.publish(connection, import_id)
        reference_tables.store(connection, import_id, author, spool, given, report)
        if report.changed and not report.dry_run:
            report.import_id = import_id
            imports.finish_import(connection, import_id, asdict(report))
            connection.commit()
