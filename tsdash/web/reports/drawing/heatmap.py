"""A heatmap as one small picture, since a rectangle for each cell would outweigh the rest of a report."""

import base64
import struct
import zlib
from collections.abc import Iterator

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from tsdash.figures import style
from tsdash.figures.style import Spec
from tsdash.web.reports.drawing.elements import element, share, text, words
from tsdash.web.reports.drawing.traces import Drawing, Panel

_PIXELS = 600  # at least so many across, for the printers that smooth a picture when they enlarge it


def heatmap(trace: Spec, panel: Panel) -> Drawing:
    """Evenly spaced cells in the colours of the layout's `coloraxis`, with its bar on the right."""
    scale = panel.layout["coloraxis"]
    xs, ys = _edges([*map(panel.x.number, trace["x"])]), _edges([*map(panel.y.number, trace["y"])])
    panel.x.include(xs)
    panel.y.include(ys)

    def draw() -> Iterator[Markup]:
        (left, right), (foot, top) = map(panel.x.place, xs), map(panel.y.place, ys)
        cells = np.array(trace["z"], dtype=float)[::-1]
        times = max(1, _PIXELS // cells.shape[1])
        enlarged = _coloured(cells, scale).repeat(times, axis=0).repeat(times, axis=1)
        yield _image(enlarged, x=share(left), y=top, width=share(right - left), height=foot - top)
        yield _colour_bar(scale, panel.y.end, panel.y.start)

    return draw


def _edges(centres: list[float]) -> tuple[float, float]:
    half = (centres[-1] - centres[0]) / (len(centres) - 1) / 2 if len(centres) > 1 else 0.5
    return centres[0] - half, centres[-1] + half


def _coloured(values: NDArray[np.float64], scale: Spec) -> NDArray[np.uint8]:
    shares = (values - scale["cmin"]) / (scale["cmax"] - scale["cmin"])
    stops = [stop for stop, _ in scale["colorscale"]]
    channels = np.array([list(bytes.fromhex(colour[1:])) for _, colour in scale["colorscale"]]).T
    colours = np.stack([np.interp(shares, stops, channel) for channel in channels], axis=-1)
    return np.nan_to_num(colours, nan=255).round().astype(np.uint8)


def _colour_bar(scale: Spec, top: float, foot: float) -> Markup:
    low, high, bar = scale["cmin"], scale["cmax"], scale["colorbar"]
    parts = [
        _image(_coloured(np.linspace(high, low, 200)[:, None], scale), x=8, y=top, width=10, height=foot - top),
        element("rect", x=8, y=top, width=10, height=foot - top, fill="none", stroke=style.FRAME),
        *(
            text(f"{tick:g}", 0, foot + (top - foot) * (tick - low) / (high - low), "start", dx=22)
            for tick in bar["tickvals"]
        ),
    ]
    turned = f"translate(56 {(top + foot) / 2:.0f}) rotate(-90)"
    parts.append(element("text", words(bar["title"]["text"]), transform=turned, text_anchor="middle", fill=style.MUTED))
    return element("svg", *parts, x="100%", overflow="visible")


def _image(pixels: NDArray[np.uint8], **place: object) -> Markup:
    def chunk(kind: bytes, content: bytes) -> bytes:
        return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))

    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # a PNG's row starts with its filter: none
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)  # 8 bits each of red, green and blue
    png = b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows.tobytes(), 9))
    address = "data:image/png;base64," + base64.b64encode(png + chunk(b"IEND", b"")).decode()
    return element("image", href=address, preserveAspectRatio="none", **place)
