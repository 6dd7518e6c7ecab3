import pytest

from tsdash.web.app import create_app


@pytest.fixture
def client(store):
    return create_app(store).server.test_client()
