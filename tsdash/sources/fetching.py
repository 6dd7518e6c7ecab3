"""A fetch from end to end: download all, import all, and remember the query for the next update."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from tsdash import periods
from tsdash.errors import UserError
from tsdash.importing import Options, Report, import_files
from tsdash.importing.options import Delivery
from tsdash.importing.pipeline import Progress
from tsdash.sources import comtrade
from tsdash.sources.downloads import Downloaded, Downloads, digest
from tsdash.sources.eurostat import bulk, figures
from tsdash.sources.query import MONTHS, SERVICES, Query, last_full_month
from tsdash.store.data import fetches
from tsdash.store.database import Store

_LOCK = "fetching"  # both services ask for one request at a time
_CURRENCIES = {"eurostat": "EUR", "comtrade": "USD"}
_MONTHLY_PANEL = "monthly"


@dataclass(frozen=True)
class Remembered:
    id: int
    query: Query
    latest: int  # the last month that came with figures
    fetched_at: datetime
    versions: dict[str, str] = field(default_factory=dict)


def fetch(store: Store, query: Query, author: str = "", progress: Progress | None = None) -> Report:
    """Download and import. After a failure the store is as it was, and the same fetch goes on where this stopped."""
    progress = progress or _silent
    with store.lock(_LOCK):
        query = _placed(store, query)
        downloads, result = _download(store, query, {}, progress)
        report = _import(store, query, downloads, result, author, progress)
        _remember(store, query, report, result)
    return report


def fetch_again(store: Store, author: str = "", progress: Progress | None = None) -> list[tuple[Query, Report]]:
    """Repeat every remembered fetch, for new and revised months. Nothing is imported until all has come."""
    progress, reports, waiting = progress or _silent, [], []
    with store.lock(_LOCK):
        for old in remembered(store):
            query = replace(old.query, first=max(old.query.first, old.latest - MONTHS + 1), last=last_full_month())
            with _naming(old):
                waiting.append((old, query, *_download(store, query, old.versions, progress)))
        for old, query, downloads, result in waiting:
            with _naming(old):
                report = _import(store, query, downloads, result, author, progress)
            _remember(store, old.query, report, result, old)
            reports.append((query, report))
    return reports


def remembered(store: Store) -> list[Remembered]:
    """The fetches that an update repeats, oldest first."""
    with store.read() as connection:
        rows = fetches.all_fetches(connection)
    return [Remembered(row.id, _query(row.query), row.latest, row.fetched_at, _versions(row.versions)) for row in rows]


def forget(store: Store, fetch_id: int) -> None:
    """Have updates leave this fetch out. What it has imported stays."""
    with store.write() as connection:
        if not fetches.delete_fetch(connection, fetch_id):
            raise UserError(f"There is no remembered fetch {fetch_id}: `tsdash fetch list` shows them")


def _placed(store: Store, query: Query) -> Query:
    """The two services count the same trade in other currencies and codes, so they share no panel unasked."""
    with store.read() as connection:
        others = fetches.currencies(connection, _MONTHLY_PANEL) - {_CURRENCIES[query.service]}
    return replace(query, panel=query.service) if query.panel is None and others else query


def _download(
    store: Store, query: Query, versions: Mapping[str, str], progress: Progress
) -> tuple[Downloads, Downloaded]:
    downloads = Downloads((store.path.resolve() if store.path else store.name, _identity(query)), progress)
    try:
        if query.service == "comtrade":
            result = comtrade.download(query, downloads)
        elif query.bulk:
            result = bulk.download(query, downloads, versions)
        else:
            with store.read() as connection:
                stored = fetches.products(connection, query.panel or _MONTHLY_PANEL, query.products)
            result = figures.download(query, downloads, stored)
    except UserError as error:
        kept = " The same fetch goes on from what has come." * downloads.holds_figures
        raise UserError(f"{error}. Nothing was imported.{kept}") from None
    except OSError as error:
        raise UserError(
            f"A download cannot be kept in {downloads.folder.parent} ({error.strerror or error}). "
            "Nothing was imported; TSDASH_DOWNLOADS names another folder."
        ) from None
    if not result.files and not result.versions:
        downloads.discard()
        raise UserError(f"{SERVICES[query.service]} has no figures for {query.months} ({query.title})")
    return downloads, result


def _import(
    store: Store, query: Query, downloads: Downloads, result: Downloaded, author: str, progress: Progress
) -> Report:
    options, report = Options(flow=query.flow, panel=query.panel), Report()
    if query.bulk:
        places = (query.reporters, query.partners) if query.flow == "export" else (query.partners, query.reporters)
        options = replace(options, products=query.products, origins=places[0], destinations=places[1])
    try:
        if result.files:
            delivery = Delivery(f"{query.title} ({query.months})", query.partners)
            files = [*result.files, *_readable_names(store, result)]
            report = import_files(store, files, options, author=author, progress=progress, delivery=delivery)
    except UserError:
        downloads.discard()  # or a reply that cannot be read would be refused again
        raise
    downloads.discard()
    report.notes += result.notes
    return report


def _readable_names(store: Store, result: Downloaded) -> list[Path]:
    """A list of names that the importer refuses must not stop the figures."""
    try:
        if result.names:
            import_files(store, result.names, dry_run=True)
    except UserError as error:
        result.notes.append(f"The products' names were not imported: {error}.")
        return []
    return result.names


def _remember(store: Store, query: Query, report: Report, result: Downloaded, old: Remembered | None = None) -> None:
    latest = max(periods.parse(report.last_period) if report.last_period else query.first, old.latest if old else 0)
    versions: fetches.Versions = {name: (version, report.import_id) for name, version in result.versions.items()}
    with store.write() as connection:
        if old is None:
            fetches.add_fetch(connection, _identity(query), asdict(query), latest, versions)
        else:
            fetches.renew_fetch(connection, old.id, latest, versions)


def _versions(stored: fetches.Versions) -> dict[str, str]:
    return {name: version for name, (version, _) in stored.items()}


def _identity(query: Query) -> str:
    """The same trade over other months is the same fetch."""
    return digest(replace(query, first=0, last=0))


def _query(stored: dict[str, Any]) -> Query:
    lists: dict[str, Any] = {name: tuple(stored[name]) for name in ("products", "reporters", "partners")}
    return Query(**stored | lists)


@contextmanager
def _naming(old: Remembered) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        raise UserError(f"Fetch {old.id} ({old.query.title}) failed. {error}") from None


def _silent(_stage: str, _done: int, _total: int) -> None:
    pass
