//! Arithmetic that the statistics share.

pub mod elementary;
pub mod log_sum;
pub mod newton;
pub mod quadrature;
pub mod random;
pub mod root;
pub mod scratch;
pub mod special;
pub mod vector;
