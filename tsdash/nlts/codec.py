"""A Fit as bytes, for the store: a version, a JSON header, and little-endian arrays."""

import json
import struct

import numpy as np

from tsdash.nlts.model import Model, design
from tsdash.nlts.paper.position_search import PositionSearch
from tsdash.nlts.problem import Problem
from tsdash.nlts.result import Fit, Shift

VERSION = 2  # 1 has no market, and no earliest and latest month
_PREFIX = struct.Struct("<BI")  # version, and length of the header
_SHIFT_FIELDS = ("position", "height", "t", "t_adjusted", "p_value", "level_before", "refusal", "earliest", "latest")


def pack(fit: Fit) -> bytes:
    model = fit.model
    arrays = [fit.y.astype("<f8"), fit._coef.astype("<f8"), fit._kept, fit._problem.market.astype("<f4")]
    shifts = []
    for shift in fit.estimated_shifts:
        searched = shift._search
        shifts.append(
            [[getattr(shift, name) for name in _SHIFT_FIELDS], *searched.objectives.shape, int(searched.best)]
        )
        # Single precision is plenty for what is only drawn.
        arrays += [
            searched.positions.astype("<u2"),
            *(a.astype("<f4") for a in (searched.z, searched.objectives, searched.coefs)),
        ]
    orders = [int(model.trend), int(model.harmonics), int(model.amplitude), model.period and int(model.period)]
    numbers = [fit.coverage, fit._noise, fit._scale, fit._objective]
    contents = [len(fit.y), orders, fit.pattern, numbers, shifts, len(fit._problem.market)]
    header = json.dumps(contents, separators=(",", ":")).encode()
    return b"".join([_PREFIX.pack(VERSION, len(header)), header, *(array.tobytes() for array in arrays)])


def unpack(blob: bytes) -> Fit:
    version, size = _PREFIX.unpack_from(blob)
    if version > VERSION:
        raise ValueError(f"this fit was stored in format {version}, by a newer tsdash")
    offset = _PREFIX.size + size
    length, orders, pattern, (coverage, noise, scale, objective), headers, *market = json.loads(
        bytes(blob[_PREFIX.size : offset])
    )

    def take(stored: str, wanted: type, *shape: int) -> np.ndarray:
        nonlocal offset
        array = np.frombuffer(blob, stored, int(np.prod(shape)), offset)
        offset += array.nbytes
        return array.astype(wanted).reshape(shape)

    y, model = take("<f8", float, length), Model(*orders)
    columns = len(design(model, length))
    coef, kept = take("<f8", float, columns + len(headers)), take("?", bool, length)
    problem = Problem.of(y, model, coverage, take("<f4", float, sum(market)))
    shifts = []
    for values, count, depth, best in headers:
        positions, z = take("<u2", np.int64, count), take("<f4", float, length)
        objectives, coefs = take("<f4", float, count, depth), take("<f4", float, count, columns + 1)
        searched = PositionSearch(problem, z, positions, objectives, coefs, best)
        if version == 1:
            values += [values[0]] * 2
        shifts.append(Shift(**dict(zip(_SHIFT_FIELDS, values, strict=True)), _search=searched))
    return Fit(problem, pattern, tuple(shifts), coef, kept, noise, scale, objective)
