"""Figures as SVG: the places are read back against the ticks."""

import base64
import re
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest

from tsdash.figures import style, wedge
from tsdash.figures.lines import Line, overlay
from tsdash.figures.timeline import Timeline
from tsdash.web.reports.drawing import can_draw, draw


def drawn(figure):
    root = ElementTree.fromstring(draw(figure))
    return root, {text.text: (text.get("x"), float(text.get("y", 4)) - 4) for text in root.iter("text")}


def test_points_lie_at_their_ticks_and_a_gap_breaks_the_line():
    values = [200, 1000, np.nan, *[400] * 33]
    root, ticks = drawn(overlay([Line("<b>A & B</b>", values)] * 2, Timeline.starting("2017-01")))
    line = root.find(".//g[@data-trace]")
    dots = [(dot.get("cx"), float(dot.get("cy"))) for dot in line.iter("circle")]
    assert len(dots) == 35 and line.find(".//path").get("d").count("M") == 2
    assert dots[0] == (ticks["2017"][0], pytest.approx(ticks["200"][1], abs=0.11))
    assert dots[1][1] == pytest.approx(ticks["1,000"][1], abs=0.11)
    assert dots[11][0] == ticks["2018"][0]
    assert "".join(root.find("span").itertext()) == "<b>A & B</b>"


@pytest.mark.parametrize("values", [[np.nan] * 3, [0] * 3, [5], [1e-9, 2e-9], [-3e15, 1e15]])
@pytest.mark.parametrize("start", [None, "2017-Q1", "2017-01"])
def test_awkward_lines_are_drawn_at_finite_places(values, start):
    assert not re.search("nan|inf", draw(overlay([Line("x", values)], Timeline.starting(start), shift=1)))


def test_a_heatmap_has_its_first_row_at_the_foot():
    cells = {"type": "heatmap", "x": [1, 2], "y": [1, 2], "z": [[99, 0], [None, 0]]}
    root, _ = drawn({"data": [cells], "layout": style.layout(200, coloraxis=wedge.colours(2.5, 50))})
    png = base64.b64decode(root.find(".//image").get("href").partition(",")[2])
    rows = np.frombuffer(zlib.decompress(png[png.index(b"IDAT") + 4 :]), np.uint8).reshape(600, -1)[:, 1:]
    assert rows[[0, 0, -1, -1], [0, -1, 0, -1]].tolist() == [255, 255, 0, 255]


def test_other_kinds_of_figure_are_declined():
    assert not can_draw({"data": [{"type": "sankey"}]})
