"""The package behaves as Python's users expect."""

import datetime
import pickle
import signal
import threading

import astropy.units as u
import evstat
import numpy as np
import pytest

ENDLESS = {"example": "crab", "simulations": 10**9, "threads": 1}


def test_exceptions_and_warnings_name_keywords():
    with pytest.raises(TypeError, match="did you mean 'min_mag'"):
        evstat.info(example="quakes", minmag=4)
    with pytest.raises(evstat.SettingError, match="`alpha` cannot be"):
        evstat.test(example="crab", alpha=2)
    with pytest.raises(evstat.SettingError, match="`history_from` needs `start`"):
        evstat.decluster(example="quakes", history_from=0)
    with pytest.raises(evstat.DataError) as caught:
        evstat.read(example="quakes", min_mag=99)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.code, copy.setting, "--" in str(copy)) == (
        "empty_selection",
        "min_mag",
        False,
    )
    with pytest.raises(FileNotFoundError):
        evstat.info("no such file.csv")
    with pytest.warns(evstat.EvstatWarning, match="`start`") as heard:
        evstat.read(np.arange(9.0) ** 2, start=50)
    assert heard[0].filename == __file__


def test_python_values_serve_as_settings():
    plain = evstat.ripley(
        example="crab",
        simulations=9,
        start="1990-01-01",
        widths="1d,730.5d",
        gap="50000,50010",
    )
    typed = evstat.ripley(
        example="crab",
        simulations=9.0,
        start=datetime.date(1990, 1, 1),
        widths=[datetime.timedelta(1), 2 * u.yr],
        gap=(50000, 50010),
    )
    assert typed.to_dict() == plain.to_dict()
    assert isinstance(typed.z, np.ndarray)
    assert typed.p_global == typed.ripley.p_global


def test_a_result_prints_shows_saves_and_pickles(tmp_path):
    catalog = evstat.simulate("poisson", events=12, end=50).select(start=1)
    result = pickle.loads(
        pickle.dumps(evstat.analyze(catalog, simulations=19, max_changes=1))
    )
    assert "consistent with chance" in str(result)
    assert all(
        part in result._repr_html_() for part in ("Steady?", "<svg", "figcaption")
    )
    result.save(tmp_path / "report.html")
    result.save(tmp_path / "count.pdf", figure="cumulative")
    assert "evstat.analyze(source" in (tmp_path / "report.html").read_text()
    assert (tmp_path / "count.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(evstat.SettingError, match="choose among"):
        result.save(tmp_path / "none.png", figure="none")
    with pytest.raises(AttributeError, match="choose among"):
        _ = result.no_such_key


def test_an_output_never_replaces_the_input(tmp_path):
    path = tmp_path / "times.csv"
    path.write_text("time\n1\n2\n4\n")
    with pytest.raises(evstat.SettingError, match="is the input"):
        evstat.convert(path, output=path)
    assert path.read_text() == "time\n1\n2\n4\n"


def test_other_threads_run_and_ctrl_c_stops_a_long_run():
    # A job in the background starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    is_under_way = threading.Event()

    def interrupt():
        is_under_way.wait()
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        evstat.test(**ENDLESS, progress=lambda *_: is_under_way.set())


def test_the_detector_takes_all_of_an_array_or_none():
    detector = evstat.Detector(time_unit="ms", false_alarm_every="1d", rate="1/s")
    detector.events([1000, 2000])
    for ticks in ([3000, 1], [3000.5], [-1], [np.nan], [[3000]]):
        with pytest.raises(evstat.DataError):
            detector.events(ticks)
    assert pickle.loads(pickle.dumps(detector)).status == detector.status
    assert (detector.status.events, detector.status.rate) == (2, 1e-3)
    with pytest.raises(evstat.DataError, match="damaged"):
        evstat.Detector.restore(b"nothing")
