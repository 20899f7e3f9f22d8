"""Turns arrays, frames, tables and other packages' catalogs into plain columns."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import DataError
from ._keywords import package_of

# Numbers; ticks since 1970, the ticks of a second and the time scale; or text.
Values = NDArray[np.float64] | tuple[NDArray[np.int64], int, str | None] | list[str]
Column = tuple[str, Values]

_TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_MISSING = np.iinfo(np.int64).min
_MJD_OF_1970 = 40587


def columns_of(source: Any) -> list[Column]:
    """Return the columns of any source in memory. They are copies."""
    return [column for name, raw in _named(source) for column in _plain(name, raw)]


def _named(source: Any) -> Iterator[tuple[str, Any]]:
    packages = package_of(source)
    if "obspy" in packages:
        yield from _of_obspy(source).items()
    elif "astropy" in packages and hasattr(source, "colnames"):
        # A column of arrays is no event's own value, and files leave it out too.
        names = (name for name in source.colnames if source[name].ndim == 1)
        yield from ((name, source[name]) for name in names)
    elif "polars" in packages and hasattr(source, "columns"):
        frame = source.collect() if hasattr(source, "collect") else source
        yield from ((series.name, series) for series in frame.get_columns())
    elif isinstance(source, Mapping) or ("pandas" in packages and source.ndim == 2):
        index = getattr(source, "index", None)
        is_told = index is not None and (index.name or index.dtype.kind == "M")
        if index is not None and is_told and (index.name or "time") not in source:
            yield str(index.name or "time"), index
        yield from ((str(name), values) for name, values in source.items())
    elif getattr(getattr(source, "dtype", None), "names", None):
        yield from ((name, source[name]) for name in source.dtype.names)
    else:
        yield "time", source


def _of_obspy(catalog: Any) -> dict[str, Any]:
    names = ("time", "latitude", "longitude", "depth (m)", "magnitude", "id", "type")
    rows = []
    for event in catalog:
        origin = event.preferred_origin() or next(iter(event.origins), None)
        size = event.preferred_magnitude() or next(iter(event.magnitudes), None)
        time = getattr(origin, "time", None)
        place = (getattr(origin, name.split()[0], None) for name in names[1:4])
        moment = np.datetime64("NaT" if time is None else time.datetime, "us")
        labels = (str(event.resource_id), event.event_type or "")
        rows.append((moment, *place, getattr(size, "mag", None), *labels))
    kinds = ("datetime64[us]", "f8", "f8", "f8", "f8", "U", "U")
    return {
        name: np.array([row[index] for row in rows], kind)
        for index, (name, kind) in enumerate(zip(names, kinds, strict=True))
    }


def _plain(name: str, raw: Any) -> Iterator[Column]:
    packages = package_of(raw)
    if "astropy" in packages and hasattr(raw, "icrs"):
        yield from _plain("ra (deg)", raw.icrs.ra.deg)
        yield from _plain("dec (deg)", raw.icrs.dec.deg)
        return
    if "astropy" in packages and hasattr(raw, "isot"):
        yield name, _of_astropy_time(name, raw)
        return
    if "astropy" in packages:
        name, raw = _with_unit(name, raw)
    elif "pandas" in packages:
        raw = _of_pandas(raw)
    elif "polars" in packages:
        # Its zoned times are stored in UTC.
        raw = raw.to_numpy()
    mask = np.ma.getmaskarray(raw) if np.ma.isMaskedArray(raw) else None
    try:
        array = np.asarray(raw)
    except ValueError:
        array = np.empty((0, 0))
    _check_flat(name, array)
    if array.dtype.kind == "m":
        name, array = f"{name} (s)", array / np.timedelta64(1, "s")
    yield name, _values(array, mask)


def _check_flat(name: str, array: Any) -> None:
    if array.ndim != 1:
        text = f"column {name} has {array.ndim} dimensions: give one value an event, "
        raise DataError(text + "and several columns as a dict", "bad_table")


def _with_unit(name: str, raw: Any) -> tuple[str, Any]:
    raw = raw.to("s") if hasattr(raw, "sec") else raw
    mask, unit = getattr(raw, "mask", None), getattr(raw, "unit", None)
    values = np.asarray(getattr(raw, "unmasked", raw))
    if unit is not None and str(unit):
        # The units that evstat knows by name stay, so that settings can be in them.
        known = ("s", "d", "ms", "us", "ns", "deg", "km", "m", "eV", "keV", "EeV")
        for base in () if str(unit) in known else ("s", "deg", "km", "keV"):
            if unit.is_equivalent(base):
                values, unit = values * unit.to(base), base
                break
        name = f"{name} ({unit})"
    return name, values if mask is None else np.ma.array(values, mask=mask)


def _of_astropy_time(name: str, time: Any) -> Values:
    _check_flat(name, time)
    whole, part = (np.asarray(getattr(x, "unmasked", x)) for x in (time.jd1, time.jd2))
    days = np.nan_to_num(whole - 2400001 - _MJD_OF_1970)
    # Nanoseconds since 1970 last for 292 years.
    per_second = 10**9 if np.abs(days).max(initial=0) < 1e5 else 10**6
    within = np.rint((np.nan_to_num(part) + 0.5) * 86400 * per_second)
    ticks = days.astype(np.int64) * 86400 * per_second + within.astype(np.int64)
    return np.where(time.mask, _MISSING, ticks), per_second, time.scale.upper()


def _of_pandas(series: Any) -> Any:
    if getattr(series.dtype, "tz", None) is not None:
        return getattr(series, "dt", series).tz_convert(None).to_numpy()
    if series.dtype.kind in "iufbmM" and isinstance(series.dtype, np.dtype):
        return series.to_numpy()
    return series.to_numpy(dtype=object, na_value=None)


def _values(array: NDArray[Any], mask: NDArray[np.bool_] | None) -> Values:
    kind = array.dtype.kind
    if kind == "M":
        unit = np.datetime_data(array.dtype)[0]
        unit = unit if unit in _TICKS else "ns" if unit in ("ps", "fs", "as") else "s"
        ticks = array.astype(f"datetime64[{unit}]").view(np.int64)
        if mask is not None:
            ticks[mask] = _MISSING
        return ticks, _TICKS[unit], None
    # A larger whole number, such as a time in nanoseconds, keeps its digits as text.
    is_exact = kind in "fb" or (kind in "iu" and not (np.abs(array) > 2**53).any())
    if is_exact:
        numbers = array.astype(np.float64)
        if mask is not None:
            numbers[mask] = np.nan
        return numbers
    if kind not in "iuOSUT":
        raise DataError(f"values of the type {array.dtype} cannot be read", "bad_value")
    cells = array.tolist()
    if mask is not None:
        cells = [
            None if hidden else cell for cell, hidden in zip(cells, mask, strict=True)
        ]
    return [_cell(cell) for cell in cells]


def _cell(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if cell is None or cell != cell:  # noqa: PLR0124
        return ""
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def as_local_dates(columns: list[Column]) -> list[Column]:
    """Write moments as text without a zone, for `time_zone` to apply to."""
    units = {ticks: unit for unit, ticks in _TICKS.items()}

    def written(values: Values) -> Values:
        if not isinstance(values, tuple):
            return values
        texts = np.datetime_as_string(values[0].view(f"datetime64[{units[values[1]]}]"))
        return ["" if text == "NaT" else text for text in texts.tolist()]

    return [(name, written(values)) for name, values in columns]
