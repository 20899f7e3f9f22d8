//! Saves a figure, a table or a whole report.

mod figure;

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use eframe::egui::{Context, Id, Modal, Ui};

use super::answer::Answer;
use super::browse::{PathBox, Settled};
use super::job::Job;
use super::style;
use crate::{command, output};
use evstat_analysis::figure::Figure;
use evstat_analysis::report::Block;
use evstat_catalog::CsvWriter;
use evstat_render::html;
use evstat_render::sheet::{self, Format};
use figure::FigureOptions;

/// Which part of an answer to save.
#[derive(Clone, Copy)]
pub enum Content {
    Report,
    Json,
    Product,
    Figure(usize),
    /// The index of its block.
    Table(usize),
}

/// The dialog that asks where to save.
pub struct Export {
    answer: Arc<Answer>,
    content: Content,
    figure: Option<FigureOptions>,
    path: PathBox,
    /// An existing file, which a second press replaces.
    warned_of: Option<PathBuf>,
    job: Option<Job<PathBuf>>,
    fault: Option<String>,
}

/// The entries of the Export menu.
pub fn menu(ui: &mut Ui, answer: &Arc<Answer>) -> Option<Export> {
    let product = answer
        .report
        .product
        .as_ref()
        .map(|product| (format!("CSV of {}", product.content), Content::Product));
    let report = answer
        .catalog
        .is_some()
        .then(|| ("Report, as one HTML file".into(), Content::Report));
    let mut entries = [
        report,
        Some(("All numbers, as JSON".into(), Content::Json)),
        product,
    ]
    .into_iter()
    .flatten();
    let (_, content) = entries.find(|(label, _)| ui.button(label).clicked())?;
    Some(Export::new(answer.clone(), content))
}

impl Export {
    pub fn new(answer: Arc<Answer>, content: Content) -> Self {
        let command = answer.words.first().map_or("evstat", String::as_str);
        let name = match content {
            Content::Report => format!("{command}.html"),
            Content::Json => format!("{command}.json"),
            Content::Product => format!("{command}.csv"),
            Content::Table(_) => format!("{command}-table.csv"),
            Content::Figure(index) => format!("{}.pdf", answer.report.figures()[index].name),
        };
        let mut path = PathBox::default();
        path.text = std::path::absolute(&name).map_or(name, |path| path.display().to_string());
        let figure = match content {
            Content::Figure(index) => answer.report.figures().get(index).cloned(),
            _ => None,
        };
        Self {
            figure: figure.map(FigureOptions::new),
            answer,
            content,
            path,
            warned_of: None,
            job: None,
            fault: None,
        }
    }

    /// Offers the figure as it is on screen too.
    pub fn zoomed(mut self, zoomed: Figure) -> Self {
        if let Some(figure) = &mut self.figure {
            figure.offer_zoomed(zoomed);
        }
        self
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some() || self.figure.as_ref().is_some_and(FigureOptions::is_busy)
    }

    /// Shows the dialog, and removes it when it is done. Returns the path of a saved file.
    pub fn show(export: &mut Option<Self>, ctx: &Context, inputs: &[String]) -> Option<PathBuf> {
        let dialog = export.as_mut()?;
        match Job::finished(&mut dialog.job) {
            Some(Ok(path)) => return export.take().map(|_| path),
            Some(Err(error)) => dialog.fault = Some(style::sentence(&error)),
            None => {}
        }
        let modal = Modal::new(Id::unique("export")).show(ctx, |ui| dialog.contents(ui, inputs));
        if modal.inner || modal.should_close() {
            *export = None;
        }
        None
    }

    /// Returns whether to close.
    fn contents(&mut self, ui: &mut Ui, inputs: &[String]) -> bool {
        ui.set_max_width(600.0);
        ui.heading("Save as");
        if let Some(figure) = &mut self.figure {
            figure.show(ui);
            ui.label("The ending chooses the format: .pdf, .svg or .png.");
        }
        let replaces = self.warned_of == Some(self.path.path());
        let action = if replaces { "Replace" } else { "Save" };
        if let Some(how) = self.path.show(ui, action, rfd::FileDialog::save_file) {
            let path = self.path.path();
            (self.fault, self.warned_of) = (None, None);
            if how == Settled::Typed && path.is_file() && !replaces {
                self.warned_of = Some(path);
            } else {
                let (answer, content) = (self.answer.clone(), self.content);
                let figure = self.figure.as_ref().map(FigureOptions::chosen);
                // The command's words name every other file that it read.
                let inputs = inputs.iter().chain(&answer.words);
                let inputs: Vec<_> = inputs.map(PathBuf::from).collect();
                self.job = Some(Job::start(ui.ctx(), "Saving", move |_| {
                    let path = std::path::absolute(path)?;
                    output::write(Some(&path), &inputs, |out| match &figure {
                        Some((figure, print)) => Ok(out.write_all(&sheet::printed(
                            figure,
                            *print,
                            Format::of(&path)?,
                        )?)?),
                        None => write(out, &answer, content),
                    })?;
                    Ok(path)
                }));
            }
        }
        if replaces {
            style::warning(ui, "This file exists. Replace it, or change the name.");
        }
        if let Some(fault) = &self.fault {
            style::fault(ui, fault);
        }
        if self.job.is_some() {
            ui.label("Saving\u{2026}");
        }
        ui.button("Close").clicked()
    }
}

fn write(out: &mut dyn Write, answer: &Answer, content: Content) -> Result<()> {
    // A saved file is what the command line would write.
    let report = &answer.report.spelled(&command::spell);
    let catalog = || {
        answer
            .catalog
            .as_deref()
            .context("this result has no catalog")
    };
    match content {
        Content::Report => out
            .write_all(html::page(report, catalog()?, &command::line(&answer.words))?.as_bytes())?,
        Content::Json => writeln!(out, "{:#}", report.json())?,
        Content::Product => {
            let product = answer
                .report
                .product
                .as_ref()
                .context("this result has no such file")?;
            (product.write)(catalog()?, out)?;
        }
        Content::Figure(_) => anyhow::bail!("this result has no such figure"),
        Content::Table(index) => {
            let mut writer = CsvWriter::new(out);
            if let Block::Table(grid) = &report.blocks()[index] {
                grid.full_rows().try_for_each(|row| writer.row(row))?;
            }
        }
    }
    Ok(())
}
