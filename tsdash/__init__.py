"""Find level shifts in time series with outliers: the NLTS method of Rousseeuw, Perrotta, Riani and Hubert."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tsdash.nlts.fitting import fit, fit_many
    from tsdash.nlts.forecasting import Surprise
    from tsdash.nlts.model_choice import Suggestion, suggest_model
    from tsdash.nlts.result import Fit, Shift

__all__ = ["Fit", "Shift", "Suggestion", "Surprise", "fit", "fit_many", "suggest_model"]

# Loaded on first use, so that commands which fit nothing start without Numba.
_HOMES = {
    "Fit": "result",
    "Shift": "result",
    "Suggestion": "model_choice",
    "Surprise": "forecasting",
    "fit": "fitting",
    "fit_many": "fitting",
    "suggest_model": "model_choice",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tsdash' has no attribute {name!r}")
    return getattr(import_module(f"tsdash.nlts.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
