//! What the window remembers between runs, in one JSON file.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use serde::{Deserialize, Serialize};

use super::form::Form;
use super::opened::Choice;
use super::views::{self, Forms};
use crate::output;

const VERSION: u32 = 1;
const MOST_RECENT: usize = 8;
/// Of the window, in points.
const USUAL_SIZE: [f32; 2] = [1280.0, 720.0];
pub const LEAST_SIZE: [f32; 2] = [900.0, 520.0];
const LARGEST_SIDE: f32 = 8192.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    version: u32,
    pub theme: Theme,
    /// The latest first, each with its columns and selection.
    pub recent: Vec<Choice>,
    /// The device's port or program. In a file without `views`, also the settings of every view.
    pub flags: Form,
    /// The settings of each view.
    views: Option<Forms>,
    /// Where the user last was.
    pub place: Option<Place>,
    /// Of the window, in points.
    pub size: Option<[f32; 2]>,
    /// What a later release has added is kept.
    #[serde(flatten)]
    unknown: serde_json::Map<String, serde_json::Value>,
}

/// A catalog with its cuts, and a view of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Place {
    pub choice: Choice,
    /// The view's key.
    pub view: String,
    /// The settings of each view that fit this catalog only.
    pub views: Forms,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    System,
    Light,
    Dark,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: VERSION,
            theme: Theme::System,
            recent: Vec::new(),
            flags: Form::default(),
            views: None,
            place: None,
            size: None,
            unknown: serde_json::Map::new(),
        }
    }
}

/// The file's place in the user's configuration folder.
pub fn usual_path() -> Option<PathBuf> {
    let folders = directories::ProjectDirs::from("", "", "evstat")?;
    Some(folders.config_dir().join("settings.json"))
}

impl Settings {
    /// A file that cannot be understood is set aside, so that saving does not destroy it.
    pub fn load(path: &Path) -> Result<Self> {
        let bytes = match std::fs::read(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Self::default()),
            read => read.with_context(|| {
                format!(
                    "the usual settings are used, as {} cannot be read",
                    path.display()
                )
            })?,
        };
        serde_json::from_slice(&bytes).with_context(|| {
            let aside = path.with_extension("damaged");
            let kept = if std::fs::rename(path, &aside).is_ok() {
                &aside
            } else {
                path
            };
            format!(
                "the usual settings are used, as the stored ones are damaged (they are kept in {})",
                kept.display()
            )
        })
    }

    /// Writes what has changed since `before`, and keeps what another window has written since.
    /// That window's recent files join these.
    pub fn save(&mut self, path: &Path, before: &Self) -> Result<()> {
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder)
                .with_context(|| format!("cannot keep the settings in {}", folder.display()))?;
        }
        // Where files cannot be locked, only two writes in the same instant can clash.
        let lock = std::fs::File::create(path.with_extension("lock"));
        let _held = lock.inspect(|file| drop(file.lock()));
        let mut stored = (path.exists().then(|| Self::load(path).ok()))
            .flatten()
            .unwrap_or_else(|| before.clone());
        stored.take_changes(self, before);
        self.recent.clone_from(&stored.recent);
        output::write(Some(path), &[], |out| {
            Ok(serde_json::to_writer_pretty(out, &stored)?)
        })
    }

    /// What the file holds now, if it can be read.
    pub fn stored(path: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(path).ok()?).ok()
    }

    fn take_changes(&mut self, now: &Self, before: &Self) {
        fn take<T: Clone + PartialEq>(own: &mut T, now: &T, before: &T) {
            if now != before {
                own.clone_from(now);
            }
        }
        take(&mut self.theme, &now.theme, &before.theme);
        take(&mut self.place, &now.place, &before.place);
        take(&mut self.size, &now.size, &before.size);
        if now.views != before.views {
            let (mut forms, now, before) = (self.forms(), now.forms(), before.forms());
            for view in now.keys().chain(before.keys()) {
                let [now, before] =
                    [&now, &before].map(|it| it.get(view).cloned().unwrap_or_default());
                take(forms.entry(view.clone()).or_default(), &now, &before);
            }
            forms.retain(|_, form| *form != Form::default());
            self.views = Some(forms);
        }
        take(&mut self.flags, &now.flags, &before.flags);
        for (index, choice) in now.recent.iter().enumerate().rev() {
            let has_moved_up = index == 0 && before.recent.first() != Some(choice);
            if has_moved_up || !before.recent.contains(choice) {
                self.remember(choice);
            }
        }
    }

    /// The size that the window opens at.
    pub fn window_size(&self) -> [f32; 2] {
        let size = self.size.unwrap_or(USUAL_SIZE);
        [0, 1].map(|axis| size[axis].clamp(LEAST_SIZE[axis], LARGEST_SIDE))
    }

    /// The settings of each view.
    pub fn forms(&self) -> Forms {
        self.views.clone().unwrap_or_else(|| {
            let own = |view: views::View| {
                (
                    view.key.into(),
                    self.flags.only(&views::fields_of(view.key)),
                )
            };
            views::all().into_iter().map(own).collect()
        })
    }

    /// Takes the forms' settings, but for those that fit one catalog only.
    pub fn keep(&mut self, mut forms: Forms) {
        views::forget_catalog(&mut forms);
        let given = |mut forms: Forms| {
            forms.retain(|_, form| *form != Form::default());
            forms
        };
        let forms = given(forms);
        if forms != given(self.forms()) {
            self.views = Some(forms);
        }
    }

    /// A recent file that is opened anew keeps the corrections of how it is read.
    pub fn recall(&self, mut choice: Choice) -> Choice {
        let is_bare = choice.flags == Form::default();
        let mut recent = self.recent.iter();
        if let Some(known) = recent.find(|known| is_bare && known.files == choice.files) {
            for flag in [
                "format",
                "table",
                "column",
                "time_unit",
                "date_order",
                "time_format",
                "time_zone",
                "restarts",
                "decimal_comma",
            ] {
                choice.flags.set(flag, known.flags.get(flag));
            }
        }
        choice
    }

    /// Puts a file first among the recent ones.
    pub fn remember(&mut self, choice: &Choice) {
        if !choice.files.is_empty() && self.recent.first() != Some(choice) {
            self.recent.retain(|known| known.files != choice.files);
            self.recent.insert(0, choice.clone());
            self.recent.truncate(MOST_RECENT);
        }
    }
}
