//! The Monitor view: the streaming detector, on this computer or on a device.

mod comparison;
mod mode;
mod work;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use anyhow::{Result, bail};
use eframe::egui::{Button, Context, TextEdit, Ui};

use super::answer::Answer;
use super::browse::PathBox;
use super::export::Export;
use super::form::Form;
use super::job::Watcher;
use super::opened::Opened;
use super::page::Page;
use super::slot::Slot;
use super::style::{self, action};
use crate::command::device::Operator;
use evstat_analysis::runner::{Cancelled, Observer};
use evstat_catalog::{Catalog, Table};
use mode::{Mode, Order, Tab};

/// How often a live device's report is renewed.
const RENEWAL: Duration = Duration::from_millis(250);

const IN_USE: &str = "A device is in use in another tab: stop that first.";

/// The ways to a device: the setting, its title, an example and an explanation.
const LINES: [[&str; 4]; 2] = [
    [
        "port",
        "Serial port",
        "/dev/ttyACM0 or COM3",
        "The port that the device is plugged into",
    ],
    [
        "exec",
        "Program",
        "core/firmware/qemu m4",
        "A shell command that speaks the protocol on its standard streams, such as an emulator",
    ],
];

pub struct Monitor {
    tabs: [Tab; 5],
    mode: Mode,
    uses_program: bool,
    capture: PathBox,
    /// The rows that the results on a catalog are of.
    table: Weak<Table>,
    live: Arc<Live>,
    /// Held while a device is open.
    device: Arc<Mutex<()>>,
}

/// What the window and the thread that follows a device tell each other.
#[derive(Default)]
struct Live {
    stops: AtomicBool,
    latest: Mutex<Option<Answer>>,
}

/// Unlike Cancel, Stop keeps the result.
struct Controls(Watcher, Arc<Live>);

impl Observer for Controls {
    fn progress(&self, stage: &str, done: u64, total: u64) {
        self.0.progress(stage, done, total);
    }

    fn cancelled(&self) -> bool {
        self.0.cancelled() || self.1.stops.load(Relaxed)
    }
}

impl Operator for Controls {}

impl Default for Monitor {
    fn default() -> Self {
        let mut capture = PathBox::default();
        capture.label = Some("Capture");
        Self {
            tabs: Mode::ALL.map(Tab::new),
            mode: Mode::Replay,
            uses_program: false,
            capture,
            table: Weak::new(),
            live: Arc::default(),
            device: Arc::default(),
        }
    }
}

impl Monitor {
    pub fn is_busy(&self) -> bool {
        self.tabs.iter().any(|tab| tab.slot.is_busy())
    }

    pub fn page(&self) -> Option<&Page> {
        self.tabs[self.mode as usize].slot.page.as_ref()
    }

    pub fn poll(&mut self) {
        let slot = &mut self.tabs[Mode::Follow as usize].slot;
        let latest = self
            .live
            .latest
            .lock()
            .ok()
            .and_then(|mut latest| latest.take());
        if let Some(answer) = latest.filter(|_| slot.is_busy()) {
            let mut page = Page::new(answer);
            if let Some(earlier) = &slot.page {
                page.zoom_as(earlier);
            }
            slot.page = Some(page);
        }
        self.tabs.iter_mut().for_each(|tab| tab.slot.poll());
    }

    /// The settings, in the side panel.
    pub fn show_settings(&mut self, ui: &mut Ui, opened: Option<&Opened>, stored: &Form) {
        self.forget_other_catalog(opened);
        style::section(ui, "Settings");
        let tab = &mut self.tabs[self.mode as usize];
        if let Some(remark) = self.mode.remark() {
            ui.weak(remark);
        }
        let entered = tab.form.show(ui, self.mode.title(), &tab.fields).entered;
        // A device is opened by a click alone.
        if entered && !self.mode.uses_device() {
            self.start(ui.ctx(), opened, stored);
        }
    }

