//! The comparison as text and as CSV.

use std::io::Write;

use anyhow::Result;
use serde_json::Value;

use super::Cut;
use crate::compare::{Row, Settings};
use crate::decluster::{Declustering, MEANING_OF_FAILURE, MEANING_OF_PASS, Method, Plan};
use crate::poisson::Outcome;
use crate::report::Grid;
use evstat_catalog::CsvWriter;
use evstat_catalog::clock::Clock;
use evstat_catalog::digits::{grouped, is_at_floor, listed};

/// The CSV's columns after those of the cut, each with its place in a row's JSON.
const COLUMNS: [(&str, &str); 27] = [
    ("method", "/method"),
    ("kept", "/kept"),
    ("intervals", "/tests/intervals"),
    ("simulations", "/tests/simulations"),
    ("multinomial_statistic", "/tests/multinomial/statistic"),
    ("multinomial_p_nominal", "/tests/multinomial/p_nominal"),
    ("multinomial_p", "/tests/multinomial/p"),
    ("conditional_statistic", "/tests/conditional/statistic"),
    ("conditional_p", "/tests/conditional/p"),
    ("brown_zhao_statistic", "/tests/brown_zhao/statistic"),
    ("brown_zhao_p", "/tests/brown_zhao/p"),
    ("ks_statistic", "/tests/ks/statistic"),
    ("ks_p", "/tests/ks/p"),
    ("quadrants", "/spacetime/quadrants"),
    ("permutations", "/spacetime/permutations"),
    ("spacetime_statistic", "/spacetime/statistic"),
    ("spacetime_p", "/spacetime/p"),
    ("spacetime_p_low", "/spacetime/p_interval/0"),
    ("spacetime_p_high", "/spacetime/p_interval/1"),
    ("reject_time", "/tests/reject"),
    ("reject_spacetime", "/spacetime/reject"),
    ("verdict_p", "/verdict/p"),
    ("verdict_finding", "/verdict/finding"),
    ("dispersion", "/verdict/dispersion"),
    ("coverage", "/coverage"),
    ("b_after", "/b_value_after/b"),
    ("b_after_error", "/b_value_after/error"),
];

pub fn csv(out: &mut dyn Write, cuts: &[Cut], clock: Clock) -> Result<()> {
    let mut writer = CsvWriter::new(out);
    let of_cut = ["start", "end", "min_mag", "events"].into_iter();
    writer.row(of_cut.chain(COLUMNS.map(|(name, _)| name)))?;
    let time = |time: f64| clock.utc(time).unwrap_or_else(|| time.to_string());
    for cut in cuts {
        let least = cut.min_mag.map(|m| m.to_string()).unwrap_or_default();
        let of_cut = [
            time(cut.start),
            time(cut.end),
            least,
            cut.events.to_string(),
        ];
        for row in &cut.rows {
            let row = serde_json::to_value(row)?;
            let cells = COLUMNS.map(|(_, place)| match row.pointer(place) {
                None | Some(Value::Null) => String::new(),
                Some(Value::String(text)) => text.clone(),
                Some(value) => value.to_string(),
            });
            writer.row(of_cut.iter().chain(&cells))?;
        }
    }
    Ok(())
}

/// Each method's verdict, by the rule of `analyze`, and the sizes of its effects.
pub fn verdicts(rows: &[Row]) -> Grid {
    let mut grid = Grid::new("lrrrrl");
    grid.row([
        "Method",
        "Covered",
        "b after",
        "Dispersion",
        "p over all",
        "Verdict",
    ]);
    for row in rows {
        let verdict = row.verdict.done();
        let outcome = verdict.map(|verdict| match verdict.finding {
            true => "fail",
            false if verdict.hints().is_empty() => "pass",
            false => "pass (hint)",
        });
        let cells = [
            Some(row.method.into()),
            row.declustering
                .as_ref()
                .and_then(Declustering::coverage_text),
            row.b_value_after
                .map(|fit| format!("{:.2} ± {:.2}", fit.b, fit.error)),
            verdict.and_then(|verdict| Some(format!("{:.2}", verdict.dispersion?))),
            verdict.map(|verdict| match verdict.p_is_bound() {
                true => bound_cell(verdict.p),
                false => p_cell(Some(verdict.p)),
            }),
            outcome.map(Into::into),
        ];
        grid.row(cells.map(|cell| cell.unwrap_or("-".into())));
    }
    grid
}

