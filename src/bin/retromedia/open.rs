// SPDX-License-Identifier: MPL-2.0

//! `retromedia open`, which the desktop runs for a double-click.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use gst::prelude::*;
use retromedia_core::media::Options;

use crate::inputs::{Input, Opened};
use crate::pipeline::{self, Pipeline};

/// They all play through the system's GStreamer, and so find the plugin.
const PLAYERS: &[&[&str]] = &[&["totem"], &["showtime"], &["clapper"], &["parole"]];

/// Each with the option that a command follows. The first two stand for the user's own choice.
const TERMINALS: &[&[&str]] = &[
    &["xdg-terminal-exec"],
    &["x-terminal-emulator", "-e"],
    &["ptyxis", "--"],
    &["kgx", "--"],
    &["gnome-terminal", "--"],
    &["konsole", "-e"],
    &["xfce4-terminal", "-x"],
    &["xterm", "-e"],
];

pub fn run(path: &Path) -> Result<bool> {
    path.metadata().with_context(|| path.display().to_string())?;
    // No program can take it for an option.
    let path = std::path::absolute(path)?;
    // If we cannot open it, a player has a window in which to say why, and other plugins to try.
    let opened = Input::named(&path, &Default::default()).and_then(|input| input.open(&Options::default())).ok();
    let has_only_videos = opened.as_ref().is_some_and(|opened| opened.player.check_playable().is_err());
    let suits_players = !has_only_videos && opened.as_ref().map_or(Ok(true), |opened| is_autoplugged(&path, opened))?;
    // Parole ignores a path unless its type is on a list of its own.
    let uri = gst::glib::filename_to_uri(&path, None)?;
    if suits_players && let Some(has_succeeded) = run_first(PLAYERS, &[uri.as_str().into()])? {
        return Ok(has_succeeded);
    }

    let mut play: Vec<OsString> = vec![std::env::current_exe()?.into(), "play".into(), path.into()];
    if has_only_videos {
        play.push("--videos".into());
    }
    // Its keys are the only way to pause or stop it.
    if !io::stdin().is_terminal()
        && let Some(has_succeeded) = run_first(TERMINALS, &play)?
    {
        return Ok(has_succeeded);
    }
    Ok(Command::new(&play[0]).args(&play[1..]).status()?.success())
}

/// Whether GStreamer's typefinding leads to the element that reads it. Some files are known only by their names.
fn is_autoplugged(path: &Path, opened: &Opened) -> Result<bool> {
    let (pipeline, typefind) = (Pipeline::new()?, pipeline::element("typefind")?);
    pipeline.add_chain(&[
        pipeline::file_element("filesrc", path)?,
        typefind.clone(),
        pipeline::element("fakesink")?,
    ])?;
    // An unknown type fails the change of state, and leaves no caps.
    let _ = pipeline.bin.set_state(gst::State::Paused);
    let _ = pipeline.bin.state(gst::ClockTime::SECOND * 10);
    let reader = gst::ElementFactory::find(opened.reader.element).context("The reader is not registered")?;
    Ok(typefind.property::<Option<gst::Caps>>("caps").is_some_and(|caps| reader.can_sink_any_caps(&caps)))
}

/// Runs the first of `programs` that is installed, and says whether it has succeeded.
fn run_first(programs: &[&[&str]], arguments: &[OsString]) -> Result<Option<bool>> {
    for program in programs {
        if let Some(path) = gst::glib::find_program_in_path(program[0]) {
            let status = Command::new(path).args(&program[1..]).args(arguments).status();
            return Ok(Some(status.with_context(|| program[0].to_owned())?.success()));
        }
    }
    Ok(None)
}
