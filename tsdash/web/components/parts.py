"""Small parts that pages and reports share."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from tsdash.figures.style import GRAPH_CONFIG, Spec


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], words: int = 1, **more: Any) -> Component:
    """The first `words` columns are text, and the others numbers."""
    kinds = [None if column < words else "num" for column in range(len(header))]

    def line(cell: Any, values: Sequence[Any]) -> Component:
        return html.Tr([cell(value, className=kind) for value, kind in zip(values, kinds, strict=True)])

    body = html.Tbody([line(html.Td, row) for row in rows])
    return html.Table([html.Thead(line(html.Th, header)), body], className="table", **more)


def chart(figure: Spec, alt: str, name: str | None = None, height: str | None = None, tools: bool = True) -> Component:
    """`alt` says in words what the figure shows. `tools` are Plotly's zoom and download, in a strip above it.

    The height is reserved, so that the page does not jump when the figure arrives.
    """
    graph = dcc.Graph(
        figure=figure,
        config=GRAPH_CONFIG if tools else {**GRAPH_CONFIG, "displayModeBar": False},
        style={"height": height or f"{figure['layout']['height']}px"},
        responsive=True,
        **({"id": name} if name else {}),  # type: ignore[arg-type]
    )
    return html.Figure([html.Figcaption(alt, className="unseen"), graph], className="chart tools" if tools else "chart")


def forward(address: str) -> Component:
    """A page that gives way to another, which takes its place in the browser's history."""
    return html.Div(**{"data-forward": address})  # type: ignore[arg-type]


def section(title: str, *content: Component) -> Component:
    return html.Section([html.H2(title, className="card-title"), *content], className="card")
