"""What could be misread in silence: flows, units, countries, weights of zero, and columns not understood."""

import pytest

KEY = "product,origin,destination,month"


def table(header, *rows):
    return f"{KEY},{header}\n" + "".join(f"4011,CN,DE,2021-01,{row}\n" for row in rows)


def figures(importer):
    return [row[4:7] for row in importer.exported()]


def sdmx(dimensions, *rows, dataset="DS-045409"):
    lines = (f"ESTAT:{dataset}(1.0),M,DE,CN,4011,{row}\n" for row in rows)
    return f"DATAFLOW,freq,reporter,partner,product,{dimensions},TIME_PERIOD,OBS_VALUE\n" + "".join(lines)


@pytest.mark.parametrize(
    ("name", "inward", "outward"),
    [
        ("Trade type", "Non EU - Imports", "Non EU - Exports"),
        ("Verkehrsrichtung", "Einfuhr", "Ausfuhr"),
        ("tipo", "Importación", "Exportación"),
        ("direction", "I", "E"),
        ("x7", "M", "X"),
        ("flow", "General imports", "Total exports"),
    ],
)
def test_a_flow_is_known_by_its_cells(importer, name, inward, outward):
    importer.take(table(f"{name},tonnes", f"{inward},5", f"{outward},7"))
    assert figures(importer) == [(5, None, "")]


def test_flows_in_columns_of_their_own(importer):
    content = "product,partner,reporter,month,export_kg,import_kg\n4011,CN,DE,2021-01,7000,5000\n"
    importer.take(content)
    importer.take(content, flow="export")
    assert [(*row[1:3], row[4], row[7]) for row in importer.exported()] == [
        ("DE", "CN", 7, "export"),
        ("CN", "DE", 5, "import"),
    ]


@pytest.mark.parametrize(
    ("content", "asked"),
    [
        (table("regime,tonnes", "normal,5", "all regimes,7"), "'regime' ('normal', 'all regimes')"),
        (table("r,tonnes", "1,5", "2,7"), "'r' ('1', '2')"),
        (table("flow,tonnes", "General imports,5", "Imports for consumption,7"), "'flow' ('General imports', "),
        (table("measure,figure", "Customs value,5", "CIF value,7"), "'measure' ('Customs value', 'CIF value')"),
        ("hs code,origin,port,Jan 2021\n4011,CN,Genoa,1\n4011,CN,Bari,2\n", "'port' ('Genoa', 'Bari')"),
        (sdmx("s_adj,unit", "NSA,T,2021-01,5", "SA,T,2021-01,7"), "'s_adj' ('NSA', 'SA')"),
    ],
    ids=["words", "codes", "flows", "measures", "wide", "eurostat"],
)
def test_rows_that_differ_in_an_unknown_column_are_a_question(importer, content, asked):
    assert asked in importer.refusal(content)


@pytest.mark.parametrize(
    ("answer", "tonnes"), [({"ignore": ["R"]}, 12), ({"only": {"r": ["2"]}}, 7), ({"columns": {"flow": "r"}}, 5)]
)
def test_the_answers_to_that_question(importer, answer, tonnes):
    importer.take(table("r,tonnes", "1,5", "2,7"), **answer)
    assert figures(importer) == [(tonnes, None, "")]


def test_a_column_that_only_describes_the_rows_is_no_question(importer):
    importer.take(table("invoice no,continent,unit price,tonnes", "A1,Asia,3.5,5", "A2,Asia,3.6,7"))
    assert figures(importer) == [(12, None, "")]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (table("quantity,unit", "2500,KGM"), (2.5, None, "")),
        (table("quantity,qty unit abbr", "2500,kg"), (2.5, None, "")),
        (table("quantity,uom,value_usd", "3,TNE,9"), (3, 9, "USD")),
        (table("quantity,unit", "3,1000 USD"), (None, 3000, "USD")),
        (table("figure,unit", "3,MIO_EUR"), (None, 3e6, "EUR")),
        (table("Mass ('000 tonnes)", "2"), (2000, None, "")),
        (table("million kg", "2"), (2000, None, "")),
        (table("customs_val,duty_eur", "20,1"), (None, 20, "")),
        (table("Trade (£m)", "2"), (None, 2e6, "GBP")),
        (
            table("element,unit,value", "Import Quantity,t,4", "Import Value,1000 US$,9", "Export Value,t,1"),
            (4, 9000, "USD"),
        ),
        ("hs code,origin,shown in,Jan 2021\n4011,CN,US dollars,8\n", (None, 8, "USD")),
        (sdmx("unit", "THS_T,2021-01,1.5"), (1500, None, "")),
        (sdmx("indic_et,unit", "TRD_VAL,THS_EUR,2021-01,1.5"), (None, 1500, "EUR")),
    ],
    ids=lambda value: value.split("\n")[0][-24:] if isinstance(value, str) else "",
)
def test_units(importer, content, expected):
    importer.take(content)
    assert figures(importer) == [expected]


