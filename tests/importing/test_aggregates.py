"""An aggregate is left out beside its own details, and is the data without them."""

import pytest

from tsdash.importing import undo_import
from tsdash.store.data.panels import list_panels, read_pages


def table(*keys):
    return "product,partner,reporter,period,tonnes\n" + "".join(f"{key},2021-01,1\n" for key in keys)


def stored(importer):
    return {",".join(row[:3]) for row in importer.exported()}


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        (["4011,World,DE"], ["4011,WORLD,DE"]),
        (["Total,CN,DE"], ["TOTAL,CN,DE"]),
        (["4011,CN,European Union - 27 countries (from 2020)"], ["4011,CN,EU27_2020"]),
        (["4011,WORLD,DE", "4011,CN,DE", "8703,WORLD,DE"], ["4011,CN,DE", "8703,WORLD,DE"]),
        (["TOTAL,WORLD,EU", "TOTAL,CN,DE", "4011,WORLD,EU", "4011,CN,DE"], ["4011,CN,DE"]),
        (["4011,CN,EU", "4011,CN,US"], ["4011,CN,EU", "4011,CN,US"]),
        (["4011,CN,EU", "4011,CN,EU28", "4011,CN,EA20"], ["4011,CN,EU"]),
        (["4011,WORLD,DE", "4011,EU_INTRA,DE", "4011,Extra-EU,DE"], ["4011,EU_INTRA,DE", "4011,EU_EXTRA,DE"]),
        (["4011,EU_INTRA,DE", "4011,EU_EXTRA,DE", "4011,CN,DE"], ["4011,EU_INTRA,DE", "4011,CN,DE"]),
        (["4011,Asia,US", "4011,OECD,US", "4011,JP,US"], ["4011,JP,US"]),
    ],
)
def test_what_stays(importer, given, kept):
    importer.take(table(*given))
    assert stored(importer) == set(kept)


@pytest.mark.parametrize("order", [1, -1])
def test_details_in_another_import_set_an_aggregate_aside_until_undone(each_importer, order):
    first, second = ["4011,WORLD,DE", "4011,CN,DE"][::order]
    each_importer.take(table(first))
    assert "left out of fits: 1 series" in each_importer.take(table(second)).notes[0]
    assert stored(each_importer) == {"4011,CN,DE"}
    with each_importer.store.read() as connection:
        pages = read_pages(connection, list_panels(connection)[0].id, 0, 10**6, 1)
        assert [key["origin"] for keys, _ in pages for key in keys] == ["CN"]
    undo_import(each_importer.store)
    assert stored(each_importer) == {first}


def test_an_aggregate_can_be_asked_for(importer):
    importer.take(table("4011,WORLD,DE", "4011,CN,DE"), origins=["world"])
    assert stored(importer) == {"4011,WORLD,DE"}


def test_an_export_leaves_the_reporter(importer):
    content = "product,partner,reporter,flow,period,tonnes\n4011,CN,DE,X,2021-01,1\n4011,TH,DE,M,2021-01,1\n"
    importer.take(content, flow="both")
    assert stored(importer) == {"4011,DE,CN", "4011,TH,DE"}
    assert importer.take(content, flow="both", destinations=["CN"]).series == 1
