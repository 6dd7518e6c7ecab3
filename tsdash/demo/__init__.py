"""The demo's store: made-up trade, and the paper's airline examples."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from tsdash.demo.airline import airline_examples
from tsdash.demo.panel import made_up_panel
from tsdash.demo.schemes import DUTY
from tsdash.errors import UserError
from tsdash.importing import Options, import_files
from tsdash.runs.run import Progress, run_panel
from tsdash.runs.settings import Settings
from tsdash.store.data.panels import list_panels
from tsdash.store.database import Store
from tsdash.store.runs.run_reading import Run, current_run

TRADE = Settings(panel="made-up trade")
AIRLINE = Settings(panel="airline examples", trend=2, harmonics=4, amplitude=2, window=144)


def is_built(store: Store) -> bool:
    """Whether the store has all of the demo. One with other data is refused."""
    return _panels(store)[1] >= {AIRLINE.panel, TRADE.panel}


def build_demo(store: Store, count: int = 2000, progress: Progress | None = None) -> list[Run]:
    """Import and fit whatever the store lacks of the demo, and return the new runs."""
    import_demo(store, count)
    fitted = _panels(store)[1]
    # Trade comes last, since the dashboard opens on the latest run.
    return [run_panel(store, settings, progress) for settings in (AIRLINE, TRADE) if settings.panel not in fitted]


def import_demo(store: Store, count: int = 2000) -> None:
    """The part that needs no estimator."""
    present = _panels(store)[0]
    with TemporaryDirectory() as name:
        folder = Path(name)
        if AIRLINE.panel not in present:
            for title, series in airline_examples().items():
                series.to_csv(folder / f"{title}.csv")
            import_files(store, sorted(folder.iterdir()), Options(panel=AIRLINE.panel), author="demo")
        if TRADE.panel not in present:
            made_up_panel(count).to_csv(folder / "made-up trade.csv", index=False)
            pd.DataFrame([DUTY]).to_csv(folder / "made-up duty.csv", index=False)
            import_files(store, [folder / "made-up duty.csv"], author="demo")
            import_files(store, [folder / "made-up trade.csv"], Options(panel=TRADE.panel), author="demo")


def _panels(store: Store) -> tuple[set[str], set[str]]:
    """The names of all, and of the fitted ones."""
    with store.read() as connection:
        panels = list_panels(connection)
        fitted = {panel.name for panel in panels if current_run(connection, panel.id)}
    present = {panel.name for panel in panels}
    if present and AIRLINE.panel not in present:
        raise UserError(f"{store.name} holds other data, and the demo needs a store of its own: name one with --db")
    return present, fitted