    /// `stored` keeps the port and the program from one day to the next.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        opened: Option<&Opened>,
        stored: &mut Form,
        export: &mut Option<Export>,
    ) {
        ui.horizontal(|ui| {
            for mode in Mode::ALL {
                let tab = ui.add(Button::new(mode.title()).selected(self.mode == mode));
                if tab.on_hover_text(mode.about()).clicked() {
                    self.mode = mode;
                }
            }
        });
        let mut starts = match self.mode {
            Mode::Replay | Mode::Tune => {
                let is_first = self.tabs[self.mode as usize].slot.was_never_run();
                self.words(opened, stored).is_ok()
                    && (action(ui, "Run", true).clicked() || is_first)
            }
            Mode::Check | Mode::Follow => self.show_line(ui, opened, stored),
            Mode::Capture => self
                .capture
                .show(ui, "Check", rfd::FileDialog::pick_file)
                .is_some(),
        };
        let words = self.words(opened, stored);
        let is_taken = self.mode.uses_device() && self.is_connected();
        let slot = &mut self.tabs[self.mode as usize].slot;
        if is_taken && !slot.is_busy() {
            style::warning(ui, IN_USE);
        }
        match words {
            _ if self.mode == Mode::Follow && slot.is_busy() => {
                ui.ctx().request_repaint_after(RENEWAL);
                match &mut slot.page {
                    Some(page) => page.show(ui, export),
                    None => style::finding(ui, "Waiting for the device to speak."),
                }
            }
            Ok(words) => starts |= slot.show(ui, &words, export),
            Err(lack) if slot.is_busy() || slot.page.is_some() => {
                style::warning(ui, lack);
                slot.show(ui, &[], export);
            }
            Err(lack) => {
                style::finding(ui, lack);
                ui.label(format!("{}.", self.mode.about()));
            }
        }
        if starts {
            self.start(ui.ctx(), opened, stored);
        }
    }

    /// Shows which device to use, and returns whether to open it.
    fn show_line(&mut self, ui: &mut Ui, opened: Option<&Opened>, stored: &mut Form) -> bool {
        let row = ui.horizontal(|ui| {
            for (uses_program, [_, title, _, about]) in [false, true].into_iter().zip(LINES) {
                ui.radio_value(&mut self.uses_program, uses_program, title)
                    .on_hover_text(about);
            }
            let [flag, _, example, about] = LINES[usize::from(self.uses_program)];
            let label = ui.label(if self.uses_program { "Command" } else { "Port" });
            let mut text = stored.get(flag).to_owned();
            let width = (ui.available_width() - 130.0).clamp(80.0, 520.0);
            let field = ui.add(
                TextEdit::singleline(&mut text)
                    .hint_text(example)
                    .desired_width(width),
            );
            field.labelled_by(label.id).on_hover_text(about);
            stored.set(flag, text);
            if self.mode == Mode::Follow && self.tabs[Mode::Follow as usize].slot.is_busy() {
                if action(ui, "Stop", true)
                    .on_hover_text("Let go of the device, and keep the result")
                    .clicked()
                {
                    self.live.stops.store(true, Relaxed);
                }
                return false;
            }
            let lack = self.words(opened, stored).err();
            let lack = lack.or(self.is_connected().then_some(IN_USE));
            let button = action(ui, "Connect", lack.is_none());
            button
                .on_disabled_hover_text(lack.unwrap_or_default())
                .clicked()
        });
        row.inner
    }

    fn is_connected(&self) -> bool {
        self.tabs
            .iter()
            .any(|tab| tab.mode.uses_device() && tab.slot.is_busy())
    }

    /// Durations and rates fit one catalog only.
    fn forget_other_catalog(&mut self, opened: Option<&Opened>) {
        let table = opened.map(|opened| Arc::downgrade(&opened.catalog.table));
        if let Some(table) = table.filter(|table| !table.ptr_eq(&self.table)) {
            self.table = table;
            for mode in [Mode::Replay, Mode::Tune, Mode::Check] {
                self.tabs[mode as usize] = Tab::new(mode);
            }
        }
    }

    /// The setting that names the device or the capture, and its value.
    fn source(&self, stored: &Form) -> (&'static str, String) {
        if self.mode == Mode::Capture {
            let path = std::path::absolute(self.capture.path()).unwrap_or_default();
            return ("capture", path.display().to_string());
        }
        let [name, ..] = LINES[usize::from(self.uses_program)];
        (name, stored.get(name).trim().into())
    }

    /// The command line of the present settings, or what they lack.
    fn words(&self, opened: Option<&Opened>, stored: &Form) -> Result<Vec<String>, &'static str> {
        self.tabs[self.mode as usize].words(opened, self.source(stored))
    }

    fn start(&mut self, ctx: &Context, opened: Option<&Opened>, stored: &Form) {
        let Ok(words) = self.words(opened, stored) else {
            return;
        };
        let device = self.mode.uses_device().then(|| self.device.clone());
        if device.is_some() && self.is_connected() {
            return;
        }
        let order = self.tabs[self.mode as usize].order(opened, self.source(stored));
        let (tab, live) = (&mut self.tabs[self.mode as usize], Arc::<Live>::default());
        if self.mode == Mode::Follow {
            (self.live, tab.slot.page) = (live.clone(), None);
        }
        let catalog = opened
            .filter(|_| tab.takes_catalog())
            .map(|opened| opened.catalog.clone());
        tab.slot.run(ctx, words, move |words, watcher| {
            // Work that was cancelled may still hold the port.
            let _held = device.as_ref().map(|device| device.lock());
            answer(order?, words, catalog, &Controls(watcher, live))
        });
        ctx.request_repaint();
    }
}

fn answer(
    order: Order,
    words: Vec<String>,
    catalog: Option<Arc<Catalog>>,
    controls: &Controls,
) -> Result<Answer> {
    if controls.cancelled() {
        bail!(Cancelled);
    }
    let wrap = |report| Answer {
        words: words.clone(),
        report,
        catalog: catalog.clone(),
    };
    let report = match (order, catalog.as_deref()) {
        (Order::Crosscheck(args), catalog) => work::check(&args, catalog, controls),
        (Order::Tune(args), catalog) => work::tune(&args, catalog),
        (Order::Watch(args), Some(catalog)) => work::replay(&args, catalog, controls),
        (Order::Watch(args), None) => work::follow(&args, controls, |report| {
            if let Ok(mut latest) = controls.1.latest.lock() {
                *latest = Some(wrap(report));
            }
        }),
    };
    report.map(wrap)
}

impl Drop for Monitor {
    /// Waits until the device is let go, or a program would outlive the window.
    fn drop(&mut self) {
        self.tabs
            .iter_mut()
            .for_each(|tab| tab.slot = Slot::default());
        drop(self.device.lock());
    }
}
