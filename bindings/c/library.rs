//! The C libraries. `make` links them from the compiled crate, which thus serves the command too.

extern crate arbora;
