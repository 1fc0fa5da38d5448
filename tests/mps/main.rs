//! MPS and SMPS files, through `arbora::read`.

mod dialects;
mod encodings;
mod examples;
mod finding;
mod flat;
mod fuzz;
mod limits;
mod sampling;
mod support;
mod trees;
