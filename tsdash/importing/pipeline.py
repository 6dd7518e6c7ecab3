"""An import from end to end: read and check all files, then write in one transaction."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from pathlib import Path

from tsdash.errors import UserError, scratch_file, writing_scratch
from tsdash.importing import reference_tables
from tsdash.importing.choices import Choice, Choices
from tsdash.importing.documents import DocumentReader
from tsdash.importing.files.finding import documents, list_files
from tsdash.importing.options import Delivery, Options
from tsdash.importing.preview import Preview
from tsdash.importing.reading.aggregates import HeldAggregates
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
    choices: Mapping[str, Choice] | None = None,
    previews: list[Preview] | None = None,
    delivery: Delivery | None = None,
) -> Report:
    """Import files and folders. A UserError leaves the store as it was.

    `previews` is filled with how each header was understood. `choices` corrects that, by the previews' keys, and is
    remembered with the import. No remembered choice applies to a `delivery`.
    """
    options = options or Options()
    report = Report(dry_run=dry_run)

    def stage(name: str) -> Callable[[float], None]:
        def advance(share: float) -> None:
            if progress:
                progress(name, round(share * _STEPS), _STEPS)

        advance(0)
        return advance

    with store.read() as connection:
        chosen = Choices(connection, choices or {}, recall=delivery is None)
    with scratch_file(buffering=0) as file, scratch_file(buffering=0) as held_file:
        spool = Spool(file)
        held = HeldAggregates(spool, held_file)
        reader = DocumentReader(options, chosen, held, report, previews)
        for name, path in list_files([Path(path) for path in paths], report):
            report.files.append(name)
            advance = stage(f"Reading {name}")
            try:
                with writing_scratch():
                    for tables in documents(path, name, options, report):
                        reader.read(tables, name, advance)
            except OSError as error:
                raise UserError(f"{name} cannot be read: {error.strerror or error}") from None
            except MemoryError:
                raise UserError(f"{name} needs more memory than there is: split it, or shorten its texts") from None
        held.release(report)
        if delivery:
            report.files = [delivery.title]
        if not spool.rows and (spool.sources or not spool.reference):
            reasons = "; ".join(f"{rows:,} left out as {reason}" for reason, rows in report.left_out.items())
            raise UserError(f"Nothing to import from {', '.join(report.files)}: {reasons or 'no rows with figures'}")
        _write(store, spool, options, chosen, report, author, stage("Storing"), delivery)
    return report


def _write(
    store: Store,
    spool: Spool,
    options: Options,
    choices: Choices,
    report: Report,
    author: str,
    advance: Callable[[float], None],
    delivery: Delivery | None,
) -> None:
    # A dry run does the same work and stores none of it, so that its report is the real one.
    with store.long_write() as connection:
        given = give_codes(connection, spool, report)
        Merger(connection, spool, options, report, delivery).merge(advance)
        if count := len(overlaps.set_aside(connection, staged=True) - overlaps.set_aside(connection)):
            report.note(f"Aggregates beside their details in the store are left out of fits: {count:,} series.")
        store.begin_storing(connection)
        import_id = imports.begin_import(connection, author, report.files, "; ".join(report.formats))
        if not report.dry_run:
            staging.publish(connection, import_id)
        reference_tables.store(connection, import_id, author, spool, given, report)
        if report.changed and not report.dry_run:
            report.import_id = import_id
            choices.remember(connection, author)
            imports.finish_import(connection, import_id, asdict(report))
            connection.commit()
