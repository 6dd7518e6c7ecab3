"""Small parts that pages and reports share."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], words: int = 1, **more: Any) -> Component:
    """The first `words` columns are text, and the others numbers."""
    kinds = [None if column < words else "num" for column in range(len(header))]

    def line(cell: Any, values: Sequence[Any]) -> Component:
        return html.Tr([cell(value, className=kind) for value, kind in zip(values, kinds, strict=True)])

    body = html.Tbody([line(html.Td, row) for row in rows])
    return html.Table([html.Thead(line(html.Th, header)), body], className="table", **more)


def section(title: str, *content: Component) -> Component:
    return html.Section([html.H2(title, className="card-title"), *content], className="card")
