"""Writes the types of the commands' functions from the installed package's settings."""

import subprocess
import sys
from pathlib import Path
from typing import Any

from evstat._calls import COMMANDS, SHARED, own_fields, takes_a_source
from evstat._keywords import SCHEMA

STUB = Path(__file__).parent / "evstat/_commands.pyi"
HEAD = """# Written by stubs.py, from the library's settings.
from collections.abc import Iterable
from typing import Any, Literal, TypedDict, Unpack

from ._catalog import Catalog
from ._result import Progress, Result
"""


def annotation(field: dict[str, Any]) -> str:
    """Return a setting's type. Text has many forms, such as dates and durations."""
    if field["kind"] == "switch":
        return "bool | None"
    if field["choices"]:
        item = f"Literal{field['choices']}"
    elif field["is_number"]:
        item = "float"
    else:
        return "object"
    return item + (
        " | None" if field["kind"] == "single" else f" | Iterable[{item}] | None"
    )


def text() -> str:
    """Return the stub, formatted."""
    names = sorted([*(command["name"] for command in COMMANDS), "simulate", "power"])
    lines = [HEAD, f"__all__ = {names}"]
    for group in ("reading", "selection", "groups", "run"):
        lines.append(f"class _{group.title()}(TypedDict, total=False):")
        lines += [
            f"    {field['name']}: {annotation(field)}" for field in SCHEMA[group]
        ]
    for kind, groups in SHARED.items():
        if groups:
            bases = ", ".join(f"_{group.title()}" for group in groups)
            lines.append(f"class _Of{kind.title()}({bases}, total=False):")
            lines += ["    example: str | None"] if "reading" in groups else []
            lines += ["    progress: Progress"] if kind != "read" else []
    for command in COMMANDS:
        kind = command["kind"]
        own = [
            f"{field['name']}: {annotation(field)} = None"
            for field in own_fields(command)
        ]
        parts = ["source: Any = None"] if takes_a_source(command) else []
        parts += ["*", *own] if own else []
        parts += [f"**settings: Unpack[_Of{kind.title()}]"] if SHARED[kind] else []
        result = "Catalog" if kind in ("read", "simulator") else "Result"
        lines.append(f"def {command['name']}({', '.join(parts)}) -> {result}: ...")
    lines.append("def simulate(kind: str, **settings: Any) -> Catalog: ...")
    lines.append("def power(kind: str, **settings: Any) -> Result: ...")
    formatter = [sys.executable, "-m", "ruff", "format", "--stdin-filename", STUB.name]
    return subprocess.check_output(formatter, input="\n".join(lines), text=True)


if __name__ == "__main__":
    STUB.write_text(text())
