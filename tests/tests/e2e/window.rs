//! The window, driven through its real widgets and held against the command line.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui_kittest::kittest::{NodeT as _, Queryable as _};
use egui_kittest::{Harness, Node};
use evstat::internals::App;
use evstat::internals::egui::accesskit::Role;
use evstat::internals::egui::{Key, Modifiers, OutputCommand};
use evstat_tests::{assert_says, evstat};
use serde_json::Value;

mod answers;
mod explore;
mod figures;
#[cfg(unix)]
mod monitor;
mod opening;
mod returning;
mod sources;
mod views;

/// Far more than any of these runs needs. It only keeps a fault from hanging the tests.
const PATIENCE: Duration = Duration::from_secs(600);

/// The app, with a folder for its settings and the test's files.
struct Window {
    harness: Harness<'static, App>,
    folder: tempfile::TempDir,
}

impl Window {
    fn new() -> Self {
        Self::in_folder(tempfile::tempdir().unwrap())
    }

    fn in_folder(folder: tempfile::TempDir) -> Self {
        let app = App::new(Some(folder.path().join("settings.json")));
        // Tall, so that no widget is scrolled out of reach.
        let builder = Harness::builder().with_size([1400.0, 2400.0]);
        let harness = builder.build_ui_state(|ui, app: &mut App| app.show(ui), app);
        Self { harness, folder }
    }

    fn with_example(title: &str) -> Self {
        let mut window = Self::new();
        window.click(title);
        window.click("Overview");
        window
    }

    /// Closes the window, and starts another on the same settings.
    fn restart(self) -> Self {
        self.restart_after(|_| ())
    }

    /// The same, with a change to the file of the settings in between.
    fn restart_after(self, change: impl FnOnce(&Path)) -> Self {
        let path = self.path("settings.json");
        drop(self.harness);
        change(&path);
        let mut window = Self::in_folder(self.folder);
        window.settle();
        window
    }

