"""Runs the manual's commands and its Rust example, and checks its links and its reference.

Usage: docs.py EVSTAT

Each page's `evstat` lines run in order in a scratch folder. A `text` block right after them
must occur in their output. Lines that name a real catalog are skipped without EVSTAT_DATA.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = ROOT / "docs/commands.md"
RUST_PAGE = ROOT / "docs/embedding.md"
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

# The manual's name for a real catalog, and its place in EVSTAT_DATA.
REAL = {
    "auger2010_69.dat": "sky/auger2010_69.dat",
    "auger2022_2635.dat": "sky/auger2022_2635.dat",
    "jodrell_glitches.tsv": "times/jodrell_glitches.tsv",
    "ngc300_nicer.evt": "times/ngc300_nicer.evt",
    "starbursts.csv": "sky/starburst_44.csv",
    "coal.csv": "times/coal.csv",
    "gamma_pulses.csv": "devices/gamma_pulses.csv",
    "glg_tte_n6_bn110721200_v00.fit": "times/grb110721a_gbm_n6.fit",
    "glitch.db": "times/atnf_glitch.db",
    "oklahoma_2016.csv": "earthquakes/oklahoma_2016.csv",
    "ridgecrest.csv": "formats/csep_csv/ridgecrest.csv",
    "scedc_1932_2010_m38.txt": "earthquakes/scedc_1932_2010_m38.txt",
}
# The other files that it reads, and the commands that make them.
QUAKES = "evstat convert --example quakes"
SIMULATED = {
    "quakes.csv": f"{QUAKES} -o quakes.csv",
    "events.xml": f"{QUAKES} -o events.xml",
    "2023.csv": f"{QUAKES} --end 2000-01-01 -o 2023.csv",
    "2024.csv": f"{QUAKES} --start 2000-01-01 -o 2024.csv",
    "field.capture": f"cp {shlex.quote(str(min(ROOT.glob('tests/**/*.capture'))))} field.capture",
    "table1.dat": "printf '51000.5\\n51007.2\\n51019.9\\n' > table1.dat",
    "ReadMe": """cat > ReadMe <<END
Byte-by-byte Description of file: table1.dat
--------------------------------------------------------------------------------
   Bytes Format Units   Label     Explanations
--------------------------------------------------------------------------------
   1-  7  F7.1  d       MJD       Simulated epoch
