//! The settings of `sky`.

use std::path::PathBuf;

use anyhow::{Context as _, Result};
use evstat_catalog::setting::{Field, Limit, Scalar};
use evstat_catalog::settings;

use crate::directions::{self, Directions};
use crate::exposure::{ExposureChoice, PRESET_NAMES};
use crate::figure::sky::Frame;
use crate::poisson::{DEFAULT_ALPHA, level};

const HEADING: &str = "Sky";

fn field(label: &'static str) -> Field {
    Field::new(label).heading(HEADING)
}

settings! {
    /// How to test for clustering on the sky.
    pub struct Settings {
        /// How the instrument covers the sky: uniform, auger, auger-80, ta, a ground array's
        /// LAT,ZENITH in degrees, or a file with the columns dec and exposure
        exposure: Option<String> = None => field("Exposure").suggesting(PRESET_NAMES).signed()
            .of_one_catalog();
        /// How many random partitions to average
        partitions: Option<u64> = None => field("Partitions").value_name("N")
            .between(1, 10_000_000).automatic("1000, fewer for large catalogs");
        /// Take one partition, in the order of the file
        in_order: bool = false => field("In file order").excludes(&["partitions"]);
        /// The relative sizes of the parts that generate, fit and test the model
        split: Split = Split([1.0; 3]) => field("Split").value_name("G,F,T");
        /// Test for clustering about these known sources: a table with directions
        sources: Option<PathBuf> = None => field("Known sources").value_name("FILE").of_one_catalog();
        /// The odds of clustering to uniformity before seeing the events
        prior_odds: f64 = 1.0 => field("Prior odds").value_name("ODDS").limit(Limit::Positive);
        /// Also find the Bayes factors of N simulated isotropic samples of this size and exposure
        beside_isotropic: Option<u64> = None => field("Uniform samples").value_name("N")
            .between(1, 1_000_000);
        /// The coordinates of the maps
        frame: Frame = Frame::Equatorial => field("Map coordinates");
        /// The accepted chance of finding clusters in a uniform sky
        alpha: f64 = DEFAULT_ALPHA => level().heading(HEADING);
    }
}

/// The relative sizes of the generating, fitting and testing parts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Split(pub [f64; 3]);

impl Scalar for Split {
    fn parse(text: &str) -> Result<Self, String> {
        let positive = |size: &str| {
            f64::parse(size)
                .ok()
                .filter(|size| size.is_finite() && *size > 0.0)
        };
        let sizes: Option<Vec<_>> = text.split(',').map(positive).collect();
        let sizes = sizes.and_then(|sizes| sizes.try_into().ok());
        (sizes.map(Self)).ok_or("write three positive numbers, such as 2,1,1".into())
    }

    fn spelled(&self) -> String {
        self.0.map(|size| size.to_string()).join(",")
    }

    fn json(&self) -> serde_json::Value {
        self.0.to_vec().into()
    }
}

/// What the files that the settings name hold.
pub(super) struct Inputs {
    /// With none, it is taken as uniform if the declinations allow that.
    pub exposure: Option<ExposureChoice>,
    /// Known sources, which replace the generating events.
    pub sources: Option<Directions>,
}

impl Settings {
    pub(super) fn read_inputs(&self) -> Result<Inputs> {
        let exposure = self.exposure.as_deref().map(ExposureChoice::parse);
        let sources = self
            .sources
            .as_deref()
            .map(|path| directions::sources(path).map(|(found, _)| found));
        Ok(Inputs {
            exposure: exposure.transpose()?,
            sources: (sources.transpose()).context("cannot use the list of `sources`")?,
        })
    }
}
