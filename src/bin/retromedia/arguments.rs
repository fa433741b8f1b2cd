// SPDX-License-Identifier: MPL-2.0

//! The command line. The manual page and the shell completions in `data` are made from it.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Parser, Subcommand};
use clap_lex::OsStrExt;
use retromedia_core::formats::WRITERS;
use retromedia_core::media::Options;
use retromedia_core::media::archive::repack::Game;
use retromedia_core::midi::{Device, Font};

use crate::convert::{Target, VideoTarget};
use crate::inputs;

/// Describe, play, convert and replace the sound and video of 1990s games
///
/// Reads the sounds, banks, archives and videos of Electronic Arts, Westwood, Sierra, Cryo, Funcom, Harvester,
/// Descent and Bohemia games, and Creative VOC, Gravis PAT, Autodesk FLI, MOD and MIDI files. Files are known by their
/// content, and those of no known format are searched for sounds.
#[derive(Parser)]
#[command(name = "retromedia", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

impl Arguments {
    pub fn from_words(mut words: Vec<OsString>) -> Self {
        if words.get(1).is_some_and(|subcommand| subcommand == "convert") {
            join_names_with_their_files(&mut words);
        }
        Self::parse_from(words)
    }
}

/// In `convert`, `--names` stands alone as often as not, so a path after it is an input unless it plainly holds names.
fn join_names_with_their_files(words: &mut Vec<OsString>) {
    let mut index = 0;
    while index + 1 < words.len() && words[index] != "--" {
        if words[index] == "--names" && inputs::holds_only_names(Path::new(&words[index + 1])) {
            let file = words.remove(index + 1);
            words[index].push("=");
            words[index].push(file);
        }
        index += 1;
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Describe files, and list the sounds inside them
    Info {
        /// Files, or folders to look through
        #[arg(required = true)]
        paths: Vec<PathBuf>,
        /// Print a JSON array with an object for each file
        #[arg(long)]
        json: bool,
        /// Also take names from this: XCC's database, a list, or a game's folder
        #[arg(long, value_name = "PATH")]
        names: Vec<PathBuf>,
        /// List every member of each archive instead, with its size and kind
        #[arg(long)]
        members: bool,
    },
    /// Play files, or all that a folder holds
    ///
    /// On a terminal, Space pauses, the Left and Right keys seek by 5 seconds and Down and Up by a minute,
    /// n and p go to the next and the previous sound or file, and q quits.
    Play(PlayArguments),
    /// Write each sound, song and video to a file of its own
    ///
    /// The output tree mirrors the input, and a bad file does not stop the rest. It ends with what was left behind.
    /// With "-o -" it writes one sound to the standard output.
    Convert(ConvertArguments),
    /// Write sounds in a game's format
    ///
    /// Takes anything that GStreamer decodes. A sound keeps its rate and channels where the format can hold them.
    /// The output tree mirrors the input. Other files are skipped, and a bad file does not stop the rest.
    Encode(EncodeArguments),
    /// Write the members of archives and discs with their own bytes, unpacked
    ///
    /// Each archive gets a folder. A nested archive is written as one file, unless --entry leads into it.
    Extract(ExtractArguments),
    /// Write a MIX, PAK, VIV, PBO, BAG or HOG anew, with some members replaced
    ///
    /// A sound in another format is encoded to match the member that it replaces. All other members keep their bytes.
    Replace(ReplaceArguments),
    /// Open a file in a media player, as a double-click does
    ///
    /// Takes the first of Totem, Showtime, Clapper and Parole that is installed. Without any, or for a file that
    /// they would not recognise, it runs "retromedia play" in a terminal.
    Open {
        /// The file to open
        file: PathBuf,
    },
    /// Draw a frame of a video, or the waveform of a sound, as a PNG file
    Thumbnail {
        /// The file to show
        file: PathBuf,
        /// The file to write. It may replace another PNG file
        output: PathBuf,
        /// The longer side, in pixels
        #[arg(short, long, default_value_t = 256, value_parser = clap::value_parser!(u32).range(8..=4096))]
        size: u32,
    },
}

#[derive(clap::Args)]
pub struct PlayArguments {
    /// Files, or folders to look through
    #[arg(required = true)]
    pub paths: Vec<PathBuf>,
    /// Play only this sound or video: its number from 1, or its name
    #[arg(long)]
    pub entry: Option<String>,
    /// Play each video of an archive in turn, instead of its sounds
    #[arg(long, conflicts_with = "entry")]
    pub videos: bool,
    /// The same as --videos
    #[arg(long, conflicts_with = "entry")]
    pub films: bool,
    /// Repeat the file's loop this many more times (-1 for ever)
    #[arg(long, default_value_t = 0, allow_negative_numbers = true, value_parser = clap::value_parser!(i32).range(-1..))]
    pub loops: i32,
    /// Take names from this: XCC's database, a list, or a game's folder
    #[arg(long, value_name = "PATH")]
    pub names: Option<PathBuf>,
    #[command(flatten)]
    pub songs: SongArguments,
}

#[derive(clap::Args)]
pub struct SongArguments {
    /// The SF2 file that renders songs [default: $RETROMEDIA_SOUNDFONT, or the system's]
    #[arg(long, value_name = "FILE")]
    pub soundfont: Option<PathBuf>,
    /// The synthesizer for which XMI songs were written. With gm their instruments stay as stored
    #[arg(long, default_value = "auto", value_parser = ["auto", "gm", "mt32"])]
    pub device: String,
}

impl SongArguments {
    pub fn options(&self) -> Options {
        let device = match self.device.as_str() {
            "gm" => Some(Device::GeneralMidi),
            "mt32" => Some(Device::Mt32),
            _ => None,
        };
        Options { font: Font::new(self.soundfont.clone()).into(), device, ..Options::default() }
    }
}

#[derive(clap::Args)]
pub struct ConvertArguments {
    #[command(flatten)]
    pub batch: BatchArguments,
    /// Write everything: use real names, and copy the files that any player takes
    ///
    /// Members that differ only in their extension keep it. With --to the sounds among the copies are converted.
    #[arg(long)]
    pub all: bool,
    /// The format for sounds. With it, songs are rendered as well as written as MIDI [default: wav]
    #[arg(long, value_enum, ignore_case = true)]
    pub to: Option<Target>,
    /// Repeat the loop of each sound that has one this many more times
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = parse_loops)]
    pub loops: Option<u32>,
    /// Fade out the end of each sound that has a loop
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub fade: Option<f64>,
    /// The format for videos. With png each frame is a file, and none writes only their soundtracks
    #[arg(long, value_enum, ignore_case = true, default_value = "mkv")]
    pub video: VideoTarget,
    /// Enlarge each pixel of a video this many times [default: about 720 lines for mp4 and webm, else 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=16))]
    pub scale: Option<u32>,
    /// Do not stretch a video to the shape that the game showed
    #[arg(long)]
    pub square_pixels: bool,
    /// Convert only this sound or video: its number from 1, its name, or a pattern with * and ?. May be repeated
    #[arg(long)]
    pub entry: Vec<String>,
    /// Give files the real names of their sounds, in place of hashes and numbers
    ///
    /// The names come from the game's own files. PATH adds XCC's database, a list, or another folder.
    #[arg(long, value_name = "PATH", num_args = 0..=1, require_equals = true)]
    pub names: Option<Vec<PathBuf>>,
    /// Print a line of JSON for each output, and for each file that is left
    #[arg(long)]
    pub json: bool,
    /// Say what would be written, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub songs: SongArguments,
}

