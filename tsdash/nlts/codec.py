"""A Fit as bytes, for the store: a version, a JSON header, and little-endian arrays."""

import json
import struct
from typing import Any

import numpy as np

from tsdash.nlts.model import Model, design
from tsdash.nlts.paper.position_search import OwnSearch, PositionSearch, SearchPlan
from tsdash.nlts.problem import Problem
from tsdash.nlts.result import Fit, Shift

# Version 1 holds each shift's whole search, and no market or months of doubt. Version 2 holds the search's plan.
VERSION = 2
_PREFIX = struct.Struct("<BI")  # version, and length of the header
_SHIFT_FIELDS = ("position", "height", "t", "t_adjusted", "p_value", "level_before", "refusal", "earliest", "latest")
_to_json = json.JSONEncoder(separators=(",", ":")).encode


def pack(fit: Fit) -> bytes:
    model, market = fit.model, fit._problem.market
    plan: list[Any] = []
    arrays = [fit.y.astype("<f8"), fit._coef.astype("<f8"), fit._kept, market.astype("<f4")]
    if fit.estimated_shifts:
        own = fit.estimated_shifts[0]._search
        plan = [own.plan.method, own.plan.seed, own.plan.thorough] if isinstance(own, OwnSearch) else ["fast", 0, True]
        searched = np.zeros(len(fit.y), bool)
        searched[own.positions - 1] = True
        arrays.append(searched)
    shifts = [[getattr(shift, name) for name in _SHIFT_FIELDS] for shift in fit.estimated_shifts]
    orders = [int(model.trend), int(model.harmonics), int(model.amplitude), model.period and int(model.period)]
    numbers = [fit.coverage, fit._noise, fit._scale, fit._objective]
    header = _to_json([len(fit.y), orders, fit.pattern, numbers, shifts, len(market), plan]).encode()
    return b"".join([_PREFIX.pack(VERSION, len(header)), header, *(array.tobytes() for array in arrays)])


def unpack(blob: bytes) -> Fit:
    version, size = _PREFIX.unpack_from(blob)
    if version > VERSION:
        raise ValueError(f"this fit was stored in format {version}, by a newer tsdash")
    offset = _PREFIX.size + size
    header = json.loads(bytes(blob[_PREFIX.size : offset]))
    length, orders, pattern, (coverage, noise, scale, objective), described = header[:5]
    market_length, plan = header[5:] if version > 1 else (0, [])

    def take(stored: str, wanted: type, *shape: int) -> np.ndarray:
        nonlocal offset
        array = np.frombuffer(blob, stored, int(np.prod(shape)), offset)
        offset += array.nbytes
        return array.astype(wanted).reshape(shape)

    y, model = take("<f8", float, length), Model(*orders)
    columns = len(design(model, length))
    coef, kept = take("<f8", float, columns + len(described)), take("?", bool, length)
    problem = Problem.of(y, model, coverage, take("<f4", float, market_length))
    found: list[tuple[list[Any], OwnSearch | PositionSearch]] = []
    if plan:
        planned = SearchPlan(problem, np.flatnonzero(take("?", bool, length)) + 1, *plan)
        steps = [values[0] for values in described]
        found = [(values, OwnSearch(planned, steps, coef[columns:], s)) for s, values in enumerate(described)]
    for values, count, depth, best in described if version == 1 else []:
        positions, z = take("<u2", np.int64, count), take("<f4", float, length)
        objectives, coefs = take("<f4", float, count, depth), take("<f4", float, count, columns + 1)
        found.append(([*values, values[0], values[0]], PositionSearch(problem, z, positions, objectives, coefs, best)))
    shifts = tuple(Shift(**dict(zip(_SHIFT_FIELDS, values, strict=True)), _search=own) for values, own in found)
    return Fit(problem, pattern, shifts, coef, kept, noise, scale, objective)
