// SPDX-License-Identifier: MPL-2.0

//! GStreamer elements for the sound and animation formats of 1990s games.

#![warn(clippy::unwrap_used)]

mod elements;

use elements::register as plugin_init;
// The command builds pipelines of its own from the same pieces.
pub use elements::{caps, clock, loop_tags};

gst::plugin_define!(
    retromedia,
    env!("CARGO_PKG_DESCRIPTION"),
    plugin_init,
    concat!(env!("CARGO_PKG_VERSION"), "-", env!("COMMIT_ID")),
    // GStreamer before 1.20 does not know "MPL-2.0".
    "MPL",
    env!("CARGO_PKG_NAME"),
    env!("CARGO_PKG_NAME"),
    env!("RETROMEDIA_PACKAGE_ORIGIN"),
    env!("BUILD_REL_DATE")
);