--------------------------------------------------------------------------------
END""",
}
SENSOR = "sensor() { seq 1700000000 1700000020; }"
# Of lines that match these, only the flags and their values are checked.
NOT_RUN = {
    "need a device": r"--port ",
    "need a screen": r"^evstat( gui\b|$)",
    "take long": r"--paper|--ends |--partitions 200000|--simulations 400000|^evstat power cosmic-rays",
}
# Between them, these print every section of the JSON.
FEW = "--simulations 99 --permutations 9"
JSON_SAMPLES = [
    f"analyze --example quakes {FEW}",
    f"compare --example quakes {FEW}",
    "info --example quakes",
    "fit --example quakes --simulations 9",
    "spacetime --example quakes --permutations 9",
    "changes --example crab --sensitivity --blocks --marginals",
    "sky --example sky --partitions 4 --beside-isotropic 2",
    "waits --example crab --simulations 9",
    "period --example crab",
    "scan --example sky --simulations 9",
    "decluster --example quakes --method nearest-neighbour",
    "power sky --sources 2 --events 20 --samples 4",
    "convert --example crab -o crab.csv",
    "crosscheck --capture field.capture",
    "watch --example quakes",
]

counts: Counter[str] = Counter()


class Fault(Exception):
    """The manual says something that is not so."""


def shell(line: str, folder: Path) -> str:
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", f"{SENSOR}\n{line}"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=600,
        check=False,
    )
    if done.returncode:
        raise Fault(f"`{line}` ends with status {done.returncode}:\n{done.stderr}")
    return done.stdout


def lines_of(block: str) -> list[str]:
    """Its commands, without comments."""
    lines = block.replace("\\\n", " ").splitlines()
    return [re.sub(r"(^|\s+)#.*", "", line).strip() for line in lines]


def supply(line: str, folder: Path) -> None:
    for before, word in pairwise(shlex.split(line)):
        if before == "-o" or (folder / word).exists():
            continue
        if word in REAL:
            shutil.copy(Path(os.environ["EVSTAT_DATA"], REAL[word]), folder / word)
        elif word in SIMULATED:
            shell(SIMULATED[word], folder)


def run_line(line: str, folder: Path, absent: set[str]) -> str | None:
    """Its output, if it can run. `absent` names the files that cannot be had."""
    # A redirection could write outside the scratch folder.
    line = re.sub(r"\s*>.*", "", line)
    words = shlex.split(line)
    reason = next((why for why, sign in NOT_RUN.items() if re.search(sign, line)), None)
    if reason is None and absent.intersection(words):
        reason = "skipped without EVSTAT_DATA"
        absent.update(word for before, word in pairwise(words) if before == "-o")
    if reason:
        # The arguments before --help are parsed as usual.
        shell(f"{line} --help", folder)
        counts[f"commands checked for flags only ({reason})"] += 1
        return None
    supply(line, folder)
    counts["commands run"] += 1
    return shell(line, folder)


def check_commands(page: Path, folder: Path) -> None:
    absent = set() if os.environ.get("EVSTAT_DATA") else set(REAL)
    text = page.read_text()
    for block in BLOCK.finditer(text):
        if block[1] != "sh":
            continue
        for sample in re.findall(r"^printf .* > \w+\.csv$", block[2], re.MULTILINE):
            shell(sample, folder)
        lines = [
            line
            for line in lines_of(block[2])
            if re.search(r"(^|\| )evstat( |$)", line)
        ]
        outputs = [run_line(line, folder, absent) for line in lines]
        quote = BLOCK.match(text, block.end() + 2)
        if quote and quote[1] == "text" and outputs and None not in outputs:
            output = "".join(filter(None, outputs))
            if " ".join(quote[2].split()) not in " ".join(output.split()):
                raise Fault(f"it quotes\n{quote[2]}but the output is\n{output}")
            counts["quoted outputs"] += 1


def is_doctest(example: str) -> bool:
    """Whether the core's documentation has these very lines, which cargo then tests."""
    quoted = "".join(f"/// {line}".rstrip() + "\n" for line in example.splitlines())
    return any(quoted in file.read_text() for file in ROOT.glob("core/src/**/*.rs"))


def check_rust(page: Path, folder: Path) -> None:
    """Follows the guide from an empty project to its first alarm, on an emulated board."""
    text = page.read_text()
    blocks = BLOCK.findall(text)
    examples = sum(kind == "rust" and not is_doctest(code) for kind, code in blocks)
    if page.name == "README.md":
        shown = next(code for kind, code in blocks if kind == "rust").splitlines()
        if any(line.split(" /*")[0] not in RUST_PAGE.read_text() for line in shown):
            raise Fault(f"its Rust is not from the example of {RUST_PAGE.name}")
        return
    if page.name == "library.md" and examples == 1:
        return  # tests/install runs it, on the packaged crates.
    if examples != (page == RUST_PAGE):
        raise Fault(
            "a Rust example has no check here; the core's doctests are the place for it"
        )
    if not examples:
        return
    first = dict(reversed(blocks))
    steps = "\n".join(
        line for line in lines_of(first["sh"]) if line.startswith("cargo ")
    )
    (folder / "evstat").symlink_to(ROOT)
    project = Path(shell(f"{steps}\npwd", folder).strip())
    (project / ".cargo").mkdir()
    files = {"memory.x": "text", ".cargo/config.toml": "toml", "src/main.rs": "rust"}
    for name, language in files.items():
        (project / name).write_text(first[language])
    # The reference firmware's versions and build folder, so that its dependencies can be reused.
    shutil.copy(ROOT / "core/firmware/Cargo.lock", project)
    built = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "firmware"
    output = shell(
        f"CARGO_TARGET_DIR={shlex.quote(str(built))} cargo run --release", project
    )
    if f"prints `{output.strip()}`" not in text:
        raise Fault(f"the Rust example prints {output!r}")
    counts["Rust examples run"] += 1


