//! `evstat simulate etas`.

use anyhow::{Result, bail};
use evstat_core::simulate::{Etas, EtasEvent};
use evstat_core::{Error, Quake};

use super::{Common, list};
use evstat_catalog::calendar::SECONDS_PER_DAY;
use evstat_catalog::digits::grouped;
use evstat_catalog::message::Usage;

/// The events are held in memory, to be sorted.
const MOST_EVENTS: usize = 10_000_000;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(after_help = "Example:\n  evstat simulate etas --rate 0.1 --end 3650 -o quakes.csv")]
pub struct Args {
    /// The mean number of background events in a unit of time [default: 0.08 a day]
    #[arg(long, value_name = "R")]
    rate: Option<f64>,

    /// When the background steps to another rate
    #[arg(long, value_name = "T", requires = "rate_after")]
    change: Option<String>,

    /// That rate
    #[arg(long, value_name = "R", requires = "change")]
    rate_after: Option<f64>,

    /// The edges of the background, in degrees [default: 32,37,-121,-114]
    #[arg(long, value_name = "S,N,W,E", value_parser = region, allow_hyphen_values = true)]
    region: Option<[f64; 4]>,

    /// The least magnitude
    #[arg(long, value_name = "M", default_value_t = Etas::default().magnitudes.0)]
    min_mag: f64,

    /// The greatest magnitude
    #[arg(long, value_name = "M", default_value_t = Etas::default().magnitudes.1)]
    max_mag: f64,

    /// The slope of the Gutenberg-Richter law
    #[arg(long, value_name = "B", default_value_t = Etas::default().b_value)]
    b_value: f64,

    /// The mean number of direct aftershocks of an event, below 1
    #[arg(long, value_name = "N", default_value_t = Etas::default().branching)]
    branching: f64,

    /// Aftershocks grow in number as 10^(A x magnitude)
    #[arg(long, value_name = "A", default_value_t = Etas::default().productivity)]
    productivity: f64,

    /// Omori's c, in days
    #[arg(long, value_name = "DAYS", default_value_t = Etas::default().omori_c)]
    omori_c: f64,

    /// Omori's p, above 1
    #[arg(long, value_name = "P", default_value_t = Etas::default().omori_p)]
    omori_p: f64,

    /// The scale of the distances from an event of the least magnitude to its aftershocks
    #[arg(long, value_name = "KM", default_value_t = Etas::default().distance)]
    distance: f64,

    #[command(flatten)]
    common: Common,
}

fn region(text: &str) -> Result<[f64; 4], &'static str> {
    let edges: Option<Vec<f64>> = text
        .split(',')
        .map(|edge| edge.trim().parse().ok())
        .collect();
    let edges = edges.and_then(|edges| edges.try_into().ok());
    edges.ok_or("write four numbers: south, north, west and east")
}

pub fn run(args: &Args) -> Result<()> {
    let (common, usual) = (&args.common, Etas::default());
    let (start, end) = common.window()?;
    let Some(days) = common
        .time_unit
        .seconds()
        .map(|unit| unit / SECONDS_PER_DAY)
    else {
        bail!(Usage(
            "aftershocks need a known unit of time: give --time-unit".into()
        ));
    };
    let rate = args.rate.unwrap_or(usual.rate * days);
    let ((south, north), (west, east)) = (usual.latitudes, usual.longitudes);
    let region @ [south, north, west, east] = args.region.unwrap_or([south, north, west, east]);
    let mut model = Etas::default();
    model.rate = rate / days;
    let change = args.change.as_ref().map(|text| common.time(text));
    let step = change.transpose()?.zip(args.rate_after);
    model.step = step.map(|(time, rate)| ((time - start) * days, rate / days));
    let step = step.map_or(String::new(), |(time, rate)| {
        format!(" --change {time:?} --rate-after {rate:?}")
    });
    model.latitudes = (south, north);
    model.longitudes = (west, east);
    model.magnitudes = (args.min_mag, args.max_mag);
    model.b_value = args.b_value;
    model.branching = args.branching;
    model.productivity = args.productivity;
    model.omori_c = args.omori_c;
    model.omori_p = args.omori_p;
    model.distance = args.distance;
    let events = draw(&model, (end - start) * days, common.seed)?;
    let kind = format!(
        "etas --rate {rate:?}{step} --region {} --min-mag {:?} --max-mag {:?} --b-value {:?} \
         --branching {:?} --productivity {:?} --omori-c {:?} --omori-p {:?} --distance {:?}",
        list(&region),
        args.min_mag,
        args.max_mag,
        args.b_value,
        args.branching,
        args.productivity,
        args.omori_c,
        args.omori_p,
        args.distance
    );
    common.write_rows(
        &kind,
        ",latitude,longitude,depth,magnitude,id,parent",
        |out| {
            for (id, event) in (1..).zip(&events) {
                let Quake {
                    time,
                    latitude,
                    longitude,
                    depth,
                    magnitude,
                } = event.quake;
                let time = (start + time / days).min(end.next_down());
                let parent = event.parent.map_or(0, |index| index + 1);
                writeln!(
                    out,
                    "{time:?},{latitude:?},{longitude:?},{depth:?},{magnitude:?},{id},{parent}"
                )?;
            }
            Ok(())
        },
    )
}

fn draw(model: &Etas, days: f64, seed: u64) -> Result<Vec<EtasEvent>> {
    let (change, rate_after) = model.step.unwrap_or((days, 0.0));
    let background = model.rate * change + rate_after * (days - change);
    let mut len = ((2.0 * background) as usize).clamp(1024, MOST_EVENTS);
    while !background.is_finite() || background <= MOST_EVENTS as f64 {
        let mut events = vec![EtasEvent::default(); len];
        match model.simulate(0.0, days, seed, &mut events).map(<[_]>::len) {
            Ok(drawn) => {
                events.truncate(drawn);
                return Ok(events);
            }
            Err(Error::TooManyEvents { .. }) if len == MOST_EVENTS => break,
            Err(Error::TooManyEvents { .. }) => len = MOST_EVENTS.min(2 * len),
            Err(error) => return Err(error.into()),
        }
    }
    bail!(Usage(format!(
        "that makes more than {} events: lower --rate or --branching, or shorten the window",
        grouped(MOST_EVENTS as u64)
    )))
}
