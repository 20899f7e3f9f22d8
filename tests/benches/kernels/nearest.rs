//! Times the search for every earthquake's parent, on one thread: `nearest`.

use std::time::Instant;

use evstat_core::decluster::nearest::{self, Link, Metric};
use evstat_core::{Quake, Quakes};
use serde_json::{Value, json};

/// Reads a day, a latitude, a longitude and a magnitude a line from standard input.
pub fn run(_: &[String]) -> Value {
    let quake = |line: std::io::Result<String>| {
        let numbers = Vec::from_iter(
            line.expect("text")
                .split(' ')
                .map(|word| word.parse().expect("a number")),
        );
        let [time, latitude, longitude, magnitude] = numbers[..] else {
            panic!("each line needs four numbers");
        };
        Quake {
            time,
            latitude,
            longitude,
            depth: 0.0,
            magnitude,
        }
    };
    let quakes = Vec::from_iter(std::io::stdin().lines().map(quake));
    let mut links = vec![Link::default(); quakes.len()];
    let once = |_| {
        let (start, scratch) = (
            Instant::now(),
            &mut vec![0.0; nearest::scratch_len(quakes.len())],
        );
        let quakes = Quakes::new(&quakes).expect("sorted events");
        nearest::link(quakes, Metric::default(), &mut links, scratch).expect("enough room");
        start.elapsed().as_secs_f64()
    };
    let seconds = (0..3).map(once).fold(f64::MAX, f64::min);
    json!({ "seconds": seconds, "log_proximity": Vec::from_iter(links.iter().map(|link| link.log_proximity())) })
}
