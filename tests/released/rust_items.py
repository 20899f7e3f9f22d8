"""Fails if a crate has dropped or changed anything that its release let a program rely on.

Usage: rust_items.py RELEASED_JSON PRESENT_JSON, both from rustdoc.

Each crate becomes a set of promises, such as "this path is a function of this signature", and the
released set must lie within the present one. Signatures must be equal but for the names of
arguments and lifetimes, so a compatible generalisation fails too. Constants' values are free.

cargo-semver-checks does much the same, but it has some 400 crates to build in every fresh checkout.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = Any
# A public path, what holds of it, and the details that must be equal.
Promise = tuple[str, str, str]

# The compiler implements these, but a stable program cannot name them.
UNSTABLE_TRAITS = {"Freeze", "UnsafeUnpin", "StructuralPartialEq", "TrivialClone"}


def tagged(value: Json) -> tuple[str, Json]:
    """The variant and contents of one of rustdoc's enums."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


class Crate:
    def __init__(self, file: str, released: "Crate | None" = None) -> None:
        document = json.loads(Path(file).read_text())
        self.items = {item["id"]: item for item in document["index"].values()}
        self.origins = {
            int(key): value["path"] for key, value in document["paths"].items()
        }
        self.public = dict(self.exports(document["root"], ""))
        # An item goes by its released name, wherever it has moved and whatever others it has.
        old_names = set(released.names.values()) if released else set()
        self.names: dict[int, str] = {}
        for path in sorted(self.public, key=lambda path: (path not in old_names, path)):
            self.names.setdefault(self.public[path], path)
        # A program can use a type that a function returns, even if no path leads to it.
        for key, item in self.items.items():
            if item["crate_id"] == 0 and item["inner"].keys() & {
                "struct",
                "enum",
                "trait",
            }:
                self.public.setdefault(
                    self.names.setdefault(key, f"_::{item['name']}"), key
                )

    def exports(self, module: int, prefix: str) -> Iterator[tuple[str, int]]:
        for key in self.items[module]["inner"]["module"]["items"]:
            name = self.items[key]["name"]
            if use := self.items[key]["inner"].get("use"):
                name, key = use["name"], use["id"]
                if use["is_glob"]:
                    yield from self.exports(key, prefix)
                    continue
            yield prefix + name, self.behind_alias(key)
            if key in self.items and "module" in self.items[key]["inner"]:
                yield from self.exports(key, f"{prefix}{name}::")

    def behind_alias(self, key: int) -> int:
        """The type that `type Old = New` only renames, or else the item itself."""
        alias = self.items.get(key, {}).get("inner", {}).get("type_alias")
        target = alias and self.items.get(
            alias["type"].get("resolved_path", {}).get("id")
        )
        if target:
            parameters = tagged(target["inner"])[1]["generics"]["params"]
            if self.plain(parameters) == self.plain(alias["generics"]["params"]):
                return self.behind_alias(target["id"])
        return key

    def name(self, key: int) -> str:
        return self.names.get(self.behind_alias(key)) or "::".join(self.origins[key])

    def plain(self, value: Json) -> Json:
        """A type or signature with names for rustdoc's ids, and without lifetimes but 'static."""
        if isinstance(value, str) and value.startswith("'") and value != "'static":
            return None
        if isinstance(value, list):
            return [part for part in map(self.plain, value) if part is not None] or None
        if not isinstance(value, dict):
            return value
        if "id" in value:
            return [self.name(value["id"]), self.plain(value["args"])]
        if "is_c_variadic" in value:
            value = {**value, "inputs": [type_ for _name, type_ in value["inputs"]]}
        parts = {key: self.plain(part) for key, part in value.items()}
        return {key: part for key, part in parts.items() if part is not None} or None

    def text(self, *values: Json) -> str:
        return json.dumps([self.plain(value) for value in values], sort_keys=True)

    def promises(self) -> set[Promise]:
        return {
            one for path, key in self.public.items() for one in self.of_item(path, key)
        }

    def of_item(self, path: str, key: int, context: str = "") -> Iterator[Promise]:
        if key not in self.items:
            yield path, "is a re-export", "::".join(self.origins[key])
            return
        item = self.items[key]
        kind, inner = tagged(item["inner"])
        yield path, f"is a public {kind.replace('_', ' ')}", ""
        match kind:
            case "function":
                signature = self.text(
                    inner["sig"], inner["generics"], inner["header"]["is_async"]
                )
                yield path, "has its signature", context + signature
                if inner["header"]["is_const"]:
                    yield path, "is const", ""
                if not inner["header"]["is_unsafe"]:
                    yield path, "is safe", ""
            case "struct_field":
                yield path, "has its type", self.text(inner)
            case "constant" | "assoc_const" | "static" | "type_alias" | "assoc_type":
                parts = (inner.get(part) for part in ("type", "generics", "bounds"))
                yield path, "has its type", context + self.text(*parts)
            case "struct" | "variant":
                yield from self.of_fields(path, item)
            case "enum":
                yield from self.of_variants(path, item)
            case "trait":
                yield from self.of_trait(path, inner)
        if kind in ("struct", "enum", "trait"):
            yield path, "has its generic parameters", self.text(inner["generics"])
            for attribute in item["attrs"]:
                if tagged(attribute)[0] == "repr":
                    yield path, "has its repr", self.text(attribute)
            for block in inner["implementations" if kind == "trait" else "impls"]:
                yield from self.of_impl(path, self.items[block]["inner"]["impl"])

    def members(
        self, path: str, keys: list[int], context: str = ""
    ) -> Iterator[Promise]:
        for key in keys:
            yield from self.of_item(f"{path}::{self.items[key]['name']}", key, context)

    def listing(self, keys: list[int]) -> str:
        return " ".join(self.items[key]["name"] for key in keys)

    def of_fields(self, path: str, item: Json) -> Iterator[Promise]:
        shape, layout = tagged(tagged(item["inner"])[1]["kind"])
        if isinstance(layout, dict):
            fields, has_private = layout["fields"], layout["has_stripped_fields"]
        else:
            fields = [key for key in layout or [] if key is not None]
            has_private = None in (layout or [])
        yield from self.members(path, fields)
        if not has_private and "non_exhaustive" not in item["attrs"]:
            yield (
                path,
                "can be built from its fields",
                f"{shape} {self.listing(fields)}",
            )

    def of_variants(self, path: str, item: Json) -> Iterator[Promise]:
        variants = item["inner"]["enum"]["variants"]
        yield from self.members(path, variants)
        # Casts, derived comparisons and the wire format all number the variants.
        for place, key in enumerate(variants):
            variant = self.items[key]
            number = self.text(place, variant["inner"]["variant"]["discriminant"])
            yield f"{path}::{variant['name']}", "has its place and discriminant", number
        if "non_exhaustive" not in item["attrs"]:
            yield path, "can be matched by its variants", self.listing(variants)

    def of_trait(self, path: str, trait: Json) -> Iterator[Promise]:
        def is_required(key: int) -> bool:
            kind, inner = tagged(self.items[key]["inner"])
            default = {
                "function": "has_body",
                "assoc_const": "value",
                "assoc_type": "type",
            }[kind]
            return not inner[default]

        yield from self.members(path, trait["items"])
        required = self.listing([key for key in trait["items"] if is_required(key)])
        demands = self.text(required, trait["bounds"], trait["is_unsafe"])
        yield path, "asks the same of an implementation", demands
        if trait["is_dyn_compatible"]:
            yield path, "can be used with dyn", ""

    def of_impl(self, path: str, block: Json) -> Iterator[Promise]:
        if block["blanket_impl"] or block["is_negative"]:
            return
        context = self.text(block["for"], block["generics"], block["trait"])
        if not block["trait"]:
            yield from self.members(path, block["items"], context)
            return
        trait = self.name(block["trait"]["id"]).split("::")[-1]
        if trait not in UNSTABLE_TRAITS:
            yield path, f"implements {trait}", context
            types = [
                key
                for key in block["items"]
                if "assoc_type" in self.items[key]["inner"]
            ]
            yield from self.members(path, types, context)


def main() -> None:
    released = Crate(sys.argv[1])
    promises = released.promises()
    if not any(claim == "has its signature" for _, claim, _ in promises):
        sys.exit("No released function was found: has rustdoc's format changed?")
    broken = promises - Crate(sys.argv[2], released).promises()
    for path, claim in sorted({promise[:2] for promise in broken}):
        print(f"No longer true: {path} {claim}.", file=sys.stderr)
    if broken:
        sys.exit(1)
    print(f"The {len({path for path, _, _ in promises})} released Rust items hold.")


if __name__ == "__main__":
    main()
