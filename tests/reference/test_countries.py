import pycountry
import pytest

from tsdash.periods import month
from tsdash.reference.aggregates import aggregate_code
from tsdash.reference.countries import EU_MEMBERSHIP, country_code, country_name, in_eu


def test_each_country_is_found_by_its_codes_and_names():
    for country in pycountry.countries:
        for text in (country.alpha_2, country.alpha_3, country.name, country_name(country.alpha_2)):
            assert (country_code(text), aggregate_code(text)) == (country.alpha_2, None), text


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Belgium (incl. Luxembourg 'LU' -> 1998)", "BE"),
        ("Congo (Democratic Republic of)", "CD"),
        ("Korea, Democratic People's Republic of (North Korea)", "KP"),
        ("Rep. of Korea", "KR"),
        ("Virgin Islands (British)", "VG"),
        ("TÜRKIYE", "TR"),
        ("Allemagne", "DE"),
        ("Countries and territories not specified within the framework of intra-Union trade", "QV"),
        ("Soviet Union", None),
    ],
)
def test_names(text, code):
    assert country_code(text) == code


def test_membership():
    assert sum(in_eu(code, month(2025, 1)) for code in EU_MEMBERSHIP) == 27
    assert [in_eu("GB", month(2020, number)) for number in (1, 2)] == [True, False]
    assert [in_eu("HR", month(2013, number)) for number in (6, 7)] == [False, True]
    assert not in_eu("CH", month(2025, 1))
