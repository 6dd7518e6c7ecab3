import math

import numpy as np
import pytest

from tsdash.web.components import formatting
from tsdash.web.lists.sparkline import draw


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (formatting.number(1934.4), "1,934"),
        (formatting.number(9.996), "10.0"),
        (formatting.number(-0.01234), "−0.0123"),
        (formatting.number(math.nan), "–"),
        (formatting.money(999_900, "EUR", sign=True), "+€1.00M"),
        (formatting.money(-12_000, "CHF"), "−12.0k CHF"),
        (formatting.growth(-87.2), "−87%"),
        (formatting.growth(2800), "×29"),
        (formatting.growth(None), "–"),
        (formatting.statistic(-99.97), "100"),
        (formatting.period_name(2018 * 12 + 4), "May 2018"),
        (formatting.period_name(2018 * 4 + 1, "quarter"), "2018-Q2"),
        (formatting.plural(2, "series"), "2 series"),
    ],
)
def test_numbers_and_names(text, wanted):
    assert text == wanted


def test_a_sparkline_leaves_a_missing_month_open():
    assert '<path d="M20 20h0L310 20M890 120h0L1180 220"/>' in draw(np.array([[2, 2, math.nan, 1, 0]]), [None])[0]


def test_a_sparkline_marks_the_shift_between_two_months():
    assert '<rect x="455" ' in draw(np.array([[2, 2, 1, 1, 1]]), [2])[0]
