"""Bad input is refused in one line that names the cause, and changes nothing."""

import gzip
import io
import zipfile

import pandas as pd
import py7zr
import pytest

from tests.importing.made_up import HEADER, ROWS, text, tidy, truth
from tsdash.importing import limits
from tsdash.importing.files import text as text_files


def with_cell(column, cell):
    rows = [list(row) for row in ROWS]
    rows[30][column] = cell
    return [["Made-up imports"], [], HEADER, *rows[:10], [], *rows[10:]]  # puts the cell in line 35


def packed(kind, content):
    if kind == "gz":
        return gzip.compress(content.encode())
    out = io.BytesIO()
    with (zipfile.ZipFile if kind == "zip" else py7zr.SevenZipFile)(out, "w") as archive:
        archive.writestr(*(("a.csv", content) if kind == "zip" else (content, "a.csv")))
    return out.getvalue()


@pytest.mark.parametrize("block", [300, 2**20])
@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        (4, "12x", "column 'tonnes': '12x' is not a number"),
        (4, "inf", "column 'tonnes': 'inf' is not a"),
        (4, "1e999", "column 'tonnes': '1e999' is not a usable number"),
        (4, "1,5", "column 'tonnes': '1,5' is not a number with the decimal mark '.'"),
        (5, "#REF!", "column 'value_eur': '#REF!' is not a number"),
        (3, "2021-13", "column 'period': '2021-13' is not a month"),
        (3, "2021-02-30", "column 'period': '2021-02-30' is not a date that exists"),
        (3, "2021-Q1", "column 'period': '2021-Q1' is a quarter in a table of months"),
        (3, "", "column 'period': the empty cell is not a month"),
        (1, "", "column 'origin': the empty cell should name a country"),
        (0, "", "column 'product': the empty cell should name the product"),
        (3, "2021.1", "can be January, or October"),
        (0, "4.01E+07", "a spreadsheet has rounded"),
        (0, "x" * 700, "is too long for a key"),
    ],
)
def test_a_bad_cell_is_named(importer, monkeypatch, block, column, cell, message):
    monkeypatch.setattr(text_files, "BLOCK_CHARACTERS", block)
    refusal = importer.refusal(text(with_cell(column, cell)))
    assert refusal.startswith("data.csv, line 35, column")
    assert message in refusal


def test_a_bad_cell_in_a_workbook_is_named(importer):
    refusal = importer.refusal(importer.workbook({"Data": with_cell(4, "much")}))
    assert refusal == "data.xlsx, sheet 'Data', row 35, column 'tonnes': 'much' is not a number"


def test_one_bad_file_stops_the_good_ones(importer):
    assert importer.refusal(tidy(), packed("zip", text(with_cell(4, "?")))).startswith("data1.csv/a.csv, line 35")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n\n,,\n", "is empty"),
        (",".join(HEADER) + "\n", "no rows"),
        ("Dear colleague,\nhere are the data.\n", "no column of months"),
        ("<!DOCTYPE html><p>Log in", "a web page"),
        (bytes(range(256)) * 9, "is not a table"),
        (tidy()[:-22], "is truncated: it ends in line 53"),
        (tidy() + "4011", "is truncated"),
        (tidy() + '4011,CN,DE,2021-01,1,"12', "truncated"),
        (tidy().encode("utf-16")[:-3], "truncated"),
        (
            "shop,month,sales\nMüller Süd Köln,2021-01,1\n".encode() + b"Caf\xe9,2021-01,1\n",
            "line 3: this is not utf-8",
        ),
        (tidy() + "4011,CN,DE,2021-01,1,5,7\n", "line 54: 7 cells under a header of 6"),
        (tidy(lambda row: (*row[:3], row[3][:4], *row[4:])), "yearly"),
        (tidy(lambda row: (*row[:3], row[3][:4] + "52", *row[4:])), "yearly"),
        ("shop,year,sales\nNorth,2020,1\nNorth,2021,2\n", "yearly"),
        ("shop,2019,2020,2021\nNorth,1,2,3\n", "yearly"),
        ("shop,2021-01,2021-13,2021-03,2021-04\nNorth,1,2,3,4\n", "the header '2021-13' is not a month"),
        ("shop,year,month,sales\nNorth,2021,1,1\nNorth,2021,13,1\n", "line 3, column 'month': '13'"),
        ("shop,month,sales,visits\nNorth,2021-01,1,2\n", "--column mass=NAME"),
        (
            ",".join([*HEADER[:4], "mass", "unit"]) + "\n4011,CN,DE,2021-01,1,kg\n4011,CN,DE,2021-02,1,bags",
            "'bags' is not a unit",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_refusals(importer, content, message):
    assert message in importer.refusal(content)


@pytest.mark.parametrize("kind", ["gz", "zip", "7z", "xlsx", "parquet"])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.95])
def test_truncated_containers(importer, kind, share):
    if kind == "xlsx":
        whole = importer.workbook({"Data": [HEADER, *ROWS]}).read_bytes()
    else:
        whole = pd.DataFrame(ROWS, columns=HEADER).to_parquet() if kind == "parquet" else packed(kind, tidy())
    assert "truncated" in importer.refusal(whole[: int(len(whole) * share)])


