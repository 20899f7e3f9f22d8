//! The Monitor view: the streaming detector, on this computer or on a device.

mod comparison;
mod line;
mod mode;
mod player;
mod result;
mod work;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use anyhow::{Result, bail};
use eframe::egui::{Button, Context, Ui};

use super::answer::Answer;
use super::browse::PathBox;
use super::form::{Form, Offer};
use super::job::Watcher;
use super::opened::Opened;
use super::page::{Asks, Page};
use super::slot::Slot;
use crate::command::device::Operator;
use evstat_analysis::runner::{Cancelled, Observer};
use evstat_catalog::{Catalog, Table};
use line::LINES;
use mode::{Mode, Order, Tab};
use player::Player;

/// How often a live device's report is renewed.
const RENEWAL: Duration = Duration::from_millis(250);

pub struct Monitor {
    tabs: [Tab; 5],
    mode: Mode,
    uses_program: bool,
    capture: PathBox,
    player: Player,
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
            player: Player::default(),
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

    /// Those of the mode that is shown.
    pub fn settings(&mut self) -> (&mut Form, Offer) {
        let tab = &mut self.tabs[self.mode as usize];
        let offer = Offer::new(tab.fields.clone(), self.mode.common());
        (&mut tab.form, offer)
    }

    /// `stored` keeps the port and the program from one day to the next.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        opened: Option<&Opened>,
        stored: &mut Form,
        shows_settings: &mut bool,
        asks: &mut Asks,
    ) {
        ui.horizontal(|ui| {
            for mode in Mode::ALL {
                let tab = ui.add(Button::new(mode.title()).selected(self.mode == mode));
                if tab.on_hover_text(mode.about()).clicked() {
                    self.mode = mode;
                }
            }
        });
        let (form, offer) = self.settings();
        if !offer.common.is_empty() {
            ui.horizontal_wrapped(|ui| form.show_common(ui, &offer, shows_settings));
        }
        // A device is opened by a click alone.
        let mut starts = match self.mode {
            Mode::Replay | Mode::Tune => {
                let slot = &self.tabs[self.mode as usize].slot;
                let is_new = self
                    .words(opened, stored)
                    .is_ok_and(|words| !slot.was_asked(&words));
                is_new && (slot.was_never_run() || !ui.ctx().text_edit_focused())
            }
            Mode::Check | Mode::Follow => self.show_line(ui, opened, stored),
            Mode::Capture => self
                .capture
                .show(ui, "Check", rfd::FileDialog::pick_file)
                .is_some(),
        };
        if let Some(remark) = self.mode.remark() {
            ui.weak(remark);
        }
        ui.separator();
        if !starts {
            starts = self.show_result(ui, self.words(opened, stored), asks);
        }
        if starts {
            self.start(ui.ctx(), opened, stored);
        }
    }

    fn is_connected(&self) -> bool {
        self.tabs
            .iter()
            .any(|tab| tab.mode.uses_device() && tab.slot.is_busy())
    }

    /// Durations and rates fit one catalog only.
    pub fn forget_other_catalog(&mut self, opened: &Opened) {
        let table = Arc::downgrade(&opened.catalog.table);
        if !table.ptr_eq(&self.table) {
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
