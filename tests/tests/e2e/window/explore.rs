//! The Events view: selecting by hand, and what follows from it.

use super::*;

#[test]
fn a_catalog_opens_on_its_events() {
    let mut window = Window::new();
    window.click("Crab pulsar glitches");
    window.widget("Timeline");
    assert!(!window.text().contains("chance"));
}
