"""Made-up results written straight into a store, and the queue read back as a user sees it."""

from datetime import datetime
from html.parser import HTMLParser

import numpy as np
from sqlalchemy import select

from tsdash import periods
from tsdash.store.runs.run_reading import pack_observed
from tsdash.store.tables.data import panels, product_labels, series
from tsdash.store.tables.runs import early_warnings, fits, results, runs

FIRST, MONTHS = periods.month(2018, 1), 48
KEY = ("product", "origin", "destination")


def shift(key, t, month="2019-06", **columns):
    """`key` is "product origin destination", or those three."""
    height = 10.0 * np.sign(t).item()
    return {
        **dict(zip(KEY, key.split() if isinstance(key, str) else key, strict=True)),
        **{"flow": "import", "rank": 0, "pattern": "regular", "reason": None, "period": month and periods.parse(month)},
        **{"direction": int(np.sign(t)), "height": height, "tonnes": height, "money": 1000 * height, "percent": height},
        **{"t": t, "abs_t": abs(t), "t_adjusted": t / 2, "p_value": 0.001, "q_value": 0.01},
        **{"share": 0.2, "basis": "market", **columns},
    }


def add_run(store, shifts, measure="mass", panel="tyres", labels=(), warnings=()):
    with store.write() as connection:
        panel_id = connection.scalar(select(panels.c.id).where(panels.c.name == panel))
        panel_id = panel_id or _insert(connection, panels, name=panel, calendar="month", aligned=True)
        number = len(connection.execute(select(runs.c.id)).all())
        at = datetime(2022, 1, 1 + number)
        window = {"first_period": FIRST, "last_period": FIRST + MONTHS - 1, "started_at": at, "completed_at": at}
        described = {"settings": {}, "fingerprint": str(number), "summary": {"series": len(shifts)}}
        run_id = _insert(connection, runs, panel_id=panel_id, measure=measure, **window, **described)
        ids = {}
        for row in shifts:
            key = tuple(row[name] for name in KEY)
            if key not in ids:
                ids[key] = _series_id(connection, panel_id, key)
                observed = pack_observed(np.arange(MONTHS) + 1.0, np.ones(MONTHS))
                _insert(connection, fits, run_id=run_id, series_id=ids[key], first_period=FIRST, observed=observed)
            _insert(connection, results, run_id=run_id, series_id=ids[key], **row)
        for product, label in dict(labels).items():
            _insert(connection, product_labels, product=product, label=label)
        for key, observed, t in warnings:
            numbers = {"months": 2, "observed": observed, "expected": 100, "t": t, "p_value": 1e-4, "share": 0.3}
            place = {"run_id": run_id, "series_id": ids[tuple(key.split())], "period": FIRST + MONTHS - 2}
            _insert(connection, early_warnings, **place, **numbers)
    return run_id


def _series_id(connection, panel_id, key):
    names = {"panel_id": panel_id, **dict(zip(KEY, key, strict=True))}
    rest = {"flow": "import", "is_trade": True, "absent": "zero", "unit": "t", "currency": "EUR", "import_id": 1}
    return connection.scalar(select(series.c.id).filter_by(**names)) or _insert(connection, series, **names, **rest)


def _insert(connection, table, **values):
    return connection.execute(table.insert(), values).inserted_primary_key[0]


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
            self.targets.append([*map(int, found["data-row"].split(":")), int(found.get("data-version", 0))])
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
