"""Tables about products rather than of trade: names, code changes and duties. A module reads each kind."""

from sqlalchemy import Connection

from tsdash.importing.files.table import Table
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Layout
from tsdash.importing.reference_tables import code_changes, duties, names
from tsdash.importing.report import Report
from tsdash.importing.storing.spool import Reference, Spool
from tsdash.store.data import labels
from tsdash.store.data.code_changes import merge_code_changes
from tsdash.store.data.duties import merge_duties


def recognise(table: Table, options: Options) -> Layout | None:
    """The layout of a reference table, which has no figures; None for any other table."""
    found = None if options.columns else duties.recognise(table) or code_changes.recognise(table)
    return found or names.recognise(table, options)


def read(layout: Layout, options: Options, found: Reference, report: Report) -> None:
    """Add a table that `recognise` knew to what was found."""
    if layout.format in duties.FORMATS:
        found.duties |= {duty.identity: duty for duty in duties.read(layout, options, report)}
    elif layout.format == code_changes.FORMAT:
        found.changes |= code_changes.read(layout, report)
    else:
        found.names |= names.read(layout, report)


def store(
    connection: Connection, import_id: int, author: str, spool: Spool, codes_given: dict[str, str], report: Report
) -> None:
    """Store the tables, and the labels that came with this import's figures. Those win over any list."""
    found = spool.reference
    labels.give_codes(connection, import_id, codes_given)
    labels.mark_own_labels(connection, import_id, spool.labels)
    own = labels.own_label_codes(connection) & found.names.keys() if found.names else set()
    kept = labels.product_labels_for(connection, own) | spool.labels
    if differing := sum(kept.get(code) != found.names[code] for code in own):
        report.note(f"Codes that keep the label that came with their figures: {differing:,}.")
    report.labels = labels.merge_labels(connection, import_id, found.names | kept)
    if found.changes:
        report.code_changes = merge_code_changes(connection, import_id, found.changes)
    if found.duties:
        report.duties = merge_duties(connection, import_id, author, found.duties.values())
    if report.code_changes:
        report.note("The next fit takes the code changes into account.")
    report.changed |= bool(report.labels or report.code_changes or report.duties)
