//! The settings of `scan`.

use std::path::PathBuf;

use evstat_catalog::setting::{Field, Limit, Scalar};
use evstat_catalog::settings;

use crate::exposure::PRESET_NAMES;
use crate::figure::sky::Frame;
use crate::poisson::{DEFAULT_ALPHA, level};

const MOST_VALUES: usize = 1000;

settings! {
    /// Where and how to look for an excess on the sky.
    pub struct Settings {
        /// How the instrument covers the sky: uniform, auger, auger-80, ta, a ground array's
        /// LAT,ZENITH in degrees, or a file with the columns dec and exposure
        exposure: Option<String> = None => Field::new("Exposure").suggesting(PRESET_NAMES).signed().of_one_catalog();
        /// Centre the circles on this point, and not all over the sky
        at: Option<Point> = None => Field::new("About").value_name("RA,DEC").excludes(&["grid"]).of_one_catalog();
        /// The radii of the circles in degrees: a list, or FROM:TO:STEP
        radii: Option<Values> = None => Field::new("Radii").value_name("LIST").automatic("1:30:1");
        /// The energy thresholds: a list, or FROM:TO:STEP
        energies: Option<Values> = None => Field::new("Energies").value_name("LIST")
            .automatic("a ladder of them, unless `min_energy` or `sources` is given").of_one_catalog();
        /// Fit a signal from these sources, and centre the circles on them: a table of directions,
        /// with an optional column flux
        sources: Option<PathBuf> = None => Field::new("Known sources").value_name("FILE").excludes(&["grid"]).of_one_catalog();
        /// The distance between the centres of a blind scan
        grid: Option<f64> = None => Field::new("Grid").value_name("DEGREES").limit(Limit::Positive).automatic("1");
        /// How many isotropic skies to simulate
        simulations: Option<u64> = None => Field::new("Simulations").value_name("N")
            .between(1, 1_000_000_000).automatic("up to 100000, fewer for large scans and plain results");
        /// The coordinates of the maps
        frame: Frame = Frame::Equatorial => Field::new("Map coordinates");
        /// The accepted chance of a false finding, over all tests
        alpha: f64 = DEFAULT_ALPHA => level();
    }
}

fn numbers(text: &str, separator: char) -> Option<Vec<f64>> {
    text.split(separator)
        .map(|word| f64::parse(word).ok().filter(|number| number.is_finite()))
        .collect()
}

/// A right ascension and a declination, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point(pub [f64; 2]);

impl Scalar for Point {
    const IS_SIGNED: bool = true;

    fn parse(text: &str) -> Result<Self, String> {
        match numbers(text, ',').as_deref() {
            Some(&[ra, dec]) if ra.abs() <= 360.0 && dec.abs() <= 90.0 => Ok(Self([ra, dec])),
            _ => {
                Err("write a right ascension and a declination in degrees, as in 201.4,-43".into())
            }
        }
    }

    fn spelled(&self) -> String {
        format!("{},{}", self.0[0], self.0[1])
    }

    fn json(&self) -> serde_json::Value {
        self.0.to_vec().into()
    }
}

/// Rising numbers. Make them with `parse`, from a list or from FROM:TO:STEP.
#[derive(Clone, Debug, PartialEq)]
pub struct Values {
    text: String,
    pub(super) numbers: Vec<f64>,
}

impl std::str::FromStr for Values {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (count, mut numbers) = match (numbers(text, ','), numbers(text, ':').as_deref()) {
            (Some(list), _) => (list.len() as f64, list),
            (_, Some(&[from, to, step])) if from <= to && step > 0.0 => {
                let count = ((to - from) / step + 1e-9).floor() + 1.0;
                // Twelve digits make 0.1 + 2 x 0.1 the 0.3 that a file has.
                let value = |index| format!("{:.11e}", from + index as f64 * step).parse().ok();
                (
                    count,
                    (0..(count as usize).min(MOST_VALUES))
                        .filter_map(value)
                        .collect(),
                )
            }
            _ => {
                return Err("write numbers such as 5,10,20, or FROM:TO:STEP such as 1:30:1".into());
            }
        };
        if count > MOST_VALUES as f64 {
            return Err(format!(
                "give at most {MOST_VALUES} values: take a longer step"
            ));
        }
        numbers.sort_by(f64::total_cmp);
        numbers.dedup();
        Ok(Self {
            text: text.into(),
            numbers,
        })
    }
}

impl Scalar for Values {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse()
    }

    fn spelled(&self) -> String {
        self.text.clone()
    }

    fn json(&self) -> serde_json::Value {
        self.numbers.clone().into()
    }
}
