//! The window. It makes its views and forms from the registry, runs the analyses on other
//! threads, and shows their reports.

mod answer;
mod app;
mod browse;
mod cards;
mod explore;
mod export;
mod form;
mod import;
mod job;
mod monitor;
mod names;
mod opened;
mod page;
mod plot;
mod remedy;
mod selection;
mod settings;
mod slot;
mod sources;
mod start;
mod style;
mod table;
mod views;

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow};
use clap::{ArgMatches, CommandFactory as _};
use eframe::egui::ViewportBuilder;

pub use app::App;

use crate::command::input::InputFlags;

/// Open the window, as a bare evstat does
#[derive(clap::Parser)]
#[command(after_help = "Example:\n  evstat gui quakes.csv --min-mag 3")]
#[command(mut_arg("file", |file| file.required_unless_present(clap::builder::Resettable::Reset)))]
struct Args {
    #[command(flatten)]
    input: InputFlags,
}

pub fn command() -> clap::Command {
    Args::command()
}

/// Shows the window until it is closed. `matches` are those of its [`command`].
pub fn run(matches: Option<&ArgMatches>) -> Result<()> {
    let first = matches
        .map(opened::Choice::from_matches)
        .transpose()?
        .flatten();
    let mut app = App::new(settings::usual_path());
    let options = eframe::NativeOptions {
        viewport: ViewportBuilder::default()
            .with_app_id("evstat")
            .with_inner_size(app.size())
            .with_min_inner_size(settings::LEAST_SIZE),
        ..Default::default()
    };
    let create: eframe::AppCreator<'_> = Box::new(move |creation| {
        if let Some(choice) = first {
            app.open(&creation.egui_ctx, choice);
        }
        // An orderly close ends a device's program too. A second signal does not wait for it.
        let (ctx, mut was_asked) = (creation.egui_ctx.clone(), false);
        ctrlc::set_handler(move || match std::mem::replace(&mut was_asked, true) {
            true => crate::output::exit_interrupted(),
            false => ctx.send_viewport_cmd(eframe::egui::ViewportCommand::Close),
        })?;
        Ok(Box::new(app))
    });
    // The window libraries panic when a system library that they load is missing.
    let cause = match catch_unwind(AssertUnwindSafe(|| {
        eframe::run_native("evstat", options, create)
    })) {
        Ok(Ok(())) => return Ok(()),
        Ok(Err(eframe::Error::WinitEventLoop(_))) => {
            "there is no display to show the window on".into()
        }
        Ok(Err(error)) => format!("the window cannot be shown ({error})"),
        Err(_) => "the window stopped, for the reason above".into(),
    };
    Err(anyhow!(
        "{cause}: run evstat analyze FILE instead, with --report FILE.html for the figures"
    ))
}
