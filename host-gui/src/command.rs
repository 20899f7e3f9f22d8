//! What the command line and the window share: how settings are spelled as flags, and the commands
//! that are no analysis of a whole catalog.

pub mod crosscheck;
pub mod device;
pub mod flags;
#[cfg(feature = "internals")]
pub mod in_memory;
pub mod input;
pub mod plot;
pub mod question;
pub mod tune;
pub mod watch;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use evstat_analysis::RunSettings;
use evstat_analysis::registry::ANALYSES;
use evstat_analysis::watch::DetectorSettings;
use evstat_catalog::setting::{Field, Settings};

pub use evstat_render::flags::line;

/// Every setting that a message can name. Of namesakes, the first stands for all.
pub static FIELDS: LazyLock<BTreeMap<&str, Field>> = LazyLock::new(|| {
    let others: [&dyn Settings; 7] = [
        &evstat_analysis::groups::Settings::default(),
        &input::Input::default(),
        &RunSettings::default(),
        &DetectorSettings::default(),
        &watch::Continuity::default(),
        &device::DeviceSettings::default(),
        &crosscheck::Scope::default(),
    ];
    let of_analyses = ANALYSES.iter().flat_map(|entry| (entry.new)().fields());
    let of_simulators = evstat_analysis::simulate::SIMULATORS
        .iter()
        .flat_map(|simulator| (simulator.new)().fields());
    let all = others
        .iter()
        .flat_map(|settings| settings.fields())
        .chain(of_analyses)
        .chain(of_simulators);
    let mut fields = BTreeMap::new();
    for field in all {
        fields.entry(field.name).or_insert(field);
    }
    fields
});

/// The text with the settings that it names as flags.
pub fn spell(text: &str) -> String {
    evstat_render::flags::spell(text, &|name| FIELDS.contains_key(name))
}
