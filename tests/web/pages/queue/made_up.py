"""The usual run of the queue's tests, and the queue read back as a user sees it."""

import json
from html.parser import HTMLParser

import numpy as np

from tests.support.results import result, write_run
from tsdash import periods
from tsdash.store.tables.data import product_labels
from tsdash.store.tables.runs import early_warnings

FIRST, MONTHS = periods.month(2018, 1), 48


def shift(key, t, month="2019-06", **columns):
    height = 10.0 * np.sign(t).item()
    row = result(key, month and periods.parse(month), height, t, price=1000)
    return row | {"percent": height, "t_adjusted": t / 2, "p_value": 0.001, "q_value": 0.01, **columns}


def add_run(store, shifts, measure="mass", panel="tyres", labels=(), warnings=()):
    rising = np.arange(MONTHS) + 1.0, np.ones(MONTHS)
    with store.write() as connection:
        run_id, ids = write_run(connection, shifts, panel, measure, FIRST, lambda _: rising)
        for product, label in dict(labels).items():
            connection.execute(product_labels.insert(), {"product": product, "label": label})
        for key, observed, t in warnings:
            numbers = {"months": 2, "observed": observed, "expected": 100, "t": t, "p_value": 1e-4, "share": 0.3}
            place = {"run_id": run_id, "series_id": ids[tuple(key.split())], "period": FIRST + MONTHS - 2}
            connection.execute(early_warnings.insert(), place | numbers)
    return run_id


class Listing(HTMLParser):
    """`rows` holds the text of each row, `targets` what triage needs of it, `counts` the overview's numbers."""

    def __init__(self, client, query="", name="queue"):
        super().__init__()
        self.rows, self.targets, self.counts, self._in_row, self._count = [], [], {}, False, None
        answer = client.get(f"/_{name}/view?{query}").json
        assert "markup" in answer, answer
        self.markup = answer["markup"]
        self.feed(self.markup)
        self.rows = [" ".join(row.split()) for row in self.rows]
        self.products = [row.split()[0] for row in self.rows]

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        if "data-row" in found:
            self._in_row = True
            self.rows.append("")
            self.targets += json.loads(found["data-seen"])["targets"] if "data-seen" in found else []
        if "data-total" in found:
            self.total = int(found["data-total"])
        if found.get("id", "").startswith("count-"):
            self._count = found["id"].removeprefix("count-")

    def handle_endtag(self, tag):
        self._in_row &= tag != "tr"

    def handle_data(self, text):
        if self._in_row:
            self.rows[-1] += text
        if self._count:
            self.counts[self._count], self._count = int(text.replace(",", "")), None


def reporting_change(number, origins=("CN", "TH", "US", "JP", "KR"), flow="import"):
    """That many flows, of as many products, that Italy reports and that all jump in one month."""
    routes = [f"{origin} IT" if flow == "import" else f"IT {origin}" for origin in origins]
    keys = [f"87{index:04d} {routes[index % len(routes)]}" for index in range(number)]
    return [
        shift(key, (8000 - index) * (-1 if index % 4 else 1), "2020-01", flow=flow) for index, key in enumerate(keys)
    ]
