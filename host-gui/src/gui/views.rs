//! The views and their tabs, as the registry describes them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use anyhow::Result;
use evstat_analysis::registry::{ANALYSES, Entry, Question};
use evstat_analysis::{RunSettings, Tab};
use evstat_catalog::setting::{Field, Settings as _};
use evstat_catalog::{Catalog, Role};

pub use evstat_analysis::View;

use super::form::{self, Form, Offer};

/// The events themselves, on which every catalog opens.
pub const EVENTS: View = View {
    key: "events",
    title: "Events",
    question: "See the events, and select them by hand",
    place: 0,
};

/// The groups of a file, side by side.
pub const SOURCES: View = View {
    key: "sources",
    title: "Sources",
    question: "Compare the file's sources, or the groups of any column, and open one",
    place: 0,
};

/// The streaming detector, which needs no catalog.
pub const MONITOR: View = View {
    key: "monitor",
    title: "Monitor",
    question: "The streaming detector, here or on a device",
    place: u8::MAX,
};

/// The settings that a view keeps in sight, by its key. The others fold away.
const COMMON: [(&str, &[&str]); 10] = [
    ("analyze", &["against", "exposure"]),
    ("test", &["against", "intervals"]),
    ("ripley", &["against", "widths"]),
    ("changes", &["against", "max_changes", "blocks"]),
    ("period", &["against", "period", "periods"]),
    ("waits", &["now"]),
    ("fit", &["model"]),
    ("decluster", &["method", "windows"]),
    ("scan", &["exposure", "radii", "frame"]),
    ("sky", &["exposure", "frame"]),
];

/// Every tab, in the order of the views.
pub static TASKS: LazyLock<Vec<Task>> = LazyLock::new(|| {
    let of_entry = |entry: &'static Entry| {
        entry
            .about
            .tabs
            .iter()
            .map(move |tab| Task::new(entry, tab))
    };
    let mut tasks = Vec::from_iter(ANALYSES.iter().flat_map(of_entry));
    tasks.sort_by_key(|task| (task.tab.view.place, task.tab.place));
    tasks
});

/// Every view, in order.
pub fn all() -> Vec<View> {
    let analyses = TASKS.iter().map(|task| task.tab.view);
    let mut views = Vec::from_iter(
        [SOURCES, EVENTS]
            .into_iter()
            .chain(analyses)
            .chain([MONITOR]),
    );
    views.dedup();
    views
}

/// The first tab that runs a command.
pub fn task_of_command(command: &str) -> Option<&'static Task> {
    TASKS.iter().find(|task| task.entry.about.name == command)
}

/// The settings of each view, by its key.
pub type Forms = BTreeMap<String, Form>;

/// The fields of all of a view's tabs.
pub fn fields_of(view: &str) -> Vec<Field> {
    let tasks = TASKS.iter().filter(|task| task.tab.view.key == view);
    tasks.flat_map(|task| task.fields.clone()).collect()
}

/// Empties the fields that fit one catalog only.
pub fn forget_catalog(forms: &mut Forms) {
    for (view, form) in forms {
        let fields = fields_of(view).into_iter();
        fields
            .filter(|field| field.is_of_one_catalog)
            .for_each(|field| form.set(field.name, ""));
    }
}

/// Those fields alone.
pub fn of_catalog(forms: &Forms) -> Forms {
    let own = |(view, form): (&String, &Form)| {
        let mut fields = fields_of(view);
        fields.retain(|field| field.is_of_one_catalog);
        Some((view.clone(), form.only(&fields))).filter(|(_, form)| *form != Form::default())
    };
    forms.iter().filter_map(own).collect()
}

/// The exposure is a fact of the instrument, so every view takes the one given in this.
pub fn share_exposure(forms: &mut Forms, from: View) {
    static SHARERS: LazyLock<Vec<View>> = LazyLock::new(|| {
        let has_exposure = |view: &View| fields_of(view.key).iter().any(|it| it.name == "exposure");
        all().into_iter().filter(has_exposure).collect()
    });
    if SHARERS.contains(&from) {
        (SHARERS.iter()).for_each(|&to| copy(forms, [from, to], &["exposure"]));
    }
}

