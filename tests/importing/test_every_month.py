"""Importing into a store that holds data already, on SQLite and on Postgres."""

import pytest
from sqlalchemy import select

from tests.importing.made_up import HEADER, ROWS, text, tidy, truth
from tsdash.errors import UserError
from tsdash.importing import list_imports, undo_import
from tsdash.importing.storing import spool
from tsdash.runs.run import run_panel
from tsdash.runs.settings import Settings
from tsdash.store.runs.result_reading import load_series
from tsdash.store.tables import data

MASSES = tidy(lambda row: row[:5], HEADER[:5])
VALUES = tidy(lambda row: (*row[:4], row[5]), [*HEADER[:4], "value_eur"])
DOLLARS = tidy(lambda row: (*row[:4], row[4], 1), [*HEADER[:5], "value_usd"])
NEXT = text([HEADER, (*ROWS[0][:4], 1, ""), (*ROWS[0][:3], "2022-03", 2, 3), ("4011", "CN", "FR", "2022-03", 4, 5)])


def tables(importer):
    with importer.store.read() as connection:
        return [
            set(connection.execute(select(t)))
            for t in (data.panels, data.series, data.observations, data.product_labels)
        ]


def test_importing_again_changes_nothing(each_importer):
    each_importer.take(tidy())
    before = tables(each_importer)
    report = each_importer.take(tidy())
    assert (report.changed, report.new_series, report.added, report.revised) == (False, 0, 0, 0)
    assert tables(each_importer) == before
    assert len(list_imports(each_importer.store)) == 1


def test_revised_figures_replace_the_old(each_importer, monkeypatch):
    monkeypatch.setattr(spool, "BATCH_ROWS", 1)
    each_importer.take(tidy())
    report = each_importer.take(NEXT)
    assert (report.series, report.new_series, report.added, report.revised) == (2, 1, 2, 1)
    added = [(*ROWS[0][:3], "2022-03", 2, 3, "EUR", "import"), ("4011", "CN", "FR", "2022-03", 4, 5, "EUR", "import")]
    assert each_importer.exported() == sorted([(*ROWS[0][:4], 1, ROWS[0][5], "EUR", "import"), *truth()[1:], *added])


@pytest.mark.parametrize("files", [(MASSES, VALUES), (VALUES, MASSES)], ids=["masses first", "values first"])
def test_values_and_masses_add_to_each_other(each_importer, files):
    each_importer.take(files[0])
    report = each_importer.take(files[1])
    assert (report.revised, report.completed) == (0, len(ROWS))
    assert each_importer.exported() == truth()


def test_in_one_call_the_later_file_counts(importer):
    report = importer.take(tidy(), NEXT)
    assert importer.exported()[0][4:6] == (1, ROWS[0][5])
    assert "the later file counts" in report.notes[0]
    assert not importer.take(tidy(), NEXT).changed


@pytest.mark.parametrize("together", [False, True])
def test_a_second_currency_is_left_out(each_importer, together):
    if not together:
        each_importer.take(VALUES)
    report = each_importer.take(*[VALUES] * together, DOLLARS)
    assert each_importer.exported() == truth()
    assert report.left_out == {"values in USD, for series in another currency": len(ROWS)}


def test_units_are_never_mixed(each_importer):
    each_importer.take("shop,month,tonnes\nNorth,2021-01,1\n")
    assert "counted in 'pieces' here but in 't'" in each_importer.refusal("shop,month,pieces\nNorth,2021-02,1\n")


def test_absent_stays_until_it_is_given_again(each_importer):
    def absent():
        return {row.absent for row in tables(each_importer)[1]}

    each_importer.take(tidy(), absent="missing")
    each_importer.take(MASSES)
    assert absent() == {"missing"}
    assert each_importer.take(tidy(), absent="zero").changed
    assert absent() == {"zero"}


def test_a_dry_run_gives_the_real_report_and_writes_nothing(each_importer):
    each_importer.take(tidy())
    before = tables(each_importer)
    dry = each_importer.take(NEXT, dry_run=True)
    assert tables(each_importer) == before
    assert dry.lines() == [*each_importer.take(NEXT).lines(), "Dry run: nothing was written."]


def test_each_undo_gives_back_the_store_before(each_importer):
    states = []
    steps = [
        ((MASSES, "code,label\n030617,Prawns\n"), {}),
        ((VALUES,), {"absent": "missing"}),
        ((NEXT, "code,label\n030617,Shrimps\n4011,Tyres\n"), {}),
        ((tidy(),), {"panel": "other"}),
    ]
    for files, options in steps:
        states.append(tables(each_importer))
        each_importer.take(*files, **options)
    with pytest.raises(UserError, match="Only the latest"):
        undo_import(each_importer.store, list_imports(each_importer.store)[-1].id)
    for state in reversed(states):
        undo_import(each_importer.store)
        assert tables(each_importer) == state
    assert [record.undone for record in list_imports(each_importer.store)] == [True] * 4
    with pytest.raises(UserError, match="no import to undo"):
        undo_import(each_importer.store)


def test_a_stored_run_keeps_its_data_through_revision_and_undo(each_importer):
    def observed():
        with each_importer.store.read() as connection:
            return load_series(connection, run.id, series_id).mass.tolist()

    each_importer.take(tidy())
    run = run_panel(each_importer.store, Settings(harmonics=0, amplitude=0))
    series_id = next(row.id for row in tables(each_importer)[1] if (row.product, row.origin) == ROWS[0][:2])
    before = observed()
    assert before[0] == ROWS[0][4]
    each_importer.take(NEXT)
    assert observed() == before
    undo_import(each_importer.store)
    undo_import(each_importer.store)
    assert (each_importer.exported(), observed()) == ([], before)
    assert each_importer.take(DOLLARS).new_series == 4
    assert {row[6] for row in each_importer.exported()} == {"USD"}


def test_a_refusal_halfway_through_storing_changes_nothing(each_importer, monkeypatch):
    monkeypatch.setattr(spool, "BATCH_ROWS", 1)
    each_importer.take(tidy())
    before = tables(each_importer)
    message = each_importer.refusal(NEXT + "9999,CN,DE,1900-01,1,1\n9999,CN,DE,2021-01,1,1\n")
    assert "runs from 1900-01 to 2021-01; the limit is 1,000 periods" in message
    assert tables(each_importer) == before
    assert each_importer.take(NEXT).added == 2


def test_text_stays_text(each_importer):
    names = ["Robert'); DROP TABLE series;--", "a\\N %s :x ?", "<b>東京</b>"]
    each_importer.take(text([["shop", "month", "sales"], *([name, "2021-01", 1] for name in names)]))
    assert {row[0] for row in each_importer.exported()} == set(names)
