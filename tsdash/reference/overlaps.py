"""Finding the aggregate series that stand beside their own details, and would count their trade twice."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from tsdash.reference.aggregates import ALL_PRODUCTS, aggregate_code, gives_way

KEY_FIELDS = ("flow", "product", "origin", "destination")


def beside_details(aggregates: np.ndarray, others: Iterable[np.ndarray], texts: Sequence[str]) -> np.ndarray:
    """For each row of `aggregates`, whether a row of `others` is a part of it.

    The rows have the KEY_FIELDS: a flow of 0 or 1, and for the rest indices into `texts`.
    """
    shape = (2, *[len(texts)] * 3)
    wanted = np.ravel_multi_index([aggregates[name] for name in KEY_FIELDS], shape)
    sums = {name: _sums(aggregates[name], texts, name) for name in KEY_FIELDS[1:]}
    # A pattern names the aggregates in a key, with -1 for each part that is a plain product or country.
    patterns = np.unique([np.where(np.isin(aggregates[n], sums[n]), aggregates[n], -1) for n in sums], axis=1).T
    repeats = cache(lambda whole, part: texts[whole] == ALL_PRODUCTS or gives_way(texts[whole], texts[part]))
    found = [np.empty(0, wanted.dtype)]
    for rows in others:
        packed = np.unique(np.ravel_multi_index([rows[name] for name in KEY_FIELDS], shape))
        keys = np.unravel_index(packed, shape)
        present = [np.unique(column, return_inverse=True) for column in keys[1:]]
        for pattern in patterns.tolist():
            inside, summed = np.ones(len(packed), bool), list(keys)
            for position, (whole, (parts, index)) in enumerate(zip(pattern, present, strict=True), 1):
                if whole >= 0:
                    inside &= np.array([part == whole or repeats(whole, part) for part in parts.tolist()], bool)[index]
                    summed[position] = np.full(len(packed), whole)
            wholes = np.ravel_multi_index(summed, shape)
            found.append(np.unique(wholes[inside & (wholes != packed)]))
    return np.isin(wanted, np.concatenate(found))


def is_sum(role: str, text: str) -> bool:
    """Whether this product, origin or destination of a series of trade is an aggregate."""
    return text == ALL_PRODUCTS if role == "product" else aggregate_code(text) is not None


def _sums(numbers: np.ndarray, texts: Sequence[str], role: str) -> list[int]:
    return [number for number in np.unique(numbers).tolist() if is_sum(role, texts[number])]
