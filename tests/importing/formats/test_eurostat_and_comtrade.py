"""Each publisher's layout, written here with made-up numbers."""

from collections import defaultdict

import pytest

from tests.importing.made_up import ISO3, LABELS, MONTHS, NAMES, ROWS, eurostat_cells, eurostat_label, text, truth
from tsdash.store.data.labels import product_labels_for

DIMENSIONS = ["reporter", "partner", "product", "flow", "indicators"]


def labels(importer):
    with importer.store.read() as connection:
        return product_labels_for(connection, LABELS)


def sdmx(version, spell=str, title=str):
    start = {"1.0": ["DATAFLOW", "LAST UPDATE"], "2.0": ["STRUCTURE", "STRUCTURE_ID"]}[version]
    header = [*start, *map(title, [*DIMENSIONS, "TIME_PERIOD"]), "OBS_VALUE", "OBS_FLAG"]
    return text([header, *(["x", "y", *map(spell, cell[:5]), *cell[5:], "p"] for cell in eurostat_cells())])


def by_product_label(rows):
    return [(LABELS[row[0]], *row[1:]) for row in rows]


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_sdmx_with_codes(importer, version):
    report = importer.take(sdmx(version))
    assert importer.exported() == truth()
    assert report.formats == [f"Eurostat SDMX-CSV {version}"]
    assert report.rows_read == 18 * len(ROWS)
    assert report.left_out == {
        "totals and other aggregates": 8 * len(ROWS),
        "exports; see --flow": 3 * len(ROWS),
        "indicators other than mass and value": 5 * len(ROWS),
    }


@pytest.mark.parametrize(("version", "colon"), [("1.0", ":"), ("2.0", ": ")])
def test_sdmx_with_codes_and_labels_in_one_cell(importer, version, colon):
    importer.take(
        sdmx(version, lambda code: code + colon + eurostat_label(code), lambda name: name + colon + name.title())
    )
    assert importer.exported() == truth()
    assert labels(importer) == LABELS


def test_sdmx_with_labels_alone(importer):
    importer.take(sdmx("1.0", eurostat_label))
    assert importer.exported() == by_product_label(truth())


def test_sdmx_with_labels_in_columns_of_their_own(importer):
    pairs = [title for name in DIMENSIONS for title in (name, name.upper())]
    header = ["STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME", *pairs, "TIME_PERIOD", "TIME_PERIOD", "OBS_VALUE", "Obs"]
    rows = [
        [
            "dataflow",
            "x",
            "y",
            *(t for code in cell[:5] for t in (code, eurostat_label(code))),
            cell[5],
            "",
            cell[6],
            "",
        ]
        for cell in eurostat_cells()
    ]
    importer.take(text([header, *rows]))
    assert importer.exported() == truth()
    assert labels(importer) == LABELS


def test_eurostat_tsv(importer):
    figures = defaultdict(dict)
    for *key, month, figure in eurostat_cells():
        figures["M," + ",".join(key)][month] = f"{figure} p" if month == MONTHS[-1] else f"{figure} "
    header = ["freq," + ",".join(DIMENSIONS) + "\\TIME_PERIOD", "2021 ", *(f"{month} " for month in MONTHS)]
    rows = [
        [key, "99 ", *(row.get(m, ": @C" if "NA" in key else ": ") for m in MONTHS)] for key, row in figures.items()
    ]
    report = importer.take(text([header, *rows], "\t"))
    assert importer.exported() == truth()
    assert report.formats == ["Eurostat TSV"]


def browser_sheet(product, indicator, top, left):
    fixed = [
        ["Frequency", "", "Monthly"],
        ["PRODUCT", "", product],
        ["FLOW", "", "IMPORT"],
        ["INDICATORS", "", indicator],
    ]
    start = [["Data extracted on 01/02/2026 from [ESTAT]"], ["Dataset: ", "Made up"], ["Last updated: ", "x"], []]
    return [*start, *fixed, [], *top, *left, [], ["Special value"], [":", "not available"]]


