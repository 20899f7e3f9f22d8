//! The native part of the Python package. It holds no statistics and declares no settings: it
//! carries columns in and reports out. `evstat/` beside it makes them Python's own.

mod answer;
mod commands;
mod detector;
mod events;
mod keywords;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::answer::Answer;
    #[pymodule_export]
    use crate::commands::{ask, schema, simulate};
    #[pymodule_export]
    use crate::detector::Detector;
    #[pymodule_export]
    use crate::events::Events;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
