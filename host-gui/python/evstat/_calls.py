"""Makes a function of each command, with a signature and a docstring from its settings."""

import inspect
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import _native
from ._catalog import FIELDS, Catalog, catalog_of
from ._errors import SettingError, warn
from ._keywords import SCHEMA, Field, spelled
from ._result import Result

# The shared settings that each kind of command takes.
SHARED = {
    "read": ["reading", "selection"],
    "analysis": ["reading", "selection", "groups", "run"],
    "stream": ["reading", "selection"],
    "power": ["run"],
    "simulator": [],
}
READ = {
    "name": "read",
    "kind": "read",
    "summary": "Read a catalog once, to select from it and analyse it many times",
    "fields": [],
}
COMMANDS: list[dict[str, Any]] = [READ, *SCHEMA["commands"]]
_OF_CATALOGS = {field["name"] for field in FIELDS}


def own_fields(command: dict[str, Any]) -> list[Field]:
    """Return its settings, but for the one that only chooses a terminal's output."""
    return [field for field in command["fields"] if field["name"] != "csv"]


def takes_a_source(command: dict[str, Any]) -> bool:
    """Tell whether it works on events that the caller gives."""
    return "reading" in SHARED[command["kind"]]


def described(fields: list[Field]) -> str:
    """Return the part of a docstring that lists these settings."""
    lines = []
    for field in fields:
        default = field["default"] or field["automatic"]
        text = f"{field['name']}: {field['help']}."
        text += f" One of {', '.join(field['choices'])}." if field["choices"] else ""
        text += f" By default {default}." if default else ""
        lines.append(
            textwrap.fill(text, 88, initial_indent="    ", subsequent_indent=" " * 8)
        )
    return "\n".join(lines)


def _simulate(name: str, fields: list[Field], given: dict[str, Any]) -> Catalog:
    kind = name.removeprefix("simulate_")
    text, recipe, answer = _native.simulate(kind, spelled(name, fields, given))
    warn(answer.warnings())
    window = [pair for pair in recipe if pair[0] in ("start", "end")]
    return Catalog(
        "text", (f"simulated {kind.replace('_', ' ')}", text), window
    )._checked()


def _call(
    command: dict[str, Any], fields: list[Field], source: Any, given: dict[str, Any]
) -> Any:
    name, catalog = command["name"], None
    if command["kind"] == "simulator":
        return _simulate(name, fields, given)
    progress = None if name == "read" else given.pop("progress", None)
    example = given.pop("example", None) if takes_a_source(command) else None
    keywords = spelled(name, fields, given)
    if takes_a_source(command):
        chosen = [pair for pair in keywords if pair[0] in _OF_CATALOGS]
        keywords = [pair for pair in keywords if pair[0] not in _OF_CATALOGS]
        catalog = catalog_of(source, example, chosen)
        if name == "read":
            return catalog._checked()
    files = {key: text for key, text in keywords if key in ("output", "report")}
    if files and given.get("by"):
        text = "`by` gives one table: for a group's own file, choose it with `where`"
        raise SettingError(text, "bad_setting", "where")
    result = Result(name, catalog, keywords, progress, "report" in files)
    warn(result._warnings)
    if "output" in files and result._answer is not None:
        result._write(Path(files["output"]), result._answer.product())
    if "report" in files:
        result.save(files["report"])
    return result


def function(command: dict[str, Any]) -> Callable[..., Any]:
    """Return the function of a command."""
    own, kind = own_fields(command), inspect.Parameter
    shared = [field for group in SHARED[command["kind"]] for field in SCHEMA[group]]
    parameters = [kind(field["name"], kind.KEYWORD_ONLY, default=None) for field in own]
    parameters += [kind("settings", kind.VAR_KEYWORD)] if shared else []

    def with_source(source: Any = None, **given: Any) -> Any:
        return _call(command, own + shared, source, given)

    def without(**given: Any) -> Any:
        return _call(command, own + shared, None, given)

    made: Any = with_source if takes_a_source(command) else without
    head = []
    if takes_a_source(command):
        parameters.insert(0, kind("source", kind.POSITIONAL_OR_KEYWORD, default=None))
        head = [
            "    source: A path or several, an array of times, a table, or a Catalog.",
            "    example: A built-in catalog in its place: crab, or the simulated quakes or sky.",
        ]
    if command["kind"] not in ("read", "simulator"):
        head.append(
            "    progress: True, False, or a function of a stage, its steps done, and all."
        )
    made.__name__ = made.__qualname__ = command["name"]
    made.__module__, made.__signature__ = "evstat", inspect.Signature(parameters)
    made.__doc__ = "\n".join(
        [f"{command['summary']}.\n\nArgs:", *head, described(own + shared)]
    )
    # Or pytest would collect `test` from any module that imports it.
    made.__test__ = False
    return made  # type: ignore[no-any-return]


def by_kind(
    prefix: str, functions: dict[str, Callable[..., Any]]
) -> Callable[..., Any]:
    """Return the function that takes the kind as the command does: `simulate("etas")`."""
    kinds = [
        name.removeprefix(f"{prefix}_")
        for name in functions
        if name.startswith(f"{prefix}_")
    ]

    def chosen(kind: str, **settings: Any) -> Any:
        if kind.replace("-", "_") not in kinds:
            raise SettingError(
                f"there is no kind {kind!r}: give one of {kinds}", "bad_setting"
            )
        return functions[f"{prefix}_{kind.replace('-', '_')}"](**settings)

    chosen.__name__ = chosen.__qualname__ = prefix
    chosen.__module__ = "evstat"
    chosen.__doc__ = (
        f"Call `{prefix}_KIND`, where the kind is one of {', '.join(kinds)}."
    )
    return chosen
