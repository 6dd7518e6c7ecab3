"""How a table was understood is shown, can be corrected, and is remembered by its header."""

import pytest

from tsdash.errors import UserError
from tsdash.importing import import_files
from tsdash.importing.choices import Choice


def previewed(importer, content, **more):
    previews = []
    report = import_files(importer.store, [importer.write(content)], previews=previews, **{"dry_run": True} | more)
    return report, *previews


def changed(preview, **roles):
    return {preview.key: preview.with_roles([roles.get(column.name, column.role) for column in preview.columns])}


def test_roles_units_first_rows_and_totals(importer):
    header = "period,flowCode,reporterISO,partnerISO,cmdCode,qty,netWgt,primaryValue\n"
    report, preview = previewed(
        importer, header + "202101,M,DEU,W00,4011,1,2500,9000\n202101,M,DEU,CHN,4011,1,2500,9000\n"
    )
    shown = {column.name: (column.role, column.unit) for column in preview.columns}
    assert (shown["netWgt"], shown["partnerISO"], shown["qty"]) == (("mass", "kg"), ("partner", ""), ("unused", ""))
    assert preview.stored[0] == ["import", "4011", "CN", "DE", "Jan 2021", "2.50 t", "9,000 USD"]
    assert ("In all", "2.50 t; 9,000 USD") in report.facts()


def test_a_table_that_is_not_understood_is_put_right_column_by_column(importer):
    previews, content = [], "a,b,c,d\n4011,CN,7,5\n"
    with pytest.raises(UserError):
        import_files(importer.store, [importer.write(content)], previews=previews)
    choices = changed(previews[0], a="product", b="origin", c="period", d="mass")
    previewed(importer, content, choices=choices, dry_run=False)
    assert [row[:5] for row in importer.exported()] == [("4011", "CN", "", "7", 5)]


def test_a_choice_is_remembered_by_an_import_and_holds_for_later_months(each_importer):
    def wide(month):
        return f"hs,from,to,{month}\n4011,DE,CN,1000\n"

    _, preview = previewed(each_importer, wide("2021-01"))
    choices = changed(preview, **{"from": "destination", "to": "origin"})
    previewed(each_importer, wide("2021-01"), choices=choices)
    assert previewed(each_importer, wide("2021-01"))[1].choice == Choice()

    previewed(each_importer, wide("2021-01"), choices=choices, dry_run=False, author="ana")
    assert "Read as ana chose" in each_importer.take(wide("2021-02")).notes[0]
    assert {row[1:3] for row in each_importer.exported()} == {("CN", "DE")}

    previewed(each_importer, wide("2021-03"), choices={preview.key: Choice()}, dry_run=False)
    assert previewed(each_importer, wide("2021-04"))[1].stored[0][2:4] == ["DE", "CN"]
