"""Are these events random at a steady rate, do they cluster, or did the rate change?

Each command of evstat is a function of the same name, with its flags as keywords:

>>> import evstat
>>> print(evstat.analyze("quakes.csv", min_mag=4))  # doctest: +SKIP
"""

from ._catalog import Catalog as Catalog
from ._commands import *
from ._detector import Detector as Detector
from ._errors import DataError as DataError
from ._errors import Error as Error
from ._errors import EvstatWarning as EvstatWarning
from ._errors import SettingError as SettingError
from ._native import VERSION
from ._result import Result as Result
from ._result import Section as Section

__version__ = VERSION
