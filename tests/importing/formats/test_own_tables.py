"""Users' own tables: their keys, their quantities, and the options that name their columns."""

import pytest
from sqlalchemy import select

from tests.importing.made_up import HEADER, tidy, truth
from tsdash.store.tables.data import panels, series


def stored(importer, *columns):
    with importer.store.read() as connection:
        return set(map(tuple, connection.execute(select(*columns).select_from(series.join(panels)))))


def short(importer):
    return [row[:5] for row in importer.exported()]


def test_transactions_are_summed_into_months(importer):
    rows = ["A1,2021-01-03,North,10.5", "A2,2021-01-20,North,(2.5)", "A3,2021-03-01,North,4", "A4,2021-01-09,NA,1"]
    report = importer.take("\n".join(["invoice,date,shop,amount", *rows]))
    assert short(importer) == [
        ("NA", "", "", "2021-01", 1),
        ("North", "", "", "2021-01", 8),
        ("North", "", "", "2021-03", 4),
    ]
    assert stored(importer, series.c.is_trade, series.c.absent) == {(False, "zero")}
    assert not any("added up" in note for note in report.notes)


def test_a_month_of_transactions_can_span_two_files(importer):
    first, second = (f"date,shop,sales\n2021-01-{day},North,1\n2021-01-{day + 1},North,2\n" for day in (10, 20))
    importer.take(first, second)
    assert short(importer) == [("North", "", "", "2021-01", 6)]


def test_the_same_transactions_twice_are_not_doubled(importer):
    content = "date,shop,sales\n2021-01-10,North,1\n2021-01-11,North,2\n"
    importer.take(content, content)
    assert short(importer) == [("North", "", "", "2021-01", 3)]


def test_repeated_monthly_rows_are_added_and_reported(importer):
    report = importer.take("shop,month,sales\nNorth,2021-01,1\nNorth,2021-01,2\n")
    assert short(importer) == [("North", "", "", "2021-01", 3)]
    assert "they were added up" in report.notes[0]


def test_keys_that_are_not_trade_stay_as_they_are(importer):
    importer.take("Account,Region,Month,Payments\n30617,UK,2021-01,5\n00042,World,2021-01,6\n")
    assert short(importer) == [("00042", "World", "", "2021-01", 6), ("30617", "UK", "", "2021-01", 5)]
    assert stored(importer, series.c.unit) == {("payments",)}


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        (["3061792"], {"03061792"}),
        (["30617", "401120", "40SSS999"], {"030617", "401120", "40SSS999"}),
        (["30617", "62520"], {"30617", "62520"}),  # there is no heading 0625, so these are other codes
        (["4011", "401110"], {"4011", "401110"}),
    ],
)
def test_zeros_come_back_only_where_certain(importer, codes, expected):
    importer.take(",".join(HEADER) + "".join(f"\n{code},CN,DE,2021-01,1,1" for code in codes))
    assert {row[0] for row in importer.exported()} == expected


@pytest.mark.parametrize(
    ("written", "code"),
    [
        ("40,112,090", "40112090"),
        ("40.112.090", "40112090"),
        ("40\xa0112\xa0090", "40112090"),
        ("30,617", "030617"),
        ("4011.20", "401120"),
        ("401.120", "401.120"),  # one point may be a decimal one, as in the SITC
    ],
)
def test_a_code_that_was_formatted_as_a_number(importer, written, code):
    importer.take(",".join(HEADER) + f'\n"{written}",CN,DE,2021-01,1,1')
    assert [row[0] for row in importer.exported()] == [code]


def test_countries(importer):
    origins = {"XS": "RS", "XM": "ME", "XK": "XK", "QV": "QV", "EL": "GR", "Viet Nam": "VN", "Atlantis": "Atlantis"}
    report = importer.take(
        ",".join(HEADER) + "".join(f"\n4011,{name},DE,2021-01,1,1" for name in [*origins, "World", "EU"])
    )
    assert {row[1] for row in importer.exported()} == set(origins.values())
    assert "Not known as countries, and kept as they are: 'Atlantis'." in report.notes


def test_columns_can_be_named(importer):
    content = tidy(header=["a", "b", "c", "d", "e", "f"])
    roles = dict(zip(["product", "origin", "destination", "period", "mass", "value"], "abcde6", strict=True))
    assert "--column" in importer.refusal(content)
    assert "has no column 'z'" in importer.refusal(content, columns=roles | {"mass": "z"})
    importer.take(content, columns=roles, unit="t", currency="eur")
    assert importer.exported() == truth()


