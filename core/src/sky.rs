//! Directions on the sky: do they cluster? (Khanin & Mortlock 2014)
//!
//! A partition deals the events into three parts. The first gives the centres of von
//! Mises-Fisher kernels, the second fits their concentration, and the third compares that
//! mixture with a uniform sky. [`Clustering`] gives the Bayes factor of one partition, and
//! [`Summary`] what many say together. [`scan`] finds where an excess lies.

mod clustering;
mod direction;
mod exposure;
mod integral;
mod kernels;
mod lanes;
mod likelihood;
mod overlap;
mod partition;
mod posterior;
pub mod scan;
mod summary;
#[cfg(test)]
mod tests;

pub use clustering::{Clustering, MAX_EVENTS, Options, Outcome, scratch_len, storage_len};
pub use direction::Direction;
pub use exposure::{Exposure, ExposureRow};
pub use partition::{Part, Partition};
pub use posterior::{Posterior, angular_scale};
pub use summary::Summary;
