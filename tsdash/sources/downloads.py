"""The folder in which replies wait until all have come, so that an interrupted fetch can go on."""

import hashlib
import os
import shutil
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from platformdirs import user_cache_path

from tsdash.errors import UserError
from tsdash.importing.pipeline import Progress
from tsdash.sources.query import Piece

_ABANDONED_SECONDS = 14 * 86400
_FOLDER = "fetch-"


class TooLarge(Exception):
    """The service will not send this piece whole."""


@dataclass
class Downloaded:
    files: list[Path]  # of figures; none where the service has nothing, or nothing new
    names: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)  # of the bulk files


class Downloads:
    """The replies to one query of one store. A file has its name only once it is whole."""

    def __init__(self, identity: object, progress: Progress) -> None:
        root = Path(os.environ.get("TSDASH_DOWNLOADS") or user_cache_path("tsdash", appauthor=False) / "downloads")
        self.folder = root.expanduser() / f"{_FOLDER}{digest(identity)}"
        self.partial = self.folder / "partial"
        self._progress, self._done, self._total = progress, 0, 0
        for folder in self.folder.parent.glob(f"{_FOLDER}{'[0-9a-f]' * len(digest(identity))}"):
            if _age(folder) > _ABANDONED_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise UserError(
                f"Downloads cannot be kept in {root} ({error.strerror}): name another folder in TSDASH_DOWNLOADS"
            ) from None

    def tell(self, stage: str, done: int | None = None, total: int = 0) -> None:
        """Show progress. Without numbers, the last ones stay."""
        if done is not None:
            self._done, self._total = done, total
        self._progress(stage, self._done, self._total)

    def file(self, name: str, write: Callable[[Path], object], fresh_seconds: float = _ABANDONED_SECONDS) -> Path:
        """The file of that name. Unless an earlier attempt has left it, `write` makes it."""
        path = self.folder / name
        if _age(path) > fresh_seconds:
            write(self.partial)
            self.partial.replace(path)
        return path

    def pieces(
        self, stage: str, pieces: Iterable[Piece], write: Callable[[Piece, Path], None], fresh_seconds: float
    ) -> list[Path]:
        """A file for each piece that has figures. One that `write` finds too large is halved."""
        waiting, files = deque(pieces), list[Path]()
        while waiting:
            self.tell(stage, len(files), len(files) + len(waiting))
            piece = waiting.popleft()
            name = f"{piece.name}_{digest(piece)[:8]}.csv"
            halved = self.folder / f"{name}.halved"  # so that going on spends no call on it
            if not halved.exists():
                try:
                    files.append(self.file(name, partial(write, piece), fresh_seconds))
                    continue
                except TooLarge:
                    halved.touch()
            waiting.extendleft(reversed(piece.halves()))
        return [path for path in files if path.stat().st_size]

    @property
    def holds_figures(self) -> bool:
        return any(self.folder.glob("*_*"))

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def digest(value: object) -> str:
    """A short name for a value that has a faithful `repr`."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:20]


def _age(path: Path) -> float:
    with suppress(OSError):
        return time.time() - path.stat().st_mtime
    return float("inf")
