// SPDX-License-Identifier: MPL-2.0

//! The `retromedia` command. It drives the library's player, and starts GStreamer only for what needs it.

#![warn(clippy::unwrap_used)]

mod arguments;
mod batch;
mod convert;
mod dropped;
mod encode;
mod extract;
#[cfg(test)]
mod generated;
mod info;
mod inputs;
mod json;
mod left;
mod members;
mod open;
mod pipeline;
mod play;
mod replace;
mod rgb;
mod signals;
mod survey;
mod terminal;
mod thumbnail;

use std::process::ExitCode;

use self::arguments::{Arguments, Command};

/// Says whether all went well. Failures of single files have been reported by then.
fn run(command: Command) -> anyhow::Result<bool> {
    // The library's messages go through GStreamer's log.
    if std::env::var_os("GST_DEBUG").is_some() {
        pipeline::start_gstreamer()?;
    }
    match command {
        Command::Info { paths, json, names, members: true } => info::members::run(&paths, json, &names),
        Command::Info { paths, json, names, .. } => info::run(&paths, json, &names),
        Command::Play(arguments) => play::run(&arguments),
        Command::Open { file } => open::run(&file),
        Command::Thumbnail { file, output, size } => thumbnail::run(&file, &output, size).map(|()| true),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Extract(arguments) => extract::run(&arguments),
        Command::Replace(arguments) => replace::run(&arguments).map(|()| true),
        Command::Encode(arguments) => encode::run(&arguments),
    }
}

fn main() -> ExitCode {
    // The shells of Windows leave * and ? to the program.
    let words: Vec<_> = wild::args_os().collect();
    let outcome = signals::catch().map_err(Into::into).and_then(|()| match dropped::paths(&words) {
        Some(paths) => Ok(dropped::convert(&paths, |arguments| run(arguments.command))),
        None => run(Arguments::from_words(words).command),
    });
    signals::die_if_interrupted();
    match terminal::check_output().and(outcome) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            terminal::complain(format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}
