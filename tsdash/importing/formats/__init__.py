"""One module for each format. Its `recognise` returns a table's layout, or None for another format."""

from collections.abc import Callable

from tsdash.importing.files.table import Table
from tsdash.importing.formats import comext, comtrade, data_browser, eurostat_tsv, sdmx
from tsdash.importing.formats.headers import NoTableError
from tsdash.importing.formats.own import own_table
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Layout

__all__ = ["NoTableError", "recognise"]


def recognise(
    table: Table, options: Options, before_own: Callable[[Table, Options], Layout | None] | None = None
) -> Layout | None:
    """None for a sheet that a known format adds to its data, such as a list of contents.

    `before_own` is asked about a table of no official format, before it is taken for the user's own figures.
    """
    if data_browser.is_front_matter(table):
        return None
    if not options.columns:
        for module in (data_browser, eurostat_tsv, sdmx, comext, comtrade):
            if layout := module.recognise(table):
                return layout
    return (before_own(table, options) if before_own else None) or own_table.recognise(table, options)
