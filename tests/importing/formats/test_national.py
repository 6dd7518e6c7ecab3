"""The downloads of national offices and of Trade Map, with made-up figures."""

import json

import pytest

from tests.importing.made_up import text

DATAWEB = ["Data Type", "Country", "Year", "HTS Number", "Description"]


def dataweb_sheet(data_type, *figures, unit=None):
    units = [] if unit is None else [unit]
    return [
        ["Imports For Consumption|Monthly data"],
        ["Data Row Count", 1],
        [*DATAWEB, *["Quantity Description"] * len(units), "January", "February", "March"],
        [data_type, "South Korea", 2023, "4011.20.1015", "TIRES", *units, *figures],
        ["Total:", "", "", "", "", *[""] * len(units), *figures],
    ]


@pytest.mark.parametrize(
    ("trade_flow", "value", "flow", "places"),
    [
        ("Imports For Consumption", "Customs Value", "import", "KR US"),
        ("Total Exports", "FAS Value", "export", "US KR"),
    ],
)
def test_dataweb_sheets_meet_in_one_series(importer, trade_flow, value, flow, places):
    sheets = {
        "Query Parameters": [["Trade Flow", trade_flow], ["Data To Report", f"{value}, CIF Import Value"]],
        "Value": dataweb_sheet(value, 9000, 8000, 0),
        "CIF": dataweb_sheet("CIF Import Value", 9900, 8800, 0),
        "Duties": dataweb_sheet("Calculated Duties", 400, 300, 0),
        "First": dataweb_sheet("First Unit of Quantity", 70, 60, 0, unit="number"),
        "Second": dataweb_sheet("Second Unit of Quantity", 3500, 3000, 0, unit="kilograms"),
    }
    importer.take(importer.workbook(sheets), flow=flow)
    key = ("4011201015", *places.split())
    assert importer.exported() == [(*key, "2023-01", 3.5, 9000, "USD", flow), (*key, "2023-02", 3, 8000, "USD", flow)]


def test_dataweb_tables_below_one_another(importer):
    first = "Data Type,Year,Month,Customs Value\nCustoms Value,2022,1,500\nTotal: ,,,500\n,,,\n"
    importer.take(first + "Data Type,Year,Month,Import Charges\nImport Charges,2022,1,20\n")
    assert [row[3:7] for row in importer.exported()] == [("2022-01", None, 500, "USD")]
    assert "second table" in importer.refusal(first + "Data Type,Country,Year,Month\nCustoms Value,China,2022,1\n")


def test_a_second_table_is_not_added_to_the_first(importer):
    table = "product,origin,destination,month,{}\n4011,CN,DE,2021-01,5\n\n"
    assert "line 4, column 'month': 'month' begins a second table" in importer.refusal(
        table.format("tonnes") + table.format("euros")
    )


CENSUS = [
    ["CTY_CODE", "CTY_NAME", "GEN_VAL_MO", "GEN_VAL_YR", "GEN_QY1_MO", "UNIT_QY1", "DISTRICT", "I_COMMODITY", "time"],
    ["-", "TOTAL FOR ALL COUNTRIES", "9000", "9000", "4000", "KG", "-", "0306170040", "2022-02"],
    ["5XXX", "ASIA", "9000", "9000", "4000", "KG", "-", "0306170040", "2022-02"],
    ["0026", "APEC", "9000", "9000", "4000", "KG", "-", "0306170040", "2022-02"],
    ["5800", "KOREA, SOUTH", "9000", "17000", "4000", "KG", "-", "0306170040", "2022-02"],
    ["5800", "KOREA, SOUTH", "6000", "11000", "2500", "KG", "27", "0306170040", "2022-02"],
    ["5700", "CHINA", "700", "700", "12", "NO", "-", "4011201015", "2022-02"],
]


@pytest.mark.parametrize(
    "content", [text(CENSUS), json.dumps(CENSUS, indent=1), text([[row[0], *row[2:]] for row in CENSUS])]
)
def test_census(importer, content):
    importer.take(content)
    assert importer.exported() == [
        ("0306170040", "KR", "US", "2022-02", 4, 9000, "USD", "import"),
        ("4011201015", "CN", "US", "2022-02", None, 700, "USD", "import"),
    ]


def test_census_exports_and_a_cut_reply(importer):
    reply = json.dumps(
        [["CTY_NAME", "ALL_VAL_MO", "E_COMMODITY", "YEAR", "MONTH"], ["CHINA", "5", "1201", "2022", "03"]]
    )
    assert "truncated" in importer.refusal(reply[:-1], flow="export")
    importer.take(reply, flow="export")
    assert importer.exported() == [("1201", "US", "CN", "2022-03", None, 5, "USD", "export")]


