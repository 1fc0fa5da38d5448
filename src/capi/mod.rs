//! The C API. Its doc comments are written for C: cbindgen copies them into `include/arbora.h`.
//!
//! Every function here is unsafe for one reason: it trusts a pointer that is not null to be what the header
//! says. `pointers` and `handle` hold all the dereferencing, and check whatever can be checked.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, clippy::too_many_arguments)]

mod codes;
mod indices;
mod items;
mod pointers;
mod session;

// The header lists the functions in this order, which the blank lines keep from rustfmt.
mod handle;

mod options;

mod files;

mod tree;

mod shape;

mod matrix;

mod expression;

mod callbacks;

mod solve;

mod results;

mod vectors;

mod edit;

mod studies;

mod alm;
