from contextlib import ExitStack

import pytest

from tsdash.errors import UserError
from tsdash.web import limits


@pytest.mark.parametrize(
    ("slot", "count"), [(limits.refit_slot, limits.MAX_REFITS), (limits.upload_slot, limits.MAX_UPLOADS)]
)
def test_work_over_the_limit_is_refused_and_failed_work_frees_its_slot(slot, count):
    for _ in range(2):
        taken = 0
        with pytest.raises(UserError, match="busy"), ExitStack() as held:
            for _ in range(count + 1):
                held.enter_context(slot())
                taken += 1
        assert taken == count


@pytest.mark.parametrize("path", ["/_dash-update-component", "/_queue/act"])
def test_a_request_that_is_too_large_is_refused_unread(dashboard, path):
    size = {"CONTENT_LENGTH": str(limits.MAX_CALLBACK_BYTES + 1)}
    response = dashboard().test_client().post(path, json={}, environ_overrides=size)
    assert (response.status_code, "the limit is 4,096 KB" in response.text) == (413, True)
