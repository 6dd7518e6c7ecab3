"""What keeps the cells of a text file apart."""

import bz2

import pytest

from tests.importing.made_up import tidy, truth


@pytest.mark.parametrize(
    "content",
    [
        "product,description,origin,month,tonnes\n4011,Tyres; new,CN,2021-01,1.5\n4011,Tyres; new,TH,2021-01,2\n",
        "product,description,origin,month,tonnes\n4011,a|b,CN,2021-01,1.5,\n4011,a|b,TH,2021-01,2,\n",
        "Imports, monthly\nproduct;origin;month;mass, t\n4011;CN;2021-01;1,5\n4011;TH;2021-01;2,0\n",
        "product origin month tonnes\n4011 CN 2021-01 1.5\n4011 TH 2021-01 2\n",
        "HS code  Origin      Month     Mass in t\n   4011  China       Jan 2021        1,5\n"
        "   4011  Thailand    Jan 2021          2\n",
    ],
    ids=["semicolons in labels", "bars in labels", "commas in a title", "single spaces", "aligned"],
)
def test_the_delimiter(importer, content):
    importer.take(content)
    assert [(row[1], row[4]) for row in importer.exported()] == [("CN", 1.5), ("TH", 2)]


def test_an_empty_cell_between_spaces_keeps_its_place(importer):
    importer.take(
        "month     north   south\n2021-01     1.5     2.5\n2021-02             3.5\n2021-03     4.5     5.5\n"
    )
    assert [row[4] for row in importer.exported()] == [1.5, 4.5, 2.5, 3.5, 5.5]


def test_bare_columns_are_series_unless_one_could_be_a_year(importer):
    assert "--column period=" in importer.refusal("2019   7.5\n2020   8.5\n2021   9.5\n")
    importer.take("  187   8.5\n   96   7.5\n")
    assert [(row[0], row[4]) for row in importer.exported()] == [
        ("data 1", 187),
        ("data 1", 96),
        ("data 2", 8.5),
        ("data 2", 7.5),
    ]


def test_a_space_in_a_number_separates_nothing(importer):
    importer.take("sales\n1 234,5\n12 000,5\n")
    assert [row[4] for row in importer.exported()] == [1234.5, 12000.5]


@pytest.mark.parametrize("level", [1, 5])
def test_bzip2_at_any_level(importer, level):
    importer.take(bz2.compress(tidy().encode(), level))
    assert importer.exported() == truth()
