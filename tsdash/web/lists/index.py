"""The search and the common filters, for rows that each stand for one or more series."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from operator import attrgetter
from typing import Generic, TypeVar

import numpy as np

from tsdash.leads.reporting_changes import Shift
from tsdash.store.lists.columns import Columns
from tsdash.store.lists.key_filters import KEYS, Facets, KeyFilter
from tsdash.web.lists import keys
from tsdash.web.lists.view import View

Item = TypeVar("Item")


class KeyIndex(Generic[Item]):
    """An item is listed if one of its members passes the filters, and each word of the search is in some member."""

    def __init__(self, items: Sequence[Item], members_of: Callable[[Item], Iterable[Shift]]) -> None:
        groups = [list(members_of(item)) for item in items]
        members = list(chain.from_iterable(groups))
        numbers = {
            "owner": np.repeat(np.arange(len(groups)), [len(group) for group in groups]),
            "month": np.array([member.period for member in members], float),
            "direction": np.array([member.direction for member in members], float),
            "t": np.zeros(len(members)),  # the items keep their own order
        }
        texts = {}
        for name in KEYS:
            codes = list(map(attrgetter(name), members))
            texts[name] = tuple(sorted(set(codes)))
            places = {code: place for place, code in enumerate(texts[name])}
            numbers[name] = np.fromiter(map(places.__getitem__, codes), np.intp)
        self._items, self._members = items, Columns(numbers, texts)
        self.facets = Facets.of(self._members)

    def matching(self, view: View) -> list[Item]:
        """The items that pass `keys.FILTERS`, in their order."""
        members, months = self._members, self._members["month"]
        first, last = int(months.min(initial=view.run.first_period)), int(months.max(initial=view.run.last_period))
        wanted = keys.key_filter(view, self.facets, range(first, last + 1))
        passing = replace(wanted, words=()).passing(members)
        if view.direction:
            passing &= members["direction"] == view.direction
        owners = np.unique(members["owner"][passing])
        for word in wanted.words:
            owners = np.intersect1d(owners, members["owner"][KeyFilter(words=(word,)).passing(members)])
        return [self._items[place] for place in owners.tolist()]
