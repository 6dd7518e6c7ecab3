"""A run over a panel: read it, fit it in batches, and publish the whole."""

import hashlib
import json
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from importlib.metadata import version

import numpy as np

from tsdash.errors import UserError, scratch_file
from tsdash.runs.batch import Job, fit_batch
from tsdash.runs.cluster import cluster_workers
from tsdash.runs.flags import Limits, q_values
from tsdash.runs.following import carry_over
from tsdash.runs.leads.searching import store_leads
from tsdash.runs.panel.blocks import Block, blocks_of
from tsdash.runs.panel.handing_out import in_batches, number_totals
from tsdash.runs.panel.snapshot import Snapshot
from tsdash.runs.results.holding import recall_findings
from tsdash.runs.settings import Settings, UnfitPanel
from tsdash.runs.workers import Workers, local_workers
from tsdash.store.data.panels import Panel, has_figures, list_panels
from tsdash.store.database import Store
from tsdash.store.lists.census import store_census, take_census
from tsdash.store.runs import run_writing
from tsdash.store.runs.held import run_to_follow
from tsdash.store.runs.run_reading import Run, get_run
from tsdash.store.tables.base import PRICE, SERIES, TOTAL

Progress = Callable[[int, int], object]  # series done, series in all

_Q_VALUES_A_WRITE = 5000


def chosen_panels(store: Store, name: str | None) -> list[Panel]:
    """The named panel, or all of them with the largest last, so that its run is the one that opens."""
    with store.read() as connection:
        panels = list_panels(connection)
    if not panels:
        raise UserError("the store has no series yet: add some with `tsdash import FILE`")
    chosen = [panel for panel in panels if name in (None, panel.name)]
    if not chosen:
        raise UserError(f"there is no panel {name!r}; the store has {', '.join(repr(p.name) for p in panels)}")
    return chosen


def run_panels(
    store: Store,
    settings: Settings | None = None,
    progress: Progress | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    skipped: Callable[[str], object] | None = None,
) -> list[Run]:
    """Fit every panel that the settings apply to. `skipped` is told why the others are left out."""
    settings = settings or Settings()
    runs, refusals = [], []
    for panel in chosen_panels(store, settings.panel):
        try:
            runs.append(run_panel(store, replace(settings, panel=panel.name), progress, workers, cluster))
        except UnfitPanel as refusal:
            refusals.append(refusal)
    if not runs:
        raise refusals[-1]
    if skipped:
        for reason in refusals:
            skipped(str(reason))
    return runs


def run_panel(
    store: Store,
    settings: Settings | None = None,
    progress: Progress | None = None,
    workers: int | None = None,
    cluster: str | None = None,
) -> Run:
    """Fit a panel (the largest, unless one is named), going on from an interrupted run of the same work."""
    settings = settings or Settings()
    panel = chosen_panels(store, settings.panel)[-1]
    job = Job(
        _measure(store, panel, settings.measure), settings.model(panel.calendar), settings.coverage, settings.max_shifts
    )
    started = time.monotonic()
    machines = cluster_workers(cluster) if cluster else local_workers(workers, panel.series_count)
    with machines as pool, scratch_file() as spool:
        with store.read() as connection:
            snapshot = Snapshot(connection, panel, settings, spool)
        run_id = _begin(store, panel, settings, job, snapshot)
        resumed = _fit_batches(store, run_id, job, snapshot, pool, progress or (lambda done, total: None))
        _set_q_values(store, run_id)
        with store.read() as connection:  # as a writer it would hold up verdicts
            run_writing.tell_planner(connection)
        leads = store_leads(store, run_id, pool)
    with store.read() as connection:
        summary = run_writing.count_findings(connection, run_id, Limits()) | leads
        census = take_census(connection, run_id)
    summary |= {"notes": snapshot.notes(), "series_with_gaps": snapshot.series_with_gaps, "resumed": resumed}
    with store.write() as connection:
        store_census(connection, run_id, census)
        run_writing.complete_run(connection, run_id, summary | {"seconds": round(time.monotonic() - started, 1)})
        run = get_run(connection, run_id)
        assert run is not None
        carry_over(connection, run)
    return run


def _measure(store: Store, panel: Panel, wanted: str | None) -> str:
    with store.read() as connection:
        has_mass = has_figures(connection, panel.id, "mass")
        measure = wanted or ("mass" if has_mass else "value")
        if measure != "value" and not has_mass:
            raise UnfitPanel(f"the panel {panel.name!r} has no mass, so its {measure} cannot be fitted")
        if measure != "mass" and not has_figures(connection, panel.id, "value"):
            raise UnfitPanel(f"the panel {panel.name!r} has no values, so its {measure} cannot be fitted")
    return measure


def _begin(store: Store, panel: Panel, settings: Settings, job: Job, snapshot: Snapshot) -> int:
    options = asdict(job.model) | {"coverage": job.coverage, "max_shifts": job.max_shifts, "seed": job.seed}
    options |= {"window": settings.length(panel), "version": version("tsdash")}
    work = json.dumps([job.measure, options, snapshot.first, snapshot.last, snapshot.digest])
    fingerprint = hashlib.sha256(work.encode()).hexdigest()
    options["until"] = settings.until
    with store.write() as connection:
        return run_writing.begin_run(
            connection, panel.id, job.measure, options, snapshot.first, snapshot.last, fingerprint, settings.trial
        )


def _fit_batches(store: Store, run_id: int, job: Job, snapshot: Snapshot, pool: Workers, progress: Progress) -> int:
    """Fit and store what the run lacks. Return the number of series that it already had."""
    panel, skipped, fitted = snapshot.panel, 0, 0
    with store.read() as connection:
        previous = run_to_follow(connection, run_id)

    def unfitted() -> Iterator[Block]:
        nonlocal skipped
        for page in snapshot.pages():
            blocks = blocks_of(page, job.measure, panel.calendar, with_totals=panel.aligned)
            for block in filter(len, map(snapshot.codes.without_old_totals, blocks)):
                number_totals(store, panel.id, block)
                with store.read() as connection:
                    stored = run_writing.fitted_ids(connection, run_id, block.keys["id"].tolist())
                    if previous:
                        recall_findings(connection, previous.id, block)
                skipped += len(stored) * (block.scope == SERIES)
                progress(skipped + fitted, snapshot.count)
                yield block.take(~np.isin(block.keys["id"], list(stored)))

    for rows in pool(partial(fit_batch, job), in_batches(unfitted(), panel.aligned)):
        snapshot.codes.explain(rows, job.measure)
        with store.write() as connection:
            run_writing.store_batch(connection, run_id, rows)
        fitted += sum(row["rank"] == 0 and row["scope"] == SERIES for row in rows.results)
        progress(skipped + fitted, snapshot.count)
    return skipped


def _set_q_values(store: Store, run_id: int) -> None:
    """Each scope is a family of tests of its own, so that totals change nothing in the queue of series."""
    for scope in (SERIES, TOTAL, PRICE):
        with store.read() as connection:
            series_ids, ranks, p_values = run_writing.tested_shifts(connection, run_id, scope).T
        q = q_values(p_values, ranks == 0)
        below_one = np.flatnonzero(q < 1)
        for start in range(0, len(below_one), _Q_VALUES_A_WRITE):
            some = below_one[start : start + _Q_VALUES_A_WRITE]
            rows = [(int(series_ids[i]), int(ranks[i]), float(q[i])) for i in some]
            with store.write() as connection:
                run_writing.set_q_values(connection, run_id, rows)
