"""Giving codes to the products of an official file that has only their labels."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from sqlalchemy import Connection

from tsdash.importing.report import Report, some
from tsdash.importing.storing.spool import Spool
from tsdash.reference.duties import tariff_prefix
from tsdash.reference.products import ProductNames, hs_names, is_code, plain
from tsdash.store.data import labels

_NAMES_HELP = " Importing the Combined Nomenclature's names first gives more labels their code."
_FILLERS = frozenset({"a", "the", "of", "for", "on"})


def give_codes(connection: Connection, spool: Spool, report: Report) -> dict[str, str]:
    """Rename the spool's products that are labels, where the code is certain. Returns the matches that are new."""
    if not spool.uncoded:
        return {}
    kept = labels.stored_products(connection, spool.uncoded)
    given = labels.codes_given(connection)
    names = [hs_names(), labels.all_labels(connection), spool.reference.names, spool.labels]
    matches = _matches(spool.uncoded - kept - given.keys(), names)
    stored = labels.stored_products(connection, (code for codes in matches.values() for code in codes))
    # 401110 and 40111000 are the same goods under the same label: join the series that the store has.
    new = {label: next((code for code in codes if code in stored), codes[0]) for label, codes in matches.items()}
    coded = {}
    for label in sorted(spool.uncoded - kept):
        if (code := given.get(label) or new.get(label)) and spool.vocabulary.rename(label, code):
            coded[label] = code
            spool.labels.setdefault(code, label)
    if coded:
        report.note(f"Products that had only a label were given their code: {some(sorted(coded.values()))}.")
    if left := sorted(spool.uncoded - coded.keys()):
        report.note(
            "The file has no product codes. Products that go by their label, and so meet no series or duty that has a "
            f"code: {len(left):,} of {len(spool.uncoded):,}, such as {ProductNames().short(left[0])!r}. In Eurostat's "
            "Data Browser, set the labelling to codes, or codes and labels, before you download."
            + _NAMES_HELP
            * (len(left) > len(kept))
        )
    return {label: code for label, code in coded.items() if label not in given}


def _matches(wanted: Collection[str], names: Sequence[Mapping[str, str]]) -> dict[str, list[str]]:
    """For each label whose words are those of the name of one product only, that product's codes."""
    if not wanted:
        return {}
    codes = defaultdict(set)
    for source in names:
        for code, name in source.items():
            if is_code(code):
                codes[_wording(name)].add(code)
    found = {}
    for label in wanted:
        same = codes.get(_wording(label), set())
        if len({tariff_prefix(code) for code in same}) == 1:
            # The six digits of the HS are the usual spelling of a subheading that the CN does not divide.
            whole = {code[:6] for code in same if len(tariff_prefix(code)) <= 6 < len(code)}
            found[label] = sorted(same | whole, key=lambda code: (code not in same, len(code)))
    return found


def _wording(text: str) -> tuple[tuple[str, ...], ...]:
    """Publishers order and abbreviate the words differently. Figures, and what is excluded, must stay in place."""
    parts = re.split(r"\b(?:excl\.|excluding|other than)", plain(text).replace("incl.", "including"))
    words = [[word for word in re.findall(r"\w+|[<>=]+", part) if word not in _FILLERS] for part in parts]
    figures = tuple(word for part in words for word in part if not word.isalpha())
    return figures, *(tuple(sorted(part)) for part in words)
