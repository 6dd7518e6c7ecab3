"""Names, code changes and duties, in made-up files."""

from datetime import date

import pandas as pd
import pytest

from tsdash.errors import UserError
from tsdash.importing import undo_import
from tsdash.periods import month
from tsdash.reference.duties import make_duty
from tsdash.store.data.code_changes import code_changes
from tsdash.store.data.duties import add_duty, all_duties, remove_duty
from tsdash.store.data.labels import product_names

DUTIES = "product,origin,from,until,rate,name\n4011 20 90,China,2018-05-08,,{},Made-up duty\n"
SDMX = "DATAFLOW,freq,reporter,partner,product,flow,indicators,TIME_PERIOD,OBS_VALUE\n"
TARIC = [
    *("Goods code", "Add code", "Order No.", "Start date", "End date", "RED_IND", "Origin", "Measure type"),
    *("Legal base", "Duty", "Origin code", "Meas. type code"),
]


def read(importer, query):
    with importer.store.read() as connection:
        return query(connection)


def rates(importer):
    return [(duty.product, duty.origin, duty.start, duty.rate.text) for duty in read(importer, all_duties)]


def by_label(label, period="2022-01"):
    return f'{SDMX}ESTAT:DS-045409(1.0),M,IT,TH,"{label}",1,QUANTITY_IN_100KG,{period},10\n'


def test_a_duty_is_imported_revised_and_undone(each_importer):
    importer, key = each_importer, ("40112090", "CN", date(2018, 5, 8))
    assert importer.take(DUTIES.format("25%"), dry_run=True).duties == 1 and rates(importer) == []
    importer.take(DUTIES.format("25%"))
    assert not importer.take(DUTIES.format("25%")).changed
    importer.take(DUTIES.format("172.2 EUR/t"))
    assert rates(importer) == [(*key, "172.2 EUR/t")]
    undo_import(importer.store)
    assert rates(importer) == [(*key, "25%")]


def test_a_typed_duty_is_added_once_and_removed_once(each_importer):
    duty = make_duty("4011", "CN", "2018-05", "", "25%", "Made-up duty")
    with each_importer.store.write() as connection:
        number = add_duty(connection, duty, "analyst1")
        with pytest.raises(UserError, match="there already"):
            add_duty(connection, duty, "analyst1")
        assert [(one.id, one.author) for one in all_duties(connection)] == [(number, "analyst1")]
        remove_duty(connection, number)
        with pytest.raises(UserError, match="removed already"):
            remove_duty(connection, number)


def test_a_bad_duty_names_its_cell_and_nothing_is_stored(importer):
    refusal = importer.refusal(DUTIES.format("25%") + "4011,Atlantis,2018-05,,5%,\n")
    assert "'Atlantis' is not a country" in refusal and "3" in refusal and rates(importer) == []


def test_the_taric_extract_gives_one_measure_for_all_exporters(importer):
    def row(code, exporter, start, duty, origin="CN", kind=552):
        return [code, exporter, "", start, "", "", "A country", "A measure", "A regulation", duty, origin, kind]

    rows = [
        row("4011209000", "C999", "08-05-2018", "54.900 %"),
        row("4011209000", "C331", "01-02-2019", "17.300 %"),
        row("4011209000", "", "01-01-2005", "4.500 %", "1011", 103),
        row(306179200, "", "01-03-2020", "172.200 EUR TNE", "VN"),
    ]
    report = importer.take(importer.workbook({"Duties": [TARIC, *rows]}))
    assert rates(importer) == [
        ("40112090", "CN", date(2018, 5, 8), "17.3% to 54.9%"),
        ("03061792", "VN", date(2020, 3, 1), "172.2 EUR/t"),
    ]
    assert sum(report.left_out.values()) == 1


def test_trade_with_a_column_of_rates_is_no_table_of_duties(importer):
    report = importer.take("product,origin,destination,period,tonnes,rate\n4011,CN,IT,2018-05,7,25%\n")
    assert (report.observations, report.duties) == (1, 0)


def test_code_changes_are_imported_and_undone(each_importer):
    assert each_importer.take("Period,Origin code,Destination code\n20212022,3061791,0306 17 92\n").code_changes == 1
    assert "03061791 was replaced by 03061792" in read(each_importer, code_changes).explains(
        "03061791", month(2022, 1), -1
    )
    undo_import(each_importer.store)
    assert not read(each_importer, code_changes)


def test_the_taric_outline_gives_whole_names(importer):
    importer.take(
        "Goods code,Start date,End date,Language,Hier. Pos.,Indent,Description\n"
        "4011000000 80,01-01-1972,,EN,4,,Made-up tyres\n"
        "4011200000 80,01-01-1972,,EN,6,-,For carts\n"
        "4011209000 10,01-01-1972,,EN,8,- -,Large\n"
        "4011209000 80,01-01-1972,,EN,8,- - -,Other\n"
    )
    assert read(importer, product_names).full("4011209015") == "Made-up tyres; for carts; large; other"


def test_a_files_own_label_wins_over_a_list_in_either_order(each_importer):
    trade = "product,origin,destination,period,tonnes,label\n{},CN,IT,2018-05,7,Our tyres\n"
    each_importer.take(trade.format(40112090))
    each_importer.take("code,description\n40112090,Listed\n40112010,Listed\n40111000,Listed\n")
    each_importer.take(trade.format(40112010))
    names = read(each_importer, product_names)
    assert [names.full(code) for code in ("40112090", "40112010", "40111000")] == ["Our tyres", "Our tyres", "Listed"]


def test_a_label_gets_its_code_only_where_that_is_certain(importer):
    importer.take("code,description\n40112090,Made-up large tyres\n40112010,Other tyres\n40119000,Other tyres\n")
    assert "given their code: 40112090" in importer.take(by_label("Large made-up tyres")).notes[0]
    assert "set the labelling to codes" in importer.take(by_label("Other tyres")).notes[0]
    assert {row[0] for row in importer.exported()} == {"40112090", "Other tyres"}


def test_a_series_stored_under_a_label_goes_on_receiving_its_months(importer):
    importer.take(by_label("Made-up large tyres"))
    importer.take("code,description\n40112090,Made-up large tyres\n")
    importer.take(by_label("Made-up large tyres", "2022-02"))
    assert [row[0] for row in importer.exported()] == ["Made-up large tyres"] * 2


def test_the_eus_table_explains_the_codes_that_end_in_real_trade(importer, shared):
    assert importer.take(shared / "data/reference/cn_code_changes.xls").code_changes == 16_962
    trade = pd.read_csv(shared / "data/trade/eu_exports_2020_2022.csv.gz", usecols=["product", "period"], dtype=str)
    last, changes = trade.groupby("product").period.max(), read(importer, code_changes)
    ended = last.index[last == "2021-12"]
    explained = {code for code in ended if changes.explains(code, month(2022, 1), -1, complete=True)}
    assert (len(ended), len(explained - {"8803"})) == (54, 47)
    assert "8803" in explained  # the table has no headings, but all of this one's codes moved to 8807


def test_the_eus_names_give_a_real_workbook_its_codes(importer, shared):
    importer.take(shared / "data/reference/cn8_names_2023.csv.gz", shared / "data/formats/eurostat_data_browser.xlsx")
    tonnes = {row[:4]: row[4] for row in importer.exported()}
    assert tonnes["40112090", "CN", "DE", "2025-07"] == 452.438
    assert read(importer, product_names).short("40112090") == "Tyres for buses or lorries, load index > 121"
