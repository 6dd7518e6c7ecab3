"""One module for each format. Its `recognise` returns a table's layout, or None for another format."""

from collections.abc import Callable

from tsdash.errors import UserError
from tsdash.importing.files.table import Table
from tsdash.importing.formats import comext, comtrade, data_browser, eurostat_tsv, overrides, sdmx, trade_map
from tsdash.importing.formats.headers import NoTableError
from tsdash.importing.formats.national import census, dataweb, hmrc, japan
from tsdash.importing.formats.own import own_table
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Layout

__all__ = ["NoTableError", "recognise"]

_OFFICIAL = (data_browser, eurostat_tsv, sdmx, comext, comtrade, dataweb, census, hmrc, japan, trade_map)


def recognise(
    table: Table, options: Options, before_own: Callable[[Table, Options], Layout | None] | None = None
) -> Layout | None:
    """None for a sheet that a known format adds to its data, such as a list of contents.

    `before_own` is asked about a table of no official format, before it is taken for the user's own figures.
    """
    if data_browser.is_front_matter(table) or dataweb.is_front_matter(table):
        return None
    layout = _official(table, options) or (before_own(table, options) if before_own else None)
    layout = layout or own_table.recognise(table, options)
    if layout.figures:
        overrides.settle_unread(layout, options)
    return layout


def _official(table: Table, options: Options) -> Layout | None:
    if options.columns.keys() == {"product", "label"}:  # that asks for the names alone
        return None
    try:
        layout = next((found for module in _OFFICIAL if (found := module.recognise(table))), None)
        if layout:
            overrides.change_roles(layout, options)
    except UserError:
        if not options.columns:
            raise
        return None  # the named columns may still make it a table of one's own
    return layout