def prose(page: Path) -> str:
    return BLOCK.sub("", page.read_text())


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {
        re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        for heading in headings
    }


def check_links(page: Path, _: Path) -> None:
    """Those within the repository, and the paths that the text names."""
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        name, _hash, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
        counts["links"] += 1
    if page.name != "embedding-c.md":  # Its paths are within core/c-api.
        paths = re.findall(r"`((?:core|host-gui|tests|docs)/[\w./-]+)`", prose(page))
        broken += [path for path in paths if not (ROOT / path).exists()]
    if broken:
        raise Fault(f"these lead nowhere: {', '.join(broken)}")


def check_flags(page: Path, folder: Path) -> None:
    """The reference has every command and flag of --help, and gives no command a wrong flag."""
    text = prose(page)
    named = set(re.findall(r"`(--[a-z-]+)", text))
    listing = shell("evstat --help", folder).split("Commands:")[1].split("\n\n")[0]
    wrong, offered = [], {"--help"}
    for command in sorted(
        set(re.findall(r"^  (\w+)", listing, re.MULTILINE)) - {"help"}
    ):
        usage = shell(f"evstat {command} --help", folder)
        flags = set(re.findall(r"^ +(?:-\w, )?(--[a-z-]+)", usage, re.MULTILINE))
        offered |= flags
        row = re.search(rf"^\| `{command}` \|.*", text, re.MULTILINE)
        given = set(re.findall(r"`(--[a-z-]+)", row[0])) if row else {"(no row)"}
        wrong += [f"{command} {flag}" for flag in sorted(given - flags)]
    wrong += sorted(offered ^ (named | {"--help"}))
    if wrong:
        raise Fault(f"it differs from --help in: {', '.join(wrong)}")
    counts["flags"] = len(offered)


def keys_of(value: object) -> Iterator[str]:
    if isinstance(value, list):
        for item in value:
            yield from keys_of(item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield key
            if key != "settings":
                yield from keys_of(item)


def check_keys(page: Path, folder: Path) -> None:
    """The reference has every key that the samples print."""
    keys: set[str] = set()
    for sample in JSON_SAMPLES:
        supply(sample, folder)
        output = shell(f"evstat {sample} --json", folder)
        objects = output.splitlines() if sample.startswith("watch") else [output]
        keys.update(keys_of([json.loads(each) for each in objects]))
    missing = keys - set(re.findall(r"`(\w+)`", prose(page).split("\n## JSON\n")[1]))
    if missing:
        raise Fault(f"it lacks these JSON keys: {', '.join(sorted(missing))}")
    counts["JSON keys"] = len(keys)


def main(binary: Path) -> int:
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    checks = [
        (check, page)
        for page in pages
        for check in (check_links, check_commands, check_rust)
    ]
    checks += [(check_flags, REFERENCE), (check_keys, REFERENCE)]
    faults = 0
    with tempfile.TemporaryDirectory() as programs:
        Path(programs, "evstat").symlink_to(binary.resolve(strict=True))
        os.environ["PATH"] = f"{programs}{os.pathsep}{os.environ['PATH']}"
        for check, page in checks:
            with tempfile.TemporaryDirectory() as folder:
                try:
                    check(page, Path(folder))
                except Fault as fault:
                    print(f"error: {page.relative_to(ROOT)}: {fault}", file=sys.stderr)
                    faults += 1
    for what, count in sorted(counts.items()):
        print(f"{count:4} {what}")
    return 1 if faults else 0


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1])))
