"""From what was typed or chosen to the product and country codes that it means."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from tsdash.errors import UserError
from tsdash.periods import PER_YEAR, Calendar
from tsdash.reference.countries import country_name, in_eu
from tsdash.reference.customs_unions import customs_union, is_undisclosed
from tsdash.reference.products import ProductNames, plain, search_words
from tsdash.store.lists.key_filters import Dutiable, Facets, KeyFilter, Membership, Word
from tsdash.store.tables.base import TOTAL_REPORTER
from tsdash.web.lists import trade
from tsdash.web.lists.view import View

FILTERS = ("q", "product", "origin", "destination", "flow", "direction", "trade", "outside_eu")

MOST_WORDS = 10
MOST_PREFIXES = 200


def key_filter(view: View, facets: Facets, window: range) -> KeyFilter:
    """`facets` and `window` hold the keys and periods of the rows that are to be filtered."""
    calendar, outside = view.run.calendar, view.switch("outside_eu")
    dutiable = view.choice("trade", trade.CHOICES) == "dutiable"
    if (outside or dutiable) and calendar == "undated":
        raise UserError("These series have no dates, so membership of the EU or a customs union cannot be told.")
    return KeyFilter(
        words=_words(view.get("q"), facets, view.names) if view.get("q") else (),
        prefixes=_prefixes(view.get("product"), facets, view.names),
        origin=view.get("origin"),
        destination=view.get("destination"),
        flow=view.choice("flow", ("import", "export")),
        outside=_memberships(facets.origins, calendar, window) if outside else None,
        dutiable=Dutiable(window, calendar) if dutiable else None,
    )


@lru_cache(maxsize=16)
def country_choices(codes: tuple[str, ...]) -> list[tuple[str, str]]:
    named = ((code, country_name(code)) for code in codes if code != TOTAL_REPORTER)
    return sorted(named, key=lambda choice: plain(choice[1]))


def _prefixes(text: str, facets: Facets, names: ProductNames) -> tuple[str, ...]:
    """Codes or names, apart by commas; the spaces and dots of 4011 20 90 or 4011.20 are also tried without."""
    if text in facets.products:  # a label may have commas
        return (text,)
    typed = [part.strip() for part in re.split("[,;]", text) if part.strip()]
    if len(typed) > MOST_PREFIXES:
        raise UserError(f"The product filter takes at most {MOST_PREFIXES} codes.")
    joined = [re.sub("[ .]", "", part) for part in typed if re.fullmatch("[0-9][0-9 .]*", part)]
    worded = [part for part in typed if re.search(r"[^\W\d]{3}", part)][:MOST_WORDS]
    keyless = [part for part in worded if not any(code.startswith(part) for code in facets.products)]
    named: set[str] = set()
    for words in map(search_words, keyless):
        named |= set(facets.products).intersection(*(_named(names, facets.products, one) for one in words[:MOST_WORDS]))
    return tuple(sorted({*typed, *joined, *named}))


def _words(text: str, facets: Facets, names: ProductNames) -> tuple[Word, ...]:
    typed = search_words(text)
    if len(typed) > MOST_WORDS:
        raise UserError(f"A search takes at most {MOST_WORDS} words.")
    return tuple(_word(word, facets, names) for word in typed)


def _word(word: str, facets: Facets, names: ProductNames) -> Word:
    places = (facets.origins, facets.destinations)
    exact = [tuple(code for code in codes if plain(code) == word) for codes in places]
    if len(word) == 2 and any(exact):  # IT is Italy, not "with"
        return Word((), *exact)
    if word.isdigit() and (begun := tuple(code for code in facets.products if code.startswith(word))):
        return Word(begun, *exact)
    return Word(
        _named(names, facets.products, word),
        *(_containing(word, country_choices(codes)) for codes in places),
    )


@lru_cache(maxsize=64)  # a whole tariff takes a tenth of a second
def _named(names: ProductNames, products: tuple[str, ...], word: str) -> tuple[str, ...]:
    return tuple(code for code in products if names.matches(code, word))


def _containing(word: str, named: Iterable[tuple[str, str]]) -> tuple[str, ...]:
    return tuple(code for code, name in named if word in plain(f"{code} {name}"))


def _within_eu(origin: str, month: int) -> bool:
    """A member, or a remainder such as "Confidential, intra-EU"."""
    return customs_union(origin, month) is not None if is_undisclosed(origin) else in_eu(origin, month)


@lru_cache(maxsize=16)
def _memberships(origins: tuple[str, ...], calendar: Calendar, window: range) -> tuple[Membership, ...]:
    """The origins that were in the EU during the window, grouped by when. No country has joined twice."""
    per_year = PER_YEAR[calendar]
    spans = defaultdict(list)
    for origin in origins:
        inside = [at for at in window if _within_eu(origin, at * 12 // per_year)]
        if inside:
            spans[inside[0], inside[-1]].append(origin)
    return tuple(Membership(tuple(codes), *span) for span, codes in spans.items())
