"""The commands, as a user runs them."""

from tests.importing.made_up import HEADER, ROWS, tidy
from tests.support.commands import tsdash


def test_import_list_export_and_undo(tmp_path):
    def run(*arguments):
        return tsdash(*arguments, cwd=tmp_path)

    (tmp_path / "[trade].csv").write_text(tidy(header=[*HEADER[:4], "m", "value_eur"]))
    options = ["--column", "mass=m", "--unit", "kg", "--origin", "NA,CN"]
    assert "Dry run" in run("import", "[trade].csv", "--dry-run", *options).stdout
    assert not (tmp_path / "tsdash.db").exists()

    assert "Series:           2 (2 new)" in run("import", "[trade].csv", *options).stdout
    run("export", "--data", "data.csv")
    assert (tmp_path / "data.csv").read_text().splitlines()[:2] == [
        "product,origin,destination,period,tonnes,value,currency,flow",
        "030617,NA,DE,2021-01,1.000125,1235000,EUR,import",
    ]
    assert f"{len(ROWS) // 2} observations removed" in run("undo").stdout
    assert "[trade].csv: 2 series, 26 observations added, 0 revised (undone)" in run("imports").stdout

    failed = run("import", "absent.csv")
    assert (failed.returncode, failed.stderr) == (1, "Error: absent.csv: no such file or folder\n")


def test_a_name_that_the_terminal_cannot_show_does_not_fail_the_import(tmp_path):
    (tmp_path / "trade.csv").write_text(tidy().replace(",CI,", ",Атлантида,"), encoding="utf-8")
    done = tsdash("import", "trade.csv", cwd=tmp_path, env={"PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, done.stderr) == (0, "")
    assert "\\u0410" in done.stdout
