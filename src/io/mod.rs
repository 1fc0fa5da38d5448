//! Files: text to models and back.

mod atomic;

mod blocks;

mod cards;

pub(crate) mod mps;

mod nl;

mod mps_writer;

mod names;

mod read;

mod smps;

mod solution;

pub(crate) mod snl;

mod source;

pub(crate) mod text;

pub(crate) mod table;

pub use atomic::write_atomically;

pub use nl::AmplStub;

pub use solution::Verification;

pub use snl::Figures;

pub(crate) use snl::is_snl;

pub use read::{Input, read};
