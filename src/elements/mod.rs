// SPDX-License-Identifier: MPL-2.0

//! All that knows GStreamer.
//!
//! Every GType here allows a conflict of names. The command has the plugin linked in, and a scan of
//! the registry that does not fork has loaded an installed copy into the same process before it.

pub mod caps;
pub mod clock;
mod decoder;
mod demux;
mod encoder;
mod enums;
mod errors;
mod logging;
pub mod loop_tags;
mod settings;
mod subclass;
mod typefind;

use gst::glib;

/// Above libav and libsndfile (MARGINAL), flxdec (PRIMARY) and openmptdec (PRIMARY + 2).
fn reader_rank() -> gst::Rank {
    gst::Rank::PRIMARY + 4
}

const AUTHOR: &str = "The gst-plugin-retromedia developers";

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    logging::connect();
    demux::register(plugin)?;
    decoder::register(plugin)?;
    encoder::register(plugin)?;
    typefind::register(plugin)
}

/// A pad template from constant arguments.
fn pad_template(
    name: &str,
    direction: gst::PadDirection,
    presence: gst::PadPresence,
    caps: &gst::Caps,
) -> gst::PadTemplate {
    gst::PadTemplate::new(name, direction, presence, caps).expect("the template's name suits its presence")
}
