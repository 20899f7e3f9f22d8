"""Scores each way to decluster against the true parents of simulated ETAS catalogs.

Usage: declustering.py EVSTAT
"""

import io
import subprocess
import sys

import pandas as pd

METHODS = [
    "gk-linked",
    "gk-biggest",
    "gk-mainshock",
    "gk-largest-first",
    "reasenberg",
    "detest",
    "nearest-neighbour",
]
# Both last 30 years. The second has ten times the events, as a lower magnitude gives.
CATALOGS = {
    "sparse": "--rate 0.08 --min-mag 4",
    "dense": "--rate 0.8 --min-mag 3 --distance 0.7",
}
SEEDS, WINDOW = range(1, 11), ["--start", "0", "--end", "10957"]


def evstat(*words: str, text: str = "") -> str:
    """Return what the command prints."""
    command = [sys.argv[1], *words]
    done = subprocess.run(
        command, input=text, capture_output=True, text=True, check=True
    )
    return done.stdout


def score(text: str, method: str, least: str) -> list[float]:
    """Return the kept over the background, and the shares of two kinds of pair.

    Those are the true links that lie within one cluster, and the clustered events
    whose cluster's kept event is of another true family.
    """
    flags = ["--method", method, "--all", "-o", "-"]
    flags += ["--xmeff", least] if method == "reasenberg" else []
    written = evstat("decluster", "-", *WINDOW, *flags, text=text)
    found = pd.read_csv(io.StringIO(written), comment="#", usecols=["cluster", "kept"])
    truth = pd.read_csv(io.StringIO(text), comment="#")
    found.index = truth.index = truth["id"]
    family: dict[int, int] = {}
    for event, parent in truth["parent"].items():
        family[event] = family.get(parent, event)
    found["family"] = pd.Series(family)
    parents = truth["parent"][truth["parent"].isin(truth.index)]
    joined = (
        found.cluster[parents.index].to_numpy() == found.cluster[parents].to_numpy()
    )
    kept, removed = found[found.kept == 1], found[found.kept == 0]
    of_cluster = kept.dropna().set_index("cluster").family
    strangers = removed.family != removed.cluster.map(of_cluster)
    return [len(kept) / found.family.nunique(), joined.mean(), strangers.mean()]


def main() -> None:
    """Print the table of docs/methods/declustering.md."""
    columns: dict[str, list[str]] = {method: [] for method in METHODS}
    for name, flags in CATALOGS.items():
        words = ["simulate", "etas", *WINDOW, *flags.split()]
        texts = [evstat(*words, "--seed", str(seed)) for seed in SEEDS]
        events = sum(text.count("\n") for text in texts) / len(texts)
        print(f"{name}: about {events:.0f} events")
        for method, cells in columns.items():
            scores = pd.DataFrame(
                score(text, method, flags.split()[3]) for text in texts
            )
            cells.extend(f"{100 * mean:.0f}" for mean in scores.mean())
    for method, cells in columns.items():
        print(f"| `{method}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
