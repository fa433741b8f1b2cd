// SPDX-License-Identifier: MPL-2.0

//! Debug messages from the code that does not know GStreamer. The plugin passes them on to a debug category.

use std::fmt::Arguments;
use std::sync::OnceLock;

pub struct Record<'a> {
    pub file: &'static str,
    pub module: &'static str,
    pub line: u32,
    /// Costs nothing until it is formatted.
    pub message: Arguments<'a>,
}

static LOGGER: OnceLock<fn(&Record)> = OnceLock::new();

/// Only the first call counts.
pub fn set_logger(logger: fn(&Record)) {
    LOGGER.get_or_init(|| logger);
}

pub fn write(record: &Record) {
    if let Some(logger) = LOGGER.get() {
        logger(record);
    }
}

macro_rules! debug {
    ($($message:tt)+) => {
        $crate::log::write(&$crate::log::Record {
            file: file!(),
            module: module_path!(),
            line: line!(),
            message: format_args!($($message)+),
        })
    };
}
pub(crate) use debug;
