"""Monthly figures from UN Comtrade's API, written in the layout of its CSV."""

import csv
import json
import os
import re
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from tsdash import periods
from tsdash.errors import UserError
from tsdash.reference.countries import country_name
from tsdash.reference.country_numbers import by_un_number
from tsdash.reference.products import HEADING, SUBHEADING
from tsdash.sources.client import Client
from tsdash.sources.downloads import Downloaded, Downloads, TooLarge
from tsdash.sources.query import Piece, Query

KEY_SETTING = "TSDASH_COMTRADE_KEY"
MOST_ROWS = 100_000  # a longer reply is cut without a word
_MOST_MONTHS = 12
_CODES_IN_AN_ADDRESS = 100
_GAP_SECONDS = 1.5  # one call a second is allowed, but calls that far apart are often refused
_FRESH_SECONDS = 3 * 86400  # a day's 500 calls may not be enough

_FLOWS = {"import": "M", "export": "X"}
_TOTALS_ONLY = {"partner2Code": "0", "customsCode": "C00", "motCode": "0", "breakdownMode": "classic"}
_COLUMNS = (
    *("period", "reporterCode", "reporterISO", "reporterDesc", "flowCode", "partnerCode", "partnerISO", "partnerDesc"),
    *("partner2Code", "cmdCode", "cmdDesc", "customsCode", "motCode", "netWgt", "primaryValue"),
)


def download(query: Query, downloads: Downloads) -> Downloaded:
    """The query's subheadings, with their names."""
    secret = {"Ocp-Apim-Subscription-Key": _key()}
    products = tuple(code for prefix in query.products for code in _subheadings(prefix))
    whole = Piece(products, _numbers(query.reporters), _numbers(query.partners), query.first, query.last)
    pieces = whole.cut(_CODES_IN_AN_ADDRESS, lambda _: _MOST_MONTHS)
    address = ("TSDASH_COMTRADE_URL", "https://comtradeapi.un.org")
    with closing(Client("UN Comtrade", *address, downloads.tell, secret, _GAP_SECONDS)) as client:
        write = partial(_write, client, query)
        return Downloaded(downloads.pieces("Downloading from UN Comtrade", pieces, write, _FRESH_SECONDS))


def has_key() -> bool:
    return bool(os.environ.get(KEY_SETTING, "").strip())


def _key() -> str:
    if not has_key():
        raise UserError(f"UN Comtrade needs a key, which is free at comtradedeveloper.un.org: set {KEY_SETTING}")
    if not re.fullmatch(r"[!-~]+", key := os.environ[KEY_SETTING].strip()):
        raise UserError(f"{KEY_SETTING} holds a space or another character that no key has")
    return key


def _subheadings(prefix: str) -> list[str]:
    """Those of every edition of the HS. A heading's can be listed and so be parted; a chapter's are too many."""
    if len(prefix) == HEADING:
        return [f"{prefix}{number:02d}" for number in range(100)]
    return [prefix.ljust(SUBHEADING, "?")]


def _numbers(countries: tuple[str, ...]) -> tuple[str, ...]:
    """France is both 250 and 251, and a number that is not in use does no harm."""
    found = {number: code for number in range(1, 900) if (code := by_un_number(str(number))) in countries}
    if missing := [code for code in countries if code not in found.values()]:
        raise UserError(f"UN Comtrade has no number for {country_name(missing[0])}")
    return tuple(map(str, found))


def _write(client: Client, query: Query, piece: Piece, path: Path) -> None:
    months = (periods.label(month).replace("-", "") for month in range(piece.first, piece.last + 1))
    asked = {
        "period": ",".join(months),
        "cmdCode": ",".join(piece.products),
        "flowCode": ",".join(_FLOWS[flow] for flow in query.flows),
        "reporterCode": ",".join(piece.reporters),
        "partnerCode": ",".join(piece.partners),
    }
    asked = {name: codes for name, codes in asked.items() if codes} | _TOTALS_ONLY
    count = _ask(client, asked | {"countOnly": "true"}, path)["count"]
    rows: Any = []
    if count >= MOST_ROWS:
        raise TooLarge
    if count:
        rows = _ask(client, asked | {"includeDesc": "true", "maxRecords": str(MOST_ROWS)}, path).get("data")
        if not isinstance(rows, list) or not all(isinstance(row, tuple) for row in rows):
            raise client.refusal(200)
        if len(rows) < count:
            if piece.month_count == 1:
                raise UserError(f"The reply of UN Comtrade was cut short: {len(rows):,} of {count:,} rows")
            raise TooLarge
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter="\t").writerows([_COLUMNS, *rows] if rows else [])


def _ask(client: Client, parameters: dict[str, str], path: Path) -> dict[str, Any]:
    reply: dict[str, Any] = {}

    def read(path: Path) -> None:
        text = path.read_bytes().lstrip()
        try:
            found = json.loads(text, object_hook=_compact)
        except ValueError:
            if text[:1] in (b"", b"{"):
                raise client.cut_short() from None
        else:
            reply.update(found if isinstance(found, dict) else {})

    status = client.get("/data/v1/get/C/M/HS", parameters, path, read)
    if status == 401:
        raise UserError(f"UN Comtrade does not accept the key in {KEY_SETTING} (HTTP 401)")
    if status != 200 and path.read_bytes().rstrip().endswith(b"}"):
        read(path)
    if status != 200 or reply.get("error") or not isinstance(reply.get("count"), int):
        raise client.refusal(
            status, " ".join(str(reply[key]) for key in ("error", "message", "details") if reply.get(key))
        )
    return reply


def _compact(entry: dict[str, Any]) -> Any:
    """A row has 47 fields, and a reply up to 100,000 rows."""
    return tuple(entry.get(name) for name in _COLUMNS) if "cmdCode" in entry else entry
