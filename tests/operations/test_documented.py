"""No command, flag or setting goes undocumented, and no import undeclared."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from typer.main import get_command

from tsdash.cli import app

ROOT = Path(__file__).parents[2]
REFERENCE = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
SOURCES = [ROOT / "app.py", *(ROOT / "tsdash").rglob("*.py")]


def walk(command, name="tsdash"):
    yield name, command
    for word, child in getattr(command, "commands", {}).items():
        yield from walk(child, f"{name} {word}")


COMMANDS = dict(walk(get_command(app)))
SECTIONS = {
    name: body
    for heading, body in re.findall(r"^#+ (.*)\n((?:(?!#+ ).*\n)*)", REFERENCE, re.MULTILINE)
    for name in re.findall(r"`(tsdash[a-z -]*?)(?: \[?[A-Z][^`]*)?`", heading)
}


def flags(command):
    return {flag for option in command.params for flag in (*option.opts, *option.secondary_opts) if flag[0] == "-"}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_a_section_with_all_its_flags_and_no_others(name):
    assert name in SECTIONS
    rows = "\n".join(re.findall(r"^\| (`-.*?) \|", SECTIONS[name], re.MULTILINE))
    assert set(re.findall(r"`(-[\w-]+)", rows)) - {"--db", "--help"} == flags(COMMANDS[name]) - {"--db", "--help"}


def test_no_section_is_about_a_command_that_is_gone():
    assert set(SECTIONS) <= set(COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help_and_takes_the_store(name):
    command = COMMANDS[name]
    assert command.help and all(option.help for option in command.params if option.opts[0][0] == "-")
    assert hasattr(command, "commands") or "--db" in flags(command)


def test_each_setting_is_documented():
    text = "".join(path.read_text(encoding="utf-8") for path in [*SOURCES, ROOT / "docker-compose.yml"])
    assert set(re.findall(r"\bTSDASH_[A-Z_]+", text)) == set(re.findall(r"\bTSDASH_[A-Z_]+", REFERENCE))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_to_a_file_and_heading_that_exist(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert not broken


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_docs_use_only_flags_that_exist(page):
    unknown = []
    for line in re.findall(r"(?:^|`|\$ )(tsdash [a-z][^`#|&;\n]*)", page.read_text(encoding="utf-8"), re.MULTILINE):
        name = max((name for name in COMMANDS if f"{line} ".startswith(f"{name} ")), key=len)
        unknown += [
            (line, flag)
            for flag in re.findall(r" (--?[A-Za-z][\w-]*)", line)
            if flag not in {"--help", *flags(COMMANDS[name])}
        ]
    assert not unknown


def test_the_declared_dependencies_are_those_that_the_code_imports():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {re.match(r"[\w-]+", entry)[0] for entry in project["dependencies"]}
    modules = set()
    for node in (node for path in SOURCES for node in ast.walk(ast.parse(path.read_bytes()))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
            modules |= {name.partition(".")[0] for name in names}
    owners = packages_distributions()
    imported = {owners[name][0].lower().replace("_", "-") for name in modules - sys.stdlib_module_names - {"tsdash"}}
    assert imported - {"psycopg", "psycopg-binary", "dask", "distributed"} == declared
