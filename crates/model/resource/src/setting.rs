//! How a message names a setting. A library knows the setting's name, and only the program knows
//! how its users give it.

use std::{fmt, sync::OnceLock};

static PREFIX: OnceLock<&'static str> = OnceLock::new();

/// A setting by its name, such as `max-body`, for a message.
#[derive(Debug, Clone, Copy)]
pub struct Setting(&'static str);

impl Setting {
    /// The setting called `name`.
    pub const fn named(name: &'static str) -> Self {
        Self(name)
    }

    /// Makes every message put `prefix` before a setting's name, in place of "the setting ". Only
    /// the first call counts.
    pub fn use_prefix(prefix: &'static str) {
        PREFIX.get_or_init(|| prefix);
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", PREFIX.get().unwrap_or(&"the setting "), self.0)
    }
}
