import pytest
from typer.testing import CliRunner

from tests.runs.panel_building import TIME, add_flows, noisy
from tests.support.commands import location
from tsdash.cli import app
from tsdash.errors import UserError
from tsdash.runs.prune import old_runs
from tsdash.store.runs import run_reading
from tsdash.web.pages.data import forms
from tsdash.web.pages.latest import _LIST


@pytest.fixture
def command(store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    add_flows(store, {("030617", "CN", "DE"): noisy(100, 2) + 300 * (TIME >= 30)})

    def invoke(line, words_after=""):
        words = [*line.split(), "--db", location(store), *words_after.split()]
        result = CliRunner().invoke(app, words, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.output

    return invoke


def current_and_previous(store):
    with store.read() as connection:
        run = run_reading.current_run(connection)
        previous = run and run_reading.previous_run(connection, run)
    return run and run.id, previous and previous.id


def test_a_trial_is_never_current_nor_the_yardstick_and_is_pruned_first(store, command):
    assert "This is a trial" in command("fit --trial")
    assert current_and_previous(store) == (None, None)
    with pytest.raises(UserError, match="no complete run"):
        command("export out.csv")
    command("fit --until 2024-11")
    command("fit --trial --until 2023-01 -B 1")
    assert current_and_previous(store) == (2, None)
    command("fit")
    command("fit --trial -B 0")
    assert current_and_previous(store) == (4, 2)
    assert "of run 4" in command("export out.csv")
    assert "of run 5" in command("export out.csv --run 5")
    assert [sorted(run.id for run in old_runs(store, keep)[0]) for keep in (1, 3)] == [[1, 2, 3, 5], [1, 3]]

    with store.read() as connection:
        home, trial = (_LIST.draw(connection, _LIST.view(connection, query)) for query in ({}, {"run": "5"}))
    assert 'data-run="4"' in home and "A=1 B=0 G=0 · trial" in home
    assert ">Trial<" in trial and ">A=1 B=0 G=0<" in trial
    assert ">Trial<" not in home and "run-model" not in home
    assert forms.fit_settings({"trial": "yes"}).trial and not forms.fit_settings({}).trial


def test_runs_are_listed_chosen_and_removed(store, command):
    command("fit --until 2024-11")
    assert "(until the latest data) than run 1 (until 2024-11)" in command("fit")
    assert "other settings" not in command("fit")
    assert "(A=1 B=1 G=1) than run 3 (A=1 B=2 G=1)" in command("fit -B 1")
    assert current_and_previous(store) == (4, 3)

    command("runs use 3")
    assert current_and_previous(store) == (3, 1)
    command("fit")  # a repeat of the chosen run: the mistaken one between them is no yardstick
    assert current_and_previous(store) == (5, 1)

    command("fit --trial -A 0")
    _, *rows = (line.split() for line in command("runs").splitlines())
    assert [row[:2] for row in rows[:3]] == [["6", "trial"], ["5", "current"], ["4", "monthly"]]
    assert (rows[0][-3:], rows[1][-1]) == (["A=0", "B=2", "G=1"], "default")
    assert "no longer a trial" in command("runs use 6")
    assert "The current run is 5" in command("runs", "remove 6")
    with pytest.raises(UserError, match="no complete run 6"):
        command("runs use 6")
