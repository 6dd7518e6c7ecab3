"""Files in, one tidy table out, merged into the store."""

from tsdash.importing.history import ImportRecord, list_imports, undo_import
from tsdash.importing.options import COLUMN_ROLES, Options
from tsdash.importing.pipeline import import_files
from tsdash.importing.report import Report

__all__ = [
    "COLUMN_ROLES",
    "ImportRecord",
    "Options",
    "Report",
    "import_files",
    "list_imports",
    "undo_import",
]
