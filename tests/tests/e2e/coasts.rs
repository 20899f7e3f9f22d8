//! The built-in coasts and borders, held against an atlas.

use evstat_analysis::figure::coast::{outlines, scale_bar};

/// By the number of coasts between the place and the north pole.
fn is_land(longitude: f64, latitude: f64) -> bool {
    let coasts = outlines([[longitude; 2], [latitude, 90.0]]).filter(|it| !it.is_border());
    let crossings = coasts.map(|coast| {
        let points = Vec::from_iter(coast.points());
        let crosses = |pair: &&[[f64; 2]]| {
            (pair[0][0] <= longitude) != (pair[1][0] <= longitude) && pair[0][1] > latitude
        };
        points.windows(2).filter(crosses).count()
    });
    crossings.sum::<usize>() % 2 == 1
}

#[test]
fn the_coasts_part_land_from_sea() {
    // Los Angeles, Madrid, Alice Springs, Chukotka from either side, and Vostok Station.
    for [longitude, latitude] in [
        [-118.24, 34.05],
        [-3.7, 40.4],
        [133.9, -23.7],
        [-177.0, 67.0],
        [183.0, 67.0],
        [106.8, -78.5],
    ] {
        assert!(is_land(longitude, latitude), "{longitude}, {latitude}");
    }
    // Santa Monica Bay, the Black Sea, and the Southern Ocean all round.
    assert!(!is_land(-118.7, 33.85) && !is_land(34.0, 43.0));
    assert!((-1800..1800).all(|tenths| !is_land(f64::from(tenths) / 10.0, -60.2)));
}

#[test]
fn a_scale_bar_at_60_degrees_spans_twice_the_longitude() {
    // A degree of the equator is 111.195 km.
    let (degrees, text) = scale_bar([[0.0, 8.0], [58.0, 62.0]]);
    assert_eq!(text, "100 km");
    assert!((degrees - 200.0 / 111.195).abs() < 1e-5);
}

#[test]
fn a_border_runs_along_the_49th_parallel() {
    let found = Vec::from_iter(outlines([[-110.0, -109.0], [48.9, 49.1]]));
    assert!(found.iter().any(|outline| outline.is_border()));
}
