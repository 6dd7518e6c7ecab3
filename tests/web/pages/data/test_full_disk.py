"""A full disk during an import in the browser is named as the cause."""

import errno
import os

from flask import Request
from playwright.sync_api import expect
from sqlalchemy import event

from tests.support.trade import write_trade
from tests.web.pages.data.test_data_page import upload
from tsdash.importing import list_imports


def test_a_full_disk_is_named_while_uploading_and_while_storing(sqlite_store, serve, page, tmp_path, monkeypatch):
    def no_space(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    file = write_trade(tmp_path / "made-up.csv", series=400)
    page.goto(serve(sqlite_store) + "/data")
    page.expected_errors.append("400")
    with monkeypatch.context() as patch:
        patch.setattr(Request, "_get_file_stream", no_space)
        upload(page, file)
        expect(page.locator("#toast")).to_contain_text("temporary folder")

    upload(page, file)
    expect(page.locator("#data-confirm")).to_be_enabled()
    event.listen(sqlite_store.engine, "checkout", lambda driver, *_: driver.execute("PRAGMA max_page_count=100"))
    page.click("#data-confirm")
    expect(page.locator("#data-error")).to_contain_text("store's disk is full")
    assert list_imports(sqlite_store) == []
