"""docs/api.md: its examples run, and it names everything public."""

import inspect
import re
from pathlib import Path

import pytest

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


@pytest.mark.parametrize("name", tsdash.__all__)
def test_help_explains_every_argument(name):
    public = getattr(tsdash, name)
    methods = [each for key, each in vars(public).items() if inspect.isfunction(each) and not key.startswith("_")]
    for each in [public, *methods]:
        arguments = [key for key in inspect.signature(each).parameters if key != "self" and not key.startswith("_")]
        assert [key for key in arguments if f" {key}: " not in each.__doc__] == []
