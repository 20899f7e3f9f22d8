//! The Sources view: a file of many sources as a list, and one analysis of each as a table.

mod list;
mod ranking;

use eframe::egui::{ComboBox, Context, DragValue, Panel, Ui};
use evstat_analysis::groups;
use evstat_analysis::report::Report;
use evstat_analysis::{RunSettings, Runner};
use evstat_catalog::{Catalog, Condition, Operator};

use super::answer::Answer;
use super::opened::{Choice, Rows};
use super::page::{Asks, Page};
use super::selection::CUTS;
use super::slot::Slot;
use super::{style, views};
use list::List;
use ranking::Ranking;

/// The column by which the library chooses a pulsar, under any of its names.
const PULSAR: &str = "pulsar";
/// The commands that need no setting to compare groups.
const COMMANDS: [&str; 7] = [
    "analyze", "test", "ripley", "changes", "period", "waits", "info",
];
/// With fewer events a test can find next to nothing, and only weakens the others'.
const USUAL_LEAST: usize = 5;

pub struct Sources {
    pub rows: Rows,
    /// The choice of all the sources together.
    pub choice: Choice,
    column: Option<String>,
    list: List,
    command: &'static str,
    least: usize,
    slot: Slot,
    ranking: Ranking,
}

/// Whether the rows make a catalog, but one of several pulsars, which must not be pooled.
pub fn are_pooled(rows: &Rows, choice: &Choice) -> bool {
    let Ok(flags) = choice.flags() else {
        return false;
    };
    let (name, table) = (rows.name.clone(), rows.table.clone());
    let catalog = Catalog::from_table(name, table, flags.options(), flags.selection());
    catalog.is_ok_and(|catalog| catalog.pooled_pulsars().is_some())
}

/// The value that a line of `where` demands of this column.
fn demanded(line: &str, column: &str) -> Option<String> {
    let condition = line.parse::<Condition>().ok()?;
    let is_own = condition.column.eq_ignore_ascii_case(column);
    (is_own && condition.operator == Operator::Equal).then_some(condition.value)
}

impl Sources {
    /// `is_pooled` is as [`are_pooled`] says.
    pub fn new(rows: Rows, choice: &Choice, is_pooled: bool) -> Self {
        let mut conditions = choice.flags.get("where").lines();
        let is_one_pulsar = conditions.any(|line| demanded(line, PULSAR).is_some());
        let mut sources = Self {
            rows,
            choice: choice.clone(),
            column: (is_pooled || is_one_pulsar).then(|| PULSAR.into()),
            list: List::default(),
            command: COMMANDS[0],
            least: USUAL_LEAST,
            slot: Slot::default(),
            ranking: Ranking::default(),
        };
        if is_one_pulsar {
            // Those were made for that pulsar.
            for (cut, _) in CUTS {
                sources.choice.flags.set(cut, "");
            }
            sources.choice = sources.choice_of(None);
        }
        sources
    }

    pub fn is_of_pulsars(&self) -> bool {
        self.column.as_deref() == Some(PULSAR)
    }

    /// The source that a choice is narrowed to.
    pub fn chosen_in(&self, choice: &Choice) -> Option<String> {
        let mut conditions = choice.flags.get("where").lines();
        conditions.find_map(|line| demanded(line, self.column.as_deref()?))
    }

    /// Takes over the cuts of the open catalog, unless they are those of one source.
    pub fn follow(&mut self, choice: &Choice) {
        if self.choice != *choice && self.chosen_in(choice).is_none() {
            self.choice = choice.clone();
        }
    }

    /// The choice of one source, or of all.
    fn choice_of(&self, name: Option<&str>) -> Choice {
        let (mut choice, column) = (self.choice.clone(), self.column.as_deref().unwrap_or(""));
        let others = self.choice.flags.get("where").lines();
        let others = others.filter(|line| demanded(line, column).is_none());
        let own = name.map(|name| format!("{column}={name}"));
        let lines = Vec::from_iter(others.chain(own.as_deref()));
        choice.flags.set("where", lines.join("\n"));
        choice
    }

    pub fn is_busy(&self) -> bool {
        self.list.is_busy() || self.slot.is_busy()
    }

    pub fn poll(&mut self) {
        self.list.poll();
        self.slot.poll();
    }

    pub fn page(&self) -> Option<&Page> {
        self.slot.page.as_ref()
    }

