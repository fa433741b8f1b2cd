// SPDX-License-Identifier: MPL-2.0

//! The text of a CUE sheet.

use super::tracks::{AUDIO_SECTOR, Content, FULL_SECTOR, MOST_TRACKS, Track};
use crate::error::{Error, Result};
use crate::media::{Run, text};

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

/// The number that `text` begins with. People write remarks after it.
fn leading_number(text: &str) -> Option<u64> {
    text.trim().split(|letter: char| !letter.is_ascii_digit()).next()?.parse::<u32>().ok().map(u64::from)
}

fn sector_at(time: &str) -> Option<u64> {
    let whole = |part: &str| part.trim().parse::<u32>().ok().map(u64::from);
    let mut parts = time.splitn(3, ':');
    match (whole(parts.next()?)?, whole(parts.next()?)?, leading_number(parts.next()?)?) {
        (minutes, seconds @ ..60, frames @ ..75) => Some((minutes * 60 + seconds) * 75 + frames),
        _ => None,
    }
}

/// What is wrong with a line.
type Fault = &'static str;

/// A track until it is known where it starts.
struct Announced {
    track: Track,
    /// The file in which its first index stands, and that index's sector.
    first_index: Option<(usize, u64)>,
}

#[derive(Default)]
struct Parser {
    sheet: Sheet,
    /// Until its index 1, which may come after the next `FILE`.
    announced: Option<Announced>,
    pause: Option<u64>,
    track_count: usize,
}

impl Parser {
    fn read(&mut self, line: &str) -> std::result::Result<(), Fault> {
        match split(line) {
            (keyword, rest) if keyword == "FILE" => self.read_file(rest),
            (keyword, rest) if keyword == "TRACK" => self.read_track(rest),
            (keyword, rest) if keyword == "INDEX" => self.read_index(rest),
            (keyword, rest) if keyword == "TITLE" => {
                let title = text::non_empty(unquote(rest));
                if let Some(announced) = &mut self.announced {
                    announced.track.title = title;
                } else if let Some(track) = self.sheet.files.last_mut().and_then(|file| file.tracks.last_mut()) {
                    track.title = title;
                } else if self.track_count == 0 {
                    self.sheet.title = title;
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn read_file(&mut self, values: &str) -> std::result::Result<(), Fault> {
        // People leave out the quotes, and the type.
        let (name, kind) = match values.rsplit_once(|character: char| character.is_whitespace() || character == '"') {
            Some((name, kind)) if kind.chars().all(|letter| letter.is_ascii_alphanumeric()) => (name, kind),
            _ => (values, ""),
        };
        let content = match &kind.to_ascii_uppercase()[..] {
            "BINARY" | "" => Content::SaidToBeSectors,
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

    fn read_track(&mut self, values: &str) -> std::result::Result<(), Fault> {
        self.settle()?;
        self.track_count += 1;
        if self.track_count > MOST_TRACKS {
            return Err("a disc has at most 99 tracks");
        }
        let (number, mode) = values.split_once(char::is_whitespace).ok_or("a track needs a number and a mode")?;
        let mode = unquote(mode).to_ascii_uppercase();
        let (is_audio, sector_size) = match (mode.split([' ', '\t', '"', ';']).next(), mode.split_once('/')) {
            (Some("AUDIO"), _) => (true, Some(AUDIO_SECTOR)),
            // Karaoke, with its pictures in the subchannels.
            (Some("CDG"), _) => (true, Some(FULL_SECTOR)),
            (_, Some((_, size))) => (false, leading_number(size).filter(|size| (2048..=FULL_SECTOR).contains(size))),
            (_, None) => (false, None),
        };
        let number = number.parse().map_err(|_| "the track's number is none")?;
        let sector_size = sector_size.ok_or("the mode is neither AUDIO nor like MODE1/2352")?;
        self.announced =
            Some(Announced { track: Track::in_image(number, is_audio, sector_size, 0..0), first_index: None });
        Ok(())
    }

    fn read_index(&mut self, values: &str) -> std::result::Result<(), Fault> {
        let (number, time) = values.split_once(char::is_whitespace).ok_or("an index needs a number and a time")?;
        let sector = sector_at(time).ok_or("the time is not like 03:59:74")?;
        let number = number.parse::<u32>().map_err(|_| "the index's number is none")?;
        let file = self.sheet.files.len().checked_sub(1).ok_or("it follows no FILE")?;
        if number == 1 {
            let track = self.announced.take().ok_or("it follows no TRACK")?.track;
            let pause = self.pause.take().unwrap_or(sector).min(sector);
            return add_track(&mut self.sheet.files[file].tracks, track, pause, sector);
        }
        if let Some(announced) = &mut self.announced {
            announced.first_index.get_or_insert((file, sector));
            if number == 0 {
                self.pause = Some(sector);
            }
        }
        Ok(())
    }

    /// A track without index 1 starts at its first. Mortal Kombat 3 has only 0, and Tomb Raider the track's number.
    fn settle(&mut self) -> std::result::Result<(), Fault> {
        let Some(Announced { track, first_index }) = self.announced.take() else { return Ok(()) };
        let (file, sector) = first_index.ok_or("the track before it has no INDEX")?;
        self.pause = None;
        add_track(&mut self.sheet.files[file].tracks, track, sector, sector)
    }
}

/// It plays from sector `start` to the end of the file, and ends the one before it at sector `pause`.
fn add_track(tracks: &mut Vec<Track>, track: Track, pause: u64, start: u64) -> std::result::Result<(), Fault> {
    let pause_offset = match tracks.last_mut() {
        Some(last) if last.sectors.start > pause => return Err("it lies before the track before it"),
        Some(last) => {
            last.sectors.end = pause;
            last.bytes.end = last.bytes.start + (pause - last.sectors.start) * last.sector_size;
            last.bytes.end
        }
        None => pause * track.sector_size,
    };
    let offset = pause_offset + (start - pause) * track.sector_size;
    tracks.push(Track { bytes: offset..Run::TO_END, sectors: start..u64::MAX, ..track });
    Ok(())
}

pub fn parse(bytes: &[u8]) -> Result<Sheet> {
    let mut parser = Parser::default();
    for (index, line) in text::typed_lines(bytes).iter().enumerate() {
        let shown = || text::tidy(line.chars().take(60));
        parser.read(line).map_err(|fault| Error::BadLine { number: index + 1, text: shown(), fault })?;
    }
    let last_number = parser.announced.as_ref().map_or(0, |announced| announced.track.number);
    let unplaced = |_| Error::malformed(format!("track {last_number} without a usable INDEX"), bytes.len() as u64);
    parser.settle().map_err(unplaced)?;
    Ok(parser.sheet)
}
