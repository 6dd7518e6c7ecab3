"""Compile the kernels once for an installation, and keep them in a folder that can be written."""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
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
    options["no_cfunc_wrapper"] = True
    # Numba reads its locators from a global setting, and only while it decorates.
    usual, _settings.CACHE_LOCATOR_CLASSES = _settings.CACHE_LOCATOR_CLASSES, f"{__name__}.{KernelLocator.__name__}"
    try:
        return cast(
            Function,
            numba.njit(nogil=True, cache=bool(cache_root()), error_model="numpy", **options)(function),
        )
    finally:
        _settings.CACHE_LOCATOR_CLASSES = usual


@dataclass(frozen=True)
class KernelLocator:
    """Tells Numba to file a kernel by the content of the estimator's sources, wherever they are installed."""

    module: str
    line: int

    @classmethod
    def from_function(cls, function: Callable[..., Any], _source: str) -> "KernelLocator":
        return cls(function.__module__, function.__code__.co_firstlineno)

    def get_cache_path(self) -> str:
        return str(Path(cache_root() or "", fingerprint(), self.module))

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return fingerprint()

    def get_disambiguator(self) -> str:
        return str(self.line)


def subroutine(function: Function) -> Function:
    """Let compiled code call this function. It is inlined: a call would pass and count a workspace's every array."""
    return cast(Function, register_jitable(error_model="numpy", no_cfunc_wrapper=True, forceinline=True)(function))


def internal(function: Function) -> Function:
    """Like `subroutine`, but called and not inlined. Without a way in from Python it compiles in half the time."""
    return cast(Function, register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function))


@cache
def fingerprint() -> str:
    """A digest of all the estimator's sources: Numba itself notices edits only in the kernel's own file."""
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@cache
def cache_root() -> Path | None:
    """The first folder that can be written: NUMBA_CACHE_DIR, the package's own, the user's. None if there is none.

    It gets a copy of the kernels of a folder that cannot be written, such as an image's: more may have to be added.
    """
    folders = (_settings.CACHE_DIR, Path(__file__).parent / "__pycache__", _user_cache())
    shipped = None
    for root in (Path(folder) / "tsdash-kernels" for folder in folders if folder):
        if _writable(root):
            return _with_copy(shipped, root)
        with suppress(OSError):
            if shipped is None and (root / fingerprint()).is_dir():
                shipped = root
    if shipped:
        with suppress(OSError):
            temporary = tempfile.mkdtemp(prefix="tsdash-kernels-")
            atexit.register(shutil.rmtree, temporary, ignore_errors=True)
            return _with_copy(shipped, Path(temporary))
    return None


def _with_copy(shipped: Path | None, root: Path) -> Path:
    if shipped and not (root / fingerprint()).exists():
        # Another process may be doing the same, so the copy takes its place in one move.
        with suppress(OSError), tempfile.TemporaryDirectory(dir=root) as draft:
            for source in (shipped / fingerprint()).glob("*/*.nb[ic]"):
                Path(draft, "copy", source.parent.name).mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, Path(draft, "copy", source.parent.name, source.name))
            Path(draft, "copy").rename(root / fingerprint())
    return root


def is_on_disk(kernel: Callable[..., Any]) -> bool:
    """Whether some process has compiled this kernel already."""
    return any(Path(cache_root() or "", fingerprint(), kernel.__module__).glob(f"*.{kernel.__name__}-*.nbi"))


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
