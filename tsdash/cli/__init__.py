"""The `tsdash` command. Each module here adds its commands to `common.app`, and imports heavy libraries late."""

import gc
import io
import os
import sys
from importlib import import_module
from importlib.metadata import version
from pkgutil import iter_modules
from typing import Annotated

import typer

from tsdash.cli.common import app
from tsdash.failures import debugging, describe

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # at the usual 700, the libraries are scanned again and again as they load

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"tsdash {version('tsdash')}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Find level shifts in monthly trade series, and work through them in the browser."""


def main() -> None:
    # No matrix here is large enough for BLAS threads, and in every worker they would spin on the others' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name it cannot show must not fail finished work
    try:
        app(prog_name="tsdash")
    except Exception as error:
        if debugging():
            raise
        typer.echo(f"Error: {describe(error)}", err=True)
        sys.exit(1)
