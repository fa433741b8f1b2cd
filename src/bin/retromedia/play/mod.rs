// SPDX-License-Identifier: MPL-2.0

//! `retromedia play`.

mod branch;
mod controls;
mod keys;

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use retromedia_core::media::{NameSources, Options};
use retromedia_core::playback::Player;

use self::branch::Branch;
use self::controls::Controls;
use crate::inputs::{Input, Opened};
use crate::pipeline::{self, Pipeline};
use crate::{info, terminal};

/// Breaks if the user has quit.
pub fn run(path: &Path, entry: Option<&str>, loops: i32, names: Option<&Path>) -> Result<ControlFlow<()>> {
    play(path, entry, loops, names).with_context(|| path.display().to_string())
}

pub fn run_videos(path: &Path, loops: i32, names: Option<&Path>) -> Result<()> {
    let archive = open(path, &Options::default(), names).with_context(|| path.display().to_string())?;
    let videos = archive.player.contents().videos;
    if videos.is_empty() {
        bail!("{}: It is not an archive with videos", path.display());
    }
    for video in &videos {
        if run(path, Some(video), loops, names)?.is_break() {
            break;
        }
    }
    Ok(())
}

fn open(path: &Path, options: &Options, names: Option<&Path>) -> Result<Opened> {
    let sources = NameSources {
        locations: names.into_iter().map(Into::into).collect(),
        replaces_own_folder: names.is_some(),
        ..NameSources::default()
    };
    Input::named(path, &sources.into())?.open(options)
}

fn play(path: &Path, entry: Option<&str>, loops: i32, names: Option<&Path>) -> Result<ControlFlow<()>> {
    let options = Options { entry: entry.map(Into::into), repeats: loops.try_into().ok(), ..Options::default() };
    let Opened { reader, player, .. } = open(path, &options, names)?;
    info::text::print(path, &player.contents().into(), &[]);
    player.check_playable()?;

    let (pipeline, reader) = (Pipeline::new()?, pipeline::element(reader.element)?);
    reader.set_property("num-loops", loops);
    if reader.has_property("entry") {
        reader.set_property("entry", entry);
    }
    if reader.has_property("names-location") {
        reader.set_property(
            "names-location",
            names.map(|path| path.to_str().context("The names' path is not UTF-8")).transpose()?,
        );
    }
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