    fn with_settings(stored: &[u8]) -> Self {
        Self::new().restart_after(|path| std::fs::write(path, stored).unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    fn open(&mut self, path: &Path) {
        self.click("Open");
        self.enter("Path", path.to_str().unwrap());
    }

    /// Opens a file on its Overview.
    fn analyse(&mut self, path: &Path) {
        self.open(path);
        self.click("Overview");
    }

    /// Runs frames until all work has ended.
    fn settle(&mut self) {
        let (started, mut calm_frames) = (Instant::now(), 0);
        while calm_frames < 3 {
            assert!(started.elapsed() < PATIENCE, "{}", self.text());
            self.harness.step();
            calm_frames += 1;
            if self.harness.state().is_busy() {
                calm_frames = 0;
                std::thread::sleep(Duration::from_millis(30));
            }
        }
    }

    /// The first widget with this label that is not mere text.
    #[track_caller]
    fn widget<'a>(&'a self, label: &'a str) -> Node<'a> {
        let mut widgets = self.harness.query_all_by_label(label);
        let found = widgets.find(|node| node.accesskit_node().role() != Role::Label);
        found.unwrap_or_else(|| panic!("no {label:?} in:\n{}", self.text()))
    }

    fn has(&self, label: &str) -> bool {
        let mut widgets = self.harness.query_all_by_label(label);
        widgets.any(|node| node.accesskit_node().role() != Role::Label)
    }

    /// Opens the parts of the side panel until this widget is in sight.
    fn reveal(&mut self, label: &str) {
        for part in ["More settings", "Cuts"] {
            if !self.has(label) && self.has(part) && !self.labels().iter().any(|it| it == part) {
                self.widget(part).click();
                self.harness.run_steps(3);
            }
        }
    }

    /// Chooses an entry of a list.
    #[track_caller]
    fn choose(&mut self, list: &str, entry: &str) {
        self.click(list);
        self.click(entry);
    }

    /// Clicks, without waiting for the work that this starts.
    #[track_caller]
    fn press(&mut self, label: &str) {
        self.reveal(label);
        self.widget(label).click();
        self.harness.run_steps(3);
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        self.press(label);
        self.settle();
    }

    /// Replaces a field's text.
    #[track_caller]
    fn write(&mut self, label: &str, text: &str) {
        self.press(label);
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.key_press(Key::Backspace);
        self.widget(label).type_text(text);
        self.harness.run_steps(2);
    }

    #[track_caller]
    fn enter(&mut self, label: &str, text: &str) {
        self.write(label, text);
        self.harness.key_press(Key::Enter);
        self.settle();
    }

    /// The text of every label, in order.
    fn labels(&self) -> Vec<String> {
        let labels = self.harness.query_all_by_role(Role::Label);
        labels.filter_map(|node| node.value()).collect()
    }

    fn text(&self) -> String {
        self.labels().join("\n")
    }

    #[track_caller]
    fn assert_says(&self, phrases: &[&str]) {
        assert_says(&self.text(), phrases);
    }

    /// The arguments on the clipboard after Copy command, as a shell would split them.
    fn copied_arguments(&mut self) -> Vec<String> {
        self.widget("Copy command").click();
        self.harness.step();
        let commands = &self.harness.output().platform_output.commands;
        let [OutputCommand::CopyText(line)] = &commands[..] else {
            panic!("{commands:?}")
        };
        // To cmd a backslash is an ordinary character.
        let line = line.replace('\\', if cfg!(windows) { r"\\" } else { r"\" });
        let mut words = shlex::split(&line).unwrap();
        assert_eq!(words.remove(0), "evstat");
        self.settle();
        words
    }

    /// Answers the open Save dialog.
    fn save_as(&mut self, name: &str) -> Vec<u8> {
        let path = self.path(name);
        self.enter("Path", path.to_str().unwrap());
        self.assert_says(&["Saved"]);
        std::fs::read(path).unwrap()
    }

    fn export(&mut self, entry: &str, name: &str) -> Vec<u8> {
        self.click("Export");
        self.click(entry);
        self.save_as(name)
    }

    /// Asserts that the copied command prints the numbers on screen, and gives the JSON that the
    /// window exports. Returns its arguments and that JSON.
    #[track_caller]
    fn assert_reproduced(&mut self) -> (String, Value) {
        let arguments = self.copied_arguments();
        let mut arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
        let line = arguments.join(" ");
        let mut shown = self.text();
        if self.has("The verdict in full") {
            self.click("The verdict in full");
            shown = format!("{shown}\n{}", self.text());
        }
        assert!(!shown.contains("Out of date"));
        let shown: Vec<_> = shown.split_whitespace().collect();
        let printed = evstat(&arguments);
        let words = printed.text().split_whitespace();
        let numbers: Vec<_> = words
            .filter(|word| word.contains(|c: char| c.is_ascii_digit()))
            .collect();
        assert!(numbers.len() > 5);
        for number in numbers {
            assert!(shown.contains(&number), "{line}: no {number} in {shown:?}");
        }

        arguments.push("--json");
        let json = evstat(&arguments).json();
        let _ = std::fs::remove_file(self.path("numbers.json"));
        let exported = self.export("All numbers, as JSON", "numbers.json");
        assert_holds(&serde_json::from_slice(&exported).unwrap(), &json);
        (line, json)
    }
}

/// Figures can add keys to a result, but change none.
#[track_caller]
fn assert_holds(whole: &Value, part: &Value) {
    match part {
        Value::Object(keys) => keys
            .iter()
            .for_each(|(key, value)| assert_holds(&whole[key], value)),
        Value::Array(items) => {
            assert_eq!(whole.as_array().map(Vec::len), Some(items.len()));
            (0..items.len()).for_each(|index| assert_holds(&whole[index], &items[index]));
        }
        _ => assert_eq!(whole, part),
    }
}
