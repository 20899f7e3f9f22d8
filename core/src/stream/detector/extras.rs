//! The work that only some settings ask for.

use super::Detector;
use crate::stream::path::{LeastRatio, Point};
use crate::stream::{Baseline, Config, Rules, Threshold, expectation};

/// That work is reached through pointers, so that firmware with constant settings links only
/// what they use.
#[derive(Clone, Copy, Debug)]
pub(in crate::stream) struct Extras<const N: usize> {
    pub ratio: Option<LeastRatio>,
    pub forget: Option<fn(&mut Detector<N>, u64)>,
    pub review: Option<fn(&mut Detector<N>)>,
    pub renew_known_scales: Option<fn(&mut Detector<N>)>,
    pub ticks_at_known_rate: Option<fn(u64, f64) -> u64>,
    /// Set with the first bin.
    pub passes_binning_allowance: Option<fn(&Detector<N>, f64, f64) -> bool>,
    pub threshold: fn(&Detector<N>) -> f64,
    pub events_to_settle: Option<fn(&Detector<N>, &Point, f64) -> u64>,
}

impl<const N: usize> Extras<N> {
    pub const fn of(config: &Config) -> Self {
        let ratio = LeastRatio::new(config.min_ratio);
        Self {
            ratio,
            forget: if ratio.is_some() || config.max_duration > 0 {
                Some(Detector::forget_beyond_limits)
            } else {
                None
            },
            review: match config.baseline {
                Baseline::Unknown => None,
                Baseline::Known { .. } => Some(Detector::return_to_known_rate),
                Baseline::Tracking { .. } => Some(Detector::forget_older_half),
            },
            renew_known_scales: match config.baseline {
                Baseline::Known { .. } => Some(Detector::renew_known_scales),
                _ => None,
            },
            ticks_at_known_rate: match config.baseline {
                Baseline::Known { .. } => Some(expectation::ticks_in),
                _ => None,
            },
            passes_binning_allowance: None,
            threshold: match (config.threshold, config.rules) {
                (Threshold::Raw(_), _) => Detector::raw_threshold,
                (_, Rules::V1) => Detector::first_rules_threshold,
                (_, Rules::V2) => Detector::second_rules_threshold,
            },
            // Only a known rate needs it, but the first rules' digest has it always.
            events_to_settle: match (config.baseline, config.rules) {
                (Baseline::Known { .. }, _) | (_, Rules::V1) => Some(Detector::events_to_settle),
                _ => None,
            },
        }
    }
}
