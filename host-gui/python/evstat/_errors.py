"""The package's exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterable
from typing import Any


class _Coded(Exception):
    """A message with a lasting `code`, and the `setting` that would mend it, if any."""

    def __init__(self, text: str, code: str = "", setting: str | None = None) -> None:
        super().__init__(text)
        self.code, self.setting = code, setting

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.code, self.setting)


class Error(_Coded, ValueError):
    """Why there is no result."""


class SettingError(Error):
    """A keyword's value is wrong in itself."""


class DataError(Error):
    """The events cannot be read or analysed."""


class EvstatWarning(_Coded, UserWarning):
    """Something that may make a result misleading."""


def error(text: str, code: str, setting: str | None = None) -> Error:
    """Make the exception for an error of the library."""
    return (SettingError if code == "bad_setting" else DataError)(text, code, setting)


def warn(each: Iterable[tuple[str, str, str | None]]) -> None:
    """Issue warnings at the line that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for text, code, setting in each:
        warnings.warn(EvstatWarning(text, code, setting), stacklevel=level)
