"""Every kind of source gives the same events, and bad ones a clear exception."""

import astropy.units as u
import evstat
import numpy as np
import obspy
import pandas as pd
import polars as pl
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time

pytestmark = pytest.mark.filterwarnings("ignore::evstat.EvstatWarning")
DATES = ["2000-01-03T00:00:00", "2000-01-01T12:00:00", "2000-01-02T06:00:00"]
MJDS = [51544.5, 51545.25, 51546.0]
MOMENTS = np.array(DATES, "datetime64[s]")
IN_TOKYO = pd.Series(MOMENTS).dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")


@pytest.mark.parametrize(
    "source",
    [
        MOMENTS,
        MOMENTS.astype("datetime64[ns]"),
        MOMENTS.astype("datetime64[h]"),
        DATES,
        MOMENTS.tolist(),
        {"mjd": [51546, 51544.5, 51545.25]},
        IN_TOKYO,
        IN_TOKYO.tolist(),
        pd.DataFrame({"size": [1, 2, 3]}, index=pd.DatetimeIndex(IN_TOKYO)),
        pl.DataFrame({"time": MOMENTS.astype("datetime64[us]")}).with_columns(
            pl.col("time")
            .dt.replace_time_zone("UTC")
            .dt.convert_time_zone("Asia/Tokyo")
        ),
        Time(DATES),
        Table({"time": Time(DATES, scale="tdb")}),
    ],
)
def test_dates_of_any_kind_become_the_same_mjds(source):
    catalog = evstat.read(source)
    assert (catalog.time_unit, catalog["time"].tolist()) == ("mjd", MJDS)
    assert catalog.rows.tolist() == [1, 2, 0]


def test_zones_units_and_nanoseconds_are_honoured():
    assert evstat.read(MOMENTS, time_zone="+06:00")["time"][0] == 51544.25
    table = QTable(
        {"time": [1, 2] * u.h, "depth": [500, 900] * u.m, "lat": [0, np.pi / 6] * u.rad}
    )
    catalog = evstat.read(table)
    assert catalog["time"].tolist() == [3600, 7200]
    assert catalog["depth"].tolist() == [0.5, 0.9]
    assert catalog["latitude"][1] == pytest.approx(30)
    assert evstat.read(SkyCoord([1, 2] * u.hourangle, [3, 4] * u.deg))[
        "ra"
    ] == pytest.approx([15, 30])
    ticks = np.datetime64("2024-01-01", "ns") + np.array([0, 3, 7, 8, 15])
    assert evstat.info(ticks).ties == 0
    assert evstat.info(Time(DATES, scale="tdb")).time_scale == "TDB"


def test_an_obspy_catalog_reads_as_its_file_does(tmp_path):
    events = obspy.read_events()
    events.write(tmp_path / "events.xml", "QUAKEML")
    own, written = evstat.read(events), evstat.read(tmp_path / "events.xml")
    for role in ("time", "latitude", "longitude", "depth", "magnitude"):
        assert own[role].tolist() == written[role].tolist()


def test_per_event_results_line_up_with_unsorted_and_cut_rows():
    frame = evstat.read(example="quakes").to_pandas()
    shuffled = frame.sample(frac=1, random_state=1)
    settings = {"min_mag": 4.5, "method": "nearest-neighbour"}
    ordered, mixed = (
        evstat.decluster(each, **settings).per_event for each in (frame, shuffled)
    )
    order = shuffled.index.to_numpy()
    assert (mixed.role == ordered.role[order]).all()
    assert ((mixed.role == "") == (shuffled.magnitude < 4.5)).all()
    assert 0 < mixed.kept.sum() == evstat.decluster(example="quakes", **settings).kept
    has = mixed.parent >= 0
    assert (order[mixed.parent[has]] == ordered.parent[order][has]).all()
    times = evstat.fit(shuffled, model="steady", min_mag=5).per_event.rescaled_time
    assert pd.Series(times, order).sort_index().dropna().is_monotonic_increasing


@pytest.mark.parametrize(
    "source",
    [
        np.array([1, 2, np.nan, 4.5, 7]),
        np.ma.array([1, 2, 3, 4.5, 7], mask=[0, 0, 1, 0, 0]),
        np.array([*DATES, "NaT", "2001-01-01"], "datetime64[ms]"),
        pd.Series([1, 2, None, 4, 7], dtype="Int64"),
        pl.Series([1, 2, None, 4, 7]),
        Table([MaskedColumn([1, 2, 3, 4, 7], "time", mask=[0, 0, 1, 0, 0])]),
    ],
)
def test_a_missing_time_is_refused_or_counted(source):
    with pytest.raises(evstat.DataError, match="skip_bad_rows=True"):
        evstat.read(source)
    assert evstat.info(source, skip_bad_rows=True).left_out.unreadable == 1


@pytest.mark.parametrize(
    ("source", "phrase"),
    [
        (np.ones((4, 2)), "2 dimensions"),
        ([[1, 2], [3]], "dimensions"),
        (3.5, "0 dimensions"),
        ({"time": [1, 2, 3], "mag": [1, 2]}, "has 2 values"),
        ([1, np.inf], "infinity"),
        ([], "no events"),
        ({}, "no events"),
        (np.array([1j, 2j]), "complex"),
    ],
)
def test_unusable_sources_raise(source, phrase):
    with pytest.raises(evstat.DataError, match=phrase):
        evstat.test(source)
