"""Figures from Eurostat's API, as SDMX-CSV."""

import re
from collections.abc import Collection
from contextlib import closing
from math import prod
from pathlib import Path

from tsdash import periods
from tsdash.errors import UserError
from tsdash.reference.countries import EU_MEMBERSHIP
from tsdash.sources.client import ATTEMPTS, Client
from tsdash.sources.downloads import Downloaded, Downloads, TooLarge
from tsdash.sources.eurostat import codes, replies
from tsdash.sources.query import Piece, Query

# Eurostat counts the cells that a request could fill.
IMMEDIATE_CELLS, QUEUED_CELLS = 500_000, 5_000_000
_ALL_PARTNERS = 300  # 282 at present
_MOST_IMMEDIATE_REQUESTS = 100  # many requests are queued anyway, so then they may as well be large
_CODES_IN_AN_ADDRESS = 150
_QUEUE_SECONDS = 3600
_FRESH_SECONDS = 12 * 3600

_LOST = ("EXPIRED", "UNKNOWN_REQUEST", "ERROR")  # states of a queued request that has to be sent again
_FLOWS = {"import": "1", "export": "2"}
_INDICATORS = ("QUANTITY_IN_100KG", "VALUE_IN_EUROS")
_OTHER_DATASETS_INDICATORS = ("QUANTITY_KG", "VALUE_EUR")
_SPELLINGS = {"RS": ("XS",), "ME": ("ME", "XM")}


def download(query: Query, downloads: Downloads, stored: Collection[str]) -> Downloaded:
    """`stored` holds the product codes that the store has figures for."""
    result = Downloaded([])
    with closing(replies.connect(downloads.tell)) as client:
        extraction = _Extraction(client, query)
        listed = codes.product_names(client, downloads, query.products, result)
        if not listed and result.notes and not (listed := codes.codes_in_dataset(client, downloads)):
            result.notes.append("Without Eurostat's list, subheadings that are new to the store were fetched whole.")
        pieces = _plan(query, codes.finest_codes(query.products, listed, stored))
        result.files = downloads.pieces("Downloading from Eurostat", pieces, extraction.write, _FRESH_SECONDS)
    return result


def _plan(query: Query, products: tuple[str, ...]) -> list[Piece]:
    reporters = query.reporters or tuple(sorted(code for code, (_, left) in EU_MEMBERSHIP.items() if left is None))
    partners = tuple(spelling for code in query.partners for spelling in _SPELLINGS.get(code, (code,)))
    whole = Piece(products, reporters, partners, query.first, query.last)
    cells = prod((len(reporters), len(partners) or _ALL_PARTNERS, len(query.flows), len(_INDICATORS)))

    def within(limit: int) -> list[Piece]:
        room = max((limit - 1) // cells, 1)  # products times months
        return list(whole.cut(min(room, _CODES_IN_AN_ADDRESS), lambda count: room // count))

    pieces = within(IMMEDIATE_CELLS)
    return pieces if len(pieces) <= _MOST_IMMEDIATE_REQUESTS else within(QUEUED_CELLS)


class _Extraction:
    def __init__(self, client: Client, query: Query) -> None:
        self.client, self.dataset = client, replies.dataset()
        self.flows = [_FLOWS[flow] for flow in query.flows]
        self.indicators = _INDICATORS + _OTHER_DATASETS_INDICATORS * (self.dataset != replies.DEFAULT_DATASET)
        self.unknown: dict[str, set[str]] = {name: set() for name in ("reporter", "partner", "product", "indicators")}

    def write(self, piece: Piece, path: Path) -> None:
        """Leave the piece's figures at `path`, or an empty file if it has none."""
        months = {"startPeriod": periods.label(piece.first), "endPeriod": periods.label(piece.last)}
        lost = 0
        while key := self._key(piece):
            address = f"{replies.API}/sdmx/2.1/data/{self.dataset}/{key}"
            status, text = self._get(address, {"format": "SDMX-CSV", **months, "compressed": "true"}, path)
            if status == 200 and re.search(r"<(\w+:)?queued\b", text):
                status, text = self._await(replies.element(text, "id"), path)
            fault = replies.element(text, "faultstring")
            if status == 200 and _is_figures(text):
                if text.strip().count("\n"):
                    return
                break
            if "NO_RESULTS" in fault:
                break
            if status in (413, 414) or "EXTRACTION_TOO_BIG" in fault:
                raise TooLarge
            if (state := replies.element(text, "status") or fault.partition(":")[0]) in _LOST:
                if (lost := lost + 1) == ATTEMPTS:
                    raise UserError(f"Eurostat's queue gave the request up {lost} times ({state})")
            elif status == 404 and fault:
                raise UserError(f"{self.client.refusal(status, fault)}. TSDASH_EUROSTAT_DATASET names the dataset")
            elif not self._learn_unknown_codes(fault):
                raise self.client.refusal(status, fault)
        path.write_bytes(b"")

    def _key(self, piece: Piece) -> str | None:
        """None if the dataset has no such reporters, partners or products."""
        slots = []
        asked = (piece.reporters, piece.partners, piece.products, self.indicators)
        for (name, unknown), wanted in zip(self.unknown.items(), asked, strict=True):
            slots.append("+".join(code for code in wanted if code not in unknown))
            if wanted and not slots[-1]:
                if name == "indicators":
                    raise UserError(f"The dataset {self.dataset} has neither mass nor value in euros")
                return None
        return ".".join(["M", *slots[:3], "+".join(self.flows), slots[3]])

    def _learn_unknown_codes(self, fault: str) -> bool:
        """One code that is listed but not in the dataset has the whole request refused, and the fault names it."""
        before = sum(map(len, self.unknown.values()))
        for name, listed in re.findall(r"(\w+)=\[?(\w+(?:[,+] ?\w+\b(?!=))*)", fault.partition("not allowed")[2]):
            self.unknown.get(name.lower(), set()).update(re.findall(r"\w+", listed))
        return sum(map(len, self.unknown.values())) > before

    def _await(self, ticket: str, path: Path) -> tuple[int, str]:
        """The reply to a queued request, or the last word of the queue."""
        if not re.fullmatch(r"[\w-]+", ticket, re.ASCII):
            raise self.client.refusal(200)
        waited = 0.0
        while waited < _QUEUE_SECONDS:
            seconds = min(1 + waited / 2, 30)
            self.client.wait(seconds, "Waiting in Eurostat's queue")
            waited += seconds
            status, text = self._get(f"{replies.API}/1.0/async/status/{ticket}", {}, path)
            state = replies.element(text, "status")
            if state == "AVAILABLE":
                status, text = self._get(f"{replies.API}/1.0/async/data/{ticket}", {}, path)
            if state not in ("SUBMITTED", "PROCESSING") and "DATA_NOT_YET_AVAILABLE" not in text:
                return status, text
        raise UserError(f"Eurostat has kept the request in its queue for {_QUEUE_SECONDS // 60} minutes")

    def _get(self, address: str, parameters: dict[str, str], path: Path) -> tuple[int, str]:
        status = self.client.get(address, parameters, path, self._check_whole)
        return status, replies.beginning(self.client, path)

    def _check_whole(self, path: Path) -> None:
        end = b""
        for block in replies.blocks(self.client, path):
            end = block[-1:]
        is_markup = replies.beginning(self.client, path).startswith(("<", "{"))
        if not end or not (is_markup or end == b"\n" or replies.is_gzip(path)):
            raise self.client.cut_short()


def _is_figures(text: str) -> bool:
    return not text.startswith("<") and "OBS_VALUE" in text.partition("\n")[0]
