"""What a command found: numbers by name, words, figures and files."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._catalog import Catalog
from ._errors import SettingError
from ._keywords import Keywords

Progress = Callable[[str, int, int], object] | bool | None
# The section of the JSON that is a command's own, where that is not its name.
_OWN_SECTION = {"analyze": "verdict", "test": "tests", "info": "catalog"}
_FILLERS = {"float64": np.nan, "int64": -1, "bool": False}


class Section(Mapping[str, Any]):
    """A part of a result. Its keys are attributes too, and lists of numbers are arrays."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._values = values

    def __getitem__(self, key: str) -> Any:
        return _wrapped(self._values[key])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._values:
            known = "" if name.startswith("_") else f": choose among {', '.join(self)}"
            raise AttributeError(f"there is no {name!r}{known}")
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __dir__(self) -> list[str]:
        return list(self._values)

    def __repr__(self) -> str:
        return f"Section({', '.join(f'{key}={self[key]!r:.60}' for key in self)})"


def _wrapped(value: Any) -> Any:
    if isinstance(value, dict):
        return Section(value)
    if not isinstance(value, list):
        return value
    if value and all(isinstance(item, int | float) for item in value):
        return np.array(value)
    return [_wrapped(item) for item in value]


class _Bar:
    """Shows the stage on standard error, once the work has taken two seconds."""

    def __init__(self) -> None:
        self._due, self._width = time.monotonic() + 2, 0

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() >= self._due:
            self.show(f"{stage}: {100 * done // max(total, 1)} %")
            self._due = time.monotonic() + 0.25

    def show(self, line: str) -> None:
        if line or self._width:
            print(
                f"\r{line:{self._width}}\r{line}", end="", file=sys.stderr, flush=True
            )
        self._width = len(line)


def _in_a_notebook() -> bool:
    return "ipykernel" in sys.modules


class Result:
    """A command's answer. It prints as its verdict.

    The sections of its JSON are attributes, and so are the keys of its own section:
    `result.changes.needed` is `result.needed`. `per_event` has an entry for each row
    of the source, with NaN, -1, False or "" for a row that took no part.
    """

    def __init__(
        self,
        command: str,
        catalog: Catalog | None,
        keywords: Keywords,
        progress: Progress,
        wants_figures: bool,
    ) -> None:
        self._command, self._catalog, self._keywords = command, catalog, keywords
        self._has_figures = wants_figures or _in_a_notebook()
        answer = self._ask(self._has_figures, progress)
        self._answer: _native.Answer | None = answer
        self._json, self._json_with_flags = answer.json(False), answer.json(True)
        self._verdict, self._text = answer.verdict(), answer.text()
        self._warnings, self._columns = answer.warnings(), answer.per_event()
        self._rows = catalog._open().identity()[1] if catalog is not None else 0

    def _ask(self, wants_figures: bool, progress: Progress = None) -> _native.Answer:
        bar = _Bar()
        if progress is None:
            progress = _in_a_notebook() or bool(sys.stderr and sys.stderr.isatty())
        show = progress if callable(progress) else bar if progress else None
        events = None if self._catalog is None else self._catalog._open()
        try:
            return _native.ask(
                self._command, events, self._keywords, wants_figures, show
            )
        finally:
            bar.show("")

    def _drawn(self) -> _native.Answer:
        # Figures cost time, so outside a notebook the analysis runs again for them.
        if self._answer is None or not self._has_figures:
            self._answer, self._has_figures = self._ask(True), True
        return self._answer

    @cached_property
    def _sections(self) -> Section:
        sections = json.loads(self._json)
        own = sections.get(_OWN_SECTION.get(self._command, self._command.split("_")[0]))
        return Section({**own, **sections} if isinstance(own, dict) else sections)

    @cached_property
    def per_event(self) -> Section:
        """Arrays that line up with the rows of the source."""
        columns = {}
        for name, rows, kind, values, names in self._columns:
            column = np.full(self._rows, _FILLERS[kind], kind)
            column[np.frombuffer(rows, np.int64)] = np.frombuffer(values, kind)
            columns[name] = np.array([*names, ""])[column] if names else column
        return Section(columns)

    @property
    def figures(self) -> list[str]:
        """The names of its figures, the most telling first."""
        return self._drawn().figures()

    def to_dict(self) -> dict[str, Any]:
        """Return the command's JSON. Only there do sentences name flags, as it does."""
        return dict(json.loads(self._json_with_flags))

    def details(self) -> str:
        """Return all that the command prints, with its tables."""
        return self._text

    def save(
        self, path: str | os.PathLike[str], figure: str | Sequence[str] = ()
    ) -> None:
        """Write the report as .html, the numbers as .json, or figures as .svg, .png or .pdf."""
        path, names = Path(path), [figure] if isinstance(figure, str) else list(figure)
        if path.suffix.lower() in (".html", ".htm"):
            given = "".join(
                f", {name}={text!r}" for name, text in self._call_keywords()
            )
            content = (
                self._drawn().page(f"evstat.{self._command}(source{given})").encode()
            )
        elif path.suffix.lower() == ".json":
            content = json.dumps(self.to_dict(), indent=2).encode()
        else:
            content = self._drawn().sheet(path, names)
        self._write(path, content)

    def _call_keywords(self) -> list[tuple[str, str | list[str]]]:
        grouped: dict[str, list[str]] = {}
        chosen = [] if self._catalog is None else self._catalog._keywords
        for name, text in chosen + self._keywords:
            grouped.setdefault(name, []).append(text)
        return [
            (name, texts if texts[1:] else texts[0]) for name, texts in grouped.items()
        ]

    def _write(self, path: Path, content: bytes) -> None:
        inputs = [] if self._catalog is None else self._catalog._paths()
        if path.exists() and any(
            each.exists() and path.samefile(each) for each in inputs
        ):
            raise SettingError(f"{path} is the input: write to another", "bad_setting")
        # The file appears whole or not at all.
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / path.name
            draft.write_bytes(content)
            draft.replace(path)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._sections, name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._sections]

    def __repr__(self) -> str:
        return self._verdict or self._text

    def _repr_html_(self) -> str:
        return self._drawn().summary()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_answer": None}
