import io

import numpy as np

from tests.runs.panel_building import add_table
from tests.support.trade import trade_table
from tsdash.runs.panel.snapshot import Snapshot
from tsdash.runs.settings import Settings
from tsdash.store.data.panels import list_panels


def test_a_stored_weight_of_zero_beside_a_large_value_is_missing(sqlite_store):
    table = trade_table({("4011", "CN", "DE"): [5, 0, 0]}, "2021-01")
    add_table(sqlite_store, table)
    add_table(sqlite_store, table.drop(columns="tonnes").assign(value_eur=[15_000, 20, 16_000]))
    with sqlite_store.read() as connection:
        [page] = Snapshot(connection, list_panels(connection)[0], Settings(), io.BytesIO()).pages()
    np.testing.assert_array_equal(page.mass, [[5, 0, np.nan]])
