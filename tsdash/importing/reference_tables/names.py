"""A list of product codes and their names, such as the Combined Nomenclature or TARIC's."""

import re

from tsdash.importing.cells import dates, keys, numbers
from tsdash.importing.cells.quantities import quantity_of, words
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import candidates, named_column, roles_of
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Layout
from tsdash.importing.reference_tables.rows import find_layout, rows_of
from tsdash.importing.report import Report

_FORMAT, _TARIC = "Product labels", "TARIC nomenclature"
_TARIC_COLUMNS = {
    "product": "goods code",
    "label": "description",
    "digits": "hier pos",
    "indent": "indent",
    "language": "language",
    "until": "end date",
}
_CODE = r"(cn|hs|nc|product|commodity|goods)( \d+)?( code)?|code|notation|id"
_LABELS = (r"self ?(explanatory ?)?text.*", r".*\b(en|english)", r".*\b(label|description|desc|name|text|title)\b.*")


def recognise(table: Table, options: Options) -> Layout | None:
    """A column of codes and one of texts, and no figures."""
    if options.columns and set(options.columns) != {"product", "label"}:
        return None
    if not options.columns and (layout := find_layout(_TARIC, table, _TARIC_COLUMNS, ("product", "label", "digits"))):
        return layout
    for row, _ in candidates(table):
        header = table.head[row]
        names, roles = [words(cell) for cell in header], roles_of(header)
        has_figures = any(quantity_of(cell) or dates.looks_like_period(cell) for cell in header if cell)
        if sum(map(bool, header)) < 2:
            continue
        if has_figures or {"origin", "month"} & set(roles) or "period" in names or "date" in names:
            break
        if options.columns:
            columns = {role: named_column(table, header, name) for role, name in options.columns.items()}
            return Layout(_FORMAT, table, row, columns, [])
        code = roles.get("product", next((c for c, name in enumerate(names) if re.fullmatch(_CODE, name)), None))
        label = next((c for form in _LABELS for c, name in enumerate(names) if re.fullmatch(form, name)), None)
        if code is not None and label is not None and code != label:
            return Layout(_FORMAT, table, row, {"product": code, "label": label}, [])
    rows = [row for row in table.head if any(row)]
    if rows and all(len(row) == 2 and _is_words(row[1]) for row in rows):
        codes = [row[0] for row in rows]
        if sum(bool(re.fullmatch(r"\d[\d .]*", code)) for code in codes) >= 0.8 * len(rows):
            return Layout(_FORMAT, table, -1, {"product": 0, "label": 1}, [])
    return None


def _is_words(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{3}", text)) and not dates.looks_like_period(text) and not numbers.is_blank(text)


def read(layout: Layout, report: Report) -> dict[str, str]:
    """The names by code."""
    if layout.format == _TARIC:
        return _read_taric(layout, report)
    found = {}
    for row in rows_of(layout, report):
        # The nomenclature shows a label's depth by dashes in front.
        label = re.sub(r"^[-–— ]+", "", row["label"])
        if row["product"] and label:
            found[keys.product_code(row["product"])] = label
        else:
            report.leave_out("rows without a code or a label", 1)
    restore = keys.zeros_were_lost(found)
    return {"0" * (restore and keys.lacks_zero(code)) + code: label for code, label in found.items()}


def _read_taric(layout: Layout, report: Report) -> dict[str, str]:
    """An outline: each line goes on from the lines above it that are less indented, and many just say "Other"."""
    languages: dict[str, dict[str, str]] = {}
    above: dict[str, list[tuple[int, str]]] = {}
    for row in rows_of(layout, report):
        line = re.fullmatch(r"(\d{9,10})(?: (\d\d))?", row["product"], re.ASCII)
        if not line or not row["label"] or row["digits"] not in ("2", "4", "6", "8", "10"):
            report.leave_out("rows without a code or a label", 1)
            continue
        code, language = line[1].zfill(10)[: int(row["digits"])], row["language"].upper()
        indent = int(row["indent"]) if row["indent"].isdecimal() else row["indent"].count("-")
        text = " ".join(row["label"].replace("|", " ").split()).rstrip(": ")
        depth = (indent or len(code) // 2 - 2) if len(code) > 4 else 0
        path = above[language] = [step for step in above.get(language, []) if step[0] < depth]
        path.append((depth, text.capitalize() if text.isupper() and len(code) <= 4 else text))
        names = languages.setdefault(language, {})
        # Other suffixes than 80 mark a subtitle, which nothing is declared under.
        if line[2] in (None, "80") and not (row["until"] and code in names):
            parts = [part for _, part in path]
            names[code] = "; ".join(parts[:1] + [_lowered(part) for part in parts[1:]])
    return languages.get("EN") or next(iter(languages.values()), {})


def _lowered(text: str) -> str:
    return text[0].lower() + text[1:] if text[1:2].islower() else text
