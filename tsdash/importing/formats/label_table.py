"""A table of product codes and their labels, such as the Combined Nomenclature."""

import re

from tsdash.importing.cells import dates, keys, numbers
from tsdash.importing.cells.quantities import quantity_of, words
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import candidates, named_column, roles_of
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Layout
from tsdash.importing.report import Report

_FORMAT = "Product labels"
_CODE = r"(cn|hs|nc|product|commodity|goods)( \d+)?( code)?|code|notation|id"
_LABELS = (r"self ?(explanatory ?)?text.*", r".*\b(en|english)", r".*\b(label|description|desc|name|text|title)\b.*")


def recognise(table: Table, options: Options) -> Layout | None:
    if options.columns and set(options.columns) != {"product", "label"}:
        return None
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


def read_labels(layout: Layout, labels: dict[str, str], report: Report) -> None:
    code_column, label_column = layout.columns["product"], layout.columns["label"]
    found = {}
    for chunk in layout.table.chunks(layout.header_row, [code_column, label_column]):
        for code, label in zip(chunk[code_column].text.to_pylist(), chunk[label_column].text.to_pylist(), strict=True):
            if code or label:
                report.rows_read += 1
                # The nomenclature shows a label's depth by dashes in front.
                label = re.sub(r"^[-–— ]+", "", keys.clean(label))
                if code and label:
                    found[keys.product_code(keys.clean(code))] = label
                else:
                    report.leave_out("rows without a code or a label", 1)
    restore = keys.zeros_were_lost(found)
    labels.update({"0" * (restore and keys.lacks_zero(code)) + code: label for code, label in found.items()})
