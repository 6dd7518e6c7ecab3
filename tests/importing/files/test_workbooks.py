"""Each kind of workbook is read, or refused without harm to the process that asked."""

import sys
import zipfile

import pytest
import xlwt

from tests.importing.made_up import HEADER, ROWS, truth
from tsdash.importing import limits

_SPACES = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on memory")


def ods(importer, rows, stray_at=None):
    def cell(text):
        return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    if stray_at:
        body += f'<table:table-row table:number-rows-repeated="{stray_at[0]}"><table:table-cell/></table:table-row>'
        gap = f'<table:table-cell table:number-columns-repeated="{stray_at[1]}"/>'
        body += f"<table:table-row>{gap}{cell('x')}</table:table-row>"
    sheet = f'<office:spreadsheet><table:table table:name="Data">{body}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(importer.folder / "data.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        content = f"<office:document-content {_SPACES}><office:body>{sheet}</office:body></office:document-content>"
        archive.writestr("content.xml", content)
    return importer.folder / "data.ods"


def xls(importer, rows, stray_at=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for index, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(index, column, cell)
    if stray_at:
        sheet.write(*stray_at, "x")
    book.save(str(importer.folder / "data.xls"))
    return importer.folder / "data.xls"


@pytest.mark.parametrize("write", [ods, xls])
def test_older_kinds_are_read(importer, write):
    importer.take(write(importer, [HEADER, *ROWS]))
    assert importer.exported() == truth()


@on_linux
@pytest.mark.parametrize(("write", "stray_at"), [(ods, (999_000, 99)), (ods, (1_040_000, 999)), (xls, (65_535, 255))])
def test_a_stray_cell_far_out(importer, monkeypatch, write, stray_at):
    monkeypatch.setattr(limits, "WORKBOOK_MEMORY", 2**28)
    assert "stray cells" in importer.refusal(write(importer, [HEADER, *ROWS], stray_at))


@on_linux
@pytest.mark.parametrize(
    ("limit", "message"), [("WORKBOOK_MEMORY", "too much memory"), ("WORKBOOK_BYTES", "more text")]
)
def test_one_long_label_in_many_rows(importer, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 2**26)
    assert message in importer.refusal(importer.workbook({"Data": [["x" * 30_000]] * 3000}))


def test_a_workbook_that_takes_too_long(importer, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_SECONDS", 0)
    assert "takes too long" in importer.refusal(xls(importer, [HEADER, *ROWS]))