def test_hmrc_adds_ports_and_keeps_the_flows_apart(importer):
    rows = [
        ["Flow Type", "Country", "Port Name", "CN8", "Year", "Month", "Value (£)", "Net Mass (Kg)", "Supp Unit"],
        ["EU - Imports", "Irish Republic", "Dover", "04021019 Milk powder", 2022, "March", 300, 100, 0],
        ["EU - Imports", "Irish Republic", "Holyhead", "04021019 Milk powder", 2022, "March", 600, 200, 0],
        ["Non EU - Exports", "China", "Dover", "04021019 Milk powder", 2022, "March", 50, 10, 0],
    ]
    importer.take(text(rows), flow="both")
    assert importer.exported() == [
        ("04021019", "GB", "CN", "2022-03", 0.01, 50, "GBP", "export"),
        ("04021019", "IE", "GB", "2022-03", 0.3, 900, "GBP", "import"),
    ]


def test_japan_counts_flows_the_other_way_and_money_in_thousands(importer):
    header = ["Exp or Imp", "Year", "HS", "Country", "Unit1", "Unit2"]
    header += [f"{kind}-{when}" for when in ("Year", "Jan", "Feb") for kind in ("Quantity1", "Quantity2", "Value")]
    rows = [
        [2, 2024, "'401120000'", 111, "NO", "KG", 9, 450, 70, 9, 450, 70, 0, 0, 0],
        [2, 2024, "'030617000'", 110, "  ", "MT", 0, 3, 11, 0, 3, 11, 0, 0, 0],
        [1, 2024, "'870323000'", 304, "  ", "NO", 0, 2, 5000, 0, 2, 5000, 0, 0, 0],
    ]
    importer.take(text([header, *rows]), flow="both")
    assert importer.exported() == [
        ("870323000", "JP", "US", "2024-01", None, 5_000_000, "JPY", "export"),
        ("030617000", "VN", "JP", "2024-01", 3, 11_000, "JPY", "import"),
        ("401120000", "TH", "JP", "2024-01", 0.45, 70_000, "JPY", "import"),
    ]


def test_trade_map_values_under_titles(importer):
    rows = [
        ["List of supplying markets for a product imported by Australia"],
        ["Product: 070200 Tomatoes"],
        ["Unit : US Dollar thousand"],
        ["Exporters", "Imported value in 2022-M01", "Imported value in 2022-M02"],
        ["World", 30, 12],
        ["Taipei, Chinese", 30, 12],
    ]
    importer.take(importer.workbook({"Data": rows}))
    assert [row[:7] for row in importer.exported()] == [
        ("070200", "TW", "AU", "2022-01", None, 30_000, "USD"),
        ("070200", "TW", "AU", "2022-02", None, 12_000, "USD"),
    ]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (
            "a.txt",
            "Exporters\t2022-M01-Imported quantity, Tons\t2022-M02-Imported quantity, Kilograms\nSpain\t4\t500\n",
        ),
        (
            "a.txt",
            "Exporters\t2022-M01-Imported quantity\t2022-M01-Unit\t2022-M02-Imported quantity\t2022-M02-Unit\n"
            "Spain\t4\tTons\t500\tKilograms\nChile\tNo Quantity\t\t\t\n",
        ),
        (
            "a.xls",
            '<table><tr><th rowspan="2">Exporters</th><th>2022-M01</th><th>2022-M02</th></tr>'
            "<tr><th>Imported quantity, Tons</th><th>Imported quantity, Kilograms</th></tr>"
            "<tr><td>Spain</td><td>4</td><td>500</td></tr></table>",
        ),
    ],
    ids=["units in the header", "columns of units", "a web page"],
)
def test_trade_map_quantities(importer, name, content):
    importer.take(importer.write(content, name))
    assert [(row[1], *row[3:5]) for row in importer.exported()] == [("ES", "2022-01", 4), ("ES", "2022-02", 0.5)]


def test_trade_map_made_long(importer):
    rows = ["0,Spain,Australia,070200,7,2022,M01,Tons,21", "1,Spain,Australia,070200,No Quantity,2022,M02,Tons,20"]
    importer.take("\n".join([",Exporters,Country,Product,Quantity,Year,Month,Unit,Values", *rows, ""]))
    assert [row[1:6] for row in importer.exported()] == [
        ("ES", "AU", "2022-01", 7, 21_000),
        ("ES", "AU", "2022-02", None, 20_000),
    ]


def test_an_office_without_decimals_writes_thousands(importer):
    importer.take('Data Type,Year,Month,Customs Value\nCustoms Value,2022,1,"916,493"\n')
    assert importer.exported()[0][5] == 916_493
