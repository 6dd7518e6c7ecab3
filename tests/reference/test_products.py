import pytest

from tsdash.reference.products import ProductNames, hs_names, search_words
from tsdash.reference.short_names import LONGEST


def test_a_longer_code_has_its_parents_name_until_it_gets_its_own():
    assert ProductNames().title("40112090") == "Tyres for buses or lorries (40112090)"
    assert "(the name of 401120)" in ProductNames().hover("40112090")
    assert ProductNames({"40112090": "Big tyres"}).short("40112090") == "Big tyres"


def test_what_is_no_code_gets_no_name():
    names = ProductNames()
    assert [names.full(key) for key in ("A1", "4011-x", "401")] == ["", "", ""]
    assert names.title("airline") == "airline"


def test_short_names_fit_a_list():
    names = ProductNames()
    assert all(0 < len(names.short(code)) <= LONGEST for code in sorted(hs_names())[::10])


def test_long_labels_that_begin_alike_are_told_apart():
    start = "Made-up frames fitted with engines, for tractors, motor vehicles for ten or more persons and others, "
    labels = [start + "of a capacity > 2.500 cm³", start + "of a capacity <= 2.500 cm³"]
    names = ProductNames(products=labels)
    assert [names.short(label)[-11:] for label in labels] == ["> 2.500 cm³", "≤ 2.500 cm³"]


@pytest.mark.parametrize("text", ["4011.20", "4011 20", "401120", "Lorry tyres", "truck tires"])
def test_a_search_finds_lorry_tyres_and_no_car_tyres(text):
    names, words = ProductNames(), search_words(text)
    assert all(names.matches("40112090", word) for word in words)
    assert not all(names.matches("40111000", word) for word in words)
    assert names.find(text)[0] == "401120"


def test_a_plural_finds_the_word_and_not_all_that_begin_like_it():
    names = ProductNames()
    assert names.matches("401110", "cars") and not names.matches("570110", "cars")
    assert names.matches("570110", "carp")


def test_chapters_and_headings():
    groups = dict(ProductNames().groups(["40112090", "40111000", "030617", "airline"]))
    assert list(groups) == ["03", "0306", "40", "4011"]
    assert "tyres" in groups["4011"]
