"""The pages that are shown before a login or without a store. They load nothing, so no asset has to be public."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader

_templates = Environment(loader=FileSystemLoader(Path(__file__).with_name("templates")), autoescape=True)


def message_page(message: str) -> str:
    return _templates.get_template("message.html").render(message=message)


def login_page(name: str = "", problem: str = "") -> str:
    return _templates.get_template("login.html").render(name=name, problem=problem)