def test_pieces_are_no_tonnes(importer):
    report = importer.take(table("quantity,unit,eur", "500,kg,3") + "8703,CN,DE,2021-01,2,pieces,9\n")
    assert figures(importer) == [(0.5, 3, "EUR"), (None, 9, "EUR")]
    assert report.left_out == {"quantities in a unit that is no mass": 1}
    assert "counted in 'litres' here but in 't' elsewhere" in importer.refusal(table("quantity,unit", "2,Litres"))


def test_an_energy_table_of_exports(importer):
    importer.take(sdmx("unit", "THS_T,2021-01,1", dataset="NRG_TE_OILM"), flow="both")
    assert [(*row[1:3], row[7]) for row in importer.exported()] == [("DE", "CN", "export")]


@pytest.mark.parametrize(
    ("header", "rows", "places"),
    [
        ("partner,reporter", ["0,276", "490,276", "842,276"], {("TW", "DE"), ("US", "DE")}),
        ("partner,reporter", ["720,4", "1,4"], {("720", "4"), ("1", "4")}),  # Eurostat's old numbers: 4 is Germany
        ("partner code,partner name,reporter", ["400,United States,DE"], {("US", "DE")}),
        ("Exporter,Country", ['"Other Asia, nes",Japan'], {("TW", "JP")}),
    ],
)
def test_countries(importer, header, rows, places):
    importer.take(f"{header},hs,month,kg\n" + "".join(f"{row},4011,2021-01,1\n" for row in rows))
    assert {row[1:3] for row in importer.exported()} == places


@pytest.mark.parametrize(
    "header",
    [
        "period,flowCode,reporterCode,partnerCode,motCode,cmdCode,cmdDesc,netWgt,primaryValue",
        "period,flow_code,reporter_code,partner_code,mot_code,cmd_code,cmd_desc,net_wgt,primary_value",
        "Period,Flow Code,Reporter Code,Partner Code,Mot Code,Cmd Code,Cmd Desc,Net Wgt,Primary Value",
        "Period,Trade Flow Code,Reporter Code,Partner Code,Mode of Transport Code,Commodity Code,Commodity,"
        "Netweight (kg),Trade Value (US$)",
    ],
    ids=["present", "snake case", "words", "older"],
)
def test_comtrade_under_any_spelling(importer, header):
    rows = [(1, 0, 0, 5000, 70), (1, 490, 0, 5000, 70), (1, 490, 2100, 3000, 40), (2, 490, 0, 1, 1), (1, 156, 0, 0, 9)]
    lines = (
        f"202101,{flow},251,{partner},{mode},0402,Milk; dried,{kg},{usd}\n" for flow, partner, mode, kg, usd in rows
    )
    importer.take(f"{header}\n{''.join(lines)}")
    assert [row[:7] for row in importer.exported()] == [
        ("0402", "CN", "FR", "2021-01", None, 9, "USD"),
        ("0402", "TW", "FR", "2021-01", 5, 70, "USD"),
    ]


def test_a_named_column_leaves_the_rest_of_a_format_in_force(importer):
    header = "period,flowCode,reporterCode,partnerCode,motCode,cmdCode,netWgt,cifvalue,primaryValue\n"
    importer.take(
        header + "202101,M,276,156,0,4011,10,8,7\n202101,M,276,156,2100,4011,4,3,2\n", columns={"value": "cifvalue"}
    )
    assert importer.exported() == [("4011", "CN", "DE", "2021-01", 0.01, 8, "USD", "import")]


@pytest.mark.parametrize(("euros", "tonnes"), [(0, 0), (35, 0), (80_000, None)])
def test_a_weight_of_zero_is_unreported_unless_the_parcel_is_small(importer, euros, tonnes):
    importer.take(sdmx("indicators", "QUANTITY_IN_100KG,2021-01,0", f"VALUE_IN_EUROS,2021-01,{euros}"))
    assert figures(importer) == [(tonnes, euros, "EUR")]


@pytest.mark.parametrize(
    "row",
    [
        "2.0,40112090.0,202201.0",
        "2E+00,4.0112090E+07,2.02201E+05",
        "２,４０１１２０９０,２０２２０１",
        '2,40112090,"202,201"',
    ],
)
def test_codes_that_were_written_as_numbers(importer, row):
    importer.take(f"Quantity Kg,Reporter,Partner,Flow,Product Nc,Period\n1500,DE,KZ,{row}\n", flow="export")
    assert importer.exported() == [("40112090", "DE", "KZ", "2022-01", 1.5, None, "", "export")]


def test_sdmx_with_its_columns_in_another_order(importer):
    lines = sdmx("unit", "THS_T,2021-01,1.5").replace("reporter", "geo").replace("product", "siec").splitlines()
    importer.take("".join(",".join(line.split(",")[::-1]) + "\n" for line in lines))
    assert [row[:5] for row in importer.exported()] == [("4011", "CN", "DE", "2021-01", 1500)]
