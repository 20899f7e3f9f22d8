"""The functions of the commands. `stubs.py` writes their types into `_commands.pyi`."""

from ._calls import COMMANDS, by_kind, function

_functions = {command["name"]: function(command) for command in COMMANDS}
_functions |= {name: by_kind(name, _functions) for name in ("simulate", "power")}
globals().update(_functions)
__all__ = sorted(_functions)  # noqa: PLE0605
