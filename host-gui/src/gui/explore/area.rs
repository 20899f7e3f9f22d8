//! Boxes, circles and polygons, in degrees of longitude and latitude on the Earth or the sky.
//!
//! They are tested here only for the preview of a drag. The catalog makes the cut itself.

use evstat_analysis::figure::coast::KM_PER_DEGREE;
use evstat_analysis::figure::extent;
use evstat_catalog::Selection;

use super::cut::spelled;

/// A longitude and a latitude.
pub type Place = [f64; 2];

#[derive(Clone, Debug, PartialEq)]
pub enum Area {
    /// The ranges of longitude and latitude. The first rises, past 180 if need be.
    Box([[f64; 2]; 2]),
    /// A centre, and a radius in degrees.
    Circle(Place, f64),
    /// Its corners, without jumps in longitude.
    Polygon(Vec<Place>),
}

/// The great-circle distance in degrees, by the haversine formula.
pub fn separation(a: Place, b: Place) -> f64 {
    let haversine = |angle: f64| (angle.to_radians() / 2.0).sin().powi(2);
    let cosines = a[1].to_radians().cos() * b[1].to_radians().cos();
    let sum = haversine(a[1] - b[1]) + cosines * haversine(a[0] - b[0]);
    2.0 * sum.sqrt().min(1.0).asin().to_degrees()
}

fn numbers<const N: usize>(setting: Option<impl ToString>) -> Option<[f64; N]> {
    let text = setting?.to_string();
    Vec::from_iter(text.split(',').flat_map(str::parse))
        .try_into()
        .ok()
}

impl Area {
    /// Those of a selection. Of polygons, only a GeoJSON file of a bare one has its outline read.
    pub fn all_of(selection: &Selection, is_sky: bool) -> Vec<Self> {
        let region = numbers(selection.region).map(|[south, north, west, east]| {
            let east = if east < west { east + 360.0 } else { east };
            Self::Box([[west, east], [south, north]])
        });
        let circle = numbers(selection.circle).map(|[first, second, size]| match is_sky {
            true => Self::Circle([first, second], size),
            false => Self::Circle([second, first], size / KM_PER_DEGREE),
        });
        let polygon = selection.polygon.as_ref().and_then(|path| {
            let file = std::fs::metadata(path).ok().filter(|it| it.is_file());
            let bytes = file.and_then(|_| std::fs::read(path).ok())?;
            let json: serde_json::Value = serde_json::from_slice(&bytes).ok()?;
            serde_json::from_value(json.pointer("/coordinates/0")?.clone()).ok()
        });
        let areas = [region, circle, polygon.map(Self::Polygon)];
        areas.into_iter().flatten().collect()
    }

    /// The setting that cuts it, and its value. That of a polygon is the text of its file.
    pub fn setting(&self, is_sky: bool) -> (&'static str, String) {
        let seam = if is_sky { 0.0 } else { -180.0 };
        let wrapped = |longitude: f64| seam + (longitude - seam).rem_euclid(360.0);
        let joined = |values: &[f64]| Vec::from_iter(values.iter().copied().map(spelled)).join(",");
        match *self {
            Self::Box([[west, east], [south, north]]) if east - west >= 360.0 => {
                ("region", joined(&[south, north, seam, seam + 360.0]))
            }
            Self::Box([[west, east], [south, north]]) => (
                "region",
                joined(&[south, north, wrapped(west), wrapped(east)]),
            ),
            Self::Circle([ra, dec], radius) if is_sky => {
                ("circle", joined(&[wrapped(ra), dec, radius]))
            }
            Self::Circle([longitude, latitude], radius) => (
                "circle",
                joined(&[latitude, wrapped(longitude), radius * KM_PER_DEGREE]),
            ),
            Self::Polygon(ref corners) => {
                let ring = corners.iter().chain(corners.first());
                let ring = ring.map(|&[x, y]| format!("[{}]", joined(&[wrapped(x), y])));
                let ring = Vec::from_iter(ring).join(", ");
                (
                    "polygon",
                    format!("{{\"type\": \"Polygon\", \"coordinates\": [[{ring}]]}}\n"),
                )
            }
        }
    }

    /// A test of whether a place is inside.
    pub fn test(&self) -> impl Fn(Place) -> bool {
        let [[west, east], [south, north]] = match self {
            Self::Box(ranges) => *ranges,
            Self::Circle([_, y], radius) => [[0.0, 360.0], [y - radius, y + radius]],
            Self::Polygon(corners) => [0, 1].map(|axis| extent(corners.iter().map(|it| it[axis]))),
        };
        move |[longitude, y]| {
            let x = longitude - 360.0 * ((longitude - west) / 360.0).floor();
            let crosses = |&(a, b): &(&Place, &Place)| {
                (a[1] <= y) != (b[1] <= y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
            };
            (south..=north).contains(&y)
                && x <= east
                && match self {
                    Self::Box(_) => true,
                    Self::Circle(centre, radius) => separation(*centre, [x, y]) <= *radius,
                    Self::Polygon(corners) => {
                        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
                        edges.filter(crosses).count() % 2 == 1
                    }
                }
        }
    }

    /// A closed line, in steps short enough for any projection.
    pub fn outline(&self) -> Vec<Place> {
        let corners = match *self {
            Self::Box([[west, east], [south, north]]) => {
                let middle = west.midpoint(east);
                let (lower, upper) = ([west, middle, east], [east, middle, west]);
                [lower.map(|x| [x, south]), upper.map(|x| [x, north])].concat()
            }
            Self::Circle([longitude, latitude], radius) => {
                let (sine, cosine) = latitude.to_radians().sin_cos();
                let (across, along) = radius.to_radians().sin_cos();
                let point = |step: i32| {
                    let (east, north) = f64::from(3 * step).to_radians().sin_cos();
                    let turn = (across * east).atan2(along * cosine - across * north * sine);
                    let height = (along * sine + across * north * cosine).clamp(-1.0, 1.0);
                    [longitude + turn.to_degrees(), height.asin().to_degrees()]
                };
                return (0..=120).map(point).collect();
            }
            Self::Polygon(ref corners) => corners.clone(),
        };
        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
        let steps = edges.flat_map(|(a, b)| {
            let east = b[0] - a[0] - 360.0 * ((b[0] - a[0]) / 360.0).round_ties_even();
            let north = b[1] - a[1];
            let count = (east.abs().max(north.abs()).min(180.0) / 2.0) as u32 + 1;
            (0..=count).map(move |step| {
                let share = f64::from(step) / f64::from(count);
                [a[0] + share * east, a[1] + share * north]
            })
        });
        steps.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_across_the_date_line_holds_both_sides_and_is_spelled_west_of_east() {
        let area = Area::Box([[170.0, 190.1], [-25.0, -15.0]]);
        let holds = [175.0, -175.0, 0.0].map(|longitude| area.test()([longitude, -20.0]));
        assert_eq!(holds, [true, true, false]);
        assert_eq!(area.setting(false), ("region", "-25,-15,170,-169.9".into()));
    }

    #[test]
    fn a_circle_is_spelled_as_the_earth_and_the_sky_each_take_it() {
        let area = Area::Circle([200.0, -40.0], 50.0 / KM_PER_DEGREE);
        assert_eq!(area.setting(false).1, "-40,-160,50");
        assert_eq!(
            Area::Circle([200.0, -40.0], 15.0).setting(true).1,
            "200,-40,15"
        );
    }
}
