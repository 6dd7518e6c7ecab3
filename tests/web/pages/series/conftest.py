import shutil
from contextlib import closing

import pytest

from tests.web.pages.series.made_up import FIGURES, series_id, traces, write_panel
from tsdash.importing import import_files
from tsdash.runs.run import run_panel
from tsdash.store.database import Store


@pytest.fixture(scope="session")
def _fitted_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("series")
    with closing(Store.open(folder / "fitted.db")) as store:
        import_files(store, [write_panel(folder / "made-up.csv")], author="tester")
        run_panel(store, workers=1)
    return folder / "fitted.db"


@pytest.fixture
def fitted(_fitted_file, tmp_path):
    with closing(Store.open(shutil.copy(_fitted_file, tmp_path / "fitted.db"))) as store:
        yield store


@pytest.fixture
def visit(fitted, serve, page):
    """Open the series into Italy from an origin, and wait for its first figure."""
    address = serve(fitted)

    def open_series(origin, more=""):
        page.goto(f"{address}/series?run=1&id={series_id(fitted, origin)}{more}")
        return traces(page, "trade-figure" if origin == "IN" else FIGURES[0])  # India is too short for a fit

    open_series.address = address
    return open_series
