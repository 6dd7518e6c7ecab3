"""docs/api.md: its examples run, and it names everything public."""

import re
from pathlib import Path

import tsdash
import tsdash.figures

PAGE = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")


def test_the_examples_run():
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(example, names)
    assert {"fit", "fits", "band", "suggestion", "figure"} <= set(names)


def test_every_public_name_is_described():
    assert [name for name in [*tsdash.__all__, *tsdash.figures.__all__] if name not in PAGE] == []