/// Has one view ask what another asked, so that its evidence is for that answer.
pub fn carry_over(forms: &mut Forms, from: View, to: View) {
    let (theirs, own) = (fields_of(from.key), fields_of(to.key));
    // The model of the rate changes is a number, and that of a fit a name.
    let is_shared = |field: &&Field| {
        theirs
            .iter()
            .any(|it| (it.name, it.label) == (field.name, field.label))
    };
    let names = Vec::from_iter(own.iter().filter(is_shared).map(|field| field.name));
    copy(forms, [from, to], &names);
}

fn copy(forms: &mut Forms, [from, to]: [View; 2], names: &[&str]) {
    for name in names {
        let text = forms
            .get(from.key)
            .map_or("", |form| form.get(name))
            .to_owned();
        forms.entry(to.key.into()).or_default().set(name, text);
    }
}

/// An analysis, with the settings that one tab offers for it.
pub struct Task {
    pub tab: &'static Tab,
    entry: &'static Entry,
    fields: Vec<Field>,
}

/// An analysis that is ready to run.
pub struct Request {
    pub question: Box<dyn Question>,
    pub run: RunSettings,
}

impl Task {
    fn new(entry: &'static Entry, tab: &'static Tab) -> Self {
        let is_offered = |field: &Field| !field.is_delivery && !tab.hidden.contains(&field.name);
        let mut fields = (entry.new)().fields();
        if let Some(names) = tab.only {
            fields = form::pick(&fields, names);
        }
        // An analysis without settings draws no random numbers either.
        if !fields.is_empty() {
            fields.extend(RunSettings::default().fields());
        }
        fields.retain(is_offered);
        for field in &mut fields {
            let own = tab.defaults.iter().find(|(name, _)| *name == field.name);
            field.default = own.map(|(_, text)| (*text).into()).or(field.default.take());
        }
        Self { tab, entry, fields }
    }

    /// What the form says of these fields, or else the tab does.
    fn given(&self, form: &Form, fields: &[Field]) -> Form {
        let mut given = form.only(fields);
        for &(name, text) in self.tab.defaults {
            if given.get(name).is_empty() {
                given.set(name, text);
            }
        }
        given
    }

    /// The fields that bear on this catalog, given the others.
    pub fn fields(&self, catalog: &Catalog, form: &Form) -> Vec<Field> {
        let mut question = (self.entry.new)();
        // A wrong value is reported when it is used.
        let _ = self.given(form, &self.fields).fill(&mut *question);
        let used = self
            .fields
            .iter()
            .filter(|field| question.bears_on(field, catalog));
        used.cloned().collect()
    }

    /// The same fields, as the view shows them.
    pub fn offer(&self, catalog: &Catalog, form: &Form) -> Offer {
        let mut fields = self.fields(catalog, form);
        if catalog.values(Role::Magnitude).is_none() {
            let against = fields.iter_mut().filter(|field| field.name == "against");
            against.for_each(|field| field.suggestions = &["trend", "omori"]);
        }
        let common = COMMON.iter().find(|(key, _)| *key == self.tab.view.key);
        Offer::new(fields, common.map_or(&[], |(_, names)| names))
    }

    pub fn request(&self, catalog: &Catalog, form: &Form) -> Result<Request> {
        let fields = self.fields(catalog, form);
        let (given, mut question) = (self.given(form, &fields), (self.entry.new)());
        let mut run = RunSettings::default();
        given.fill(&mut *question)?;
        given.fill(&mut run)?;
        given.check(&fields)?;
        Ok(Request { question, run })
    }

    /// The command line of that request, from the words that choose the catalog.
    pub fn words(&self, catalog_words: Vec<String>, catalog: &Catalog, form: &Form) -> Vec<String> {
        let fields = self.fields(catalog, form);
        let own = self.given(form, &fields).words(&fields);
        [vec![self.entry.about.name.into()], catalog_words, own].concat()
    }

    /// What the catalog lacks for this task, as a sentence.
    pub fn lack(&self, catalog: &Catalog) -> Option<String> {
        let lack = self.entry.about.needs.lack(catalog)?;
        Some(format!("This view needs {lack}."))
    }
}
