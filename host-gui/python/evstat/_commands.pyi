# Written by stubs.py, from the library's settings.
from collections.abc import Iterable
from typing import Any, Literal, TypedDict, Unpack

from ._catalog import Catalog
from ._result import Progress, Result

__all__ = [
    "analyze",
    "blocks",
    "changes",
    "compare",
    "convert",
    "decluster",
    "fit",
    "info",
    "period",
    "power",
    "power_cosmic_rays",
    "power_sky",
    "read",
    "ripley",
    "scan",
    "simulate",
    "simulate_cosmic_rays",
    "simulate_etas",
    "simulate_poisson",
    "simulate_sky",
    "simulate_steps",
    "sky",
    "spacetime",
    "test",
    "tune",
    "waits",
    "watch",
]

class _Reading(TypedDict, total=False):
    mc: float | None
    column: object
    time_unit: object
    time_format: object
    time_zone: object
    restarts: object
    date_order: object
    format: object
    table: object
    merge: bool | None
    decimal_comma: bool | None
    skip_bad_rows: bool | None

class _Selection(TypedDict, total=False):
    start: object
    end: object
    gap: object
    sessions: object
    min_mag: float | None
    max_mag: float | None
    min_energy: float | None
    max_energy: float | None
    region: object
    circle: object
    polygon: object
    where: object

class _Groups(TypedDict, total=False):
    by: object
    min_events: float | None
    sort: object

class _Run(TypedDict, total=False):
    seed: float | None
    threads: float | None

class _OfRead(_Reading, _Selection, total=False):
    example: str | None

class _OfAnalysis(_Reading, _Selection, _Groups, _Run, total=False):
    example: str | None
    progress: Progress

class _OfStream(_Reading, _Selection, total=False):
    example: str | None
    progress: Progress

class _OfPower(_Run, total=False):
    progress: Progress

