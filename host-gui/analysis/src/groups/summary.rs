//! What the table of groups shows of each command's answer.

use std::cmp::Ordering;

use anyhow::{Result, anyhow};
use evstat_catalog::digits::is_at_floor;
use evstat_catalog::message::Usage;
use serde_json::Value;

use super::Outcome;

/// A column's key, its heading, and the JSON pointer to its value.
type Column = (&'static str, &'static str, &'static str);

/// The p-values of an answer, each with whether its simulation could give no less.
type Looks = fn(&Value) -> Vec<(f64, bool)>;

pub struct Summary {
    command: &'static str,
    pub columns: &'static [Column],
    /// None for a command that tests nothing.
    pub looks: Option<Looks>,
}

const CV: Column = ("cv", "CV", "/tests/coefficient_of_variation");
const CHANGES: Column = ("changes", "Changes", "/changes/needed");
const B_VALUE: Column = ("b_value", "b-value", "/magnitudes/b_value/b");

static SUMMARIES: [Summary; 14] = [
    Summary {
        command: "analyze",
        columns: &[CV, CHANGES],
        looks: Some(|json| Vec::from_iter(of_verdict(&json["verdict"]))),
    },
    Summary {
        command: "info",
        columns: &[B_VALUE],
        looks: None,
    },
    Summary {
        command: "test",
        columns: &[
            ("dispersion", "Dispersion", "/tests/index_of_dispersion"),
            CV,
        ],
        looks: Some(|json| {
            let tests = &json["tests"];
            let counts = ["multinomial", "conditional", "brown_zhao"].map(|name| &tests[name]);
            let is_bound = counts.iter().any(|test| {
                let is_least = test["p"].as_f64() <= tests["ks"]["p"].as_f64().or(Some(1.0));
                is_least && simulated(&test["p"], &tests["simulations"]).is_some_and(|it| it.1)
            });
            Vec::from_iter(tests["p_bonferroni"].as_f64().map(|p| (p, is_bound)))
        }),
    },
    Summary {
        command: "ripley",
        columns: &[("largest_z", "Largest z", "/ripley/largest_z")],
        looks: Some(|json| {
            let looks = [&json["ripley"], &json["ripley"]["scales"]].into_iter();
            (looks.filter_map(|look| simulated(&look["p_global"], &look["simulations"]))).collect()
        }),
    },
    Summary {
        command: "changes",
        columns: &[
            CHANGES,
            ("ln_bayes_factor", "ln B", "/changes/ln_bayes_factor_any"),
        ],
        looks: Some(|json| exact(&json["changes"]["p_bound"])),
    },
    Summary {
        command: "blocks",
        columns: &[("blocks", "Blocks", "/blocks/blocks")],
        looks: None,
    },
    Summary {
        command: "period",
        columns: &[
            ("best", "Best period", "/period/best"),
            ("amplitude", "Amplitude", "/period/amplitude"),
        ],
        looks: Some(|json| exact(&json["period"]["p_global"])),
    },
    Summary {
        command: "waits",
        columns: &[
            ("cv", "CV", "/waits/cv"),
            ("shape", "Weibull", "/waits/models/weibull/shape"),
            ("serial", "Serial", "/waits/serial/rho"),
            ("size_forward", "Forward", "/waits/size_forward/rho"),
            ("size_backward", "Backward", "/waits/size_backward/rho"),
        ],
        looks: Some(|json| own(&json["waits"])),
    },
    Summary {
        command: "scan",
        columns: &[
            ("ra", "RA", "/scan/ra"),
            ("dec", "Dec", "/scan/dec"),
            ("radius", "Radius", "/scan/radius"),
        ],
        looks: Some(|json| own(&json["scan"])),
    },
    Summary {
        command: "fit",
        columns: &[
            ("omori_p", "Omori p", "/fit/parameters/p"),
            ("branching_ratio", "Branching", "/fit/branching_ratio"),
        ],
        looks: Some(|json| own(&json["fit"])),
    },
    Summary {
        command: "decluster",
        columns: &[
            ("kept", "Kept", "/decluster/kept"),
            ("clusters", "Clusters", "/decluster/clusters"),
            B_VALUE,
        ],
        looks: None,
    },
    Summary {
        command: "spacetime",
        columns: &[("statistic", "phi", "/spacetime/statistic")],
        looks: Some(|json| {
            let test = &json["spacetime"];
            Vec::from_iter(test["p"].as_f64().map(|p| (p, test["hits"] == 0)))
        }),
    },
    Summary {
        command: "compare",
        columns: &[B_VALUE],
        looks: Some(|json| {
            let rows = json["compare"].as_array().into_iter().flatten();
            rows.filter_map(|row| of_verdict(&row["verdict"])).collect()
        }),
    },
    Summary {
        command: "sky",
        columns: &[("ln_bayes_factor", "ln B", "/sky/ln_arithmetic_mean")],
        looks: Some(|json| exact(&json["sky"]["p"])),
    },
];

/// Of a section that has one p-value for all its tests.
fn own(section: &Value) -> Vec<(f64, bool)> {
    Vec::from_iter(
        section["p"]
            .as_f64()
            .map(|p| (p, section["p_is_bound"] == true)),
    )
}

fn exact(p: &Value) -> Vec<(f64, bool)> {
    Vec::from_iter(p.as_f64().map(|p| (p, false)))
}

fn simulated(p: &Value, replicates: &Value) -> Option<(f64, bool)> {
    let p = p.as_f64()?;
    Some((
        p,
        replicates
            .as_u64()
            .is_some_and(|count| is_at_floor(p, count)),
    ))
}

fn of_verdict(verdict: &Value) -> Option<(f64, bool)> {
    let p = |look: &Value| look["p"].as_f64().unwrap_or(1.0);
    let least = (verdict["looks"].as_array()?.iter()).min_by(|a, b| p(a).total_cmp(&p(b)))?;
    Some((verdict["p"].as_f64()?, least["p_is_bound"] == true))
}

impl Summary {
    pub fn of(command: &str) -> Result<&'static Self> {
        let found = SUMMARIES.iter().find(|summary| summary.command == command);
        found.ok_or_else(|| {
            anyhow!(Usage(format!(
                "{command} has no result to list for each group: choose one group with `where`"
            )))
        })
    }

    /// The least p-value with the Bonferroni correction, and whether it is only a bound.
    pub fn p(&self, json: &Value) -> Option<(f64, bool)> {
        let looks = self.looks?(json);
        let &(least, is_bound) = looks.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(((least * looks.len() as f64).min(1.0), is_bound))
    }

    /// The keys of the table's columns of numbers.
    pub fn keys(&self) -> Vec<&'static str> {
        let own = self.columns.iter().map(|&(key, ..)| key);
        let tested = ["p", "p_adjusted"]
            .into_iter()
            .filter(|_| self.looks.is_some());
        ["events"].into_iter().chain(own).chain(tested).collect()
    }

    /// A group's values, in the order of the keys.
    pub(super) fn values(&self, outcome: &Outcome) -> Vec<Option<f64>> {
        let json = outcome.answer.as_ref().ok().map(|(json, _)| json);
        let own = (self.columns.iter()).map(|(.., pointer)| json?.pointer(pointer)?.as_f64());
        let tested = [outcome.p, outcome.p_adjusted]
            .into_iter()
            .filter(|_| self.looks.is_some());
        let events = outcome.events.map(|events| events as f64);
        [events].into_iter().chain(own).chain(tested).collect()
    }

    /// The index of the key to sort by, or none for the name, and whether to reverse the order.
    pub fn order(&self, sort: Option<&str>) -> Result<(Option<usize>, bool)> {
        let sort = sort.unwrap_or(if self.looks.is_some() { "p" } else { "name" });
        let (key, keys) = (sort.trim_start_matches('-').to_lowercase(), self.keys());
        let index = keys.iter().position(|known| *known == key);
        anyhow::ensure!(
            index.is_some() || key == "name",
            Usage(format!(
                "the table has no column {key:?}: give `sort` one of name, {}",
                keys.join(", ")
            ))
        );
        Ok((index, sort.starts_with('-')))
    }

    /// Groups without the value come last, and ties go by name.
    pub(super) fn sort(&self, outcomes: &mut [Outcome], sort: Option<&str>) -> Result<()> {
        let (index, is_reversed) = self.order(sort)?;
        let directed = |order: Ordering| if is_reversed { order.reverse() } else { order };
        let by_name = |a: &Outcome, b: &Outcome| {
            let [one, other] = [a, b].map(|it| it.name.parse().unwrap_or(f64::INFINITY));
            let by_letters = || a.name.to_lowercase().cmp(&b.name.to_lowercase());
            one.total_cmp(&other).then_with(by_letters)
        };
        outcomes.sort_by(
            |a, b| match index.map(|i| (self.values(a)[i], self.values(b)[i])) {
                None => directed(by_name(a, b)),
                Some((Some(one), Some(other))) => {
                    directed(one.total_cmp(&other)).then(by_name(a, b))
                }
                Some((one, other)) => one.is_none().cmp(&other.is_none()).then(by_name(a, b)),
            },
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_analysis_with_a_result_has_a_summary() {
        for name in crate::registry::ANALYSES
            .iter()
            .map(|entry| entry.about.name)
        {
            assert_eq!(
                super::Summary::of(name).is_ok(),
                name != "convert",
                "{name}"
            );
        }
    }
}
