// SPDX-License-Identifier: MPL-2.0

//! GStreamer elements for the sound and animation formats of 1990s games.
//!
//! The elements are the interface. The Rust modules are public only for the command,
//! benchmarks and fuzz targets, and change without notice.

#![warn(clippy::unwrap_used)]

#[doc(hidden)]
pub mod codecs;
mod elements;
#[doc(hidden)]
pub mod error;
mod fields;
#[doc(hidden)]
pub mod formats;
mod limits;
mod log;
#[doc(hidden)]
pub mod media;
#[doc(hidden)]
pub mod playback;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod time;
#[doc(hidden)]
pub mod tracker;

#[doc(hidden)]
pub use elements::packets::unpack as unpack_packet;
use elements::register as plugin_init;
#[doc(hidden)]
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
