"""SVG elements. Across, a place is a percentage, so that a figure fills any width while its text keeps its size."""

import html
import re
from typing import Any

from markupsafe import Markup

from tsdash.figures import style
from tsdash.figures.style import Spec

_DASHES = {"solid": None, "dash": "6,4", "dot": "2,3", "dashdot": "6,3,2,3", "longdash": "10,4"}


def element(tag: str, *content: Markup | str, **attributes: Any) -> Markup:
    """Content that is not Markup is escaped, and so is every attribute."""
    written = Markup().join(
        Markup(' {}="{}"').format(name.rstrip("_").replace("_", "-"), _short(value))
        for name, value in attributes.items()
        if value is not None
    )
    return Markup("<{0}{1}>{2}</{0}>").format(tag, written, Markup().join(content))


def share(x: float) -> str:
    """A place or a width across."""
    return f"{x:.2f}%"


def words(plotly_text: object) -> str:
    """What Plotly would show of a text: no tags, and its entities read."""
    return html.unescape(re.sub(r"<[^>]*>", "", str(plotly_text).replace("<br>", " ")))


def text(
    content: object, x: float, y: float, anchor: str = "middle", colour: str = style.MUTED, dx: float = 0
) -> Markup:
    """A line of text whose middle is at the height `y`."""
    weight = 600 if str(content).startswith("<b>") else None
    place = {"x": share(x), "y": y + 4, "dx": dx or None}
    return element("text", words(content), **place, text_anchor=anchor, fill=colour, font_weight=weight)


def stroke(line: Spec, colour: str = style.INK) -> dict[str, Any]:
    """The attributes for one of Plotly's `line` settings."""
    dash = line.get("dash", "solid")
    pattern = _DASHES.get(dash, dash.replace("px", ""))
    return {"stroke": line.get("color", colour), "stroke_width": line.get("width", 2), "stroke_dasharray": pattern}


def segment(x1: float, y1: float, x2: float, y2: float, line: Spec) -> Markup:
    """A straight line."""
    return element("line", x1=share(x1), y1=y1, x2=share(x2), y2=y2, **stroke(line))


def box(x1: float, y1: float, x2: float, y2: float, fill: str, **more: Any) -> Markup:
    """A rectangle between two opposite corners."""
    size = {"width": share(abs(x2 - x1)), "height": abs(y2 - y1)}
    return element("rect", x=share(min(x1, x2)), y=min(y1, y2), **size, fill=fill, **more)


def path(pieces: list[list[tuple[float, float]]], height: float, **look: Any) -> Markup:
    """Lines through points. A path cannot be in percentages, so it is stretched, without stretching its stroke."""
    steps = "".join("M" + " ".join(f"{x:.2f},{y:.1f}" for x, y in piece) for piece in pieces if piece)
    drawn = element("path", d=steps, vector_effect="non-scaling-stroke", stroke_linejoin="round", **look)
    return element("svg", drawn, viewBox=f"0 0 100 {height:g}", height=height, preserveAspectRatio="none")


def _short(value: object) -> object:
    return f"{value:.1f}" if isinstance(value, float) and abs(value) >= 1 else value
