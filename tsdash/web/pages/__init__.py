"""The pages. Each has a `PATH`, `layout(store, query)` and `register(app, store)`, and may have a `TITLE`.

A page about one row of a list gives that list's path as its `SECTION`.
"""

import importlib
import pkgutil
from types import ModuleType


def discover() -> dict[str, ModuleType]:
    """Every page by its path."""
    modules = [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]
    return {module.PATH: module for module in modules if hasattr(module, "PATH")}
