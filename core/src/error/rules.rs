//! Every [`Error::BadSetting`] of the crate, with the field or argument that it blames.
//!
//! The variant holds only a sentence, and two fields may share one. So each rule keeps its
//! sentence in a `static` of its own, and is known again by that address. Firmware links only
//! the sentences that it can return.

use super::Error;

/// Makes each `NAME(field): "sentence"` a constant error, and an entry of `FIELDS`.
macro_rules! rules {
    ($($name:ident($field:ident): $sentence:literal,)*) => {
        $(pub(crate) const $name: Error = {
            static BYTES: [u8; $sentence.len()] = *$sentence.as_bytes().first_chunk().unwrap();
            match str::from_utf8(&BYTES) {
                Ok(sentence) => Error::BadSetting(sentence),
                Err(_) => unreachable!(),
            }
        };)*

        static FIELDS: &[(Error, &str)] = &[$(($name, stringify!($field))),*];
    };
}

/// The field of the rule that this sentence came from.
pub(super) fn field_of(sentence: &str) -> Option<&'static str> {
    FIELDS.iter().find_map(|&(rule, field)| match rule {
        Error::BadSetting(own) if core::ptr::eq(own, sentence) => Some(field),
        _ => None,
    })
}

rules! {
    // Poisson tests
    INTERVALS(intervals): "the number of intervals must be from 2 to 4294967295",
    ALPHA(alpha): "alpha must lie between 0 and 1",

    // Ripley's K and the CDF of separations
    EVEN_WIDTHS(widths): "the number of even widths must be from 1 to 1000",
    NO_WIDTHS(widths): "give at least one width",
    WIDTH_TOO_SMALL(widths): "every width must be above zero",
    WIDTH_TOO_LARGE(widths): "no width may exceed half the window",
    WIDTHS_UNSORTED(widths): "the widths must be in rising order",
    WIDTH_INDEX(index): "there is no width with this index",
    PAIR_WIDTH(width): "the width must be zero or more",
    SCALES_STEP(step): "the clock's step must be zero or more",
    EMPTY_TALLY(tally): "an envelope needs at least one replicate",
    CDF_POINTS(points): "a CDF must have from 1 to 1000 points",
    CDF_INDEX(index): "there is no point with this index",

    // Changes of rate
    FALSE_POSITIVE(false_positive): "the false-positive rate must lie between 0 and 1",
    MAX_CHANGES(max_changes): "the largest number of changes must be from 1 to 50",
    PRIOR_SHAPE(prior_shape): "the prior shape must be from 0.001 to 1e6",
    PRIOR_MEAN_RATIO(prior_mean_ratio): "the prior mean ratio must be from 1e-6 to 1e10",
    DRAWN_CHANGES(changes): "the model has more changes than were allowed",
    DRAW_COUNT(count): "the number of draws must be from 1 to 4194304",
    PARAMETER(parameter): "the model has no such parameter",
    CREDIBLE_LEVEL(level): "the credible level must lie between 0 and 1",
    CHANGE_INDEX(index): "the model has no such change",
    CHANGE_COUNT(changes): "the model has no such change",

    // The instrument's clock
    DITHER_STEP(step): "the clock's step must be positive",
    WAITS_STEP(step): "the clock's step must not be negative",

    // Magnitudes
    LEAST_MAGNITUDE(least): "the least magnitude must be finite, and the step 0 or from 1e-5 to 12",
    MAGNITUDE_STEP(step): "the least magnitude must be finite, and the step 0 or from 1e-5 to 12",
    INFINITE_RISE(least_rise):
        "the least magnitude must be finite, and the step 0 or from 1e-5 to 12",
    LEAST_RISE(least_rise): "the least rise must be above 0",
    EQUAL_MAGNITUDES(magnitudes): "a b-value needs magnitudes that differ",

    // Declustering and the space-time test
    DISTANCE_SCALE(distance_scale): "the distance scale must be above 0",
    FORESHOCK_FRACTION(foreshock_fraction): "the foreshock fraction must be from 0 to 1",
    NO_WINDOW_ROWS(windows): "a window table needs at least one row",
    WINDOW_SIZES(windows): "a window table's distances and times must be 0 or more",
    WINDOW_MAGNITUDES(windows): "a window table's magnitudes must rise from row to row",
    TAU_MIN(tau_min): "the shortest look-ahead (tau min) must be above 0",
    TAU_MAX(tau_max): "the longest look-ahead (tau max) must be at least the shortest (tau min)",
    LOOK_AHEAD_PROBABILITY(probability): "the look-ahead's probability must be above 0 and below 1",
    XK(xk): "xk must be from 0 to 1",
    XMEFF(xmeff): "xmeff must be a finite magnitude",
    RFACT(rfact): "rfact must be above 0",
    EPICENTRAL_ERROR(epicentral_error): "the epicentral and depth errors must be 0 or more",
    DEPTH_ERROR(depth_error): "the epicentral and depth errors must be 0 or more",
    DETEST_WINDOW(end): "deTest's window must end after it starts",
    DETEST_LEVEL(level): "deTest's level must be above 0 and below 1",
    DETEST_INTERVALS(intervals): "deTest needs an interval with no events: use more intervals",
    DETEST_FOUND_NONE(end):
        "deTest found no events that pass the Kolmogorov-Smirnov test: narrow the window",
    ENOUGH_HITS(enough_hits): "the hits to stop at must be at least 1",

    // The sky
    SITE_LATITUDE(latitude): "the latitude must be from -90 to 90 degrees",
    ZENITH(zenith): "the zenith limit must be from 1 to 90 degrees",
    EXPOSURE_ROWS(exposure): "an exposure table needs at least two rows",
    EXPOSURE_DECLINATIONS(exposure):
        "the declinations of an exposure table must rise, within -90 to 90 degrees",
    EXPOSURE_VALUES(exposure): "exposures must be finite, not negative, and not all zero",
    EXPOSURE_SCALE(exposure): "the exposure is too large or too small: rescale it",
    SOURCES_UNEXPOSED(sources): "at least one source must lie where the exposure is above 0",
    KERNEL_CONCENTRATION(concentration): "the concentration must be between 0 and 1e17",
    GENERATING_FRACTION(generating_fraction):
        "the generating and fitting fractions must be above 0, and below 1 together",
    FITTING_FRACTION(fitting_fraction):
        "the generating and fitting fractions must be above 0, and below 1 together",
    EMPTY_GENERATING_PART(generating_fraction):
        "the split leaves a part without events: make the fractions more even",
    EMPTY_OTHER_PART(fitting_fraction):
        "the split leaves a part without events: make the fractions more even",
    NO_PARTITIONS(ln_bayes_factors): "there must be at least one partition",
    PRIOR_ODDS(prior_odds): "the prior odds must be above 0 and finite",

    // Simulated times
    TOO_MANY_EVENTS(events): "a simulated catalog holds at most 1e12 events",
    RATES_TOO_HIGH(rates): "a simulated catalog holds at most 1e12 events",
    RATE_COUNT(rates): "give one rate more than there are change times",
    RATES(rates): "a rate must be a finite number, zero or more",
    CHANGE_TIMES(changes): "the change times must rise and lie inside the window",

    // Simulated earthquakes
    ETAS_RATE(rate): "the rate must be positive and finite",
    ETAS_STEP(step): "the step must lie inside the window, and its rate be finite and not negative",
    ETAS_LATITUDES(latitudes): "the latitudes must run from south to north, within 90 degrees",
    ETAS_LONGITUDES(longitudes):
        "the longitudes must run from west to east, within 360 degrees: write 170,190 to cross the date line",
    ETAS_MAGNITUDES(magnitudes):
        "the least magnitude must be below the greatest, and both from -12 to 12",
    ETAS_B_VALUE(b_value): "the b-value must be from 0.1 to 5",
    ETAS_BRANCHING(branching):
        "the branching ratio must be at least 0 and below 1, or sequences never end",
    ETAS_PRODUCTIVITY(productivity): "the productivity must be from 0 to 5",
    ETAS_OMORI_C(omori_c): "Omori's c must be positive and finite",
    ETAS_OMORI_P(omori_p): "Omori's p must be above 1 and finite",
    ETAS_DISTANCE(distance): "the distance must be above 0 and at most 1,000 km",

    // Simulated skies
    BACKGROUND(background): "the background's share must be from 0 to 1",
    SMEARING(concentration): "the concentration must be from 0 to 1e6",
    SOURCES_UNSEEN(sources):
        "almost no event is recorded: the sources are out of view, or too far for the threshold",
    SKY_UNSEEN(exposure):
        "almost no event is recorded: the sources are out of view, or too far for the threshold",
    SOURCE_DISTANCE(distance): "a distance must be from 1e-6 to 1e5 Mpc",
    NO_SOURCES(list): "the list must hold at least one source",
    SOURCE_DENSITY(density): "the density must be from 1e-7 to 0.01 sources a cubic Mpc",
    SPECTRAL_INDEX(index): "the index must be from 1.1 to 4",
    ENERGY_THRESHOLD(threshold): "the threshold must be from 20 to 500 EeV",
    ENERGY_ERROR(energy_error): "the energy error must be from 0 to 0.25",

    // Models
    OMORI(c): "K, c and p must be positive and finite",
    MAINSHOCK(mainshock): "the mainshock must not come after the start",
    TREND_DEGREE(degree): "the degree must be at most 4",
    TABLE_RATES(rows): "no rate may be negative",
    TABLE_EXPOSURE(rows): "a cumulative exposure may never fall",
    ETAS_PARAMETERS(mu): "mu, K and c must be positive, alpha from 0 to 10, and p from 0.2 to 4",
    ETAS_EVENTS(magnitudes): "each event needs a magnitude within 20 of the reference",
    ETAS_LIVE(stretches): "ETAS needs stretches that are live throughout",

    // Waits
    WAIT(length): "a wait must be finite and not negative",
    EQUAL_WAITS(waits): "the waits are all but equal, so no law has a shape for them",
    SIZES(sizes): "there must be one more size than there are waits",
    POSITIVE_SIZES(sizes): "each event needs a size above zero",

    // Periods
    HARMONICS(statistic): "the harmonics must be from 1 to 20",
    FREQUENCY_COUNT(frequencies): "the number of frequencies must be a power of two, from 16",
    PATTERN(knots): "the events expected must never fall",
    CYCLES(frequency): "the window must hold from 1 to 1e12 cycles",
    NYQUIST(frequency): "a cycle must last two steps of the clock at least",
    FREQUENCY_RANGE(range): "the range must rise",
    PHASE_BINS(seen): "the bins seen and expected must be as many, and at least one",

    // Scans of the sky
    RADII(radii): "give from 1 to 128 rising radii, each from 0.0001 to 90 degrees",
    CENTRES(centres): "give at least one centre, or a grid with a step from 0.05 to 30 degrees",
    THRESHOLDS(thresholds): "the events above each threshold must rise from at least one to all",
    FLUXES(fluxes): "each source needs a flux of 0 or more, and one above 0",

    // Nearest neighbours
    DIMENSION(dimension): "the fractal dimension must be from 0.1 to 3",
    PROXIMITY_B(b_value): "the b-value of the proximity must be from 0 to 3",
    PROXIMITY_MAGNITUDES(quakes): "each magnitude must be from -30 to 30",

    // Bins
    BIN_COUNTS(counts): "each bin needs one end and one count",
    BIN_SHARE(share): "the share must be above 0 and at most 1",

    // The streaming detector
    RESOLUTION(resolution): "the resolution must be at least one tick",
    KNOWN_RATE(rate): "the rate must be positive, from 1e-20 to 1e9 events a tick",
    MEMORY(memory): "the memory must be at least twice the resolution",
    FALSE_ALARM_INTERVAL(threshold): "the time between false alarms must be positive",
    RAW_THRESHOLD(threshold): "the threshold must be positive and finite",
    DISPERSION(dispersion): "the dispersion must be from 0.01 to 1e6",
    MIN_RATIO(min_ratio): "the least ratio must be from 1 to 1e6",
    MAX_DURATION(max_duration): "the longest duration must be at least the resolution",
    SHORT_HOLD_OFF(hold_off): "the hold-off must be at least the resolution",
    HOLD_OFF_IN_BINS(hold_off): "a hold-off needs single events, not bins",
    FIRST_RULES(rules): "the first rules take no hold-off, dispersion, least ratio or longest duration",
    BASELINE_NOT_KNOWN(baseline): "only a known baseline takes a rate",
    CAPACITY(N): "the capacity must be from 4 to 1024",
    OTHER_CAPACITY(N): "the checkpoint is from a detector of another capacity",

    // The aftershock-aware detector
    MODEL_IS_BASELINE(baseline): "the model is the aftershock-aware detector's baseline, so set no other",
    AFTERSHOCK_HOLD_OFF(hold_off): "the aftershock-aware detector takes no hold-off: give it as dead time",
    AFTERSHOCK_DURATION(max_duration): "the aftershock-aware detector takes no longest duration",
    AFTERSHOCK_RULES(rules): "the aftershock-aware detector needs the second rules",
    NEEDS_MAGNITUDES(input): "the aftershock-aware detector takes events with magnitudes, and no bins or rate",
    TAKES_NO_MAGNITUDES(input): "only the aftershock-aware detector takes magnitudes",
    REFERENCE_MAGNITUDE(reference_magnitude): "the reference magnitude must be finite",
    TICKS_PER_DAY(ticks_per_day):
        "the ticks in a day must make mu 1e-20 to 1e9 events a tick, and c 1e-12 to 1e24 ticks",
    PRODUCTIVITY_TOO_LARGE(k): "K is so large that an event would have over 1e38 aftershocks",

    // Coincidence
    DETECTORS(detectors): "the number of detectors must be from 1 to 64",
    BANDS(bands): "there must be at least one band",
    NEEDED_DETECTORS(needed): "a coincidence takes from one detector to as many as there are",
    COINCIDENCE_STEP(step): "the step must be at least one tick",
    WINDOW_BEYOND_INTERVAL(within):
        "the window of a coincidence must be shorter than the time between false alarms",
    CHANNEL_CAPACITY(C): "the detectors times the bands exceed the capacity for channels",

    // The picker
    AVERAGES(short): "the short average must span at least one sample, and fewer than the long one",
    OFF_RATIO(off): "the ratio that ends a pick must be above 0, and at most the one that begins it",
    ON_RATIO(on): "the ratio that begins a pick must be below the long window over the short",
    CORNER(corner): "the corner must be from 1e-6 of the sampling rate to under half of it",
    ORDER(order): "the order of the filter must be from 1 to 8",
    SAMPLE(value): "a sample must lie within 1e100 of zero",

    // Requests on the wire
    NO_CHANNEL(channel): "among channels, an event or a bin must name its channel",
    ONE_CLOCK(channel): "channels share their clock, so a new one is for all of them",
    QUAKE_TABLE(table): "an earthquake has five values",
    WINDOW_FAMILY(windows): "there are four families of windows",
    DIRECTION_TABLE(table): "a direction has three values",
    EXPOSURE_FORM(exposure): "the values do not fit the exposure",
}