impl ConvertArguments {
    pub fn has_standard_output(&self) -> bool {
        self.batch.output == Path::new("-")
    }
}

fn parse_loops(text: &str) -> Result<u32, &'static str> {
    text.parse().map_err(|_| "a file has an end, so this takes a whole number from 0 on")
}

fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&seconds: &f64| seconds.is_finite() && seconds >= 0.0)
        .ok_or("this takes a number from 0 on")
}

#[derive(clap::Args)]
pub struct EncodeArguments {
    #[command(flatten)]
    pub batch: BatchArguments,
    /// The format to write
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(WRITERS.iter().map(|writer| writer.extension)))]
    pub to: String,
    /// For voc: pcm16 or pcm8. For wss: none, byte or nibble. For asf: xa, xa-revised or pcm [default: the first]
    #[arg(long)]
    pub codec: Option<String>,
    /// Resample to this many Hz [default: the input's, or the nearest that the format holds]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1000..))]
    pub rate: Option<u32>,
    /// Mix to this many channels [default: the input's, up to 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=2))]
    pub channels: Option<u8>,
}

#[derive(clap::Args)]
pub struct ExtractArguments {
    #[command(flatten)]
    pub batch: BatchArguments,
    /// Only this member: its name, its hash, a path through nested archives, or a pattern with * and ?. May be repeated
    #[arg(long)]
    pub entry: Vec<String>,
    /// Also take names from this: XCC's database, a list, or a game's folder
    #[arg(long, value_name = "PATH")]
    pub names: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct ReplaceArguments {
    /// The archive to start from
    pub archive: PathBuf,
    /// A member's name, hash or path through nested archives, and the file to put in its place
    #[arg(required = true, value_name = "MEMBER=FILE", value_parser = OsStringValueParser::new().try_map(parse_change))]
    pub changes: Vec<(String, PathBuf)>,
    /// The archive to write, or a folder for it
    #[arg(short, long, value_name = "NEW")]
    pub output: PathBuf,
    /// Store each file as it is
    #[arg(long)]
    pub raw: bool,
    /// Add a member that is not there yet
    #[arg(long)]
    pub add: bool,
    /// Whose hash a new member of a MIX gets, where the archive does not show that
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(GAMES.map(|(name, _)| name)).try_map(parse_game))]
    pub game: Option<Game>,
    /// Also take names from this: XCC's database, a list, or a game's folder
    #[arg(long, value_name = "PATH")]
    pub names: Vec<PathBuf>,
    /// Replace NEW if it exists, even if it is the archive itself
    #[arg(short, long)]
    pub force: bool,
}

const GAMES: [(&str, Game); 5] = [
    ("cnc", Game::CommandAndConquer),
    ("ra", Game::RedAlert),
    ("ts", Game::TiberianSun),
    ("ra2", Game::RedAlert2),
    ("yr", Game::YurisRevenge),
];

fn parse_game(text: String) -> Result<Game, &'static str> {
    GAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(&text)).map(|(_, game)| *game).ok_or("no such game")
}

fn parse_change(word: OsString) -> Result<(String, PathBuf), &'static str> {
    let halves = word.split_once("=").filter(|(member, file)| !member.is_empty() && !file.is_empty());
    let (member, file) = halves.ok_or("it takes a member, an equals sign and a file, such as DOOR.AUD=door.wav")?;
    Ok((member.to_string_lossy().into(), file.into()))
}

#[derive(clap::Args)]
pub struct BatchArguments {
    /// Files, or folders to look through
    #[arg(required = true)]
    pub paths: Vec<PathBuf>,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// How many sounds and videos to work on at once [default: one per processor]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Replace files that exist
    #[arg(short, long)]
    pub force: bool,
    /// Keep files that exist and write the rest, as after an interrupted run
    #[arg(long, conflicts_with = "force")]
    pub skip_existing: bool,
}
