"""Turns the released evstat.h into a C program that compiles only if the present one agrees.

Usage: c_assertions.py RELEASED_HEADER
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

CONSTANT = re.compile(r"^#define (\w+) (.+)$", re.MULTILINE)
STRUCT = re.compile(r"typedef struct (\w+) \{(.*?)\} \1;", re.DOTALL)
FIELD = re.compile(r"(\w+)(?:\[\w+\])*;")
# The name in `typedef int name;`, `typedef void (*name)(…);` or `int name(…);`.
DECLARED = re.compile(r"(\w+)(?:$|\)?\((?!\*))")


def assertion(condition: str, subject: str) -> str:
    return f'_Static_assert({condition}, "{subject} has changed");'


def struct_assertions(name: str, body: str) -> Iterator[str]:
    old = f"struct released_{name}"
    yield f"{old} {{{body}}};"
    yield assertion(f"SAME_TYPE({name}, struct {name})", f"the typedef {name}")
    yield assertion(f"sizeof({name}) == sizeof({old})", f"the size of {name}")
    yield assertion(f"_Alignof({name}) == _Alignof({old})", f"the alignment of {name}")
    for field in FIELD.findall(body):
        yield assertion(
            f"offsetof({name}, {field}) == offsetof({old}, {field})",
            f"the offset of {name}.{field}",
        )
        yield assertion(
            f"SAME_TYPE(&(({name} *)0)->{field}, &(({old} *)0)->{field})",
            f"the type of {name}.{field}",
        )


def program(header: str) -> Iterator[str]:
    header = re.sub(r"//.*|/\*.*\*/", "", header)
    yield '#include "evstat.h"'
    yield "#define SAME_TYPE(a, b) __builtin_types_compatible_p(__typeof__(a), __typeof__(b))"
    for name, value in CONSTANT.findall(header):
        yield assertion(f"({name}) == ({value})", name)
    for name, body in STRUCT.findall(header):
        yield from struct_assertions(name, body)

    rest = re.sub(
        r"#ifdef __cplusplus.*?#endif", "", STRUCT.sub("", header), flags=re.DOTALL
    )
    *declarations, _ = re.sub(r"#.*", "", rest).split(";")
    functions = []
    for declaration in map(str.strip, declarations):
        declared = DECLARED.search(declaration)
        if declared is None:
            sys.exit(f"This declaration has an unknown form: {declaration}")
        # Naming it fails if it is gone, and declaring it again fails if its type differs.
        yield f"typedef __typeof__({declared[1]}) present_{declared[1]};"
        yield f"{declaration};"
        if not declaration.startswith("typedef"):
            functions.append(f"(void (*)(void)){declared[1]}")
    # Linking fails if the library lacks one.
    yield f"void (*volatile functions[])(void) = {{{', '.join(functions)}}};"
    yield "int main(void) { return !functions[0]; }"


if __name__ == "__main__":
    print("\n".join(program(Path(sys.argv[1]).read_text())))