def test_data_browser_with_partners_across(importer):
    tonnes, sheets = (
        {row[:4]: row[4] * 10 for row in ROWS},
        {"Summary": [["Open product page", "Open in Data Browser"]]},
    )
    for product, label in LABELS.items():
        top = [
            ["PARTNER (Labels)"] * 2 + [NAMES["CI"], NAMES["NA"], eurostat_label("WORLD")],
            ["REPORTER (Labels)", "TIME"],
        ]
        left = [
            [
                eurostat_label("DE"),
                month,
                *(tonnes.get((product, origin, "DE", month), ":") for origin in ("CI", "NA")),
                5,
            ]
            for month in MONTHS
        ]
        sheets[f"Sheet {len(sheets)}"] = browser_sheet(label, "QUANTITY_IN_100KG", top, left)
    report = importer.take(importer.workbook(sheets))
    assert importer.exported() == by_product_label(truth(""))
    assert len(report.notes) == 1 and "no product codes" in report.notes[0]


def test_data_browser_with_time_across_codes_and_flags(importer):
    sheets = {}
    for indicator, figures in [
        ("QUANTITY_IN_100KG", {row[:4]: row[4] * 10 for row in ROWS}),
        ("VALUE_IN_EUROS", {row[:4]: row[5] for row in ROWS}),
    ]:
        for product, label in LABELS.items():
            top = [
                ["TIME"] * 3 + [cell for month in MONTHS for cell in (month, "")],
                ["REPORTER (Codes)", "PARTNER (Codes)", "PARTNER (Labels)"],
            ]
            left = [
                [
                    "DE",
                    origin,
                    NAMES[origin],
                    *(c for m in MONTHS for c in (figures.get((product, origin, "DE", m), ":"), "p")),
                ]
                for origin in ("CI", "NA")
            ]
            sheets[f"Sheet {len(sheets)}"] = browser_sheet(f"{label} [{product}]", indicator, top, left)
    importer.take(importer.workbook(sheets))
    assert importer.exported() == truth()
    assert labels(importer) == LABELS


def bulk(older=False):
    header = "REPORTER,PARTNER,PRODUCT_NC,FLOW,STAT_PROCEDURE,PERIOD,VALUE_EUR,VALUE_NAC,QUANTITY_KG"
    if older:
        header = "DECLARANT,PARTNER,DECLARANT_ISO,PARTNER_ISO,PRODUCT_NC,FLOW,STAT_REGIME,PERIOD,"
        header += "VALUE_IN_EUROS,SUP_QUANTITY,QUANTITY_IN_KG"
    rows = [header.split(",")]
    for product, origin, destination, month, tonnes, euros in ROWS:
        key, period, kilos = (
            [*(["004", "0272"] * older), destination, origin],
            month.replace("-", ""),
            int(tonnes * 1000),
        )
        rows += [
            [*key, product, 1, 1, period, euros - 5, 9, kilos - 7],
            [*key, product, 1, 2, period, 5, 9, 7],
            [*key, product, 2, 1, period, 11, 9, 13],
            [*key, "TOTAL", 1, 1, period, 1, 9, 1],
            [*key, product, 1, 1, month[:4] + "52", 1, 9, 1],
        ]
    return text(rows)


@pytest.mark.parametrize("older", [False, True])
def test_bulk_file_adds_up_procedures(importer, older):
    report = importer.take(bulk(older))
    assert importer.exported() == truth()
    assert report.left_out["yearly totals"] == len(ROWS)
    assert report.notes == []


def test_exports_on_request(importer):
    importer.take(bulk(), flow="export")
    exports = [(product, "DE", partner, month, 0.013, 11, "EUR", "export") for product, partner, _, month, *_ in ROWS]
    assert importer.exported() == exports
    importer.take(bulk(), flow="both")
    assert importer.exported() == exports + truth()


