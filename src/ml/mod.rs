//! Machine learning on slices of numbers, and the stored form of a trained [`Model`].

pub mod classifiers;
pub mod density;
pub mod gaussian_process;
pub mod k_means;
mod model;

pub use model::{ClassModel, MatrixForm, Model};
