"""The functions give what the commands give."""

import json
import os
import re
import runpy
import subprocess
from pathlib import Path

import evstat
import numpy as np
import pytest
from evstat._calls import COMMANDS

ROOT = Path(__file__).resolve().parents[2]
pytestmark = pytest.mark.filterwarnings("ignore::evstat.EvstatWarning")
FEW = {"simulations": 19, "permutations": 9}
QUAKES = {"example": "quakes", "min_mag": 5}
CASES = {
    "analyze": {
        "example": "crab",
        "simulations": 19,
        "max_changes": 1,
        "widths": "30d,1y",
    },
    "info": {"example": "quakes", "region": "33,36,-120,-115"},
    "test": {"example": "crab", "simulations": 19, "gap": "50000,50010", "seed": 7},
    "ripley": {"example": "crab", "simulations": 19},
    "changes": {"example": "crab", "max_changes": 2, "blocks": True},
    "blocks": {"example": "crab"},
    "period": {"example": "crab", "periods": "100d,900d", "harmonics": 2},
    "waits": {"example": "crab", "simulations": 19},
    "fit": {**QUAKES, "model": "trend", "simulations": 9},
    "decluster": {**QUAKES, "method": "nearest-neighbour"},
    "spacetime": {**QUAKES, "permutations": 9},
    "compare": {**QUAKES, **FEW, "method": "gk-linked", "max_mag": 6},
    "scan": {"example": "sky", "grid": 10, "radii": "10,20", "simulations": 9},
    "sky": {"example": "sky", "partitions": 2},
    "convert": {"example": "crab", "output": "crab.csv"},
    "power_sky": {"sources": 2, "events": "20", "samples": 3},
}


def command(*words, **settings):
    flags = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in settings.items()
    ]
    line = [os.environ["EVSTAT"], *words, *flags]
    return subprocess.run(line, capture_output=True, text=True, check=True).stdout


def test_every_analysis_has_a_case():
    assert {it["name"] for it in COMMANDS if it["kind"] == "analysis"} <= set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_a_result_equals_the_commands_json(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    expected = json.loads(command(*name.split("_"), json=True, **CASES[name]))
    assert getattr(evstat, name)(**CASES[name]).to_dict() == expected


def test_files_groups_and_streams_equal_the_commands(tmp_path):
    path = tmp_path / "steps.csv"
    command(
        "simulate",
        "steps",
        rates="5,20",
        changes=400,
        end=450,
        time_unit="s",
        output=path,
    )
    lines = command("watch", path, json=True).splitlines()
    assert lines
    assert evstat.watch(path).to_dict()["alarms"] == [
        json.loads(line) for line in lines
    ]
    quiet = {"end": 400, "false_alarm_every": "1d"}
    assert evstat.tune(path, **quiet).to_dict() == json.loads(
        command("tune", path, json=True, **quiet)
    )
    path.write_text(
        "time,source\n" + "".join(f"{i**1.5},{'ab'[i % 2]}\n" for i in range(30))
    )
    by = {"by": "source", "simulations": 9}
    assert evstat.test(path, **by).to_dict() == json.loads(
        command("test", path, json=True, **by)
    )


@pytest.mark.parametrize(
    ("kind", "settings", "role"),
    [
        ("poisson", {"rate": 2, "end": 20}, "time"),
        ("steps", {"rates": "1,3", "changes": 5, "end": 20}, "time"),
        ("etas", {"end": 500, "seed": 3}, "time"),
        ("sky", {"events": 20, "sources": 2}, "ra"),
        ("cosmic-rays", {"events": 5, "density": 1e-6}, "ra"),
    ],
)
def test_a_simulator_equals_the_command(kind, settings, role):
    rows = [
        line
        for line in command("simulate", kind, **settings).splitlines()
        if line[0] != "#"
    ]
    expected = [float(row.split(",")[0]) for row in rows[1:]]
    assert evstat.simulate(kind, **settings)[role].tolist() == expected


def test_the_detector_gives_the_bits_of_a_released_checkpoint():
    stable = ROOT / "tests/fixtures/stable"
    ticks = np.rint(np.loadtxt(stable / "events.csv", skiprows=2) * 1e3)
    stored = (stable / "detector.checkpoint").read_bytes()
    detector = evstat.Detector(threshold=10, rules=1)
    assert len(detector.events(ticks[:105])) == 0
    assert detector.checkpoint() == stored
    alarms = evstat.Detector.restore(stored).events(ticks[105:])
    assert alarms.tolist() == detector.events(ticks[105:]).tolist()
    assert alarms["direction"].tolist() == ["up", "down"]


def test_the_stub_follows_the_settings():
    stubs = runpy.run_path(str(ROOT / "host-gui/python/stubs.py"))
    assert stubs["STUB"].read_text() == stubs["text"](), "run host-gui/python/stubs.py"
    assert "Keep magnitudes of M and above" in evstat.decluster.__doc__


def test_the_manual_runs(tmp_path, monkeypatch):
    if "EVSTAT_DATA" not in os.environ:
        pytest.skip("needs EVSTAT_DATA")
    for name in ("earthquakes/scedc_1932_2010_m38.csv", "times/ngc300_nicer.evt"):
        (tmp_path / Path(name).name).symlink_to(Path(os.environ["EVSTAT_DATA"]) / name)
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/python.md").read_text()
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)  # noqa: S102
    assert len(names["mainshocks"]) == 670
    assert names["pulse"].best == pytest.approx(19.8787, abs=1e-3)
    assert names["alarms"]["direction"].tolist() == ["up"]
