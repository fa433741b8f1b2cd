// SPDX-License-Identifier: MPL-2.0

//! Robot's sound is pieces of DPCM, each of which holds every second sample of its stretch.

use std::ops::Range;
use std::sync::Arc;

use super::{HEADER, Header, Record};
use crate::codecs::audio::AudioSpec;
use crate::codecs::audio::dpcm::Dpcm;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::{Run, Runs, Sound};
use crate::source::Source;
use crate::time::{Length, Time};

const SPEC: AudioSpec = AudioSpec { rate: 22_050, channels: 1, float: false };
const PRIMER_HEADER: u64 = 14;
const BLOCK_HEADER: u64 = 8;
/// The bytes of silence that a short block leaves out.
const OMITTED: u64 = 2048;
const RUN_FRAMES: u64 = 8192;

struct Piece {
    data: Range<u64>,
    /// The sample that its first byte gives.
    position: u64,
    /// Where earlier pieces leave off, which win.
    heard_from: u64,
}

impl Piece {
    fn end(&self) -> u64 {
        self.position + 2 * (self.data.end - self.data.start)
    }
}

/// For the even and the odd samples, each in order.
#[derive(Default)]
struct Pieces([Vec<Piece>; 2]);

impl Pieces {
    fn add(&mut self, position: u64, data: Range<u64>) {
        let earlier = &mut self.0[position as usize % 2];
        let piece = Piece { data, position, heard_from: position.max(earlier.last().map_or(0, Piece::end)) };
        if piece.end() > piece.heard_from {
            earlier.push(piece);
        }
    }

    fn add_primers(&mut self, source: &Source, header: &Header) -> Result<()> {
        let bytes = source.read_exact(HEADER, PRIMER_HEADER as usize, "the sound's primers")?;
        let mut fields = Fields::new(&bytes, header.endian);
        let (total, method, even, odd) = (fields.u32(), fields.u16(), fields.size(), fields.size());
        let start = HEADER + PRIMER_HEADER;
        match (total, method) {
            (0, _) => {}
            (_, 1..) => return Err(Error::unsupported(format!("Robot sound packed with method {method}"))),
            _ if PRIMER_HEADER + even + odd > header.primer_size => {
                source.warn(source.malformed("primers that leave their area", HEADER))
            }
            _ => {
                self.add(0, start..start + even);
                self.add(1, start + even..start + even + odd);
            }
        }
        Ok(())
    }

    fn add_block(&mut self, source: &Source, header: &Header, record: &Record) -> Result<()> {
        let start = record.picture.end + BLOCK_HEADER;
        let bytes = source.read(record.picture.end, BLOCK_HEADER as usize)?;
        let mut fields = Fields::new(&bytes, header.endian);
        let (position, size) = (fields.i32(), fields.size());
        if position != 0 && (position < 0 || size + BLOCK_HEADER > header.sound_block || start + size > record.end) {
            source.warn(source.malformed("a block of sound that does not fit", record.picture.end));
        } else if position > 0 {
            let omitted = if size + BLOCK_HEADER < header.sound_block { OMITTED } else { 0 };
            self.add(position as u64 + 2 * omitted, start..start + size);
        }
        Ok(())
    }
}

pub fn read(source: &Source, header: &Header, records: &[Record]) -> Result<Sound> {
    let mut pieces = Pieces::default();
    if header.primer_size > 0 {
        pieces.add_primers(source, header)?;
    }
    for record in records {
        pieces.add_block(source, header, record)?;
    }
    // More is stored, but the game stops with the pictures.
    let frames = records.len() as u64 * u64::from(SPEC.rate) / u64::from(header.frame_rate);
    let runs = Soundtrack { source: source.clone(), pieces: pieces.into(), unplayed: 0..frames };
    Ok(Sound {
        bitrate: Some(8 * SPEC.rate),
        end: records.last().map(|last| last.end),
        ..Sound::new(runs, Dpcm::Sol16.name(), SPEC, Some(frames))
    })
}

#[derive(Clone)]
struct Soundtrack {
    source: Source,
    pieces: Arc<Pieces>,
    unplayed: Range<u64>,
}

impl Runs for Soundtrack {
    fn next(&mut self) -> Result<Option<Run>> {
        let span = self.unplayed.start..self.unplayed.end.min(self.unplayed.start + RUN_FRAMES);
        if span.is_empty() {
            return Ok(None);
        }
        let mut samples = vec![0; (span.end - span.start) as usize];
        for pieces in &self.pieces.0 {
            let later = &pieces[pieces.partition_point(|piece| piece.end() <= span.start)..];
            for piece in later.iter().take_while(|piece| piece.heard_from < span.end) {
                let data = self.source.read(piece.data.start, (piece.data.end - piece.data.start) as usize)?;
                let mut decoded = vec![0; data.len()];
                Dpcm::Sol16.decode(&data, &mut [[0, 0]], &mut decoded);
                let heard = piece.heard_from.max(span.start)..span.end;
                for (position, sample) in
                    (piece.position..).step_by(2).zip(decoded).filter(|(at, _)| heard.contains(at))
                {
                    samples[(position - span.start) as usize] = sample;
                }
            }
        }
        self.unplayed.start = span.end;
        Run::of_samples(SPEC, &samples).map(Some)
    }

    fn offset(&self) -> u64 {
        0
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let skipped =
            within.map_or(u64::MAX, |within| within.count(SPEC.period())).min(self.unplayed.end - self.unplayed.start);
        self.unplayed.start += skipped;
        Ok(Length::new(skipped, SPEC.rate))
    }
}