def test_a_mass_without_unit_is_said_to_be_tonnes(importer):
    content = "product,origin,destination,period,quantity\n4011,CN,DE,2021-01,1500\n"
    assert "--unit" in importer.take(content).notes[0]
    assert importer.take(content, unit="kg").notes == []
    assert importer.exported()[0][4] == 1.5


def test_a_quantity_that_is_no_mass_keeps_its_name(importer):
    importer.take("product,origin,destination,period,pieces\n4011,CN,DE,2021-01,15\n")
    assert stored(importer, series.c.is_trade, series.c.unit) == {(True, "pieces")}


def test_shops_by_country_are_not_trade(importer):
    importer.take("shop,country,month,sales\nNorth,Germany,2021-01,15\n")
    assert stored(importer, series.c.is_trade, series.c.product, series.c.origin) == {(False, "North", "Germany")}


def test_a_single_series_is_named_after_its_file(importer):
    importer.take(importer.write("month,passengers\n1949-01,112\n1949-03,132\n", "airline.csv"))
    assert short(importer) == [("airline", "", "", "1949-01", 112), ("airline", "", "", "1949-03", 132)]
    assert stored(importer, panels.c.aligned, series.c.absent, series.c.unit) == {(False, "missing", "passengers")}


@pytest.mark.parametrize("content", ["t,y\n1,5.5\n2,6\n", "y\n5.5\n6\n", "5.5\n6\n", "y\n5,5\n6\n", ",y\n1,5.5\n2,6\n"])
def test_undated_series(importer, content):
    importer.take(content)
    assert short(importer) == [("data", "", "", "1", 5.5), ("data", "", "", "2", 6)]


def test_a_gap_in_a_bare_column_keeps_its_place(importer):
    importer.take("y\n5\n\n7\n\n")
    assert [row[3:] for row in short(importer)] == [("1", 5), ("3", 7)]


@pytest.mark.parametrize("content", ["2021-01,5\n2021-02,6\n", "5,2021-01\n6,2021-02\n"])
def test_a_series_without_header(importer, content):
    importer.take(content)
    assert short(importer) == [("data", "", "", "2021-01", 5), ("data", "", "", "2021-02", 6)]


def test_a_year_in_each_row(importer):
    importer.take("Shop,Year,Jan,Feb,Dec\nNorth,2021,1,,3\nNorth,2022,4,5,\n")
    assert [row[3:] for row in short(importer)] == [("2021-01", 1), ("2021-12", 3), ("2022-01", 4), ("2022-02", 5)]


def test_a_wide_table_whose_figures_look_like_years(importer):
    importer.take("Shop,Jan 2021,Feb 2021\nNorth,1950,2001\n")
    assert short(importer) == [("North", "", "", "2021-01", 1950), ("North", "", "", "2021-02", 2001)]


def test_serial_numbers_and_descriptions_are_neither_keys_nor_labels(importer):
    report = importer.take("id,date,shop,description,amount\n1,2021-01-01,North,ink,3\n2,2021-01-02,North,tea,4\n")
    assert (short(importer), report.labels) == ([("North", "", "", "2021-01", 7)], 0)


def test_a_series_in_each_column(importer):
    importer.take("Month,North,South,Total\n2021-01,1,2,3\n2021-02,4,,4\n")
    assert [(row[0], *row[3:]) for row in short(importer)] == [
        ("North", "2021-01", 1),
        ("North", "2021-02", 4),
        ("South", "2021-01", 2),
    ]


@pytest.mark.parametrize(
    ("header", "cell"), [("quarter", "2021-Q3"), ("period", "Q3 2021"), ("year,quarter", "2021,3")]
)
def test_quarters_get_a_panel_of_their_own(importer, header, cell):
    importer.take(tidy(), f"product,origin,destination,{header},tonnes\n030617,CI,DE,{cell},4\n")
    assert ("030617", "CI", "DE", "2021-Q3", 4) in short(importer)
    assert stored(importer, panels.c.name, panels.c.calendar) == {("monthly", "month"), ("quarterly", "quarter")}


def test_the_data_export_can_be_imported_again(importer):
    importer.take(tidy(), "shop,month,sales_usd\n=1+1,2021-01,-5\n@home,2021-01,6\n＝2,2021-01,7\n")
    assert {row[0] for row in importer.exported()} >= {"'=1+1", "'@home", "'＝2"}
    assert ("'=1+1", "", "", "2021-01", None, -5, "USD", "import") in importer.exported()
    assert not importer.take((importer.folder / "exported.csv").read_bytes()).changed
