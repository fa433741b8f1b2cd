// SPDX-License-Identifier: MPL-2.0

//! Plays a file through playbin and prints its tags: `cargo run --example play -- FILE`.

use anyhow::{Context, Result, bail};
use gst::prelude::*;

fn print_tags(tags: &gst::TagListRef) -> Result<()> {
    for (name, value) in tags.iter() {
        if let Some(text) = value.transform::<String>()?.get::<Option<&str>>()? {
            println!("{name}: {text}");
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    let path = std::fs::canonicalize(std::env::args_os().nth(1).context("usage: play FILE")?)?;
    gst::init()?;
    // Not needed once the plugin is installed.
    gstretromedia::plugin_register_static()?;

    let player =
        gst::ElementFactory::make("playbin").property("uri", gst::glib::filename_to_uri(path, None)?).build()?;
    player.set_state(gst::State::Playing)?;
    for message in player.bus().context("playbin has a bus")?.iter_timed(gst::ClockTime::NONE) {
        match message.view() {
            gst::MessageView::Tag(tags) => print_tags(&tags.tags())?,
            gst::MessageView::Error(error) => bail!(error.error()),
            gst::MessageView::Eos(_) => break,
            _ => {}
        }
    }
    player.set_state(gst::State::Null)?;
    Ok(())
}
