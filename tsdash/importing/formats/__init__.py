"""One module for each format. Its `recognise` returns a table's layout, or None for another format."""

from tsdash.importing.files.table import Table
from tsdash.importing.formats import comext, comtrade, data_browser, eurostat_tsv, label_table, sdmx
from tsdash.importing.formats.headers import NoTableError
from tsdash.importing.formats.own import own_table
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Layout

__all__ = ["NoTableError", "recognise"]


def recognise(table: Table, options: Options) -> Layout | None:
    """None for a sheet that a known format adds to its data, such as a list of contents."""
    if data_browser.is_front_matter(table):
        return None
    if not options.columns:
        for module in (data_browser, eurostat_tsv, sdmx, comext, comtrade):
            if layout := module.recognise(table):
                return layout
    return label_table.recognise(table, options) or own_table.recognise(table, options)
