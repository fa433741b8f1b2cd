// SPDX-License-Identifier: MPL-2.0

//! `retromedia play`.

mod branch;
mod controls;
mod keys;
mod playlist;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use retromedia_core::media::{NameSources, Options};
use retromedia_core::playback::Player;

use self::branch::Branch;
use self::controls::{Around, Controls};
use self::playlist::Piece;
use crate::arguments::PlayArguments;
use crate::inputs::{Input, Opened};
use crate::pipeline::{self, Pipeline};
use crate::{info, signals, terminal};

/// Why something has stopped playing.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Next,
    Previous,
    Quit,
}

/// Says whether all that was named has played.
pub fn run(arguments: &PlayArguments) -> Result<bool> {
    let (pieces, mut is_success) = playlist::of(arguments)?;
    let (mut index, mut ending, mut has_played) = (0, Ending::Next, false);
    while let Some(piece) = pieces.get(index) {
        let (is_first, is_last) = (index == 0, index + 1 == pieces.len());
        let outcome = match open(arguments, &piece.path, piece.entry.as_deref()) {
            Ok(opened) if piece.is_named || opened.player.check_playable().is_ok() => {
                play(arguments, piece, opened, Around { is_first, is_last }).map(Some)
            }
            Err(error) if piece.is_named => Err(error),
            // Most files of a game are not for playing.
            _ => Ok(None),
        };
        signals::STOP.check()?;
        match outcome {
            Ok(Some(how)) => (ending, has_played) = (how, true),
            Ok(None) => {}
            Err(error) => {
                terminal::complain(format_args!("{}: {error:#}", piece.path.display()));
                is_success = false;
            }
        }
        (index, ending) = match ending {
            Ending::Quit => break,
            Ending::Previous if !is_first => (index - 1, ending),
            _ => (index + 1, Ending::Next),
        };
    }
    if is_success && !has_played {
        bail!("Nothing to play was found");
    }
    Ok(is_success)
}

fn open(PlayArguments { loops, names, songs, .. }: &PlayArguments, file: &Path, entry: Option<&str>) -> Result<Opened> {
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

fn play(arguments: &PlayArguments, piece: &Piece, opened: Opened, around: Around) -> Result<Ending> {
    let (path, entry, Opened { reader, player, .. }) = (&piece.path, piece.entry.as_deref(), opened);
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
    let played = play_to_end(&pipeline, &player, around, &mut warnings);
    for warning in warnings {
        terminal::complain(format_args!("warning: {warning}"));
    }
    let ending = played?;
    for branch in &branches {
        branch.report_frames();
    }
    Ok(ending)
}

fn play_to_end(pipeline: &Pipeline, player: &Player, around: Around, warnings: &mut Vec<String>) -> Result<Ending> {
    pipeline.set_state(gst::State::Playing)?;
    let mut controls = Controls::new(player, around);
    loop {
        let message = pipeline.next_message(pipeline::POLL)?;
        match message.as_ref().map(|message| message.view()) {
            Some(gst::MessageView::Eos(_)) => return Ok(Ending::Next),
            Some(gst::MessageView::Warning(warning)) => warnings.push(warning.error().to_string()),
            _ => {}
        }
        if let Some(controls) = &mut controls
            && let Some(ending) = controls.update(pipeline)?
        {
            return Ok(ending);
        }
    }
}
