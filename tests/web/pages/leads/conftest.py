import shutil
from contextlib import closing

import pytest

from tests.web.pages.leads.made_up import made_up_trade
from tsdash.importing import import_files
from tsdash.runs.run import run_panel
from tsdash.store.database import Store


@pytest.fixture(scope="session")
def trade():
    return made_up_trade()


@pytest.fixture(scope="session")
def _market_file(trade, tmp_path_factory):
    folder = tmp_path_factory.mktemp("leads")
    trade.to_csv(folder / "made-up.csv", index=False)
    with closing(Store.open(folder / "fitted.db")) as store:
        import_files(store, [folder / "made-up.csv"], author="tester")
        run_panel(store, workers=1)
    return folder / "fitted.db"


@pytest.fixture
def fitted(_market_file, tmp_path):
    with closing(Store.open(shutil.copy(_market_file, tmp_path / "fitted.db"))) as store:
        yield store
