import csv

import pytest
import xlsxwriter

from tsdash.errors import UserError
from tsdash.exports.observations import export_data
from tsdash.importing import Options, import_files


class Importer:
    """A store and a folder: write a file, import it, and read the data export."""

    def __init__(self, store, folder):
        self.store, self.folder = store, folder

    def write(self, content, name="data.csv"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def workbook(self, sheets, name="data.xlsx"):
        with xlsxwriter.Workbook(self.folder / name, {"default_date_format": "mmm-yy"}) as book:
            for title, rows in sheets.items():
                sheet = book.add_worksheet(title)
                for index, row in enumerate(rows):
                    sheet.write_row(index, 0, row)
        return self.folder / name

    def take(self, *contents, dry_run=False, **options):
        paths = [
            self.write(c, f"data{i or ''}.csv") if isinstance(c, str | bytes) else c for i, c in enumerate(contents)
        ]
        return import_files(self.store, paths, Options(**options), dry_run=dry_run)

    def refusal(self, *contents, **options):
        before = self.exported()
        with pytest.raises(UserError) as error:
            self.take(*contents, **options)
        assert self.exported() == before
        assert "\n" not in str(error.value)
        return str(error.value)

    def exported(self):
        export_data(self.store, self.folder / "exported.csv")
        with (self.folder / "exported.csv").open(newline="", encoding="utf-8") as file:
            rows = list(csv.reader(file))[1:]
        return [(*row[:4], *(float(cell) if cell else None for cell in row[4:6]), *row[6:]) for row in rows]


@pytest.fixture
def importer(sqlite_store, tmp_path):
    return Importer(sqlite_store, tmp_path)


@pytest.fixture
def each_importer(store, tmp_path):
    """Once on SQLite and once on Postgres."""
    return Importer(store, tmp_path)
