"""Compile the kernels once for an installation, and keep them in a folder that can be written."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_settings: Any = numba.config  # its attributes are made at run time

MESSAGE = "Compiling the estimator for this machine. This happens once and can take a minute."


def compiled(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the result on disk. NaN and infinity keep their meaning."""
    return _cached(function)


def summing(function: Function) -> Function:
    """Like `compiled`, but sums may be taken in any order, which lets a dot product use vector registers."""
    return _cached(function, fastmath={"reassoc", "contract"})


def _cached(function: Function, **options: Any) -> Function:
    root = cache_root()
    # Numba reads its folder from a global setting, and only while it decorates.
    usual = _settings.CACHE_DIR
    if root:
        _settings.CACHE_DIR = str(root / fingerprint(Path(function.__code__.co_filename).parent))
    try:
        return cast(Function, numba.njit(nogil=True, cache=bool(root), error_model="numpy", **options)(function))
    finally:
        _settings.CACHE_DIR = usual


def subroutine(function: Function) -> Function:
    """Let compiled code call this function. It is inlined: a call would pass and count a workspace's every array."""
    return cast(Function, register_jitable(error_model="numpy", forceinline=True)(function))


def warm_up() -> None:
    """Compile or load every kernel now, so that no later fit waits, whatever its model."""
    import tsdash  # at the top these would be cycles
    from tsdash.nlts.codec import pack, unpack

    months = np.arange(48)
    y = 10 + np.sin(months**2) + 8 * (months >= 16) + 12 * (months >= 32)
    tsdash.fit(y, search="paper", positions=[17, 33])
    tsdash.fit(y * (months >= 16))
    stored = unpack(pack(tsdash.fit(y, max_shifts=3)))
    _ = stored.wedge, stored.huber, stored.coefficients, stored.outliers, stored.forecast(), stored.surprise()
    tsdash.fit(np.ones(48))
    tsdash.suggest_model(y)


@cache
def fingerprint(folder: Path) -> str:
    """A digest of the sources under a kernel's folder: Numba itself notices edits only in the kernel's own file."""
    digest = hashlib.sha256()
    for source in [Path(__file__), *sorted(folder.rglob("*.py"))]:
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@cache
def cache_root() -> Path | None:
    """The first folder that can be written: NUMBA_CACHE_DIR, the package's own, the user's. None if there is none."""
    for folder in (_settings.CACHE_DIR, Path(__file__).parent / "__pycache__", _user_cache()):
        if folder and _writable(root := Path(folder) / "tsdash-kernels"):
            return root
    return None


def _user_cache() -> Path | None:
    if folder := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(folder)
    try:
        return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    except RuntimeError:  # an account without a home
        return None


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


class _Announcer(event.Listener):
    """Says why the wait is long. Numba sends this event only when the cache has missed."""

    announced = False

    def on_start(self, compilation: event.Event) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("tsdash.") and not self.announced:
            self.announced = True
            advice = "" if cache_root() else " No folder could keep the result: set NUMBA_CACHE_DIR to a writable one."
            print(MESSAGE + advice, file=sys.stderr, flush=True)

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
