// SPDX-License-Identifier: MPL-2.0

//! Plays one sound of a bank or an archive twice, through playbin: `cargo run --example entry -- FILE ENTRY`.

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use gst::{MessageType, glib};

fn main() -> Result<()> {
    const USAGE: &str = "usage: entry FILE ENTRY";
    let path = std::fs::canonicalize(std::env::args_os().nth(1).context(USAGE)?)?;
    let entry = std::env::args().nth(2).context(USAGE)?;
    gst::init()?;
    gstretromedia::plugin_register_static()?;

    let player = gst::ElementFactory::make("playbin").property("uri", glib::filename_to_uri(path, None)?).build()?;
    // playbin makes the reader itself, and shows it here before the file is opened.
    player.connect("element-setup", false, move |values| {
        let element = values[1].get::<gst::Element>().ok()?;
        if element.has_property("entry") {
            element.set_property("entry", &entry);
            element.set_property("num-loops", 1);
        }
        None
    });
    player.set_state(gst::State::Playing)?;
    let bus = player.bus().context("playbin has a bus")?;
    let end = bus.timed_pop_filtered(gst::ClockTime::NONE, &[MessageType::Eos, MessageType::Error]);
    if let Some(gst::MessageView::Error(error)) = end.as_ref().map(|message| message.view()) {
        bail!(error.error());
    }
    println!("Played {} ms", player.query_duration::<gst::ClockTime>().unwrap_or_default().mseconds());
    player.set_state(gst::State::Null)?;
    Ok(())
}