def test_filters_cut_a_file_down(importer):
    report = importer.take(bulk(), products=["03"], origins=["namibia"], destinations=["DE", "fr"])
    assert importer.exported() == [row for row in truth() if row[:2] == ("030617", "NA")]
    assert {"not in --product", "not in --origin"} <= set(report.left_out)
    assert "not in --destination" in importer.refusal(bulk(), destinations=["FR"])
    assert "'Narnia' is not a country" in importer.refusal(bulk(), origins=["Narnia"])


def comtrade(iso=True):
    header = "period,reporterCode,reporterISO,flowCode,partnerCode,partnerISO,partner2Code,"
    header += "cmdCode,cmdDesc,customsCode,motCode,netWgt,primaryValue"
    rows = [header.split(",")]
    for product, origin, destination, month, tonnes, dollars in ROWS:
        partner, world = [{"CI": 384, "NA": 516}[origin], ISO3[origin] * iso], [0, "W00" * iso]
        start, goods = [month.replace("-", ""), 276, ISO3[destination] * iso], [product, "Crêpes, fröhlich"]
        rows += [
            [*start, "M", *partner, 0, *goods, "C00", 1000, tonnes * 1000 - 4, dollars - 6, ""],
            [*start, "M", *partner, 0, *goods, "C00", 2100, 4, 6, ""],
            [*start, "M", *world, 0, *goods, "C00", 0, 1, 1, ""],
            [*start, "RM", *partner, 0, *goods, "C00", 0, 1, 1, ""],
        ]
        if origin == "CI":  # the other origin has parts but no total
            rows.append([*start, "M", *partner, 0, *goods, "C00", 0, tonnes * 1000, dollars, ""])
    return text(rows).encode("latin-1")


@pytest.mark.parametrize("iso", [True, False])
def test_comtrade_takes_the_total_or_else_the_parts(importer, iso):
    importer.take(comtrade(iso))
    assert importer.exported() == truth("USD")
    assert labels(importer)["030617"] == "Crêpes, fröhlich"


@pytest.mark.parametrize("zero", ["0", "0.0", '"0,00"', "0000", "0.00E+00", "\xa00 ", ""])
def test_comtrade_knows_a_total_however_its_zero_is_written(importer, zero):
    header = "period,reporterISO,flowCode,partnerISO,partner2Code,cmdCode,customsCode,motCode,netWgt,primaryValue\n"
    parts = [(zero, 10), ("1000.0", 6), ("2100.0", 4)]
    importer.take(header + "".join(f"202101,DEU,M,CHN,{zero},401120,C00,{mode},{n}000,{n}\n" for mode, n in parts))
    assert importer.exported() == [("401120", "CN", "DE", "2021-01", 10, 10, "USD", "import")]


def test_comtrade_does_not_add_one_breakdown_to_another(importer):
    header = "period,reporterISO,flowCode,partnerISO,partner2Code,cmdCode,customsCode,motCode,netWgt,primaryValue\n"
    parts = [(0, "C00", 1000, 6), (0, "C00", 2100, 4), (0, "C01", 0, 10), (0, "C01", 1000, 6), (0, "C01", 2100, 4)]
    importer.take(header + "".join(f"202101,DEU,M,CHN,{p},401120,{c},{m},{n}000,{n}\n" for p, c, m, n in parts))
    assert importer.exported() == [("401120", "CN", "DE", "2021-01", 10, 10, "USD", "import")]


@pytest.mark.parametrize(
    "content",
    [
        'code,label\n030617,"Shrimps, frozen"\n401120,Tyres: for lorries\n',
        "CNKEY;CN;NAME_DE;NAME_EN\n1;0306 17;Garnelen;-- Shrimps, frozen\n"
        "2;;Leer;- Other\n3;4011 20;Reifen;- Tyres: for lorries",
        "Product code\tDescription\n30617\tShrimps, frozen\n401120\tTyres: for lorries\n",
        '030617,"Shrimps, frozen"\n401120,Tyres: for lorries\n',
    ],
)
def test_label_tables(importer, content):
    assert importer.take(content).labels == 2
    assert labels(importer) == LABELS
    assert not importer.take(content).changed
