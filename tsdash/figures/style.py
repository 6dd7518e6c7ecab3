"""The look that all figures share, and the escaping of text that goes into them."""

import html
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# Figures are built as plain dicts: Plotly's validation costs more than the rest of a page.
Spec = dict[str, Any]

INK, MUTED, GRID, FRAME = "#1c2430", "#5d6877", "#eceff3", "#c9d0da"
OBSERVED, FITTED, OUTLIER = "#1f5fbf", "#1c2430", "#d1242f"
FALL, RISE = "#b4451a", "#0f766e"  # --down and --up of assets/base.css
SHIFT, NOTE, WARNING = MUTED, "#7a4bb5", "#9a6a00"  # SHIFT is for one of no known direction
BAND, GAP = "rgba(31,95,191,0.12)", "rgba(93,104,119,0.16)"
# For lines that are told apart by name. It has no orange and no teal, which would say fall and rise.
PALETTE = (OBSERVED, "#b0409a", "#b08900", "#4aa3d9", "#5b3fb0", "#6b8e23", "#e0779b", "#667085")

GRAPH_CONFIG: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    "toImageButtonOptions": {"filename": "tsdash", "scale": 2},
}


def direction_colour(change: float) -> str:
    return FALL if change < 0 else RISE if change > 0 else SHIFT


def plain(text: str) -> str:
    """Escape text for Plotly, which reads tags, %{templates} and $formulas$, but knows no &quot;."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def numbers(values: ArrayLike, decimals: int | None = None) -> list[Any]:
    """Nested lists for JSON, with None (a gap) for whatever is not finite."""
    array = np.asarray(values, dtype=float)
    if decimals is not None:
        array = array.round(decimals)
    cells = array.astype(object)
    cells[~np.isfinite(array)] = None
    return cells.tolist()


def hover_format(values: ArrayLike) -> str:
    """A number format that shows the size of these values without a tail of digits."""
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=0.0)
    return ",.0f" if 1000 <= largest < 1e15 else ",.4~r" if 1e-4 <= largest < 1000 else ".4~g"


def unit_name(unit: str) -> str:
    """A lone t beside an axis would be read as time, or as the statistic."""
    return "tonnes" if unit == "t" else unit


def axis(title: str = "", **more: Any) -> Spec:
    return {
        "title": {"text": plain(title), "font": {"size": 12, "color": MUTED}, "standoff": 8},
        "gridcolor": GRID,
        "linecolor": FRAME,
        "zerolinecolor": FRAME,
        "tickfont": {"size": 11, "color": MUTED},
        "separatethousands": True,
        "automargin": True,
        **more,
    }


def layout(height: int, **more: Any) -> Spec:
    return {
        "height": height,
        "margin": {"l": 64, "r": 12, "t": 10, "b": 30},
        "font": {"family": "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif", "size": 12, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": FRAME, "font": {"color": INK, "size": 12}},
        "showlegend": False,
        **more,
    }


def fixed_margin(left: int, right: int, top: int, bottom: int) -> Spec:
    """A margin that Plotly does not fit to the labels, which would make it draw the figure twice."""
    return {"l": left, "r": right, "t": top, "b": bottom, "autoexpand": False}


def legend_below() -> Spec:
    return {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom", "traceorder": "normal"}


def message(text: str, yref: str = "paper") -> Spec:
    """An annotation in the middle of a panel that has nothing to draw."""
    place = {"xref": "paper", "x": 0.5, "yref": yref, "y": 0.5}
    return {**place, "text": plain(text), "showarrow": False, "font": {"color": MUTED, "size": 13}}


def empty(text: str, height: int) -> Spec:
    hidden = {"visible": False}
    return {"data": [], "layout": layout(height, xaxis=hidden, yaxis=hidden, annotations=[message(text)])}
