//! The flags that choose a catalog, and those of a run.

use std::path::{Path, PathBuf};

use anyhow::Result;
use evstat_analysis::report::Report;
use evstat_analysis::{Observer, RunSettings, Runner};
use evstat_catalog::setting::Field;
use evstat_catalog::{Catalog, Example, ReadOptions, Selection, Source, settings};

use super::flags::Flags;

settings! {
    /// All that chooses a catalog, but for its files.
    pub struct Input {
        /// Use a built-in catalog instead of a file: crab, or the simulated quakes or sky
        example: Option<Example> = None => Field::new("Example").heading("Catalog")
            .value_name("NAME").excludes(&["file"]);
        /// Which of its events
        selection: Selection = Selection::default() => Field::group();
        /// How to read it
        options: ReadOptions = ReadOptions::default() => Field::group();
    }
}

// Which catalog to read, how, and which of its events.
#[derive(clap::Args, Default)]
pub struct InputFlags {
    /// The catalog, gzipped or not; - for standard input. Several files are read as one
    #[arg(required_unless_present = "example")]
    pub file: Vec<PathBuf>,

    #[command(flatten)]
    pub settings: Flags<Input>,
}

impl InputFlags {
    pub fn load(&self) -> Result<Catalog> {
        Ok(Catalog::load(
            &self.source(),
            self.options(),
            self.selection(),
        )?)
    }

    /// Whether a file or an example was named.
    pub fn is_given(&self) -> bool {
        !self.file.is_empty() || self.settings.example.is_some()
    }

    /// Whether there is neither a catalog nor a flag about one.
    pub fn is_empty(&self) -> bool {
        self.file.is_empty() && *self.settings == Input::default()
    }

    /// The files that are read, which no output may replace.
    pub fn paths(&self) -> &[PathBuf] {
        &self.file
    }

    pub fn source(&self) -> Source {
        match (self.settings.example, &self.file[..]) {
            (Some(example), _) => Source::Example(example),
            (None, [path]) if path != Path::new("-") => Source::File(path.clone()),
            (None, [] | [_]) => Source::StandardInput,
            (None, paths) => Source::Files(paths.into()),
        }
    }

    pub fn options(&self) -> &ReadOptions {
        &self.settings.options
    }

    pub fn selection(&self) -> &Selection {
        &self.settings.selection
    }

    /// Adds what was given to the report's settings.
    pub fn record(&self, report: &mut Report) {
        report.record_selection(self.selection(), self.options());
    }
}

// How to run, and how to answer.
#[derive(clap::Args, Default)]
pub struct RunFlags {
    /// Print one JSON object instead of text
    #[arg(long, help_heading = "Run")]
    pub json: bool,

    #[command(flatten)]
    pub settings: Flags<RunSettings>,

    /// Do not pick vector instructions at run time; never changes a result
    #[arg(long, help_heading = "Run")]
    no_simd: bool,
}

impl RunFlags {
    pub fn choose_instructions(&self) {
        evstat_core::use_vector_instructions(!self.no_simd);
    }

    /// The readers run on the process's own pool of threads, which can be sized only once.
    pub fn limit_readers(&self) {
        if let Some(threads) = self.settings.threads {
            // If the threads cannot start, the runner says so.
            let _ = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build_global();
        }
    }

    pub fn runner(&self, observer: impl Observer + 'static) -> Result<Runner> {
        self.choose_instructions();
        Ok(Runner::new(&self.settings)?.observed_by(observer))
    }

    /// An empty report.
    pub fn report(&self) -> Report {
        let mut report = Report::new(self.settings.seed);
        report.wants_json = self.json;
        report
    }
}
