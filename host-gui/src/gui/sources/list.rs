//! The searchable list of a file's sources.

use anyhow::{Result, ensure};
use eframe::egui::{Button, Context, RichText, Role, ScrollArea, TextEdit, Ui, WidgetInfo, vec2};
use evstat_catalog::digits::{counted, grouped};
use evstat_catalog::{Condition, Group};

use super::PULSAR;
use crate::gui::job::Job;
use crate::gui::opened::{Choice, Rows};
use crate::gui::style;

/// The names, other than positions, by which the library finds a pulsar.
const COMMON_NAMES: [&str; 2] = ["Crab", "Vela"];
/// A column with more values holds measurements, not names.
const MOST_SOURCES: usize = 20_000;

struct Source {
    name: String,
    /// Its name, with its common one.
    title: String,
    /// All its names, as a search spells them.
    keywords: String,
    rows: usize,
}

#[derive(Default)]
pub struct List {
    /// The choice and the column that it is of.
    asked: Option<(Choice, String)>,
    job: Option<Job<Vec<Source>>>,
    /// The largest first.
    sources: Vec<Source>,
    fault: Option<String>,
    search: String,
    has_listed_pulsars: bool,
}

fn keyword(text: &str) -> String {
    let text = text.to_lowercase().replace([' ', '_'], "");
    text.trim_start_matches("psr").replace('\u{2212}', "-")
}

fn gather(rows: &Rows, choice: &Choice, column: &str) -> Result<Vec<Source>> {
    let (flags, table) = (choice.flags()?, &rows.table);
    let (groups, _) = Group::all(table, column, flags.options(), flags.selection())?;
    ensure!(
        groups.len() <= MOST_SOURCES,
        "the column has {} different values: choose one that holds names",
        grouped(groups.len() as u64)
    );
    let first_row = |name: &str| {
        let mut selection = flags.selection().clone();
        selection.matches = vec![format!("{PULSAR}={name}").parse::<Condition>().ok()?];
        let (found, _) = Group::all(table, PULSAR, flags.options(), &selection).ok()?;
        found.first()?.rows.first().copied()
    };
    let common = COMMON_NAMES.iter().filter(|_| column == PULSAR);
    let common = Vec::from_iter(common.filter_map(|name| Some((name, first_row(name)?))));
    let is_of_names =
        |&index: &usize| column == PULSAR && keyword(&table.label(index)).contains("name");
    let other_names = Vec::from_iter((0..table.columns.len()).filter(is_of_names));
    let source = |group: &Group| {
        let mut title = style::printable(&group.name);
        if let Some((name, _)) = common.iter().find(|(_, row)| group.rows.contains(row)) {
            title += &format!(" ({name})");
        }
        let mut keywords = keyword(&title);
        for (&index, &row) in other_names.iter().zip(group.rows.iter().take(1).cycle()) {
            keywords += &format!(" {}", keyword(&table.columns[index].text(row)));
        }
        Source {
            name: group.name.clone(),
            title,
            keywords,
            rows: group.rows.len(),
        }
    };
    let mut sources = Vec::from_iter(groups.iter().map(|group| source(group)));
    sources.sort_by_key(|source| std::cmp::Reverse(source.rows));
    Ok(sources)
}

impl List {
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    pub fn is_ready(&self) -> bool {
        !self.sources.is_empty()
    }

    pub fn has_listed_pulsars(&self) -> bool {
        self.has_listed_pulsars
    }

    /// Lists the sources anew, unless they are of this choice and column already.
    pub fn renew(&mut self, ctx: &Context, rows: &Rows, choice: &Choice, column: &str) {
        let asked = (choice.clone(), column.to_owned());
        if self.asked.as_ref() != Some(&asked) {
            self.has_listed_pulsars |= column == PULSAR;
            (self.asked, self.sources, self.fault) = (Some(asked.clone()), Vec::new(), None);
            let (rows, (choice, column)) = (rows.clone(), asked);
            self.job = Some(Job::start(ctx, "Listing", move |_| {
                gather(&rows, &choice, &column)
            }));
        }
    }

    pub fn poll(&mut self) {
        match Job::finished(&mut self.job) {
            Some(Ok(sources)) => self.sources = sources,
            Some(Err(error)) => self.fault = Some(style::sentence(&error)),
            None => {}
        }
    }

    /// The names of those that the search finds, each with its title.
    pub fn found(&self) -> impl Iterator<Item = (&str, &str)> {
        (self.matches()).map(|source| (source.name.as_str(), source.title.as_str()))
    }

    fn matches(&self) -> impl Iterator<Item = &Source> {
        let wanted = keyword(&self.search);
        (self.sources.iter()).filter(move |source| source.keywords.contains(&wanted))
    }

    /// Returns the name of the source that the user clicks.
    pub fn show(&mut self, ui: &mut Ui, current: Option<&str>) -> Option<String> {
        if let Some(fault) = &self.fault {
            style::fault(ui, fault);
            return None;
        }
        let search = TextEdit::singleline(&mut self.search).hint_text("Search by name");
        let search = ui.add(search.desired_width(f32::INFINITY));
        search.widget_info(|| WidgetInfo::labeled(Role::TextInput, true, "Search"));
        let (found, all) = (
            Vec::from_iter(self.matches()),
            counted(self.sources.len(), "source"),
        );
        let count = match found.len() {
            _ if self.is_busy() => "Listing\u{2026}".into(),
            count if count == self.sources.len() => all,
            count => format!("{} of {all}", grouped(count as u64)),
        };
        eframe::egui::Sides::new().show(ui, |ui| ui.weak(count), |ui| ui.weak("rows   "));
        let mut clicked = None;
        ui.spacing_mut().item_spacing.y = 1.0;
        let area = ScrollArea::vertical().auto_shrink(false);
        area.show_rows(ui, style::ROW, found.len(), |ui, shown| {
            for source in &found[shown] {
                let is_open = current.is_some_and(|name| source.name == name);
                let button = Button::selectable(is_open, &source.title)
                    .right_text(RichText::new(grouped(source.rows as u64)).weak())
                    .truncate()
                    .min_size(vec2(ui.available_width(), style::ROW));
                if ui.add(button).clicked() {
                    clicked = Some(source.name.clone());
                }
            }
        });
        clicked
    }
}
