"""The streaming detector, as firmware runs it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._calls import described
from ._errors import DataError
from ._keywords import SCHEMA, spelled

ALARM = np.dtype(
    [
        ("time", np.uint64),
        ("onset", np.uint64),
        ("direction", "U4"),
        ("rate_before", float),
        ("rate_after", float),
        ("statistic", float),
    ]
)


class Status(NamedTuple):
    """The detector's counters and estimates. Rates are in events a tick."""

    events: int
    alarms: int
    last_tick: int | None
    rate: float
    statistic: float
    threshold: float
    digest: int


def _whole(name: str, values: ArrayLike) -> NDArray[np.uint64]:
    array = np.atleast_1d(np.asarray(values))
    is_sound = (
        array.ndim == 1 and array.dtype.kind in "iuf" and not np.ma.is_masked(values)
    )
    if is_sound and array.dtype.kind == "f":
        is_sound = bool(((array == np.floor(array)) & (array < 2.0**64)).all())
    if not is_sound or (array < 0).any():
        text = (
            f"{name} must be a flat array of whole numbers from 0: round to ticks first"
        )
        raise DataError(text, "bad_value")
    return np.ascontiguousarray(array, np.uint64)


def _alarms(rows: list[tuple[int, int, bool, float, float, float]]) -> NDArray[np.void]:
    named = [(*row[:2], "up" if row[2] else "down", *row[3:]) for row in rows]
    return np.array(named, ALARM)


class Detector:
    """Raises an alarm as soon as the rate changes, with the bits that a device gives.

    It is fed whole ticks. Durations and rates are in ticks too, unless `time_unit`
    names the tick, as in `Detector(time_unit="us", false_alarm_every="1d")`. Each method
    that feeds it returns its alarms as a record array, and takes all of its input or none.

    Args:
    """

    def __init__(self, **settings: Any) -> None:
        self._own = _native.Detector(spelled("Detector", SCHEMA["detector"], settings))

    @classmethod
    def restore(cls, checkpoint: bytes) -> "Detector":
        """Carry on from a checkpoint, which may be a device's."""
        detector = cls.__new__(cls)
        detector._own = _native.Detector.restore(bytes(checkpoint))
        return detector

    def checkpoint(self) -> bytes:
        """Return its whole state, in the format that firmware saves."""
        return self._own.checkpoint()

    def events(self, ticks: ArrayLike) -> NDArray[np.void]:
        """Take events at these rising ticks."""
        return _alarms(self._own.events(_whole("ticks", ticks)))

    def counts(self, ends: ArrayLike, counts: ArrayLike) -> NDArray[np.void]:
        """Take bins that end at these ticks. `start` gives the first one's beginning."""
        arrays = _whole("ends", ends), _whole("counts", counts)
        if len(arrays[0]) != len(arrays[1]):
            raise DataError(
                "ends and counts differ in length: give one of each a bin", "bad_table"
            )
        return _alarms(self._own.counts(*arrays))

    def start(self, tick: int) -> None:
        """Begin to observe at this tick, and not at the first event."""
        self._own.start(tick)

    def advance(self, tick: int) -> NDArray[np.void]:
        """Let time pass without an event."""
        return _alarms(self._own.advance(tick))

    def dead_time(self, start: int, end: int) -> NDArray[np.void]:
        """Leave out a time in which the instrument was blind."""
        return _alarms(self._own.dead_time(start, end))

    def set_rate(self, rate: float) -> None:
        """Replace the known rate, in events a tick."""
        self._own.set_rate(rate)

    @property
    def status(self) -> Status:
        """Its counters and present estimates."""
        return Status(*self._own.status())

    def __reduce__(self) -> tuple[Any, ...]:
        return Detector.restore, (self.checkpoint(),)


Detector.__doc__ = f"{Detector.__doc__}".rstrip() + "\n" + described(SCHEMA["detector"])
