//! The full names that the window gives to a setting's short values.

const METHODS: &[(&str, &str)] = &[
    ("gk-largest-first", "Gardner-Knopoff (largest first)"),
    ("gk-linked", "Gardner-Knopoff (linked)"),
    ("gk-biggest", "Gardner-Knopoff (biggest of cluster)"),
    ("gk-mainshock", "Gardner-Knopoff (mainshocks)"),
    ("reasenberg", "Reasenberg"),
    ("nearest-neighbour", "Nearest neighbour"),
    ("detest", "deTest"),
];

const WINDOWS: &[(&str, &str)] = &[
    ("gk-table", "Gardner-Knopoff table"),
    ("gk-formula", "Gardner-Knopoff formula"),
    ("gruenthal", "Gr\u{fc}nthal"),
    ("uhrhammer", "Uhrhammer"),
];

const RATES: &[(&str, &str)] = &[
    ("steady", "A steady rate"),
    ("trend", "A smooth trend"),
    ("omori", "One aftershock sequence (Omori)"),
    ("etas", "Aftershocks of every event (ETAS)"),
];

const EXPOSURES: &[(&str, &str)] = &[
    ("uniform", "The whole sky, evenly"),
    ("auger", "Pierre Auger, to 60\u{b0}"),
    ("auger-80", "Pierre Auger, to 80\u{b0}"),
    ("ta", "Telescope Array"),
];

const DIRECTIONS: &[(&str, &str)] = &[
    ("both", "Rises and falls"),
    ("up", "Rises"),
    ("down", "Falls"),
];

/// A setting that is chosen from a list, though it takes other values too.
pub struct OpenChoice {
    /// What no value stands for.
    pub unset: &'static str,
    /// The entry that gives a text box, and the name of that box.
    pub other: [&'static str; 2],
    pub values: &'static [(&'static str, &'static str)],
}

pub fn open_choice(setting: &str) -> Option<OpenChoice> {
    let (unset, other, values) = match setting {
        "against" => (
            RATES[0].1,
            ["A table, a saved fit or a column\u{2026}", "File or column"],
            &RATES[1..],
        ),
        "exposure" => (
            "Not given",
            [
                "Another site, or a table\u{2026}",
                "Latitude,zenith or file",
            ],
            EXPOSURES,
        ),
        "windows" => ("Usual for the method", ["A table\u{2026}", "File"], WINDOWS),
        _ => return None,
    };
    Some(OpenChoice {
        unset,
        other,
        values,
    })
}

/// The full name of a setting's value, or else the value.
pub fn of_value<'a>(setting: &str, value: &'a str) -> &'a str {
    let names = match setting {
        "method" => METHODS,
        "windows" => WINDOWS,
        "model" | "against" => RATES,
        "exposure" => EXPOSURES,
        "direction" => DIRECTIONS,
        _ => &[],
    };
    let found = names.iter().find(|(short, _)| *short == value);
    found.map_or(value, |(_, full)| full)
}

/// A sentence or a cell, with the declustering methods and windows that it names written out.
pub fn written_out(text: &str) -> String {
    let word = |word: &str| {
        let name = word.trim_end_matches([' ', '\n', ',', '.', ':', ';', ')']);
        let full = of_value("windows", of_value("method", name));
        format!("{full}{}", &word[name.len()..])
    };
    text.split_inclusive([' ', '\n']).map(word).collect()
}

/// A setting's label, where the window has more room than a flag has.
pub fn label(field: &evstat_catalog::setting::Field) -> &'static str {
    match field.name {
        "against" => "Compare against",
        "direction" => "Alarm on",
        _ => field.label,
    }
}

/// What to show in an empty field that has no default, if its form is not plain.
pub fn example(setting: &str) -> Option<&'static str> {
    Some(match setting {
        "period" => "e.g. 16.35d",
        "counts" => "e.g. 64ms",
        "channels" => "e.g. detector",
        "test_source" => "e.g. 1000",
        "history_from" => "a date or time",
        _ => return None,
    })
}
