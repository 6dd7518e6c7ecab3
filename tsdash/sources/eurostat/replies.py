"""Eurostat's address, and telling its replies apart. A fault or a place in the queue may come with HTTP 200."""

import gzip
import html
import os
import re
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from tsdash.errors import UserError
from tsdash.importing import limits
from tsdash.sources.client import Client

API = "/comext/dissemination"
DEFAULT_DATASET = "DS-045409"
_BLOCK_BYTES = 1 << 16


def connect(tell: Callable[[str], None]) -> Client:
    return Client("Eurostat", "TSDASH_EUROSTAT_URL", "https://ec.europa.eu/eurostat/api", tell)


def dataset() -> str:
    name = os.environ.get("TSDASH_EUROSTAT_DATASET", "").strip() or DEFAULT_DATASET
    if not re.fullmatch(r"[\w-]+", name, re.ASCII):
        raise UserError(f"TSDASH_EUROSTAT_DATASET must be an id such as {DEFAULT_DATASET}")
    return name


def is_gzip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def blocks(client: Client, path: Path) -> Iterator[bytes]:
    """The reply, unpacked. Gzip's checksum tells whether it is whole."""
    try:
        with gzip.open(path) if is_gzip(path) else path.open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                if file.tell() > limits.UNPACKED_BYTES:
                    raise UserError(f"The reply of Eurostat unpacks to over {limits.UNPACKED_BYTES >> 30} GB")
                yield block
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise client.cut_short() from None


def beginning(client: Client, path: Path) -> str:
    return next(blocks(client, path), b"").decode("utf-8-sig", "replace").lstrip()


def element(xml: str, name: str) -> str:
    """The text of the first such element that has any. Some faults are not well-formed, so no parser reads them."""
    found = re.search(rf"<(?:\w+:)?{name}(?:\s[^>]*)?>\s*([^<\s][^<]*)<", xml)
    return html.unescape(found[1]).strip() if found else ""
