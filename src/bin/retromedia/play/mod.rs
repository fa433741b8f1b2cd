// SPDX-License-Identifier: MPL-2.0

//! `retromedia play`.

mod branch;
mod controls;
mod keys;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use retromedia_core::media::{NameSources, Options};
use retromedia_core::playback::Player;

use self::branch::Branch;
use self::controls::Controls;
use crate::arguments::PlayArguments;
use crate::inputs::{Input, Opened};
use crate::pipeline::{self, Pipeline};
use crate::{info, terminal};

pub fn run(arguments: &PlayArguments) -> Result<()> {
    let in_file = || arguments.file.display().to_string();
    if !(arguments.videos || arguments.films) {
        return play(arguments, arguments.entry.as_deref()).map(drop).with_context(in_file);
    }
    let videos = open(arguments, None).with_context(in_file)?.player.contents().videos;
    if videos.is_empty() {
        bail!("{}: It is not an archive with videos", in_file());
    }
    for video in &videos {
        if play(arguments, Some(video)).with_context(in_file)?.is_break() {
            break;
        }
    }
    Ok(())
}

fn open(PlayArguments { file, loops, names, songs, .. }: &PlayArguments, entry: Option<&str>) -> Result<Opened> {
    let sources = NameSources {
        locations: names.iter().cloned().collect(),
        replaces_own_folder: names.is_some(),
        ..NameSources::default()
    };
    let options = Options { entry: entry.map(Into::into), repeats: (*loops).try_into().ok(), ..songs.options() };
    Input::named(file, &sources.into())?.open(&options)
}

fn configure(reader: &gst::Element, arguments: &PlayArguments, entry: Option<&str>) -> Result<()> {
    fn text(path: &Option<PathBuf>) -> Result<Option<&str>> {
        let convert = |path| Path::to_str(path).with_context(|| format!("The path {} is not UTF-8", path.display()));
        path.as_deref().map(convert).transpose()
    }
    reader.set_property("num-loops", arguments.loops);
    for (name, value) in [
        ("entry", entry),
        ("names-location", text(&arguments.names)?),
        ("soundfont", text(&arguments.songs.soundfont)?),
    ] {
        if reader.has_property(name) {
            reader.set_property(name, value);
        }
    }
    if reader.has_property("device") {
        reader.set_property_from_str("device", &arguments.songs.device);
    }
    Ok(())
}

/// Breaks if the user has quit.
fn play(arguments: &PlayArguments, entry: Option<&str>) -> Result<ControlFlow<()>> {
    let (path, Opened { reader, player, .. }) = (&arguments.file, open(arguments, entry)?);
    info::text::print(path, &player.contents().into(), &[]);
    player.check_playable()?;

    let (pipeline, reader) = (Pipeline::new()?, pipeline::element(reader.element)?);
    configure(&reader, arguments, entry)?;
    pipeline.add_chain(&[pipeline::file_element("filesrc", path)?, reader.clone()])?;
    let mut branches = Vec::new();
    if !player.chapters().is_empty() {
        branches.push(Branch::add(&branch::AUDIO, Vec::new(), &pipeline, &reader)?);
    }
    if let Some(video) = player.contents().video {
        match pipeline::elements(&pipeline::video_filters(video)) {
            Err(missing) if !branches.is_empty() => {
                terminal::complain(format_args!("Playing the sound alone. {missing}"))
            }
            filters => branches.push(Branch::add(&branch::VIDEO, filters?, &pipeline, &reader)?),
        }
    }
    pipeline.set_state(gst::State::Ready)?;
    // The automatic sinks have posted what their first choice said when it failed, which helps nobody.
    pipeline.check()?;
    for branch in &branches {
        branch.report_missing_device();
    }

    let mut warnings = Vec::new();
    let played = play_to_end(&pipeline, &player, &mut warnings);
    for warning in warnings {
        terminal::complain(format_args!("warning: {warning}"));
    }
    let ending = played?;
    for branch in &branches {
        branch.report_frames();
    }
    Ok(ending)
}

fn play_to_end(pipeline: &Pipeline, player: &Player, warnings: &mut Vec<String>) -> Result<ControlFlow<()>> {
    pipeline.set_state(gst::State::Playing)?;
    let mut controls = Controls::new(player);
    loop {
        let message = pipeline.next_message(pipeline::POLL)?;
        match message.as_ref().map(|message| message.view()) {
            Some(gst::MessageView::Eos(_)) => return Ok(ControlFlow::Continue(())),
            Some(gst::MessageView::Warning(warning)) => warnings.push(warning.error().to_string()),
            _ => {}
        }
        if let Some(controls) = &mut controls
            && controls.update(pipeline)?.is_break()
        {
            return Ok(ControlFlow::Break(()));
        }
    }
}
