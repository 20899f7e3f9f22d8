"""Turns Python's values into the text that the library's settings read."""

import datetime
import difflib
import json
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _native
from ._errors import SettingError

Field = dict[str, Any]
Keywords = list[tuple[str, str]]

SCHEMA: dict[str, Any] = json.loads(_native.schema())


def package_of(value: object) -> set[str]:
    """Return the packages of a value's classes, so that none has to be imported."""
    return {kind.__module__.partition(".")[0] for kind in type(value).__mro__}


def _is_list(value: Any) -> bool:
    if isinstance(value, str | bytes | os.PathLike):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


def _quantity(value: Any) -> str:
    for unit, suffix in (("s", "s"), ("keV", "keV"), ("deg", ""), ("km", "")):
        if value.unit.is_equivalent(unit):
            return f"{float(value.to_value(unit))!r}{suffix}"
    raise SettingError(f"no setting takes the unit {value.unit}", "bad_setting")


def _text(value: Any) -> str:
    if "astropy" in package_of(value):
        if hasattr(value, "isot"):
            return str(type(value)(value, precision=9).isot)
        if hasattr(value, "ra"):
            return f"{value.icrs.ra.deg},{value.icrs.dec.deg}"
        if value.ndim == 0:
            return _quantity(value.to("s") if hasattr(value, "sec") else value)
    if _is_list(value):
        return ",".join(map(_text, value))
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()!r}s"
    if isinstance(value, np.timedelta64):
        return f"{float(value / np.timedelta64(1, 's'))!r}s"
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, float | np.floating):
        return str(int(value)) if float(value).is_integer() else str(value)
    if hasattr(value, "isoformat"):
        return str(value.isoformat())
    return os.fsdecode(value) if isinstance(value, bytes | os.PathLike) else str(value)


def _items(field: Field, value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{name}={_text(item)}" for name, item in value.items()]
    if field["kind"] == "list":
        return _text(value).split(",")
    if field["kind"] != "repeated" or not _is_list(value):
        return [_text(value)]
    items = [_text(item) for item in value]
    is_one_span = field["form"] == "START,END" and len(items) == 2
    return [",".join(items)] if is_one_span and "," not in "".join(items) else items


def spelled(caller: str, fields: list[Field], given: Mapping[str, Any]) -> Keywords:
    """Return the keywords as text. One that is None, or a switch that is off, is absent."""
    known = {field["name"]: field for field in fields}
    keywords = []
    for name, value in given.items():
        if name not in known:
            near = difflib.get_close_matches(name, known, n=1)
            advice = f"; did you mean {near[0]!r}?" if near else ""
            raise TypeError(f"{caller}() got an unexpected keyword {name!r}{advice}")
        if value is not None and not (known[name]["kind"] == "switch" and not value):
            keywords += [(name, item) for item in _items(known[name], value)]
    return keywords