def test_a_cut_inside_the_last_figure_cannot_be_told_but_is_noted(importer):
    assert "If it was truncated" in importer.take(tidy()[:-3]).notes[0]


def test_a_missing_file_and_an_empty_folder(importer):
    (importer.folder / "empty").mkdir()
    assert "no such file" in importer.refusal(importer.folder / "absent.csv")
    assert "holds no data files" in importer.refusal(importer.folder / "empty")


def sales(cell, delimiter):
    return text([["shop", "month", "sales"], ["North", "2021-01", 12], ["North", "2021-02", cell]], delimiter)


@pytest.mark.parametrize(("cell", "delimiter"), [("1,234", ";"), ("1.234", "\t")])
def test_the_usual_decimal_mark_is_taken_and_reported(importer, cell, delimiter):
    assert "--decimal" in importer.take(sales(cell, delimiter)).notes[0]
    assert importer.exported()[1][4] == 1.234


@pytest.mark.parametrize(
    ("cell", "delimiter", "decimal", "figure"),
    [("1.234", ";", ",", 1234), ("1.234", ";", ".", 1.234), ("1,234", ",", ",", 1.234), ("1,234", "\t", ".", 1234)],
)
def test_an_ambiguous_number_needs_the_option(importer, cell, delimiter, decimal, figure):
    content = sales(cell, delimiter)
    assert f"line 3, column 'sales': '{cell}' can be read with decimals or with thousands" in importer.refusal(content)
    importer.take(content, decimal=decimal)
    assert importer.exported()[1][4] == figure


@pytest.mark.parametrize(("order", "months"), [("dmy", ["2021-03", "2021-05"]), ("mdy", ["2021-02", "2021-04"])])
def test_an_ambiguous_date_needs_the_option(importer, order, months):
    content = "shop,date,sales\nNorth,02/03/2021,1\nNorth,04/05/2021,1\n"
    assert "--dates dmy or --dates mdy" in importer.refusal(content)
    importer.take(content, dates=order)
    assert [row[3] for row in importer.exported()] == months


@pytest.mark.parametrize("kind", ["gz", "zip", "7z"])
def test_the_limit_on_unpacked_size(importer, monkeypatch, kind):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", len(tidy()) - 1)
    assert "unpacks to more than the limit" in importer.refusal(packed(kind, tidy()))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", len(tidy()))
    importer.take(packed(kind, tidy()))
    assert importer.exported() == truth()


def test_the_other_limits(importer):
    assert "5,001 columns; the limit is 5,000" in importer.refusal("a," * 5000 + "a\n")
    assert "longer than the limit" in importer.refusal("a" * (limits.LINE_CHARACTERS + 1))
    nested = tidy().encode()
    for _ in range(limits.ARCHIVE_DEPTH + 1):
        nested = gzip.compress(nested)
    assert "archives deep" in importer.refusal(nested)
    assert "the limit is 1,000 periods" in importer.refusal("y\n" + "1\n" * 1001)
    assert importer.take("y\n" + "1\n" * 1000).observations == 1000


def test_a_far_cell_in_a_workbook_is_refused_before_the_sheet_is_built(importer):
    rows = [HEADER, *ROWS, *[[]] * 8000, [""] * 4000 + ["x"]]
    assert "the limit is" in importer.refusal(importer.workbook({"Data": rows}))


def test_one_long_label_in_many_rows_of_parquet(importer):
    table = pd.DataFrame([ROWS[0]] * 20_000, columns=HEADER).assign(label=pd.Categorical(["x" * 30_000] * 20_000))
    assert "its texts are too long" in importer.refusal(table.to_parquet())


def test_a_password_is_named(importer):
    with py7zr.SevenZipFile(importer.folder / "locked.7z", "w", password="made-up") as archive:
        archive.writestr(tidy(), "a.csv")
    assert "protected by a password" in importer.refusal(importer.folder / "locked.7z")


@pytest.mark.parametrize(
    "options",
    [
        {"absent": "none"},
        {"flow": "in"},
        {"decimal": ";"},
        {"encoding": "rot13"},
        {"currency": "euros"},
        {"dates": "y"},
    ],
)
def test_bad_options_are_named(importer, options):
    assert f"--{next(iter(options))}" in importer.refusal(tidy(), **options)
