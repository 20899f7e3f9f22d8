"""A catalog that is read once, and selected from and analysed many times."""

import errno
import importlib
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import as_local_dates, columns_of
from ._errors import DataError, warn
from ._keywords import SCHEMA, Keywords, spelled
from ._native import Events

FIELDS = SCHEMA["reading"] + SCHEMA["selection"]
_READING = {field["name"] for field in SCHEMA["reading"]}
_REPEATED = {field["name"] for field in FIELDS if field["kind"] == "repeated"}


class Catalog:
    """The selected events of a table, in time order. `evstat.read` makes one.

    `catalog["magnitude"]` is an array of one column, by its role or its name.
    """

    def __init__(self, kind: str, source: Any, keywords: Keywords) -> None:
        self._kind, self._source, self._keywords = kind, source, keywords
        self._events: Events | None = None
        self._checksums: bytes | None = None

    def _open(self) -> Events:
        if self._events is None:
            events = self._read()
            if self._checksums not in (None, events.identity()[2]):
                text = f"{events.identity()[0]} has changed since it was read"
                raise DataError(text + ": read it again", "bad_file")
            self._events, self._checksums = events, events.identity()[2]
        return self._events

    def _read(self) -> Events:
        if self._kind == "columns":
            is_local = "time_zone" in dict(self._keywords)
            columns = as_local_dates(self._source) if is_local else self._source
            return Events.of_columns(columns, self._keywords)
        if self._kind == "example":
            return Events.of_example(self._source, self._keywords)
        if self._kind == "text":
            name, text = self._source
            return Events.of_text(name, text, self._keywords)
        for path in self._source:
            if not os.path.exists(path):
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
        return Events.of_files(self._source, self._keywords)

    def _with(self, more: Keywords) -> "Catalog":
        if not more:
            return self
        replaced = {name for name, _ in more} - _REPEATED
        kept = [pair for pair in self._keywords if pair[0] not in replaced]
        chosen = Catalog(self._kind, self._source, kept + more)
        chosen._checksums = self._checksums
        if _READING.isdisjoint(dict(more)):
            chosen._events = self._open().choose(chosen._keywords)
        return chosen

    def _checked(self) -> "Catalog":
        warn(self._open().check().warnings())
        return self

    def _paths(self) -> list[Path]:
        return [Path(path) for path in self._source] if self._kind == "files" else []

    def select(self, **settings: Any) -> "Catalog":
        """Choose among the rows. `where` and `gap` add to earlier ones; others replace."""
        return self._with(spelled("select", FIELDS, settings))._checked()

    @property
    def rows(self) -> NDArray[np.int64]:
        """The position of each event in the source, from 0."""
        return np.frombuffer(self._open().rows(), np.int64)

    @property
    def time_unit(self) -> str:
        """The unit of the times. Dates are Modified Julian Dates, `mjd`."""
        return self._open().extent()[1]

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """Return the columns: those with a role under its name, and then the others."""
        events = self._open()
        columns: dict[str, NDArray[Any]] = {
            role: np.frombuffer(values) for role, values in events.values()
        }
        for name, cells in events.texts():
            columns.setdefault(name, _typed(cells))
        return columns

    def to_pandas(self) -> Any:
        """Return a frame, indexed by `rows`. MJDs become dates, to the microsecond."""
        pandas = importlib.import_module("pandas")
        return pandas.DataFrame(self._dated(), index=self.rows)

    def to_polars(self) -> Any:
        """Return the same as a frame of polars."""
        return importlib.import_module("polars").DataFrame(self._dated())

    def _dated(self) -> dict[str, NDArray[Any]]:
        columns = self.to_dict()
        if self.time_unit == "mjd":
            ticks = np.rint(columns["time"] * 86_400e6).astype("timedelta64[us]")
            columns["time"] = np.datetime64("1858-11-17", "us") + ticks
        return columns

    def __getitem__(self, name: str) -> NDArray[Any]:
        values = dict(self._open().values()).get(name)
        return self.to_dict()[name] if values is None else np.frombuffer(values)

    def __len__(self) -> int:
        return self._open().extent()[0]

    def __repr__(self) -> str:
        name, rows, _ = self._open().identity()
        return f"<evstat.Catalog: {len(self):,} of {rows:,} rows of {name}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_events": None}


def _typed(cells: list[str]) -> NDArray[Any]:
    for kind, missing in ((np.int64, ""), (np.float64, "nan")):
        try:
            return np.array([cell or missing for cell in cells]).astype(kind)
        except (ValueError, OverflowError):
            continue
    return np.array(cells)


def catalog_of(source: Any, example: str | None, keywords: Keywords) -> Catalog:
    """Return the catalog of any source. Its rows are not interpreted yet."""
    if (source is None) == (example is None):
        raise TypeError("give either a source or `example`")
    if isinstance(source, Catalog):
        return source._with(keywords)
    if example is not None:
        return Catalog("example", example, keywords)
    is_list = isinstance(source, list | tuple) and len(source) > 0
    paths = source if is_list else [source]
    are_paths = all(isinstance(path, str | os.PathLike) for path in paths)
    # A list of texts is dates, unless the first names a file.
    are_dates = is_list and isinstance(paths[0], str) and not os.path.exists(paths[0])
    if are_paths and not are_dates:
        return Catalog("files", [os.fspath(path) for path in paths], keywords)
    return Catalog("columns", columns_of(source), keywords)
