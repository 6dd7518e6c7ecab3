"""From a market's blocks to the workers' batches."""

from collections.abc import Iterable, Iterator

from tsdash.runs.panel.blocks import Block
from tsdash.store.database import Store
from tsdash.store.runs import totals
from tsdash.store.runs.totals import TotalKey
from tsdash.store.tables.base import SERIES

BATCH_SIZE = 200
LONG_SERIES_BATCH_SIZE = 8  # of an unaligned panel, whose series may be twenty times as long


def number_totals(store: Store, panel_id: int, block: Block) -> None:
    """Fill in the ids of a block of totals, or of the totals that a block's series stand for."""
    if block.scope != SERIES:
        block.keys["id"] = _ids(store, panel_id, block)
    elif block.twins.any():
        block.twin_ids[block.twins] = _ids(store, panel_id, block.twin_totals())


def in_batches(blocks: Iterable[Block], aligned: bool) -> Iterator[list[Block]]:
    """Cut and gather the blocks into batches of equally many rows."""
    size = room = BATCH_SIZE if aligned else LONG_SERIES_BATCH_SIZE
    batch: list[Block] = []
    for block in blocks:
        while len(block):
            batch.append(block.take(slice(room)))
            block, room = block.take(slice(room, None)), room - len(batch[-1])
            if not room:
                yield batch
                batch, room = [], size
    if batch:
        yield batch


def _ids(store: Store, panel_id: int, block: Block) -> list[int]:
    rows = block.keys[["flow", "product", "origin", "destination", "unit", "currency"]].tolist()
    keys = [TotalKey._make((*row, block.scope)) for row in rows]
    with store.read() as connection:
        ids = totals.known_ids(connection, panel_id, keys)
    if not all(key in ids for key in keys):
        with store.write() as connection:
            ids = totals.add_totals(connection, panel_id, keys)
    return [ids[key] for key in keys]
