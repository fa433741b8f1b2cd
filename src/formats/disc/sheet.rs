// SPDX-License-Identifier: MPL-2.0

//! The text of a CUE sheet.

use crate::error::{Error, Result};
use crate::media::text;

pub const AUDIO_SECTOR: u64 = 2352;
const MOST_TRACKS: usize = 99;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Content {
    Sectors,
    BigEndianSectors,
    /// In a format of its own.
    Sound,
}

#[derive(Debug)]
pub struct Track {
    pub number: u32,
    pub title: Option<String>,
    pub is_audio: bool,
    pub sector_size: u64,
    /// In sectors from the start of its file: its lowest index, and index 1.
    pub pause: u64,
    pub start: u64,
}

#[derive(Debug)]
pub struct File {
    pub name: String,
    pub content: Content,
    pub tracks: Vec<Track>,
}

#[derive(Debug, Default)]
pub struct Sheet {
    pub title: Option<String>,
    pub files: Vec<File>,
}

/// A line's keyword in upper case, and the rest of it.
fn split(line: &str) -> (String, &str) {
    let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (keyword.to_ascii_uppercase(), rest.trim())
}

/// Whether there are `FILE`, `TRACK` and `INDEX` lines in that order.
pub fn is_sheet(bytes: &[u8]) -> bool {
    let lines = text::typed_lines(bytes);
    let mut keywords = lines.iter().map(|line| split(line).0);
    ["FILE", "TRACK", "INDEX"].iter().all(|wanted| keywords.any(|keyword| keyword == *wanted))
}

/// A word processor curls the quotes.
fn unquote(value: &str) -> String {
    text::tidy(value.trim().trim_matches(['"', '\u{201C}', '\u{201D}']).chars())
}

fn sector_at(time: &str) -> Option<u64> {
    let parts: Vec<u64> =
        time.split(':').map(|part| part.trim().parse::<u32>().ok().map(u64::from)).collect::<Option<_>>()?;
    match parts[..] {
        [minutes, seconds @ ..60, frames @ ..75] => Some((minutes * 60 + seconds) * 75 + frames),
        _ => None,
    }
}

#[derive(Default)]
struct Parser {
    sheet: Sheet,
    /// Until its index 1, which may come after the next `FILE`.
    announced: Option<Track>,
    pause: Option<u64>,
    track_count: usize,
}

impl Parser {
    fn last_track(&mut self) -> Option<&mut Track> {
        self.sheet.files.last_mut()?.tracks.last_mut()
    }

    /// An error says what is wrong with the line.
    fn read(&mut self, line: &str) -> std::result::Result<(), &'static str> {
        match split(line) {
            (keyword, rest) if keyword == "FILE" => self.read_file(rest),
            (keyword, rest) if keyword == "TRACK" => self.read_track(rest),
            (keyword, rest) if keyword == "INDEX" => self.read_index(rest),
            (keyword, rest) if keyword == "TITLE" => {
                let title = text::non_empty(unquote(rest));
                if let Some(track) = &mut self.announced {
                    track.title = title;
                } else if let Some(track) = self.last_track() {
                    track.title = title;
                } else if self.track_count == 0 {
                    self.sheet.title = title;
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn read_file(&mut self, values: &str) -> std::result::Result<(), &'static str> {
        // People leave out the quotes, and the type.
        let (name, kind) = match values.rsplit_once(|character: char| character.is_whitespace() || character == '"') {
            Some((name, kind)) if kind.chars().all(|letter| letter.is_ascii_alphanumeric()) => (name, kind),
            _ => (values, ""),
        };
        let content = match &kind.to_ascii_uppercase()[..] {
            "BINARY" | "" => Content::Sectors,
            "MOTOROLA" => Content::BigEndianSectors,
            _ => Content::Sound,
        };
        if self.sheet.files.len() == MOST_TRACKS {
            return Err("a disc has at most 99 tracks");
        }
        self.sheet.files.push(File { name: unquote(name), content, tracks: Vec::new() });
        // A pause at the end of the last file stays a part of that.
        self.pause = None;
        Ok(())
    }

    fn read_track(&mut self, values: &str) -> std::result::Result<(), &'static str> {
        if self.announced.is_some() {
            return Err("the track before it has no INDEX 01");
        }
        self.track_count += 1;
        if self.track_count > MOST_TRACKS {
            return Err("a disc has at most 99 tracks");
        }
        let (number, mode) = values.split_once(char::is_whitespace).ok_or("a track needs a number and a mode")?;
        let mode = unquote(mode).to_ascii_uppercase();
        let sector_size = match mode.split_once('/') {
            Some((_, size)) => size.trim().parse().ok().filter(|size| (2048..=2448).contains(size)),
            None => (mode == "AUDIO").then_some(AUDIO_SECTOR),
        };
        self.announced = Some(Track {
            number: number.parse().map_err(|_| "the track's number is none")?,
            title: None,
            is_audio: mode == "AUDIO",
            sector_size: sector_size.ok_or("the mode is neither AUDIO nor like MODE1/2352")?,
            pause: 0,
            start: 0,
        });
        Ok(())
    }

    fn read_index(&mut self, values: &str) -> std::result::Result<(), &'static str> {
        let (number, time) = values.split_once(char::is_whitespace).ok_or("an index needs a number and a time")?;
        let sector = sector_at(time).ok_or("the time is not like 03:59:74")?;
        match number.parse::<u32>().map_err(|_| "the index's number is none")? {
            0 => self.pause = Some(sector),
            1 => {
                let track = self.announced.take().ok_or("it follows no TRACK")?;
                let pause = self.pause.take().unwrap_or(sector).min(sector);
                if self.last_track().is_some_and(|last| last.start > pause) {
                    return Err("it lies before the track before it");
                }
                self.sheet.files.last_mut().ok_or("it follows no FILE")?.tracks.push(Track {
                    pause,
                    start: sector,
                    ..track
                });
            }
            _ => {}
        }
        Ok(())
    }
}

pub fn parse(bytes: &[u8]) -> Result<Sheet> {
    let mut parser = Parser::default();
    for (index, line) in text::typed_lines(bytes).iter().enumerate() {
        let shown = || text::tidy(line.chars().take(60));
        parser.read(line).map_err(|fault| Error::BadLine { number: index + 1, text: shown(), fault })?;
    }
    if let Some(track) = parser.announced {
        return Err(Error::malformed(format!("track {} without an INDEX 01", track.number), bytes.len() as u64));
    }
    Ok(parser.sheet)
}
