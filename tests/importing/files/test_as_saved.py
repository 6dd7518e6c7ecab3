"""Files as people and their programs save them give the same result as the clean file."""

import bz2
import datetime
import gzip
import io
import lzma
import tarfile
import zipfile

import pandas as pd
import py7zr
import pytest

from tests.importing.made_up import HEADER, ISO3, NAMES, ROWS, text, tidy, truth, wide
from tsdash.importing.files import text as text_files
from tsdash.importing.storing import spool


def date(month, day=1):
    return datetime.date(int(month[:4]), int(month[5:]), day)


def months(form):
    return tidy(lambda row: (*row[:3], form(row[3]), *row[4:]))


def figures(form, delimiter=","):
    return tidy(lambda row: (*row[:4], form(row[4]), form(row[5])), delimiter=delimiter)


def swapped(number, group="."):
    return f"{number:,}".translate(str.maketrans({",": group, ".": ","}))


NAMED = tidy(lambda row: (row[0], NAMES[row[1]], NAMES[row[2]], *row[3:]))
FORMS = {
    "clean": tidy(),
    **{name: NAMED.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "crlf": tidy(line_end="\r\n"),
    "cr": tidy(line_end="\r"),
    "no last line end": tidy().rstrip(),
    "tabs": tidy(delimiter="\t"),
    "bars": tidy(delimiter="|"),
    "declared delimiter": "sep=;\n" + tidy(delimiter=";"),
    "decimal commas": figures(lambda n: str(n).replace(".", ","), ";"),
    "quoted decimal commas": figures(lambda n: str(n).replace(".", ",")),
    "thousands by points": figures(swapped, ";"),
    "thousands by spaces": figures(lambda n: swapped(n, "\u202f"), ";"),
    "thousands by commas": figures("{:,}".format),
    "thousands by apostrophes": figures(lambda n: f"{n:,}".replace(",", "'"), ";"),
    "exponents": figures("{:.10E}".format),
    "flow as a decimal": tidy(lambda row: (*row, "1.0"), [*HEADER, "flow"]),
    "total in a column not used": text(
        [["batch", *HEADER], *(["x", *row] for row in ROWS), ["Total", *[""] * 4, 1, 2]]
    ),
    "titles": "Imports, by month\nSource: made up,,,,,\n\n" + tidy(),
    "footnote": tidy() + "\nSource: made up\n",
    "total row": tidy() + "Total,,,,1,2\n",
    "empty rows": tidy().replace("\n", "\n\n,,,,,\n"),
    "stray spaces": tidy(lambda row: [f" {cell}\u00a0" for cell in row], [f" {name} " for name in HEADER]),
    "empty last column": tidy().replace("\n", ",\n"),
    "repeated header": tidy().replace("401120,CI,DE,2021-01", ",".join(HEADER) + "\n401120,CI,DE,2021-01"),
    "index column": text([["", *HEADER], *([index, *row] for index, row in enumerate(ROWS))]),
    "other order": text([HEADER[::-1], *(row[::-1] for row in ROWS[::-1])]),
    "lost zeros": tidy(lambda row: (int(row[0]), *row[1:])),
    "spaced codes": tidy(lambda row: (f"{row[0][:4]} {row[0][4:]}", *row[1:])),
    "guarded codes": tidy(lambda row: (f'="{row[0]}"', *row[1:])),
    "three-letter countries": tidy(lambda row: (row[0], ISO3[row[1]], row[2].lower(), *row[3:])),
    "German names": NAMED.replace("Germany", "Deutschland"),
    "other headers": tidy(header=["HS Code", "PARTNER", "Reporter", "Month", "Net mass (t)", "Value (€)"]),
    "kilograms": tidy(lambda row: (*row[:4], row[4] * 1000, row[5]), [*HEADER[:4], "weight_kg", "EUR"]),
    "unit and currency columns": tidy(
        lambda row: (*row[:4], row[4] * 1000, "kg", row[5], "eur"),
        [*HEADER[:4], "quantity", "unit", "value", "currency"],
    ),
    "year and month": tidy(
        lambda row: (*row[:3], row[3][:4], int(row[3][5:]), *row[4:]), [*HEADER[:3], "Year", "Month", *HEADER[4:]]
    ),
    "year and month name": tidy(
        lambda row: (*row[:3], row[3][:4], f"{date(row[3]):%B}", *row[4:]), [*HEADER[:3], "YEAR", "MONTH", *HEADER[4:]]
    ),
    **{
        form: months(lambda month, form=form: date(month, 28).strftime(form))
        for form in [
            *("%Y%m", "%YM%m", "%Y-M%m", "%Y/%m", "%b %Y", "%B %Y", "%b-%y", "%m/%Y", "%m.%Y", "%Y %b"),
            *("%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", "%b %d, %Y", "%Y-%m-%dT08:30:00Z"),
        ]
    },
    "first of the month, day first": months(lambda month: f"{date(month):%d/%m/%Y}"),
    "first of the month, month first": months(lambda month: f"{date(month):%m/%d/%Y}"),
    "Excel's day numbers": months(lambda month: (date(month) - datetime.date(1899, 12, 30)).days),
    "gz": gzip.compress(tidy().encode()),
    "bz2": bz2.compress(tidy().encode()),
    "xz": lzma.compress(tidy().encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_same_result(importer, form):
    importer.take(FORMS[form])
    assert importer.exported() == truth()


@pytest.mark.parametrize("form", ["clean", "utf-16", "empty rows", "thousands by points", "%d/%m/%Y"])
def test_same_result_in_small_blocks_and_batches(importer, monkeypatch, form):
    monkeypatch.setattr(text_files, "BLOCK_CHARACTERS", 200)
    monkeypatch.setattr(spool, "BATCH_ROWS", 10)
    importer.take(FORMS[form])
    assert importer.exported() == truth()


def test_a_quoted_cell_can_span_lines_and_blocks(importer, monkeypatch):
    monkeypatch.setattr(text_files, "BLOCK_CHARACTERS", 70)
    importer.take(tidy(lambda row: (*row, 'one\ntwo, "three"\nfour'), [*HEADER, "remarks"]))
    assert importer.exported() == truth()


@pytest.mark.parametrize("month", [str, lambda m: f"{date(m):%b %Y}", lambda m: f"{date(m):%d/%m/%Y}"])
def test_wide(importer, month):
    rows = [[*row, "Total" if index == 0 else 1] for index, row in enumerate(wide(month, lambda t: t * 1000))]
    importer.take("Imports in kg\n\n" + text(rows))
    assert importer.exported() == truth("")


def test_wide_with_the_keys_last(importer):
    importer.take("Imports, tonnes per month\n" + text([row[::-1] for row in wide()]))
    assert importer.exported() == truth("")


def test_workbook_with_real_dates_and_numbers_for_codes(importer):
    rows = [[int(row[0]), *row[1:3], date(row[3]), *row[4:]] for row in ROWS]
    report = importer.take(
        importer.workbook({"Read me": [["All made up."]], "Data": [[], ["Imports"], [], HEADER, *rows]})
    )
    assert importer.exported() == truth()
    assert any("'Read me' was skipped" in note for note in report.notes)


def test_wide_workbook_and_one_chosen_sheet(importer):
    path = importer.workbook({"Old": [HEADER, ["401120", "CN", "DE", "2020-01", 1, 1]], "New": wide(date, float)})
    importer.take(path, sheet="New")
    assert importer.exported() == truth("")
    assert "has no sheet 'Newer', only 'Old', 'New'" in importer.refusal(path, sheet="Newer")


@pytest.mark.parametrize("period", [str, pd.Timestamp, pd.Period])
def test_parquet(importer, period):
    frame = pd.DataFrame(ROWS, columns=HEADER).astype({"origin": "category"})
    frame.assign(period=[period(month) for month in frame["period"]]).to_parquet(importer.folder / "data")
    importer.take(importer.folder / "data")
    assert importer.exported() == truth()


HALVES = {"a.csv": text([HEADER, *ROWS[:20]]), "more/b.csv": text([HEADER, *ROWS[20:]]), "README.txt": "Made up."}


@pytest.mark.parametrize("packing", ["folder", "zip", "7z", "tar.gz"])
def test_several_files_in_one(importer, packing):
    paths = {name: importer.write(content, f"folder/{name}") for name, content in HALVES.items()}
    target = importer.folder / packing
    if packing != "folder":
        opener = {"zip": zipfile.ZipFile, "7z": py7zr.SevenZipFile, "tar.gz": tarfile.open}[packing]
        with opener(target, "w:gz" if packing == "tar.gz" else "w") as archive:
            for name, path in paths.items():
                (archive.add if packing == "tar.gz" else archive.write)(path, name)
    importer.take(target)
    assert importer.exported() == truth()


def test_a_workbook_in_a_zip_under_a_name_that_points_outside(importer):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("../outside.xlsx", importer.workbook({"Data": [HEADER, *ROWS]}).read_bytes())
        archive.writestr("__MACOSX/._outside.xlsx", b"\0\5")
    importer.take(packed.getvalue())
    assert importer.exported() == truth()
    assert not (importer.folder.parent / "outside.xlsx").exists()


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Café Nord", "Müller", "Århus"]),
        ("cp1252", ["Crème brûlée", "São João", "Œuvre"]),
        ("cp1251", ["Магазин София", "Пловдив"]),
        ("cp1253", ["Κατάστημα Αθήνα", "Θεσσαλονίκη"]),
        ("cp1250", ["Łódź Śródmieście", "Białystok"]),
    ],
)
def test_code_pages(importer, encoding, names):
    report = importer.take(("shop,month,sales\n" + "".join(f"{name},2021-01,1\n" for name in names)).encode(encoding))
    assert {row[0] for row in importer.exported()} == set(names)
    assert "--encoding" in report.notes[0]


def test_a_named_encoding_wins(importer):
    importer.take("shop,month,sales\nČech,2021-01,1\n".encode("cp1250"), encoding="cp1250")
    assert importer.exported()[0][0] == "Čech"
