//! The cuts that can be drawn by hand, and the settings that hold them.

use evstat_catalog::{Catalog, Condition, Operator};

use crate::gui::form::Form;
use crate::gui::opened::Choice;

/// The ends of a range that is not cut.
pub const OPEN: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    Time,
    Area,
    Magnitude,
    Energy,
    /// It has no setting of its own, and is held as conditions.
    Depth,
}

impl Cut {
    pub const ALL: [Self; 5] = [
        Self::Time,
        Self::Area,
        Self::Magnitude,
        Self::Energy,
        Self::Depth,
    ];

    /// Marks the events that fail it.
    pub fn bit(self) -> u8 {
        1 << self as u8
    }

    pub fn settings(self) -> &'static [&'static str] {
        match self {
            Self::Time => &["start", "end"],
            Self::Area => &["region", "circle", "polygon"],
            Self::Magnitude => &["min_mag", "max_mag"],
            Self::Energy => &["min_energy", "max_energy"],
            Self::Depth => &[],
        }
    }

    pub fn clear(self, flags: &mut Form) {
        self.settings().iter().for_each(|name| flags.set(name, ""));
        let lines = flags.get("where").lines();
        if self == Self::Depth && lines.clone().any(|line| depth_limit(line).is_some()) {
            let others = Vec::from_iter(lines.filter(|line| depth_limit(line).is_none()));
            flags.set("where", others.join("\n"));
        }
    }

    /// Replaces its range. An empty end is open.
    pub fn set(self, flags: &mut Form, ends: [String; 2]) {
        self.clear(flags);
        let given = ends.into_iter().enumerate();
        for (side, end) in given.filter(|(_, end)| !end.is_empty()) {
            match self.settings().get(side) {
                Some(name) => flags.set(name, end),
                None => {
                    let lines = format!("{}\ndepth{}{end}", flags.get("where"), [">=", "<="][side]);
                    flags.set("where", lines.trim());
                }
            }
        }
    }

    /// The ends of its range, as the settings spell them.
    pub fn ends(self, flags: &Form) -> [String; 2] {
        let mut ends = [0, 1].map(|side| {
            let name = self.settings().get(side);
            name.map_or(String::new(), |name| flags.get(name).into())
        });
        let conditions = flags.get("where").lines().filter(|_| self == Self::Depth);
        for (side, value) in conditions.filter_map(depth_limit) {
            ends[side] = value;
        }
        ends
    }

    /// The range that selected a catalog, in the units of its values.
    pub fn range(self, flags: &Form, catalog: &Catalog) -> [f64; 2] {
        let ends = self.ends(flags);
        [0, 1].map(|side| {
            let value = match self {
                _ if ends[side].is_empty() => None,
                Self::Time => [catalog.bounds.start, catalog.bounds.end][side],
                Self::Energy => (catalog.energy_limits().into_iter())
                    .find_map(|(name, limit)| (name == self.settings()[side]).then_some(limit)),
                _ => ends[side].trim().parse().ok(),
            };
            value.unwrap_or(OPEN[side])
        })
    }
}

/// The side, 0 or 1, and the value of a condition that limits the depth.
pub fn depth_limit(line: &str) -> Option<(usize, String)> {
    let condition: Condition = line.parse().ok()?;
    let side = match condition.operator {
        _ if !condition.column.eq_ignore_ascii_case("depth") => return None,
        Operator::AtLeast | Operator::Greater => 0,
        Operator::AtMost | Operator::Less => 1,
        _ => return None,
    };
    Some((side, condition.value))
}

/// The choice with none of these cuts but the `spared` one.
pub fn uncut(choice: &Choice, spared: Option<Cut>) -> Choice {
    let mut choice = choice.clone();
    let others = Cut::ALL.into_iter().filter(|&cut| Some(cut) != spared);
    others.for_each(|cut| cut.clear(&mut choice.flags));
    choice
}

/// A number without the digits that arithmetic added.
pub fn spelled(value: f64) -> String {
    let rounded = format!("{value:.9e}").parse().unwrap_or(value);
    (rounded + 0.0).to_string()
}
