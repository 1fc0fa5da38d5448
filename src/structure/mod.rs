//! Between flat problems and trees: a flat problem is a model of one node.

mod annotation;
mod flatten;
mod hierarchy;
mod parts;
mod patterns;
mod program;
mod search;
mod shapes;
mod split;

pub(crate) use annotation::Annotation;
pub use annotation::Placement;
pub(crate) use flatten::make_unique;
pub(crate) use hierarchy::parents_first;
pub(crate) use parts::sum_repeats;
pub(crate) use program::{Template, evaluate};
pub(crate) use search::search;
pub(crate) use split::split;
