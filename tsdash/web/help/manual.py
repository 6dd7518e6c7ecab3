"""The manual's Markdown files as HTML."""

import re
from collections import Counter
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt
from markupsafe import Markup

_SUFFIXES = (".md", ".png", ".svg")
_markdown = MarkdownIt("commonmark", {"html": False}).enable("table")


class Page(NamedTuple):
    title: str
    body: Markup


@cache
def files() -> dict[str, Path]:
    """By their path in the repository. A wheel carries them inside the package; a checkout has them at its top."""
    here = Path(__file__).resolve().parent
    top = here if (here / "docs").is_dir() else here.parents[2]
    found = [top / "README.md", top / "CONTRIBUTING.md", *sorted((top / "docs").rglob("*"))]
    return {path.relative_to(top).as_posix(): path for path in found if path.suffix in _SUFFIXES and path.is_file()}


@cache
def page(name: str) -> Page:
    tokens, titles, used = _markdown.parse(_text(name)), [], Counter[str]()
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            titles.append(following.content)
            anchor = re.sub(r"[^\w -]", "", following.content.lower()).replace(" ", "-")  # as GitHub makes it
            token.attrSet("id", f"{anchor}-{used[anchor]}" if used[anchor] else anchor)
            used[anchor] += 1
    body = _markdown.renderer.render(tokens, _markdown.options, {})
    # What may scroll sideways must be within the keyboard's reach.
    return Page(titles[0], Markup(re.sub("<(pre|table)>", r'<\1 tabindex="0">', body)))


@cache
def contents() -> dict[str, dict[str, str]]:
    """For each kind of reader, the titles of their pages by name. The README's table of pages says which."""
    rows = re.findall(r"^\| ([^|\[]+) \|(.*\]\(.*)\|$", _text("README.md"), re.MULTILINE)
    listed = {reader: re.findall(r"\]\(([^)#]+\.md)\)", links) for reader, links in rows}
    known = {name for names in listed.values() for name in names}
    listed["More"] = [name for name in files() if name.endswith(".md") and name not in known]
    return {reader: {name: page(name).title for name in names} for reader, names in listed.items() if names}


def _text(name: str) -> str:
    return files()[name].read_text(encoding="utf-8")
