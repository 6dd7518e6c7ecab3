from contextlib import closing

import pytest

from tests.support.commands import location
from tests.support.content import copy_of_stored
from tsdash.store.backup import restore
from tsdash.store.database import Store


@pytest.fixture
def filled(store, tmp_path):
    """A store with made-up content in every table but `logins`, on each database."""
    restore(copy_of_stored(tmp_path), location(store))
    return store


@pytest.fixture
def opened():
    return lambda where, **options: closing(Store.open(where, **options))
