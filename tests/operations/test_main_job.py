"""The main job in a terminal. `make test-lowest` runs it on the lowest versions of the dependencies too."""

import csv

from tests.support.commands import TSDASH, tsdash
from tests.support.processes import fetch, running
from tests.support.trade import write_trade


def test_from_help_to_a_served_queue(tmp_path):
    def succeeds(*arguments):
        done = tsdash(*arguments, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert "import" in succeeds("--help")
    assert "--dry-run" in succeeds("import", "--help")
    succeeds("import", write_trade(tmp_path / "made-up.csv"))
    succeeds("fit")
    succeeds("export", "flagged.csv")
    with (tmp_path / "flagged.csv").open(encoding="utf-8", newline="") as file:
        found = sorted((row["product"], row["shift_month"]) for row in csv.DictReader(file))
    assert found == [("10000000", "2022-01"), ("10000002", "2022-01")]
    with running([*TSDASH, "serve", "--port", 0], cwd=tmp_path) as server:
        assert [fetch(server.url + path)[0] for path in ("/", "/healthz", "/_dash-layout")] == [200] * 3
