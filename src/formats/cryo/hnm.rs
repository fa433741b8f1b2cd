// SPDX-License-Identifier: MPL-2.0

//! The sound inside HNM films.

use std::ops::Range;
use std::path::Path;

use super::apc;
use crate::codecs::audio::dpcm::Dpcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, FrameJoiner, Media, Probe, Run, Runs, Sound};
use crate::source::Source;

pub static FORMAT: Format = Format {
    caps: Some("application/x-cryo-hnm"),
    extensions: &["hnm", "hns", "ubb"],
    signatures: &[(b"HNM4", 0), (b"UBB2", 0), (b"HNM6", 0)],
    is_film: true,
    probe: Some(probe),
    ..Format::new("Cryo HNM", open)
};

const HEADER: u64 = 64;
const CHUNK_HEADER: u64 = 8;
const DELTA_TABLE: u64 = 512;
const DPCM_RATE: u32 = 22050;

/// Whether the header announces sound; `None` if it is no HNM header.
fn has_sound(header: &[u8]) -> Option<bool> {
    const DPCM: u16 = 2;
    let mut fields = Fields::little(header);
    match &fields.array() {
        b"HNM6" => Some(fields.skip(2).u8() & 1 != 0),
        b"HNM4" | b"UBB2" => Some(fields.skip(22).u16() == DPCM),
        _ => None,
    }
}

fn probe(probe: &Probe) -> Claim {
    // A silent film is claimed too: nothing else plays it, and we can say where its sound is.
    let plausible_side = |offset| (1..=4096).contains(&probe.fields().skip(offset).u16());
    if plausible_side(8) && plausible_side(10) { Claim::Certain } else { Claim::Possible }
        .when(has_sound(probe.head).is_some())
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let header = source.read_exact(0, HEADER as usize, "the header")?;
    log::debug!("HNM header: {:02X?}", &header[..32]);
    let silent = || {
        let name = Path::new(context.name)
            .file_stem()
            .map_or("the APC file of the same name".into(), |stem| format!("{}.APC", stem.display()));
        Error::empty(format!("the film has no sound of its own; look for it in {name}"))
    };
    if has_sound(&header) != Some(true) {
        return Err(silent());
    }
    let mut chunks = Chunks {
        source: source.clone(),
        alignment: if header.starts_with(b"HNM6") { 4 } else { 1 },
        dpcm_channels: if header.starts_with(b"UBB2") { 2 } else { 1 },
        record: HEADER..HEADER,
        format: None,
        claimed_frames: None,
        joiner: FrameJoiner::default(),
    };
    let mut ahead = chunks.clone();
    ahead.next()?.ok_or_else(silent)?;
    Ok(Sound::walking(source, &mut chunks, ahead.claimed_frames)?.into())
}

#[derive(Clone)]
struct Chunks {
    source: Source,
    alignment: u64,
    dpcm_channels: u32,
    /// What is left of the current frame's record.
    record: Range<u64>,
    format: Option<(Coding, AudioSpec)>,
    claimed_frames: Option<u64>,
    joiner: FrameJoiner,
}

impl Chunks {
    fn next_chunk(&mut self) -> Result<Option<([u8; 2], Range<u64>)>> {
        loop {
            let Range { start, end } = self.record;
            if start + CHUNK_HEADER <= end {
                let header = self.source.read_exact(start, CHUNK_HEADER as usize, "a chunk header")?;
                let mut fields = Fields::little(&header);
                match fields.size() {
                    0 => {}
                    size if size < CHUNK_HEADER || start + size > end => {
                        return Err(self.source.malformed(format!("chunk size {size}"), start));
                    }
                    size => {
                        self.record.start = end.min(start + size.next_multiple_of(self.alignment));
                        return Ok(Some((fields.array(), start + CHUNK_HEADER..start + size)));
                    }
                }
            }
            self.record = end..end;
            // Some Egypt II films lack the closing zero.
            match u64::from(Fields::little(&self.source.read(end, 4)?).u24()) {
                0 => return Ok(None),
                size @ 1..4 => return Err(self.source.malformed(format!("record size {size}"), end)),
                size => self.record = end + 4..end + size,
            }
        }
    }
}

impl Runs for Chunks {
    fn next(&mut self) -> Result<Option<Run>> {
        if let Some(run) = self.joiner.pending.take() {
            return Ok(Some(run));
        }
        while let Some((id, body)) = self.next_chunk()? {
            let after = |lead: u64| body.end.min(body.start + lead)..body.end;
            let (coding, spec, data) = match (&id, self.format.clone()) {
                (b"AA", _) => {
                    let header = apc::read_header(&self.source, body.start)?;
                    (self.format, self.claimed_frames) = (Some((apc::CODING, header.spec)), Some(header.frames));
                    return Ok(Some(
                        Run::new(&self.source, apc::CODING, header.spec, after(apc::HEADER), None)?
                            .starting_from(header.state),
                    ));
                }
                (b"SD", None) => {
                    let table = self.source.read_exact(body.start, DELTA_TABLE as usize, "the table of deltas")?;
                    let deltas = table.as_chunks().0.iter().copied().map(i16::from_le_bytes).collect();
                    (
                        Coding::Dpcm(Dpcm::Stored(deltas)),
                        AudioSpec::new(DPCM_RATE, self.dpcm_channels, 0)?,
                        after(DELTA_TABLE),
                    )
                }
                (b"BB" | b"SD", Some((coding, spec))) => (coding, spec, body),
                _ => continue,
            };
            self.format = Some((coding.clone(), spec));
            return self.joiner.add(&self.source, coding, spec, data).map(Some);
        }
        Ok(None)
    }

    fn offset(&self) -> u64 {
        self.joiner.offset(self.record.start)
    }
}
