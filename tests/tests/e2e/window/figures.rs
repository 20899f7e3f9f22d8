//! Figures for a paper: enlarged, zoomed, and saved at a journal's width.

use evstat::internals::egui::{Event, Rect};

use super::views::crab;
use super::*;

impl Window {
    fn plot_frames(&self) -> Vec<Rect> {
        let plots = self.harness.query_all_by_label_contains("Plot of");
        plots.map(|plot| plot.rect()).collect()
    }

    fn saved_svg(&mut self, name: &str, clicks: &[&str]) -> String {
        self.click("Export figure");
        clicks.iter().for_each(|label| self.click(label));
        String::from_utf8(self.save_as(name)).unwrap()
    }
}

#[test]
fn a_figure_is_enlarged_and_saved_as_zoomed() {
    let mut window = crab("Waits");
    let (before, whole) = (window.plot_frames(), window.saved_svg("whole.svg", &[]));
    window.click("Enlarge");
    let large = window.plot_frames()[0];
    assert!(large.area() > 2.0 * before[0].area());

    window.harness.hover_at(large.center());
    window.harness.run_steps(2);
    window.harness.event(Event::Zoom(3.0));
    window.settle();
    assert_ne!(window.saved_svg("zoomed.svg", &[]), whole);
    assert_eq!(window.saved_svg("again.svg", &["As zoomed"]), whole);
    window.click("Back to all figures");
    assert_eq!(window.plot_frames().len(), before.len());
}

#[test]
fn one_panel_is_saved_at_a_columns_width_without_the_title() {
    let mut window = crab("Monitor");
    let whole = window.saved_svg("whole.svg", &[]);
    assert_says(
        &whole,
        &["rate, statistic and alarms", ">baseline<", ">threshold<"],
    );

    window.click("Export figure");
    window.click("Panel");
    window.harness.get_by_label_contains("2: ").click();
    window.settle();
    window.click("With the title");
    window.click("One column, 88 mm");
    let panel = String::from_utf8(window.save_as("panel.svg")).unwrap();
    assert_says(&panel, &["width=\"88.00mm\"", ">threshold<"]);
    assert!(!panel.contains("statistic and alarms") && !panel.contains(">baseline<"));

    window.click("Export figure");
    window.click("Two columns, 180 mm");
    let png = window.save_as("wide.png");
    // 180 mm at 600 dots to the inch are 4,251.97 dots.
    assert_eq!(u32::from_be_bytes(png[16..20].try_into().unwrap()), 4251);
}
