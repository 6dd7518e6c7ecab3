"""From files, folders and archives to the tables in them."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from tsdash.errors import UserError
from tsdash.importing import limits
from tsdash.importing.files.archives import is_clutter, unpack
from tsdash.importing.files.converting import as_csv
from tsdash.importing.files.encoding import detect_encoding
from tsdash.importing.files.parquet import ParquetTable
from tsdash.importing.files.table import Table
from tsdash.importing.files.text import TextTable
from tsdash.importing.files.workbook import sheets
from tsdash.importing.options import Options
from tsdash.importing.report import Report

_DOCUMENT = re.compile(
    r"(^|/)(readme|licen[cs]e)[^/]*$|\.(md|pdf|docx?|html?|xml|json|png|jpe?g|ini|db(-wal|-shm)?)$", re.I
)
_EXTENSIONS = re.compile(r"(\.(csv|tsv|txt|dat|xls[xmb]?|ods|json|parquet|gz|bz2|xz|zip|7z|tar))+$", re.I)


def list_files(paths: list[Path], report: Report) -> list[tuple[str, Path]]:
    """Each file with the name that messages use. A folder gives its files in the order of their names."""
    files = []
    for path in paths:
        if path.is_dir():
            inside = [(file.relative_to(path).as_posix(), file) for file in sorted(path.rglob("*")) if file.is_file()]
            files += _data_files(inside, str(path), report)
        elif path.exists():
            files.append((path.name, path))
        else:
            raise UserError(f"{path}: no such file or folder")
    if not files:
        raise UserError("Name at least one file to import")
    return files


def documents(path: Path, name: str, options: Options, report: Report, depth: int = 0) -> Iterator[Iterator[Table]]:
    """For each file, or each member of an archive, its tables: one, or a workbook's sheets."""
    with TemporaryDirectory(prefix="tsdash-") as folder:
        members = unpack(path, name, Path(folder))
        if members is None:
            yield _tables(as_csv(path, name, Path(folder)), name, options, report)
            return
        if depth == limits.ARCHIVE_DEPTH:
            raise UserError(f"{name} lies more than {limits.ARCHIVE_DEPTH} archives deep: unpack it first")
        for member, unpacked in _data_files(members, name, report):
            yield from documents(unpacked, f"{name}/{member}" if member else name, options, report, depth + 1)


def _data_files(files: list[tuple[str, Path]], container: str, report: Report) -> list[tuple[str, Path]]:
    kept = []
    for name, path in files:
        if is_clutter(name):
            continue
        if _DOCUMENT.search(name):
            report.note(f"{name} was skipped: it is not a data file.")
        else:
            kept.append((name, path))
    if not kept:
        raise UserError(f"{container} holds no data files")
    return kept


def _tables(path: Path, name: str, options: Options, report: Report) -> Iterator[Table]:
    with path.open("rb") as file:
        start = file.read(256)
        file.seek(max(path.stat().st_size - 4, 0))
        end = file.read().rstrip(b"\0")
    stem = _EXTENSIONS.sub("", PurePosixPath(name).name) or name
    if not start:
        raise UserError(f"{name} is empty")
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        yield from sheets(path, name, stem, options.sheet)
    elif start.startswith(b"PAR1"):
        yield ParquetTable(path, name, stem)
    elif start.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"<!", b"<?", b"<html", b"{", b"%PDF")):
        raise UserError(f"{name} is not a table but a web page, XML, JSON or PDF: download the data as CSV")
    else:
        encoding, certain = (options.encoding, True) if options.encoding else detect_encoding(path)
        if not certain:
            report.note(f"{name} is not UTF-8 and was read as {encoding}; if names look wrong, give --encoding.")
        if end[-1:].isdigit():
            report.note(f"{name} ends without a line end. If it was truncated, its last figure is incomplete.")
        yield TextTable(path, name, stem, encoding)
