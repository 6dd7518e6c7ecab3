"""Compiling the kernels ahead of use: `python -m tsdash.nlts.warm_up`."""

import subprocess
import sys
from contextlib import suppress

import numpy as np

from tsdash.nlts.compiling import cache_root, is_on_disk
from tsdash.nlts.evidence.steps import weigh_many
from tsdash.nlts.fitting import available_cores, fit
from tsdash.nlts.forecasting import surprise
from tsdash.nlts.model import Model
from tsdash.nlts.model_choice import suggest_model
from tsdash.nlts.paper.final_fit import final_fit
from tsdash.nlts.problem import Problem
from tsdash.nlts.search import search
from tsdash.nlts.search.fast import finish

_MONTHS = np.arange(48)
_STAIRS = 10 + np.sin(_MONTHS**2) + 8 * (_MONTHS >= 16) + 12 * (_MONTHS >= 32)


def ready_for_runs(cores: int) -> None:
    """Compile what a run needs, if nobody has. The search is half of it, so a second core takes that."""
    if is_on_disk(finish) or cache_root() is None:
        return
    if cores > 1:
        command = [sys.executable, "-P", "-c", f"from {__package__}.warm_up import compile_search; compile_search()"]
        # Whatever goes wrong there, the fit below compiles what is missing.
        with suppress(OSError), subprocess.Popen(command, stderr=subprocess.DEVNULL) as other:
            try:
                _compile_all_but_the_search()
            except BaseException:
                other.kill()
                raise
    load_for_runs()


def load_for_runs() -> None:
    fit(_STAIRS, max_shifts=3).surprise()
    fit(_STAIRS)


def compile_search() -> None:
    search(_STAIRS, Model(), np.array([17]), 36)


def _compile_all_but_the_search() -> None:
    problem = Problem.of(_STAIRS, Model(), 0.75)
    weigh_many(_STAIRS[None])
    surprise(problem, np.array([17]))
    final_fit(problem.design, problem.z, _STAIRS > 0, _STAIRS < 0, np.zeros(len(problem.design)), problem.shape)


def warm_up() -> None:
    """Compile or load every kernel that a run or a page needs, whatever its model. `search="paper"` can wait."""
    ready_for_runs(available_cores())
    load_for_runs()
    stairs = fit(_STAIRS, max_shifts=3)
    _ = stairs.wedge, stairs.huber, stairs.coefficients, stairs.forecast()
    suggest_model(_STAIRS)


if __name__ == "__main__":
    warm_up()
