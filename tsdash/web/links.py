"""Writing and reading the addresses of pages."""

import re
from collections.abc import Iterable, Mapping
from urllib.parse import parse_qsl, urlencode

from tsdash import periods
from tsdash.errors import UserError
from tsdash.runs.flags import Limits
from tsdash.store.casework.sightings import WARNING
from tsdash.store.runs.run_reading import Run

LONGEST_ADDRESS = 4000


def url(path: str, **query: object) -> str:
    """An address with those of the parameters that have a value."""
    text = urlencode({name: value for name, value in query.items() if value not in (None, "")}, safe=",")
    return f"{path}?{text}" if text else path


def series_url(run_id: int, series_id: int, rank: int = 0) -> str:
    shift = "&shift=warning" if rank == WARNING else f"&shift={rank:d}" if rank else ""
    return f"/series?run={run_id:d}&id={series_id:d}{shift}"


def case_url(finding_id: int) -> str:
    """It names no run, so it outlives them all."""
    return f"/case?id={finding_id:d}"


def shifts_url(run_id: int, shifts: Iterable[tuple[int, int]]) -> str:
    """The queue with exactly these shifts, flagged or not. Each is a series and a rank."""
    named = ",".join(f"{series_id:d}.{rank:d}" if rank else f"{series_id:d}" for series_id, rank in shifts)
    return url("/", run=run_id, shifts=named, trade="all")


def shifts_param(query: Mapping[str, str]) -> tuple[tuple[int, int], ...]:
    text = query.get("shifts", "")
    found = [re.fullmatch(r"([0-9]{1,9})(?:\.([0-9]{1,2}))?", part) for part in text.split(",") if text]
    if not all(found):
        raise UserError(f"The value of shifts must be numbers of series, such as 12,15.1; not {text[:40]!r}.")
    return tuple((int(match[1]), int(match[2] or 0)) for match in found if match)


def lead_url(run_id: int, key: str) -> str:
    return url("/lead", run=run_id, id=key)


def market_url(run: Run, product: str, flow: str = "import", period: int | None = None, reporter: str = "") -> str:
    """A product's market, before and after that period."""
    month = None if period is None else periods.label(period, run.calendar)
    return url(
        "/market", product=product, run=run.id, flow=None if flow == "import" else flow, month=month, reporter=reporter
    )


def parse_address(address: object) -> tuple[str, dict[str, str]]:
    """Split an address that a browser sent into its path and parameters."""
    if not isinstance(address, str) or len(address) > LONGEST_ADDRESS:
        raise UserError(f"An address must be text of at most {LONGEST_ADDRESS:,} characters.")
    path, _, search = address.partition("?")
    query = dict(parse_qsl(search))
    if not all(value.replace("\N{NO-BREAK SPACE}", " ").replace("\t", " ").isprintable() for value in query.values()):
        raise UserError("The address holds a control character.")
    return path.rstrip("/") or "/", query


def int_param(query: Mapping[str, str], name: str, default: int | None = None) -> int | None:
    """A whole number small enough for any integer column."""
    text = query.get(name, "").strip()
    if not text:
        return default
    if not re.fullmatch(r"[0-9]{1,9}", text):
        raise UserError(f"The value of {name} must be a whole number of up to nine digits, not {text[:40]!r}.")
    return int(text)


def limits_param(query: Mapping[str, str]) -> Limits:
    """The materiality limits, which an address gives in percent."""
    shares = {}
    for name in ("market", "own"):
        if text := query.get(name, "").strip():
            if not re.fullmatch(r"[0-9]{1,4}([.,][0-9]*)?|[.,][0-9]+", text):
                raise UserError(f"A materiality limit is a percentage from 0 to 9999, not {text[:40]!r}.")
            shares[name] = float(text.replace(",", ".")) / 100
    return Limits(**shares)
