"""Which codes lie under a product, and their names. Eurostat takes whole codes only."""

import csv
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from tsdash.errors import UserError
from tsdash.reference.products import SUBHEADING, hs_names
from tsdash.sources.client import Client
from tsdash.sources.downloads import Downloaded, Downloads
from tsdash.sources.eurostat import replies

_FRESH_SECONDS = 86400
# Xs stand for trade that was declared no more exactly. Codes with other letters are not in the dataset.
_CODE = r"\d\d(?:\d\d|XX){0,3}"


def product_names(client: Client, downloads: Downloads, prefixes: tuple[str, ...], result: Downloaded) -> set[str]:
    """Add a file of names to the result, and give its codes. A failure is only noted."""

    def download(path: Path) -> None:
        def check(path: Path) -> None:
            if b"\t" in (text := b"".join(replies.blocks(client, path))) and not text.endswith(b"\n"):
                raise client.cut_short()

        parameters = {"format": "TSV", "lang": "en", "compressed": "true"}
        status = client.get(f"{replies.API}/sdmx/2.1/codelist/ESTAT/CXT_NC", parameters, path, check)
        text = b"".join(replies.blocks(client, path)).decode("utf-8-sig", "replace")
        names = re.findall(rf"^({_CODE})\t([^\t\r\n]*)", text, re.MULTILINE | re.ASCII)
        if status != 200 or not names:
            raise client.refusal(status, replies.element(text, "faultstring"))
        with path.open("w", encoding="utf-8", newline="") as file:
            wanted = (row for row in names if row[0].startswith(prefixes or ""))
            csv.writer(file, delimiter="\t").writerows([("code", "label"), *wanted])

    downloads.tell("Asking Eurostat for the product codes")
    try:
        path = downloads.file("names.tsv", download, _FRESH_SECONDS)
    except UserError as error:
        result.notes.append(f"The products' names were not fetched. {error}.")
        return set()
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    if any(name for _, name in rows):
        result.names.append(path)
    return {code for code, _ in rows}


def codes_in_dataset(client: Client, downloads: Downloads) -> set[str]:
    """The codes without their names, from the dataset's own description; none if that fails too."""
    with suppress(UserError):
        path = f"{replies.API}/sdmx/2.1/contentconstraint/ESTAT/{replies.dataset()}"
        client.get(path, {}, downloads.partial)
        xml = b"".join(replies.blocks(client, downloads.partial)).decode(errors="replace")
        if products := re.search(r'KeyValue id="product">(.*?)</(?:\w+:)?KeyValue>', xml, re.DOTALL | re.IGNORECASE):
            return set(re.findall(rf">({_CODE})<", products[1], re.ASCII))
    return set()


def finest_codes(prefixes: Iterable[str], listed: Collection[str], stored: Collection[str]) -> tuple[str, ...]:
    """The most detailed codes under each prefix. A subheading that the store has whole stays whole."""
    codes = set()
    for prefix in prefixes:
        under = {code for code in (*(listed or hs_names()), *stored) if code.startswith(prefix)} | {prefix}
        codes |= {code for code in under if re.fullmatch(_CODE, code, re.ASCII)}
    divided = {code[:SUBHEADING] for code in stored if len(code) > SUBHEADING}
    whole = {code for code in codes if len(code) == SUBHEADING and code in stored} - divided
    codes = {code for code in codes if len(code) == SUBHEADING or code[:SUBHEADING] not in whole}
    parents = {code[:size] for code in codes for size in range(2, len(code), 2)}
    return tuple(sorted(codes - parents))
