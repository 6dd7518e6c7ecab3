"""The reference files give their known results."""

import csv

import pytest


@pytest.mark.parametrize(
    ("name", "currency"),
    [
        ("tidy.csv", "EUR"),
        ("wide.csv", ""),
        ("comext_bulk.7z", "EUR"),
        ("comext_bulk.dat", "EUR"),
        ("comext_bulk_older.dat", "EUR"),
        ("comtrade.csv", "USD"),
        ("eurostat.tsv", "EUR"),
        ("eurostat_sdmx_2.0_labels.csv", "EUR"),
    ],
)
def test_one_panel_in_eight_layouts(importer, shared, name, currency):
    folder = shared / "data/formats/same_panel"
    rows = list(csv.reader((folder / "tidy.csv").read_text().splitlines()))[1:]
    report = importer.take(folder / name)
    truth = [(*row[:4], float(row[4]), float(row[5]) if currency else None, currency, "import") for row in rows]
    assert importer.exported() == sorted(truth)
    assert (report.series, report.observations, report.periods) == (12, 560, 48)


def test_all_eight_at_once_meet_in_the_same_series(importer, shared):
    report = importer.take(shared / "data/formats/same_panel")
    assert (report.series, report.observations) == (12, 560)
    assert sum(row[4] for row in importer.exported()) == pytest.approx(109_460.305, abs=1e-6)


def test_real_sdmx_answer(importer, shared):
    report = importer.take(shared / "data/formats/eurostat_sdmx_1.0.csv")
    rows = importer.exported()
    assert (report.series, len(rows), sum(row[5] for row in rows)) == (203, 2175, 85_091_426)
    assert sum(row[4] for row in rows) == pytest.approx(37_209.412, abs=1e-6)


def test_real_data_browser_workbook(importer, shared):
    report = importer.take(shared / "data/formats/eurostat_data_browser.xlsx")
    rows = importer.exported()
    assert (len({row[0] for row in rows}), report.periods, len(rows)) == (7, 4, 16_362)
    heavy = {row[1:4]: row[4] for row in rows if row[0].endswith("load index of > 121")}
    assert sum(heavy.values()) == pytest.approx(430_047.866, abs=1e-6)
    assert heavy["CN", "DE", "2025-07"] == 452.438
    assert {len(code) for row in rows for code in row[1:3]} == {2}


def test_tyres(importer, shared):
    report = importer.take(shared / "data/trade/tyres_2021_2025.csv.gz")
    assert (report.rows_read, report.observations, report.series, report.notes) == (160_287, 160_287, 5493, [])


def test_the_papers_series(importer, shared):
    report = importer.take(shared / "data/paper")
    assert sorted(report.panels) == ["single-monthly", "single-undated"]
    assert {row[:5] for row in importer.exported()} >= {
        ("12119085", "KE", "GB", "1", 137.8),
        ("17049075", "UA", "LT", "2", 71.0),
        ("airline", "", "", "1949-01", 112.0),
    }
