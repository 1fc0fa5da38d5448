//! Arbora's C API as a shared library. It is a crate of its own so that the library and the command of a wheel
//! are linked from one compilation of the solver.

extern crate arbora;
