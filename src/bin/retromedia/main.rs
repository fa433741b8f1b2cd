// SPDX-License-Identifier: MPL-2.0

//! The `retromedia` command: a thin GStreamer application over the plugin's elements.

#![warn(clippy::unwrap_used)]

mod contents;
mod convert;
mod info;
mod inputs;
mod pipeline;
mod play;
mod reading;
mod terminal;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Describes, plays and converts the sound and animation of 1990s games.
#[derive(Parser)]
#[command(name = "retromedia", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Describe files, and list the sounds inside them
    Info {
        /// Files, or folders to look through
        #[arg(required = true)]
        paths: Vec<PathBuf>,
        /// Print a JSON array with an object for each file
        #[arg(long)]
        json: bool,
    },
    /// Play a file
    Play {
        file: PathBuf,
        /// Play only this sound or film: its number from 1, or its name
        #[arg(long)]
        entry: Option<String>,
        /// Repeat the file's loop this many more times (-1 for ever)
        #[arg(long, default_value_t = 0, allow_negative_numbers = true, value_parser = clap::value_parser!(i32).range(-1..))]
        loops: i32,
    },
    /// Write each sound and film to a file of its own
    Convert(ConvertArguments),
}

#[derive(clap::Args)]
struct ConvertArguments {
    /// Files, or folders to look through
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The format for sounds; films become lossless Matroska files
    #[arg(long, value_enum, default_value_t = convert::Target::Wav)]
    to: convert::Target,
    /// Convert only this sound or film: its number from 1, or its name
    #[arg(long)]
    entry: Option<String>,
    /// How many files to work on at once [default: one per processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Replace files that exist
    #[arg(short, long)]
    force: bool,
}

/// Says whether all went well. Failures of single files have been reported by then.
fn run(command: Command) -> anyhow::Result<bool> {
    gst::init()?;
    gstretromedia::plugin_register_static()?;
    terminal::catch_interrupts()?;
    match command {
        Command::Info { paths, json } => info::run(&paths, json),
        Command::Play { file, entry, loops } => play::run(&file, entry.as_deref(), loops).map(|()| true),
        Command::Convert(arguments) => convert::run(&arguments),
    }
}

fn main() -> ExitCode {
    const INTERRUPTED: u8 = 130;
    match run(Arguments::parse().command) {
        _ if terminal::is_interrupted() => ExitCode::from(INTERRUPTED),
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            terminal::complain(format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}
