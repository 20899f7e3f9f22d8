//! The events in use, for work that reads a catalog's settings itself.

use super::Selector;
use crate::gui::opened::Opened;

impl Selector {
    /// The kept events if the switch is on, and else the selected ones.
    pub fn in_use(&self) -> &Opened {
        self.kept().unwrap_or(&self.opened)
    }
}