    /// `open` is the choice of the open catalog. Returns that of the source which the user clicks.
    pub fn show(&mut self, ui: &mut Ui, open: Option<&Choice>, asks: &mut Asks) -> Option<Choice> {
        let is_adjusting = ui.horizontal_wrapped(|ui| self.show_settings(ui)).inner;
        ui.separator();
        let Some(column) = self.column.clone() else {
            let advice = "Choose the column that names each event's source, detector or region.";
            style::finding(ui, advice);
            ui.label("Each of its values is then analysed apart, and the results form one table.");
            return None;
        };
        let all = self.choice_of(None);
        self.list.renew(ui.ctx(), &self.rows, &all, &column);
        let current = open.and_then(|choice| self.chosen_in(choice));
        let panel = Panel::left("sources").resizable(false).exact_size(250.0);
        let mut clicked = panel
            .show(ui, |ui| self.list.show(ui, current.as_deref()))
            .inner;
        if self.list.is_ready() {
            let table = |ui: &mut Ui| self.show_table(ui, &all, &column, is_adjusting, asks);
            let margin = eframe::egui::Margin {
                left: 10,
                ..Default::default()
            };
            clicked = eframe::egui::Frame::new()
                .inner_margin(margin)
                .show(ui, table)
                .inner
                .or(clicked);
        }
        clicked.map(|name| self.choice_of(Some(&name)))
    }

    /// Returns whether the user is still adjusting one.
    fn show_settings(&mut self, ui: &mut Ui) -> bool {
        let label = ui.label("Group by");
        let shown = self
            .column
            .as_deref()
            .map_or("Choose a column".into(), style::printable);
        let list = ComboBox::from_id_salt("by")
            .width(150.0)
            .selected_text(shown);
        let list = list.show_ui(ui, |ui| {
            let table = &self.rows.table;
            let columns = (0..table.columns.len()).map(|column| table.unique_label(column));
            let has_pulsars = self.list.has_listed_pulsars();
            let others = columns.filter(|name| !(has_pulsars && name.eq_ignore_ascii_case(PULSAR)));
            for name in has_pulsars.then(|| PULSAR.into()).into_iter().chain(others) {
                let title = style::printable(&name);
                ui.selectable_value(&mut self.column, Some(name), title);
            }
        });
        list.response.labelled_by(label.id);

        let view = |command| views::task_of_command(command).map(|task| task.tab.view);
        let label = ui.label("Compare by");
        let shown = view(self.command).map_or("", |view| view.title);
        let list = ComboBox::from_id_salt("command")
            .width(150.0)
            .selected_text(shown);
        let list = list.show_ui(ui, |ui| {
            for (command, view) in COMMANDS.iter().filter_map(|&it| Some((it, view(it)?))) {
                let option = ui.selectable_value(&mut self.command, command, view.title);
                option.on_hover_text(view.question);
            }
        });
        list.response.labelled_by(label.id);

        let label = ui.label("Least events");
        let least = ui.add(
            DragValue::new(&mut self.least)
                .range(1..=1_000_000_000)
                .speed(0.1),
        );
        let least = least.labelled_by(label.id);
        let is_adjusting = least.dragged() || least.has_focus();
        least.on_hover_text("A source with fewer is left out of the table");
        is_adjusting
    }

    fn show_table(
        &mut self,
        ui: &mut Ui,
        all: &Choice,
        column: &str,
        is_adjusting: bool,
        asks: &mut Asks,
    ) -> Option<String> {
        let own = ["--by", column, "--min-events", &self.least.to_string()].map(String::from);
        let words = [vec![self.command.into()], all.words(), own.into()].concat();
        let is_due = !is_adjusting && !self.slot.was_asked(&words);
        if is_due || self.slot.show_state(ui, &words, &[], asks) {
            self.start(ui.ctx(), all.clone(), words.clone());
        }
        ui.multiply_opacity(if self.slot.is_outdated(&words) {
            0.5
        } else {
            1.0
        });
        self.ranking
            .show(ui, self.slot.page.as_ref()?, &self.list, asks)
    }

    fn start(&mut self, ctx: &Context, choice: Choice, words: Vec<String>) {
        let (rows, command) = (self.rows.clone(), self.command);
        let mut settings = groups::Settings::default();
        (settings.by, settings.min_events) = (self.column.clone(), Some(self.least));
        self.ranking = Ranking::default();
        self.slot.run(ctx, words, move |words, watcher| {
            let (flags, run) = (choice.flags()?, RunSettings::default());
            let rows = groups::Rows {
                name: &rows.name,
                table: rows.table.clone(),
                options: flags.options(),
                selection: flags.selection(),
            };
            let entry = evstat_analysis::registry::named(command);
            let question = (anyhow::Context::context(entry, "there is no such analysis")?.new)();
            let runner = Runner::new(&run)?.observed_by(watcher);
            let mut report = Report::new(run.seed);
            (settings.run(command, &*question, &rows, &runner)?).tell(&rows, &mut report)?;
            Ok(Answer {
                words,
                report,
                catalog: None,
            })
        });
        ctx.request_repaint();
    }
}
