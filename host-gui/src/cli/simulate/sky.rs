//! `evstat simulate sky` and `evstat simulate cosmic-rays`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::Value;

use super::models::InstrumentFlags;
use crate::output;
use evstat_analysis::mock::{Draw, Model};
use evstat_analysis::report::Report;

// The flags of both kinds.
#[derive(clap::Args)]
pub struct Common {
    /// How many events the instrument records
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    events: u32,

    /// The seed of all random numbers
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    instrument: InstrumentFlags,
}

pub fn run(model: &Model, common: &Common) -> Result<()> {
    let (exposure, list) = (common.instrument.exposure()?, model.source_list());
    let table = matches!(exposure.exposure(), evstat_core::sky::Exposure::Table(_));
    let inputs = [
        list.map(|list| &*list.path),
        table.then(|| Path::new(exposure.name())),
    ];
    output::check(
        common.output.as_deref(),
        &Vec::from_iter(inputs.into_iter().flatten()),
        false,
    )?;
    let mut report = Report::default();
    report.warn_all(list.iter().flat_map(|list| &list.warnings));
    crate::cli::print::print_warnings(&report);

    let draw = Draw {
        events: common.events as usize,
        exposure: exposure.exposure(),
        seed: common.seed,
        replicate: 0,
    };
    let label = format!(
        "# Simulated, not observed: evstat simulate {} --exposure {} --events {} --seed {}",
        arguments(model)?,
        quoted(exposure.name()),
        common.events,
        common.seed
    );
    let write = |rows: &dyn Fn(&mut dyn Write) -> std::io::Result<()>| {
        output::write(common.output.as_deref(), &[], |out| {
            writeln!(out, "{label}")?;
            Ok(rows(out)?)
        })
    };
    match model {
        Model::Sky { sources, sky } => {
            let [sources, events] = draw.sky(*sources, sky)?;
            write(&|out| {
                for source in &sources {
                    writeln!(
                        out,
                        "# Source at ra {:.4}, dec {:.4}",
                        source.ra(),
                        source.dec()
                    )?;
                }
                writeln!(out, "ra_deg,dec_deg")?;
                events
                    .iter()
                    .try_for_each(|event| writeln!(out, "{:?},{:?}", event.ra(), event.dec()))
            })
        }
        Model::CosmicRays { population, rays } => {
            let events = draw.cosmic_rays(&draw.sources(population, &mut Vec::new())?, rays)?;
            write(&|out| {
                writeln!(out, "ra_deg,dec_deg,energy_eev,distance_mpc")?;
                events.iter().try_for_each(|event| {
                    let (ra, dec) = (event.direction.ra(), event.direction.dec());
                    writeln!(
                        out,
                        "{ra:?},{dec:?},{:?},{:?}",
                        event.energy, event.distance
                    )
                })
            })
        }
    }
}

/// The kind and the flags that give this model again.
fn arguments(model: &Model) -> Result<String> {
    let fields = serde_json::to_value(model)?;
    let words = fields
        .as_object()
        .into_iter()
        .flatten()
        .filter_map(|(key, value)| {
            let flag = key.replace('_', "-");
            match value {
                Value::Null => None,
                Value::String(kind) if key == "kind" => Some(kind.clone()),
                Value::String(text) => Some(format!("--{flag} {}", quoted(text))),
                number => Some(format!("--{flag} {number}")),
            }
        });
    Ok(words.collect::<Vec<_>>().join(" "))
}

/// A name as one word, on one line.
fn quoted(name: &str) -> String {
    match name
        .chars()
        .all(|c| c.is_alphanumeric() || "-_.,/".contains(c))
    {
        true => name.into(),
        false => format!("{name:?}"),
    }
}
