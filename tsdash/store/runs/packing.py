"""The blobs of the table `fits`. Each is read as it was written, bit for bit, also from a run of format 0001."""

import zlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_PAIR = 16  # bytes of one period's mass and value; deflated figures are padded to an odd length
_DEFLATED = b"\0"  # in front of a fit, where the codec has its version
_WINDOW_BITS = 12  # small tables, since setting them up would take longer than the work


def pack_observed(mass: Floats, value: Floats) -> bytes:
    """Deflated where many periods are empty. Figures of trade hardly shrink."""
    figures = np.array([mass, value], dtype="<f8")
    if 4 * np.count_nonzero(figures > 0) > 3 * figures.size:
        return figures.tobytes()
    deflated = _deflate(figures.tobytes())
    return deflated if len(deflated) % 2 else deflated + b"\0"


def unpack_observed(blob: bytes) -> tuple[Floats, Floats]:
    """Mass and value."""
    mass, value = np.frombuffer(_figures(blob), dtype="<f8").reshape(2, -1).astype(np.float64)
    return mass, value


def unpack_many(blobs: Iterable[bytes]) -> tuple[Floats, Floats]:
    """Mass and value as series x periods, of series with one window."""
    plain = [*map(_figures, blobs)]
    figures = np.frombuffer(b"".join(plain), "<f8").reshape(len(plain), 2, -1)
    return figures[:, 0].copy(), figures[:, 1].copy()


def pack_line(line: Floats) -> bytes | None:
    """A market's line is a ratio about 1, so single precision will do."""
    return line.astype("<f4").tobytes() if np.isfinite(line).any() else None


def pack_fit(fit: bytes, observed: bytes, line: bytes | None) -> bytes:
    """A fit holds its figures and its line, which its row has already. Deflating refers to those instead."""
    return _DEFLATED + _deflate(fit, _figures(observed) + (line or b""))


def unpack_fit(blob: bytes | None, observed: bytes, line: bytes | None) -> bytes | None:
    """What `tsdash.nlts.codec` reads."""
    if blob is None or blob[:1] != _DEFLATED:
        return blob
    return _inflate(blob[1:], _figures(observed) + (line or b""))


def _figures(blob: bytes) -> bytes:
    return _inflate(blob) if len(blob) % _PAIR else blob


def _deflate(plain: bytes, known: bytes = b"") -> bytes:
    packer = zlib.compressobj(4, wbits=-_WINDOW_BITS, memLevel=4, strategy=zlib.Z_FIXED, zdict=known)
    return packer.compress(plain) + packer.flush()


def _inflate(deflated: bytes, known: bytes = b"") -> bytes:
    return zlib.decompressobj(-_WINDOW_BITS, known).decompress(deflated)
