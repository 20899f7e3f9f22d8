//! The settings of `changes`.

use anyhow::{Result, ensure};
use evstat_catalog::message::Usage;
use evstat_catalog::setting::Field;
use evstat_catalog::settings;
use evstat_core::changes::Options;

fn field(label: &'static str) -> Field {
    Field::new(label).heading("Rate changes")
}

settings! {
    /// How to search for changes of rate.
    pub struct Settings {
        /// Weigh 0 to K changes; at most 50
        max_changes: usize = Options::default().max_changes => field("Most changes").value_name("K");
        /// The shape of each rate's gamma prior; larger is narrower
        prior_shape: Option<f64> = None => field("Prior shape").value_name("SHAPE")
            .automatic("2, or 0.2 where a burst or a dip calls for a wide prior");
        /// The prior's mean rate over the catalog's
        prior_mean_ratio: Option<f64> = None => field("Prior mean ratio").value_name("RATIO")
            .automatic("1, or enough to reach a burst");
        /// Describe the model with K changes, and take the rate curve from it alone
        model: Option<usize> = None => field("Model shown").value_name("K").of_one_catalog();
        /// Repeat the Bayes factors for one and two changes under nine priors
        sensitivity: bool = false => field("Try other priors");
        /// Also find the Bayesian Blocks
        blocks: bool = false => field("Bayesian Blocks");
        /// Add every marginal of the one- and two-change models to the JSON
        marginals: bool = false => field("Marginals").delivery();
        /// The rate to expect, if not a steady one
        expected: crate::fit::Against = Default::default() => Field::group();
    }
}

impl Settings {
    /// A prior that the user gave stays, even where a burst or a dip calls for a wide one.
    pub(super) fn prior_is_given(&self) -> bool {
        self.prior_shape.is_some() || self.prior_mean_ratio.is_some()
    }

    pub(super) fn options(&self, seed: u64) -> Result<Options> {
        let mut options = Options::default();
        options.max_changes = self.max_changes;
        options.prior_shape = self.prior_shape.unwrap_or(options.prior_shape);
        options.prior_mean_ratio = self.prior_mean_ratio.unwrap_or(options.prior_mean_ratio);
        options.seed = seed;
        options.check()?;
        ensure!(
            self.model.is_none_or(|model| model <= self.max_changes),
            Usage("`model` is above `max_changes`: lower the one or raise the other".into())
        );
        Ok(options)
    }
}
