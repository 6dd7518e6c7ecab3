"""A made-up market with known schemes, and the text of a page without a browser."""

from html.parser import HTMLParser

import numpy as np

from tests.support.series import noisy, step
from tests.support.trade import trade_table
from tsdash.web.reports.document import markup

MARKUP = '=<b id="bold">"it\'s"</b> %{x}'
LORRY, CAR = "40112090", "40111000"
MAY_2018 = step(17)


def made_up_trade():
    """From May 2018 Thailand takes China's place. Korea's price falls in 2019, and so do car tyres from Poland."""
    levels = {(LORRY, "CN"): 1000 - 800 * MAY_2018, (LORRY, "TH"): 50 + 600 * MAY_2018}
    levels |= {(LORRY, origin): np.full(48, 300) for origin in ("JP", "US", "IN", "KR", "PL")}
    levels |= {(CAR, "PL"): 900 - 700 * step(30), (CAR, "JP"): np.full(48, 200)}
    flows, prices = {}, {}
    for (product, origin), level in levels.items():
        for into, share in (("DE", 0.7), ("IT", 0.3)):
            key = product, origin, into
            flows[key] = noisy(share * level, 0.03 * share * level, seed=len(flows))
            prices[key] = noisy(3000 - 1500 * step(27) * (origin == "KR"), 30, seed=100 + len(flows))
    table = trade_table(flows, "2017-01", prices)
    return table.assign(product_label=table["product"].map({LORRY: "Lorry tyres", CAR: MARKUP}))


def mean(table, first, last, column="tonnes", **keys):
    """A month, from the rows themselves."""
    rows = table[table["period"].between(first, last)]
    for name, key in keys.items():
        rows = rows[rows[name] == key]
    return rows[column].sum() / rows["period"].nunique()


class Shown(HTMLParser):
    """A page's text, and the cells of each table row by the first of them. The first such row counts."""

    def __init__(self, component):
        super().__init__()
        self.text, self.rows, self._cells = "", {}, None
        self.feed(str(markup(component)))

    def handle_starttag(self, tag, _attributes):
        if tag == "tr":
            self._cells = []
        elif tag in ("th", "td"):
            self._cells.append("")

    def handle_endtag(self, tag):
        if tag == "tr":
            self.rows.setdefault(self._cells[0], [cell for cell in self._cells[1:] if cell])
            self._cells = None

    def handle_data(self, data):
        self.text += data
        if self._cells:
            self._cells[-1] += data


def figure(text):
    """The number in a cell."""
    return float(text.replace(",", "").replace("−", "-").rstrip("%"))
