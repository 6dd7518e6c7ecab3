"""Unpacking gz, bz2, xz, zip, tar and 7z. Members are written under names of our own, never under theirs."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO, Any

import py7zr
import py7zr.exceptions
import py7zr.io

from tsdash.errors import UserError
from tsdash.importing import limits

Member = tuple[str, Path]  # its name in the archive ("" in a gz), and where it was unpacked

_STREAMS: dict[bytes, Callable[[Path], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,  # the level, then the mark of a block or of the end
    rb"\xfd7zXZ": lzma.open,
}
_DAMAGE = (
    EOFError,
    gzip.BadGzipFile,
    lzma.LZMAError,
    py7zr.exceptions.ArchiveError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


def unpack(path: Path, name: str, folder: Path) -> list[Member] | None:
    """Unpack an archive into an empty folder. Return None for any other file, a workbook included."""
    with path.open("rb") as file:
        start = file.read(512)
    target = _Target(name, folder)
    try:
        if start.startswith(b"PK\x03\x04"):
            return _unzip(path, target)
        if start.startswith(b"7z\xbc\xaf\x27\x1c"):
            return _un7z(path, target)
        if start[257:262] == b"ustar":
            return list(_untar(path, target))
        for mark, opener in _STREAMS.items():
            if re.match(mark, start):
                with opener(path) as stream:
                    return [("", target.copy(stream))]
    except _DAMAGE:
        raise UserError(f"{name} is truncated or damaged: it cannot be unpacked") from None
    except py7zr.exceptions.PasswordRequired:
        raise _locked(name) from None
    return None


def is_clutter(name: str) -> bool:
    """Hidden files, and what macOS and Excel leave beside the real ones."""
    return any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in PurePosixPath(name).parts)


class _Target(py7zr.io.WriterFactory):
    """Hands out files in a folder, and counts what goes into them."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name, self.folder = name, folder
        self.members: list[Member] = []
        self.written = 0

    def expect(self, sizes: list[int], limit: int) -> None:
        if len(sizes) > limits.ARCHIVE_FILES:
            raise UserError(f"{self.name} holds {len(sizes):,} files; the limit is {limits.ARCHIVE_FILES:,}")
        if sum(sizes) > limit:
            raise UserError(f"{self.name} unpacks to more than the limit of {limit / 2**30:.3g} GB")

    def create(self, filename: str) -> "_Output":
        self.members.append((filename, self.folder / str(len(self.members))))
        return _Output(self, self.members[-1][1])

    def copy(self, stream: IO[bytes] | BufferedIOBase) -> Path:
        output = self.create("")
        while block := stream.read(2**20):
            output.write(block)
        return output.path


class _Output(py7zr.io.Py7zIO):
    def __init__(self, target: _Target, path: Path) -> None:
        self.target, self.path = target, path
        path.touch()

    def write(self, s: bytes | bytearray) -> int:
        self.target.written += len(s)
        self.target.expect([self.target.written], limits.UNPACKED_BYTES)
        with self.path.open("ab") as file:
            return file.write(s)

    def read(self, size: int | None = None) -> bytes:
        return b""

    def seek(self, offset: int, whence: int = 0) -> int:
        return 0

    def flush(self) -> None:
        pass

    def size(self) -> int:
        return self.path.stat().st_size


def _unzip(path: Path, target: _Target) -> list[Member] | None:
    with zipfile.ZipFile(path) as archive:
        entries = sorted((entry for entry in archive.infolist() if not entry.is_dir()), key=lambda e: e.filename)
        is_workbook = not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())
        target.expect([e.file_size for e in entries], limits.WORKBOOK_BYTES if is_workbook else limits.UNPACKED_BYTES)
        if is_workbook:
            return None
        members = []
        for entry in entries:
            if entry.flag_bits & 1:
                raise _locked(target.name)
            try:
                with archive.open(entry) as stream:
                    members.append((entry.filename, target.copy(stream)))
            except NotImplementedError:
                raise UserError(f"{target.name} is packed in a way that cannot be read: unpack it first") from None
        return members


def _un7z(path: Path, target: _Target) -> list[Member]:
    # Given a file object, py7zr unpacks in this thread, so that a refusal reaches the caller.
    with path.open("rb") as file, py7zr.SevenZipFile(file) as archive:
        target.expect([entry.uncompressed for entry in archive.list()], limits.UNPACKED_BYTES)
        archive.extractall(factory=target)
    return sorted(target.members)


def _untar(path: Path, target: _Target) -> Iterator[Member]:
    with tarfile.open(path, "r:") as archive:
        entries = sorted((entry for entry in archive if entry.isfile()), key=lambda entry: entry.name)
        target.expect([entry.size for entry in entries], limits.UNPACKED_BYTES)
        for entry in entries:
            if stream := archive.extractfile(entry):
                yield entry.name, target.copy(stream)


def _locked(name: str) -> UserError:
    return UserError(f"{name} is protected by a password: unpack it first")