/// What the verdicts rest on, and what they can mean.
pub fn verdicts_legend(cuts: &[Cut], settings: &Settings) -> String {
    let rows = || cuts.iter().flat_map(|cut| &cut.rows);
    let verdicts = rows().filter_map(|row| row.verdict.done());
    let Some(fullest) = verdicts.max_by_key(|verdict| verdict.looks.len()) else {
        return "No method left events that could be tested.".into();
    };
    let mut text = format!(
        "The verdict is that of analyze: {}, with the Bonferroni correction at the level {}. \
         Covered is the share of region and time inside the windows, and b after is the b-value \
         after declustering. Dispersion is the counts' variance over their mean, 1 if Poisson. \
         A hint is a test that rejects on its own, and not after the correction.",
        listed(&Vec::from_iter(fullest.looks.iter().map(|look| look.name))),
        settings.tests.alpha
    );
    for (fails, meaning) in [(false, MEANING_OF_PASS), (true, MEANING_OF_FAILURE)] {
        if rows().any(|row| row.fails() == Some(fails)) {
            text += &format!(" {meaning}");
        }
    }
    text
}

/// The table of Luen & Stark.
pub fn grid(rows: &[Row]) -> Grid {
    let mut grid = Grid::new("lrrrrrrrl");
    grid.row([
        "Method", "Kept", "chi2", "MC", "CC", "BZ", "KS", "Romano", "Rejected",
    ]);
    for row in rows {
        let tests = row.tests.done();
        let p = |outcome: Option<&Outcome>| match outcome.and_then(Outcome::done).zip(tests) {
            Some((test, tests)) if test.p_interval.is_some() => {
                simulated_cell(test.p, tests.simulations)
            }
            test => p_cell(test.map(|(test, _)| test.p)),
        };
        let romano = row.spacetime.done();
        let verdict = match row.rejections() {
            [Some(true), Some(true)] => "both",
            [Some(true), _] => "time",
            [_, Some(true)] => "space-time",
            [Some(false), Some(false)] => "no",
            _ => "-",
        };
        grid.row([
            row.method.into(),
            row.kept.map_or("-".into(), |kept| grouped(kept as u64)),
            p_cell(tests.and_then(|tests| tests.multinomial.done()?.p_nominal)),
            p(tests.map(|tests| &tests.multinomial)),
            p(tests.map(|tests| &tests.conditional)),
            p(tests.map(|tests| &tests.brown_zhao)),
            p(tests.map(|tests| &tests.ks)),
            romano.map_or("-".into(), |test| simulated_cell(test.p, test.permutations)),
            verdict.into(),
        ]);
    }
    grid
}

/// Five characters, so that a row fits the line.
fn p_cell(p: Option<f64>) -> String {
    match p {
        None => "-".into(),
        Some(p) if p < 0.001 => "<.001".into(),
        Some(p) => format!("{p:.3}"),
    }
}

/// The least p that the replicates can give is only a bound.
fn simulated_cell(p: f64, replicates: u64) -> String {
    match is_at_floor(p, replicates) {
        true => bound_cell(p),
        false => p_cell(Some(p)),
    }
}

fn bound_cell(p: f64) -> String {
    format!("<{:.3}", (1000.0 * p).ceil().max(1.0) / 1000.0).replace("<0", "<")
}

/// What the columns of Luen & Stark's table mean.
pub fn legend(cuts: &[Cut], settings: &Settings, plan: &Plan) -> String {
    let alpha = settings.tests.alpha;
    let mut text = format!(
        "The second table is Luen & Stark's, by their own rule. Its p-values are those of the \
         multinomial chi-square (chi2 nominal, MC simulated), conditional chi-square (CC), \
         Brown-Zhao (BZ), Kolmogorov-Smirnov (KS) and space-time (Romano) tests. Rejected in \
         time: MC, CC, BZ or KS is within its equal share of the level {alpha}. In space-time: \
         Romano is within {alpha}."
    );
    if settings
        .chosen_methods()
        .iter()
        .any(|method| method.uses_windows())
    {
        text += &format!(" The windows are {}", plan.windows_name);
        text += &match plan.options.distance_scale {
            1.0 => ".".into(),
            scale => format!(", with distances times {scale}."),
        };
    }
    if settings.chosen_methods().contains(&Method::DeTest) {
        text += " The method detest is a straw man, built to pass in time.";
    }
    let mut rows = cuts.iter().flat_map(|cut| &cut.rows);
    if rows.any(|row| row.tests.done().is_some_and(|t| !t.notes.is_empty())) {
        text += " The JSON has notes on the intervals and simulations used.";
    }
    text
}
