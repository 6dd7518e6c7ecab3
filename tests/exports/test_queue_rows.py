import csv
import io

import openpyxl
from sqlalchemy import select

from tests.casework.made_up import act, add_run, shift
from tsdash.casework import triage
from tsdash.exports.queue_rows import queue_table
from tsdash.exports.table import AMOUNT, LINK, Look
from tsdash.exports.writer import Table, csv_bytes, xlsx_bytes
from tsdash.store.casework import verdicts
from tsdash.store.tables.runs import results

FORMULAS = ["=1+1", "+1", "-1+2", "@SUM(A1)", " =1", "\t=1"]


def read_csv(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def read_xlsx(content):
    return list(openpyxl.load_workbook(io.BytesIO(content)).active.rows)


def test_in_csv_a_formula_becomes_text_and_a_negative_number_stays_one():
    row = [*FORMULAS, -1.5, None, float("nan"), 'a,"b"\né']
    assert read_csv(csv_bytes(Table("x", ["x"], [row])))[1] == [
        *(f"'{text}" for text in FORMULAS),
        "-1.5",
        "",
        "",
        'a,"b"\né',
    ]


def test_in_a_workbook_text_is_text_and_numbers_are_numbers():
    texts = [*FORMULAS, "{=1+1}", "030617", "http://localhost/", "<r>&</r>"]
    cells = read_xlsx(xlsx_bytes(Table("x", list("abcdefghijklm"), [[*texts, -1.5, float("inf"), 3]])))[1]
    assert [cell.value.rstrip() for cell in cells[: len(texts)]] == texts
    assert {(cell.data_type, cell.hyperlink) for cell in cells[: len(texts)]} == {("s", None)}
    assert [cell.value for cell in cells[len(texts) :]] == [-1.5, None, 3]


def test_a_workbook_is_for_reading_and_the_csv_for_programs():
    looks = {"size": Look("Size", numbers=AMOUNT), "code": Look("Code", words={"a": "=A"}, linked=True)}
    table = Table("x", ["code", "size"], [["a", 1234.567, "/page?id=1"], ["b", 0.25, "/page?id=2"]], looks, [LINK])
    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_bytes(table, site="http://localhost:8050/"))).active
    assert list(sheet.values) == [("Size", "Code"), (1234.567, "=A"), (0.25, "b")]
    assert (sheet.freeze_panes, sheet["A2"].number_format, sheet["A3"].number_format) == ("A2", "#,##0", "0.000")
    assert (sheet["B2"].data_type, sheet["B2"].hyperlink.target) == ("s", "http://localhost:8050/page?id=1")
    assert read_csv(csv_bytes(table)) == [["code", "size"], ["a", "1234.567"], ["b", "0.25"]]


def test_a_text_too_long_for_a_cell_says_that_it_was_cut():
    assert "cut here" in read_xlsx(xlsx_bytes(Table("x", ["x"], [["n" * 40_000]])))[1][0].value


def test_the_queue_is_exported_with_its_verdicts(store):
    run = add_run(store, shift("030617 NA DE"), shift("030617 CN DE", period=None, height=0.0, t=0.0))
    act(store, run, verdict="suspicious", assignee="@b", note="=Check <this>")
    act(store, run, note="Withdrawn")
    triage.undo(store, "a")
    query = select(results, *verdicts.columns()).select_from(verdicts.with_findings(results, "mass"))
    with store.read() as connection:
        rows = connection.execute(query.order_by(results.c.series_id)).mappings().all()
        sheet = [[cell.value for cell in row] for row in read_xlsx(xlsx_bytes(queue_table(connection, run, rows)))]
        lines = read_csv(csv_bytes(queue_table(connection, run, rows)))

    first, second = (dict(zip(sheet[0], row, strict=True)) for row in sheet[1:])
    text = dict(zip(lines[0], lines[1], strict=True))
    expected = {"Product": "030617", "Origin code": "NA", "Origin": "Namibia", "From month": "2022-05"}
    assert first.items() >= (expected | {"Fitted step": -100, "Verdict": "suspicious", "Assignee": "@b"}).items()
    assert "shrimps" in first["Product name"] and text["product_name"] == ""
    assert first["Notes"].startswith("=Check <this> (a, ")
    assert "Withdrawn" not in first["Notes"]
    assert (second["From month"], second["Status"]) == (None, None)
    assert (text["product"], text["shift"], text["assignee"]) == ("030617", "-100.0", "'@b")
