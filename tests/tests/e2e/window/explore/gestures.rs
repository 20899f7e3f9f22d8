//! Pointing and dragging in the Events view, and reading what it then selects.

use evstat::internals::egui::Pos2;

use super::*;

impl Window {
    /// A window of a laptop's shape, on the events of a table.
    pub(super) fn exploring(heading: &str, rows: &[Vec<f64>]) -> Self {
        let mut window = Self::new();
        window.harness.set_size(vec2(1400.0, 800.0));
        let line = |row: &Vec<f64>| Vec::from_iter(row.iter().map(f64::to_string)).join(",") + "\n";
        let path = window.file(
            "events.csv",
            format!("{heading}\n{}", String::from_iter(rows.iter().map(line))),
        );
        window.enter("Path", path.to_str().unwrap());
        window
    }

    /// A point of a plot, by its shares from the left and the top.
    pub(super) fn point(&self, plot: &str, [x, y]: [f32; 2]) -> Pos2 {
        self.widget(plot).rect().lerp_inside(vec2(x, y))
    }

    pub(super) fn point_at(&mut self, plot: &str, shares: [f32; 2]) {
        self.harness.hover_at(self.point(plot, shares));
        self.settle();
    }

    /// Presses at the first point, and moves through the others.
    pub(super) fn hold(&mut self, plot: &str, path: &[[f32; 2]]) {
        self.point_at(plot, path[0]);
        self.harness.drag_at(self.point(plot, path[0]));
        path[1..]
            .iter()
            .for_each(|&shares| self.point_at(plot, shares));
    }

    pub(super) fn drag(&mut self, plot: &str, path: &[[f32; 2]]) {
        self.hold(plot, path);
        self.harness.drop_at(self.point(plot, path[path.len() - 1]));
        self.settle();
    }

    /// The numbers that follow a flag in the copied command.
    pub(super) fn copied(&mut self, flag: &str) -> Vec<f64> {
        let line = self.copied_arguments().join(" ");
        let rest = line.split_once(flag).unwrap_or_else(|| panic!("{line}")).1;
        let value = rest
            .trim_start_matches([' ', '='])
            .split(' ')
            .next()
            .unwrap();
        value.split(',').map(|part| part.parse().unwrap()).collect()
    }

    /// Asserts that the row of cuts and the copied command both count these events.
    #[track_caller]
    pub(super) fn assert_selects(&mut self, events: usize) {
        let text = self.text().replace(',', "");
        assert!(
            text.lines()
                .any(|line| line.starts_with(&format!("{events} of "))),
            "{events}: {text}"
        );
        let arguments = [self.copied_arguments(), vec!["--json".into()]].concat();
        let json = evstat(&Vec::from_iter(arguments.iter().map(String::as_str))).json();
        assert_eq!(json["catalog"]["events"], events);
    }

    pub(super) fn table_rows(&self) -> Vec<String> {
        let rows = self.harness.query_all_by_role(Role::Row);
        rows.filter_map(|row| row.accesskit_node().label())
            .collect()
    }
}
