//! Options by name, the same from Rust, C, AMPL and the command line.

use crate::{Error, Result};
use std::fmt::Display;

/// The name, default and meaning of one option.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OptionInfo {
    /// What [`Options::set`] takes.
    pub name: &'static str,
    /// The default, as text.
    pub default: &'static str,
    /// One sentence on what it does.
    pub description: &'static str,
}

/// A type that an option can have.
trait Setting: Sized {
    const EXPECTED: &'static str;
    fn parse(text: &str) -> Option<Self>;
}

impl Setting for f64 {
    const EXPECTED: &'static str = "a number";
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok().filter(|value: &f64| !value.is_nan())
    }
}

impl Setting for u64 {
    const EXPECTED: &'static str = "a whole number, 0 or more";
    fn parse(text: &str) -> Option<Self> {
        let as_float = || text.parse().ok().filter(|value: &f64| value.fract() == 0.0 && *value >= 0.0);
        text.parse().ok().or_else(|| as_float().map(|value| value as u64))
    }
}

impl Setting for bool {
    const EXPECTED: &'static str = "true or false";
    fn parse(text: &str) -> Option<Self> {
        match text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" | "1" => Some(true),
            "false" | "no" | "off" | "0" => Some(false),
            _ => None,
        }
    }
}

impl Setting for String {
    const EXPECTED: &'static str = "text";
    fn parse(text: &str) -> Option<Self> {
        Some(text.into())
    }
}

macro_rules! options {
    ($($name:ident: $type:ty = $default:literal $(, $valid:expr, $range:literal)?; $description:literal)*) => {
        /// Settings for reading and solving, each reached by its name.
        #[derive(Clone, Debug)]
        pub struct Options {
            $(pub(crate) $name: $type,)*
        }

        impl Default for Options {
            fn default() -> Self {
                Self { $($name: Setting::parse($default).expect("defaults parse"),)* }
            }
        }

        impl Options {
            /// Every option.
            pub fn list() -> &'static [OptionInfo] {
                &[$(OptionInfo { name: stringify!($name), default: $default, description: $description },)*]
            }

            /// Sets an option from a number, a `bool` or text. Hyphens in the name count as underscores.
            ///
            /// # Errors
            /// When there is no such option, or it cannot take the value.
            pub fn set(&mut self, name: &str, value: impl Display) -> Result<()> {
                let text = value.to_string();
                let refuse = |expected| Error::argument(format!("option {name} must be {expected}, not '{text}'"));
                match name.replace('-', "_").as_str() {
                    $(stringify!($name) => {
                        let value = <$type as Setting>::parse(text.trim());
                        let value = value.ok_or_else(|| refuse(<$type>::EXPECTED))?;
                        $(
                            let valid: fn(&$type) -> bool = $valid;
                            if !valid(&value) {
                                return Err(refuse($range));
                            }
                        )?
                        self.$name = value;
                    })*
                    _ => return Err(unknown(name)),
                }
                Ok(())
            }

            /// An option's value, as text.
            ///
            /// # Errors
            /// When there is no such option.
            pub fn get(&self, name: &str) -> Result<String> {
                match name.replace('-', "_").as_str() {
                    $(stringify!($name) => Ok(self.$name.to_string()),)*
                    _ => Err(unknown(name)),
                }
            }
        }
    };
}

options! {
    tolerance: f64 = "1e-8", |value| *value > 0.0 && *value < 1.0, "between 0 and 1";
        "Largest relative residual and gap of an optimal point."
    max_iterations: u64 = "3000";
        "Most iterations of one solve."
    time_limit: f64 = "inf", |value| *value >= 0.0, "0 or more";
        "Most seconds of one solve."
    threads: u64 = "0", |value| *value <= 1024, "at most 1024";
        "Threads to use; 0 takes the cores available to this process."
    serial_callbacks: bool = "false";
        "Call evaluation callbacks only on the thread that called solve."
    warm_start: bool = "true";
        "Start from what the solver's last solve left, where there was one."
    presolve: bool = "true";
        "Remove the rows and fix the columns that need no iteration, before solving."
    lift: bool = "true";
        "Give kinks, domains, norms and long sums columns and rows of their own, before solving."
    memory_limit: f64 = "inf", |value| *value > 0.0, "positive";
        "Most bytes that a solve may allocate; the memory available to the process also limits it."
    kernel: String = "auto", |value| ["auto", "lanes", "fronts", "pivoted"].contains(&value.as_str()),
        "auto, lanes, fronts or pivoted";
        "Factorisation kernel: auto chooses for each shape; lanes, fronts or pivoted forces one."
    maximize: bool = "false";
        "When reading: maximise, whatever the file says."
    flatten: bool = "false";
        "When reading: ignore the tree and make one node."
    blocks: String = "";
        "When reading MPS or .nl: a block annotation file, or auto to search for blocks."
    set: String = "";
        "When reading .snl: NAME=VALUE replaces a let by a number; semicolons separate several."
    rescale_probabilities: bool = "false";
        "When reading SMPS: rescale probabilities to sum to 1."
    omitted_from_core: bool = "false";
        "When reading SMPS: take what a scenario omits from the core, not from its parent."
    sample: u64 = "0";
        "When reading SMPS: sample this many outcomes at each branching; 0 expands them all."
    seed: u64 = "1";
        "Seed of the sampling."
}

impl Options {
    /// The largest error of an `almost_optimal` point.
    pub(crate) fn almost_tolerance(&self) -> f64 {
        (1e3 * self.tolerance).min(1e-3)
    }

    /// A loose tolerance on the optimum is no licence for a loose verdict.
    pub(crate) fn proof_tolerance(&self) -> f64 {
        self.tolerance.clamp(1e-10, 1e-8)
    }
}

fn unknown(name: &str) -> Error {
    let names: Vec<_> = Options::list().iter().map(|option| option.name).collect();
    Error::argument(format!("there is no option '{name}'; the options are {}", names.join(", ")))
}
