"""COMEXT's bulk files: all products and countries, a 7z archive for each month."""

import csv
import io
import re
import struct
from collections.abc import Mapping
from contextlib import closing
from functools import partial
from pathlib import Path

from tsdash import periods
from tsdash.sources.client import Client
from tsdash.sources.downloads import Downloaded, Downloads, digest
from tsdash.sources.eurostat import codes, replies
from tsdash.sources.query import Query

_FILES = "/dissemination/files"
_FOLDER = "comext/COMEXT_DATA/PRODUCTS"
_MONTHLY = re.compile(r"full_v2_(\d{4})(0[1-9]|1[0-2])\.7z")  # not month 52, the year, nor the `partxixu` files
_7Z_START = struct.Struct("<6s6xQQ4x")  # the signature, and the place and size of the index at the archive's end


def download(query: Query, downloads: Downloads, imported: Mapping[str, str]) -> Downloaded:
    """The query's months, but for those whose file is listed as it was when it was `imported`."""
    with closing(replies.connect(downloads.tell)) as client:
        downloads.tell("Asking Eurostat for its files")
        result = Downloaded([], versions=_listing(client, query, downloads.partial))
        wanted = sorted(name for name, version in result.versions.items() if imported.get(name) != version)
        for done, name in enumerate(wanted):
            downloads.tell(f"Downloading {name}", done, len(wanted))
            kept_as = name.replace(".7z", f"_{result.versions[name][:8]}.7z")
            result.files.append(downloads.file(kept_as, partial(_write, client, name)))
        if wanted:
            codes.product_names(client, downloads, query.products, result)
    return result


def _listing(client: Client, query: Query, path: Path) -> dict[str, str]:
    """A file's version stands for its line in the listing, which has its size and date."""
    status = client.get(_FILES, {"format": "csv", "dir": _FOLDER, "sizeFormat": "NONE", "dateFormat": "ISO"}, path)
    text = path.read_text("utf-8-sig", "replace")
    if status != 200 or text.lstrip().startswith("<"):
        raise client.refusal(status, replies.element(text, "faultstring"))
    versions = {}
    for row in csv.reader(io.StringIO(text)):
        found = _MONTHLY.search(" ".join(row))
        if found and query.first <= periods.month(int(found[1]), int(found[2])) <= query.last:
            versions[found[0]] = digest(row)
    return versions


def _write(client: Client, name: str, path: Path) -> None:
    def check(path: Path) -> None:
        with path.open("rb") as file:
            signature, offset, size = _7Z_START.unpack(file.read(_7Z_START.size).ljust(_7Z_START.size, b"\0"))
        if signature != b"7z\xbc\xaf\x27\x1c" and any(signature):
            raise client.refusal(200, replies.element(replies.beginning(client, path), "faultstring"))
        if path.stat().st_size < _7Z_START.size + offset + size:
            raise client.cut_short()

    if (status := client.get(_FILES, {"file": f"{_FOLDER}/{name}"}, path, check)) != 200:
        raise client.refusal(status, f"{name} was not sent")
