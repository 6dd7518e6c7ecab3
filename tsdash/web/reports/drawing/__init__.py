"""The pages' Plotly figures as static SVG.

Plotly's script weighs 5 MB, and mail programs do not run it. This draws the part of Plotly that reports use.
"""

from collections.abc import Callable, Iterator

from markupsafe import Markup

from tsdash.figures import style
from tsdash.figures.style import Spec
from tsdash.web.reports.drawing import traces
from tsdash.web.reports.drawing.axes import Axis
from tsdash.web.reports.drawing.elements import box, element, segment, stroke, text, words
from tsdash.web.reports.drawing.heatmap import heatmap
from tsdash.web.reports.drawing.traces import Drawing, Panel

_KINDS: dict[str, Callable[[Spec, Panel], Drawing]] = {
    "scatter": traces.scatter,
    "box": traces.boxes,
    "heatmap": heatmap,
}
_TOP, _FOOT, _TITLE = 20, 22, 16  # pixels
_LETTER = 6.4  # about the width of one, for the margin that the ticks need
_ANCHORS = {"left": "start", "right": "end"}


def can_draw(figure: Spec) -> bool:
    """Whether all its traces are of a kind that is known here."""
    return all(trace.get("type", "scatter") in _KINDS for trace in figure["data"])


def draw(figure: Spec, name: str | None = None) -> Markup:
    """The figure at its own height, as wide as the place that it is put in."""
    layout = figure["layout"]
    shown = [trace for trace in figure["data"] if trace.get("visible", True) is True]
    axes = _Axes(layout)
    drawings = [(trace, _KINDS[trace.get("type", "scatter")](trace, axes.panel(trace))) for trace in shown]
    shapes = layout.get("shapes", ())
    picture = element(
        "svg",
        *(axes.shape(shape) for shape in shapes if shape.get("layer") == "below"),
        *axes.frame(),
        *(element("g", *drawing(), data_trace=words(trace.get("name", ""))) for trace, drawing in drawings),
        *(axes.shape(shape) for shape in shapes if shape.get("layer") != "below"),
        *map(axes.annotation, layout.get("annotations", ())),
        width="100%",
        height=axes.height,
        overflow="visible",
        aria_hidden="true",
    )
    right = 62 if "coloraxis" in layout else max(16, min(layout.get("margin", {}).get("r", 0), 120))
    framed = element("div", picture, style=f"padding: 0 {right}px 0 {axes.left_margin():.0f}px")
    return element("div", framed, *(_legend(shown) if layout.get("showlegend") else ()), id=name, class_="figure")


class _Axes:
    """All axes of a figure, by Plotly's names for them: x, y, y2."""

    def __init__(self, layout: Spec) -> None:
        self._layout = layout
        self.height = layout.get("height", 300) - 24 * bool(layout.get("showlegend"))
        self._foot = self.height - _FOOT - _TITLE * bool(_title(layout.get("xaxis", {})))
        self._axes: dict[str, Axis] = {}
        self._panels: dict[tuple[str, str], Panel] = {}

    def __getitem__(self, name: str) -> Axis:
        if name not in self._axes:
            spec = self._layout.get(f"{name[0]}axis{name[1:]}", {})
            self._axes[name] = Axis(spec, 0, 100, 0.02) if name[0] == "x" else Axis(spec, self._foot, _TOP, 0.04)
        return self._axes[name]

    def panel(self, trace: Spec) -> Panel:
        x, y = names = trace.get("xaxis", "x"), trace.get("yaxis", "y")
        return self._panels.setdefault(names, Panel(self[x], self[y], self._layout, self.height))

    def left_margin(self) -> float:
        upright = [axis for name, axis in self._axes.items() if name[0] == "y" and axis.spec.get("visible", True)]
        longest = max((len(words(label)) for axis in upright for _, label in axis.ticks()), default=0)
        return 8 + _LETTER * longest + _TITLE * any(_title(axis.spec) for axis in upright)

    def frame(self) -> Iterator[Markup]:
        """The grid, ticks and titles. Panels that share an axis have its ticks below the lowest."""
        grid, edge = {"color": style.GRID, "width": 1}, {"color": style.FRAME, "width": 1}
        for panel in self._panels.values():
            x, y = panel.x, panel.y
            lowest = y.start == max(other.y.start for other in self._panels.values() if other.x is x)
            for place, label in y.ticks() if y.spec.get("visible", True) else ():
                if y.spec.get("showgrid", True):
                    yield segment(x.start, place, x.end, place, grid)
                yield text(label, x.start, place, "end", dx=-6)
            for place, label in x.ticks() if x.spec.get("visible", True) else ():
                if x.spec.get("showgrid", True):
                    yield segment(place, y.start, place, y.end, grid)
                if lowest:
                    yield text(label, place, y.start + 12)
            yield segment(x.start, y.start, x.end, y.start, edge)
            if lowest and _title(x.spec):
                yield text(_title(x.spec), x.along(0.5), y.start + 12 + _TITLE)
            if _title(y.spec):
                turned = f"translate({11 - self.left_margin():.0f} {y.along(0.5):.0f}) rotate(-90)"
                yield element("text", words(_title(y.spec)), transform=turned, text_anchor="middle", fill=style.MUTED)

    def shape(self, shape: Spec) -> Markup:
        x0, y0, x1, y1 = (self._place(shape, key) for key in ("x0", "y0", "x1", "y1"))
        line = shape.get("line", {})
        if shape["type"] == "line":
            return segment(x0, y0, x1, y1, line)
        x0, x1 = (min(max(x, 0), 100) for x in (x0, x1))
        return box(x0, y0, x1, y1, shape.get("fillcolor", "none"), opacity=shape.get("opacity"), **stroke(line))

    def annotation(self, note: Spec) -> Markup:
        y = self._place(note, "y") - note.get("yshift", 0) + {"top": 9, "bottom": -9}.get(note.get("yanchor", ""), 0)
        anchor, colour = _ANCHORS.get(note.get("xanchor", ""), "middle"), note.get("font", {}).get("color", style.INK)
        dx = note.get("xshift", 0) + {"start": 3, "end": -3}.get(anchor, 0)
        return element("g", text(note["text"], self._place(note, "x"), y, anchor, colour, dx), class_="annotation")

    def _place(self, item: Spec, key: str) -> float:
        letter = key[0]
        name, _, in_domain = item.get(f"{letter}ref", letter).partition(" ")
        if name == "paper":
            return 100 * item[key] if letter == "x" else self._foot + (_TOP - self._foot) * item[key]
        axis = self[name]
        return axis.along(item[key]) if in_domain else axis.place(axis.number(item[key]))


def _title(axis: Spec) -> str:
    return axis.get("title", {}).get("text", "")


def _legend(shown: list[Spec]) -> Iterator[Markup]:
    for trace in shown:
        if trace.get("name") and trace.get("showlegend", True) and trace.get("type") != "heatmap":
            colour, mode = traces.colour_of(trace), trace.get("mode", "")
            if "lines" in mode:
                key = segment(0, 6, 100, 6, {"color": colour, **trace.get("line", {})})
            elif mode == "markers":
                key = traces.marker({**trace.get("marker", {}), "size": 9}, colour, 50, 6)
            else:
                key = box(10, 1, 90, 11, colour)
            yield element("span", element("svg", key, width=18, height=12), words(trace["name"]), class_="key")
