// SPDX-License-Identifier: MPL-2.0

//! Lists the sounds of a bank or an archive, and plays from one of them on:
//! `cargo run --example chapters -- FILE NUMBER`.

use anyhow::{Context, Result, bail};
use gst::MessageType;
use gst::prelude::*;

fn wait_for(player: &gst::Element, kind: MessageType) -> Result<gst::Message> {
    let bus = player.bus().context("playbin has a bus")?;
    let message =
        bus.timed_pop_filtered(gst::ClockTime::NONE, &[kind, MessageType::Error]).context("the bus has closed")?;
    if let gst::MessageView::Error(error) = message.view() {
        bail!(error.error());
    }
    Ok(message)
}

fn title(chapter: &gst::TocEntry) -> String {
    chapter.tags().and_then(|tags| Some(tags.get::<gst::tags::Title>()?.get().to_owned())).unwrap_or_default()
}

fn main() -> Result<()> {
    const USAGE: &str = "usage: chapters FILE NUMBER";
    let path = std::fs::canonicalize(std::env::args_os().nth(1).context(USAGE)?)?;
    let number: usize = std::env::args().nth(2).context(USAGE)?.parse()?;
    gst::init()?;
    gstretromedia::plugin_register_static()?;

    let player =
        gst::ElementFactory::make("playbin").property("uri", gst::glib::filename_to_uri(path, None)?).build()?;
    player.set_state(gst::State::Paused)?;
    // The table of contents is on the bus by the time the player has prerolled.
    if player.state(gst::ClockTime::NONE).0.is_err() {
        wait_for(&player, MessageType::Error)?;
    }
    let message =
        player.bus().and_then(|bus| bus.pop_filtered(&[MessageType::Toc])).context("the file has only one sound")?;
    let gst::MessageView::Toc(toc) = message.view() else { unreachable!() };
    let chapters = toc.toc().0.entries();
    for (index, chapter) in chapters.iter().enumerate() {
        println!("{:>4}  {}", index + 1, title(chapter));
    }

    let chosen = chapters.get(number.wrapping_sub(1)).context("there is no such sound")?;
    if !player.send_event(gst::event::TocSelect::new(chosen.uid())) {
        bail!("the chapter was not selected");
    }
    println!("Playing {}", title(chosen));
    player.set_state(gst::State::Playing)?;
    wait_for(&player, MessageType::Eos)?;
    player.set_state(gst::State::Null)?;
    Ok(())
}
