"""The state of a list. All of it is in the address, and all of it is checked here."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, Self

from sqlalchemy import Connection

from tsdash.errors import UserError
from tsdash.reference.products import ProductNames
from tsdash.store.data.labels import product_names
from tsdash.store.runs.run_reading import Run, list_runs
from tsdash.store.tables.base import PRICE, SERIES, TOTAL, fitted_measure
from tsdash.web.components.formatting import MEASURE_NAMES
from tsdash.web.links import int_param, url
from tsdash.web.lists import memo

PAGE_SIZE = 50
TEXT_SORTS = ("product", "origin", "destination", "pattern", "status")
_PLACE = ("run", "panel", "measure", "trade")  # no filters: clearing those leaves these
_KEPT = (*_PLACE, "totals")  # nor is this one, in the lists that take it
_ARRANGEMENT = ("sort", "order", "page")


class Paging(NamedTuple):
    number: int  # of the page shown, from 1
    total: int  # of rows on all pages

    @property
    def rows(self) -> slice:
        return slice((self.number - 1) * PAGE_SIZE, self.number * PAGE_SIZE)


@dataclass(frozen=True)
class View:
    path: str
    query: Mapping[str, str]
    run: Run
    runs: list[Run]  # the current one first, trials last
    names: ProductNames

    @classmethod
    def read(cls, connection: Connection, path: str, query: Mapping[str, str], filters: Collection[str]) -> Self | None:
        """None where the store has no run yet."""
        runs = list_runs(connection)
        known = _known(query, filters)
        if not runs:
            return None
        run = _chosen_run(runs, known)
        return cls(path, known, run, runs, memo.names(connection, run))

    @classmethod
    def without_run(cls, connection: Connection, path: str, query: Mapping[str, str], filters: Collection[str]) -> Self:
        """For a list that outlives every run. Its run is an empty one."""
        run = Run(0, 0, "", "month", "mass", {}, 0, 0, datetime.min, {})
        return cls(path, _known(query, filters), run, [], product_names(connection))

    def get(self, name: str) -> str:
        return self.query.get(name, "")

    def choice(self, name: str, choices: Collection[str], default: str = "") -> str:
        text = self.get(name)
        if text and text not in choices:
            raise UserError(f"The value of {name} must be one of {', '.join(choices)}; not {text[:40]!r}.")
        return text or default

    def switch(self, name: str) -> bool:
        return self.choice(name, ("0", "1")) == "1"

    @property
    def direction(self) -> int:
        return {"": 0, "down": -1, "up": 1}[self.choice("direction", ("down", "up"))]

    @property
    def scope(self) -> str:
        """Series, totals, or totals in unit price."""
        totals = self.choice("totals", ("0", "1", "price"), "0")
        return SERIES if totals == "0" else PRICE if "price" in (totals, self.run.measure) else TOTAL

    @property
    def measure(self) -> str:
        """That of the rows."""
        return fitted_measure(self.scope, self.run.measure)

    @property
    def sort(self) -> str:
        return self.get("sort") or "t"

    @property
    def descending(self) -> bool:
        return self.choice("order", ("asc", "desc"), "asc" if self.sort in TEXT_SORTS else "desc") == "desc"

    @property
    def is_filtered(self) -> bool:
        return any(name not in (*_KEPT, *_ARRANGEMENT) for name in self.query)

    @property
    def siblings(self) -> list[Run]:
        """The runs of this panel and measure."""
        return [run for run in self.runs if (run.panel_id, run.measure) == (self.run.panel_id, self.run.measure)]

    @property
    def measures(self) -> list[str]:
        fitted = {run.measure for run in self.runs if run.panel_id == self.run.panel_id}
        return [measure for measure in MEASURE_NAMES if measure in fitted]

    @property
    def panels(self) -> list[str]:
        return sorted({run.panel_name for run in self.runs})

    def paging(self, total: int) -> Paging:
        """The page asked for or, where the list has since grown shorter, the last."""
        return Paging(max(1, min(int_param(self.query, "page") or 1, -(-total // PAGE_SIZE))), total)

    def link(self, **changes: object) -> str:
        """The address with these changes, from its first page."""
        return url(self.path, **{**self.query, "page": None, **changes})

    def sort_link(self, sort: str) -> str:
        order = ("asc" if self.descending else "desc") if sort == self.sort else None
        return self.link(sort=sort, order=order)

    def measure_link(self, measure: str) -> str:
        panel = self.run.panel_name if len(self.panels) > 1 else None
        return self.link(run=None, panel=panel, measure=measure)

    def panel_link(self, panel: str) -> str:
        return url(self.path, panel=panel)  # another panel has other keys and months: no filter carries over

    def unfiltered_link(self) -> str:
        return url(self.path, **{name: self.get(name) for name in _KEPT})


def _known(query: Mapping[str, str], filters: Collection[str]) -> dict[str, str]:
    return {name: text for name in (*_PLACE, *filters, *_ARRANGEMENT) if (text := query.get(name, "").strip())}


def _chosen_run(runs: list[Run], query: Mapping[str, str]) -> Run:
    if (run_id := int_param(query, "run")) is not None:
        matches, problem = [run for run in runs if run.id == run_id], f"Run {run_id} does not exist, or was pruned."
    else:
        panel, measure = query.get("panel"), query.get("measure")
        matches = [run for run in runs if panel in (None, run.panel_name) and measure in (None, run.measure)]
        problem = f"There is no run of {' and '.join(repr(text[:60]) for text in (panel, measure) if text)}."
    if not matches:
        raise UserError(problem)
    return matches[0]