def read(source: Any = None, **settings: Unpack[_OfRead]) -> Catalog: ...
def analyze(
    source: Any = None,
    *,
    report: object = None,
    simulations: float | None = None,
    widths: object = None,
    intervals: float | None = None,
    interval: object = None,
    alpha: float | None = None,
    max_changes: float | None = None,
    prior_shape: float | None = None,
    prior_mean_ratio: float | None = None,
    model: float | None = None,
    sensitivity: bool | None = None,
    blocks: bool | None = None,
    marginals: bool | None = None,
    against: object = None,
    absolute: bool | None = None,
    reference_mag: float | None = None,
    mainshock: object = None,
    degree: float | None = None,
    fit_on: object = None,
    method: Literal[
        "gk-linked",
        "gk-biggest",
        "gk-mainshock",
        "gk-largest-first",
        "reasenberg",
        "detest",
        "nearest-neighbour",
    ]
    | None = None,
    history_from: object = None,
    windows: object = None,
    distance_scale: float | None = None,
    no_foreshock_rule: bool | None = None,
    foreshock_fraction: float | None = None,
    tau_min: float | None = None,
    tau_max: float | None = None,
    probability: float | None = None,
    xk: float | None = None,
    xmeff: float | None = None,
    rfact: float | None = None,
    epicentral_error: float | None = None,
    depth_error: float | None = None,
    log_eta: float | None = None,
    fractal_dimension: float | None = None,
    proximity_b: float | None = None,
    permutations: float | None = None,
    quadrants: Literal["lower-left", "all"] | None = None,
    stop_after: float | None = None,
    exposure: object = None,
    partitions: float | None = None,
    in_order: bool | None = None,
    split: object = None,
    sources: object = None,
    prior_odds: float | None = None,
    beside_isotropic: float | None = None,
    frame: Literal["equatorial", "galactic"] | None = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def info(source: Any = None, **settings: Unpack[_OfAnalysis]) -> Result: ...
def test(
    source: Any = None,
    *,
    intervals: float | None = None,
    interval: object = None,
    alpha: float | None = None,
    simulations: float | None = None,
    against: object = None,
    absolute: bool | None = None,
    reference_mag: float | None = None,
    history_from: object = None,
    mainshock: object = None,
    degree: float | None = None,
    fit_on: object = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def ripley(
    source: Any = None,
    *,
    widths: object = None,
    simulations: float | None = None,
    against: object = None,
    absolute: bool | None = None,
    reference_mag: float | None = None,
    history_from: object = None,
    mainshock: object = None,
    degree: float | None = None,
    fit_on: object = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def changes(
    source: Any = None,
    *,
    max_changes: float | None = None,
    prior_shape: float | None = None,
    prior_mean_ratio: float | None = None,
    model: float | None = None,
    sensitivity: bool | None = None,
    blocks: bool | None = None,
    marginals: bool | None = None,
    against: object = None,
    absolute: bool | None = None,
    reference_mag: float | None = None,
    history_from: object = None,
    mainshock: object = None,
    degree: float | None = None,
    fit_on: object = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def blocks(
    source: Any = None,
    *,
    false_positive: float | None = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def period(
    source: Any = None,
    *,
    period: object = None,
    periods: object = None,
    harmonics: float | None = None,
    alpha: float | None = None,
    against: object = None,
    absolute: bool | None = None,
    reference_mag: float | None = None,
    history_from: object = None,
    mainshock: object = None,
    degree: float | None = None,
    fit_on: object = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def waits(
    source: Any = None,
    *,
    now: object = None,
    simulations: float | None = None,
    alpha: float | None = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def fit(
    source: Any = None,
    *,
    model: Literal["steady", "trend", "omori", "etas"] | None = None,
    output: object = None,
    constants: Literal["rust", "c"] | None = None,
    simulations: float | None = None,
    reference_mag: float | None = None,
    history_from: object = None,
    mainshock: object = None,
    degree: float | None = None,
    fit_on: object = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def decluster(
    source: Any = None,
    *,
    method: Literal[
        "gk-linked",
        "gk-biggest",
        "gk-mainshock",
        "gk-largest-first",
        "reasenberg",
        "detest",
        "nearest-neighbour",
    ]
    | None = None,
    output: object = None,
    to: object = None,
    all: bool | None = None,
    history_from: object = None,
    windows: object = None,
    distance_scale: float | None = None,
    no_foreshock_rule: bool | None = None,
    foreshock_fraction: float | None = None,
    tau_min: float | None = None,
    tau_max: float | None = None,
    probability: float | None = None,
    xk: float | None = None,
    xmeff: float | None = None,
    rfact: float | None = None,
    epicentral_error: float | None = None,
    depth_error: float | None = None,
    log_eta: float | None = None,
    fractal_dimension: float | None = None,
    proximity_b: float | None = None,
    intervals: float | None = None,
    interval: object = None,
    alpha: float | None = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def spacetime(
    source: Any = None,
    *,
    permutations: float | None = None,
    quadrants: Literal["lower-left", "all"] | None = None,
    stop_after: float | None = None,
    alpha: float | None = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def compare(
    source: Any = None,
    *,
    method: Literal[
        "gk-linked",
        "gk-biggest",
        "gk-mainshock",
        "gk-largest-first",
        "reasenberg",
        "detest",
        "nearest-neighbour",
    ]
    | Iterable[
        Literal[
            "gk-linked",
            "gk-biggest",
            "gk-mainshock",
            "gk-largest-first",
            "reasenberg",
            "detest",
            "nearest-neighbour",
        ]
    ]
    | None = None,
    min_mags: float | Iterable[float] | None = None,
    ends: object = None,
    output: object = None,
    history_from: object = None,
    windows: object = None,
    distance_scale: float | None = None,
    no_foreshock_rule: bool | None = None,
    foreshock_fraction: float | None = None,
    tau_min: float | None = None,
    tau_max: float | None = None,
    probability: float | None = None,
    xk: float | None = None,
    xmeff: float | None = None,
    rfact: float | None = None,
    epicentral_error: float | None = None,
    depth_error: float | None = None,
    log_eta: float | None = None,
    fractal_dimension: float | None = None,
    proximity_b: float | None = None,
    intervals: float | None = None,
    interval: object = None,
    alpha: float | None = None,
    simulations: float | None = None,
    permutations: float | None = None,
    quadrants: Literal["lower-left", "all"] | None = None,
    stop_after: float | None = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def scan(
    source: Any = None,
    *,
    exposure: object = None,
    at: object = None,
    radii: object = None,
    energies: object = None,
    sources: object = None,
    grid: float | None = None,
    simulations: float | None = None,
    frame: Literal["equatorial", "galactic"] | None = None,
    alpha: float | None = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def sky(
    source: Any = None,
    *,
    exposure: object = None,
    partitions: float | None = None,
    in_order: bool | None = None,
    split: object = None,
    sources: object = None,
    prior_odds: float | None = None,
    beside_isotropic: float | None = None,
    frame: Literal["equatorial", "galactic"] | None = None,
    alpha: float | None = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def convert(
    source: Any = None,
    *,
    output: object = None,
    to: object = None,
    **settings: Unpack[_OfAnalysis],
) -> Result: ...
def watch(
    source: Any = None,
    *,
    false_alarm_every: object = None,
    threshold: float | None = None,
    rate: object = None,
    track: object = None,
    direction: object = None,
    resolution: object = None,
    counts: object = None,
    counts_column: object = None,
    hold_off: object = None,
    dispersion: float | None = None,
    min_ratio: float | None = None,
    max_duration: object = None,
    rules: float | None = None,
    channels: object = None,
    detectors: object = None,
    bands: object = None,
    coincidence: float | None = None,
    within: object = None,
    against: object = None,
    absolute: bool | None = None,
    reference_mag: float | None = None,
    history_from: object = None,
    mainshock: object = None,
    degree: float | None = None,
    fit_on: object = None,
    **settings: Unpack[_OfStream],
) -> Result: ...
def tune(
    source: Any = None,
    *,
    false_alarm_every: object = None,
    threshold: float | None = None,
    rate: object = None,
    track: object = None,
    direction: object = None,
    resolution: object = None,
    counts: object = None,
    counts_column: object = None,
    hold_off: object = None,
    dispersion: float | None = None,
    min_ratio: float | None = None,
    max_duration: object = None,
    rules: float | None = None,
    channels: object = None,
    detectors: object = None,
    bands: object = None,
    coincidence: float | None = None,
    within: object = None,
    **settings: Unpack[_OfStream],
) -> Result: ...
def power_sky(
    *,
    sources: float | None = None,
    concentration: float | None = None,
    background: float | None = None,
    events: float | Iterable[float] | None = None,
    samples: float | None = None,
    partitions: float | None = None,
    exposure: object = None,
    **settings: Unpack[_OfPower],
) -> Result: ...
def power_cosmic_rays(
    *,
    density: float | None = None,
    source_list: object = None,
    index: float | None = None,
    threshold: float | None = None,
    energy_error: float | None = None,
    concentration: float | None = None,
    events: float | Iterable[float] | None = None,
    samples: float | None = None,
    partitions: float | None = None,
    exposure: object = None,
    **settings: Unpack[_OfPower],
) -> Result: ...
def simulate_poisson(
    *,
    rate: float | None = None,
    events: float | None = None,
    start: object = None,
    end: object = None,
    time_unit: object = None,
    seed: float | None = None,
) -> Catalog: ...
def simulate_steps(
    *,
    rates: float | Iterable[float] | None = None,
    changes: object = None,
    start: object = None,
    end: object = None,
    time_unit: object = None,
    seed: float | None = None,
) -> Catalog: ...
def simulate_etas(
    *,
    rate: float | None = None,
    change: object = None,
    rate_after: float | None = None,
    region: float | Iterable[float] | None = None,
    min_mag: float | None = None,
    max_mag: float | None = None,
    b_value: float | None = None,
    branching: float | None = None,
    productivity: float | None = None,
    omori_c: float | None = None,
    omori_p: float | None = None,
    distance: float | None = None,
    start: object = None,
    end: object = None,
    time_unit: object = None,
    seed: float | None = None,
) -> Catalog: ...
def simulate_sky(
    *,
    events: float | None = None,
    seed: float | None = None,
    exposure: object = None,
    sources: float | None = None,
    concentration: float | None = None,
    background: float | None = None,
) -> Catalog: ...
def simulate_cosmic_rays(
    *,
    events: float | None = None,
    seed: float | None = None,
    exposure: object = None,
    density: float | None = None,
    source_list: object = None,
    index: float | None = None,
    threshold: float | None = None,
    energy_error: float | None = None,
    concentration: float | None = None,
) -> Catalog: ...
def simulate(kind: str, **settings: Any) -> Catalog: ...
def power(kind: str, **settings: Any) -> Result: ...
