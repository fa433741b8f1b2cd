// SPDX-License-Identifier: MPL-2.0

//! XMI, the songs of John Miles's Audio Interface Library.

mod events;

use std::path::Path;

use bytes::Bytes;

use super::midi::{self, versions};
use crate::error::Result;
use crate::fields::Fields;
use crate::media::{Claim, Collection, Context, Format, Media, Name, Place, Probe, text};
use crate::midi::instruments::Map;
use crate::midi::{Device, Track};
use crate::source::Source;

pub static XMI: Format = Format {
    caps: Some("audio/x-miles-xmi"),
    extensions: &["xmi", "c55", "pcs", "tan"],
    signatures: &[(b"XDIR", 8), (b"XMID", 8)],
    probe: Some(probe),
    is_recent: true,
    ..Format::new("Miles XMI", open)
};

/// Westwood's files for the MT-32 have at least this many, most of them empty.
const WESTWOOD_SEQUENCES: usize = 64;

fn probe(probe: &Probe) -> Claim {
    let is_form = probe.has(0, b"FORM") && (probe.has(8, b"XDIR") || probe.has(8, b"XMID"));
    Claim::Certain.when(is_form || (probe.has(0, b"CAT ") && probe.has(8, b"XMID")))
}

struct Chunk {
    id: [u8; 4],
    /// The first four bytes of its data.
    kind: [u8; 4],
    data: u64,
    end: u64,
}

impl Chunk {
    fn at(source: &Source, offset: u64) -> Result<Self> {
        let head = source.read(offset, 12)?;
        if head.len() < 8 {
            return Err(source.truncated("a chunk's header", offset));
        }
        let mut fields = Fields::big(&head);
        let (id, size) = (fields.array(), fields.size());
        Ok(Self { id, kind: fields.array(), data: offset + 8, end: offset + 8 + size })
    }

    fn next(&self) -> u64 {
        self.end + (self.end - self.data) % 2
    }

    /// Those inside a `FORM` or a `CAT `.
    fn children(&self, source: &Source) -> Result<Vec<Self>> {
        let (mut children, mut offset) = (Vec::new(), self.data + 4);
        while offset + 8 <= self.end
            && let Some(child) = source.end_at_damage(Self::at(source, offset).map(Some))?
        {
            crate::limits::SOUNDS.check(children.len() as u64 + 1)?;
            offset = child.next();
            children.push(child);
        }
        Ok(children)
    }
}

/// The events of one sequence, which may have none.
#[derive(Default)]
struct Sequence {
    events: Bytes,
    offset: u64,
}

impl Sequence {
    fn read(source: &Source, form: &Chunk) -> Result<Self> {
        let Some(chunk) = form.children(source)?.into_iter().find(|chunk| &chunk.id == b"EVNT") else {
            return Ok(Self::default());
        };
        let events = midi::read_song(source, chunk.data, chunk.end - chunk.data)?;
        Ok(Self { events, offset: source.absolute(chunk.data) })
    }

    fn track(&self) -> Track<'_> {
        Track::new(&self.events, self.offset)
    }
}

/// With the byte after them.
fn read_sequences(source: &Source) -> Result<(Vec<Sequence>, u64)> {
    let mut outer = Chunk::at(source, 0)?;
    if &outer.kind == b"XDIR" {
        outer = Chunk::at(source, outer.next())?;
    }
    if &outer.kind != b"XMID" {
        return Err(source.malformed("an XMI directory that no sequences follow", outer.data));
    }
    let end = outer.end;
    let forms = if &outer.id == b"FORM" { vec![outer] } else { outer.children(source)? };
    let forms = forms.iter().filter(|form| &form.id == b"FORM");
    Ok((forms.map(|form| Sequence::read(source, form)).collect::<Result<_>>()?, end))
}

/// Nothing in the file says for which device it is.
fn guess_device(sequences: &[Sequence], context: &Context) -> Result<Device> {
    let is_mt32 = if text::has_extension(context.name, "c55") {
        false
    } else if sequences.iter().any(|sequence| events::addresses_mt32(sequence.track())) {
        true
    } else {
        text::has_extension(context.name, "xmi")
            && (sequences.len() >= WESTWOOD_SEQUENCES || context.neighbours.namesake(&["c55"])?.is_some())
    };
    Ok(if is_mt32 { Device::Mt32 } else { Device::GeneralMidi })
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    if versions::is_left_out(context)? {
        return Ok(Media::default());
    }
    source.collect()?;
    let (sequences, end) = read_sequences(source)?;
    let device = context.options.device.map_or_else(|| guess_device(&sequences, context), Ok)?;
    let map = (device == Device::Mt32).then(|| Map::of(device));
    let read = |sequence: &Sequence| {
        let mut song = events::read(sequence.track(), source)?;
        if let Some(map) = &map {
            map.apply(&mut song);
        }
        midi::song_of(&song, &sequence.events, source, context)
    };
    if let [only] = &sequences[..] {
        return Ok(midi::sole_song(read(only)?, end, context));
    }
    let mut collection = Collection::new(source);
    for (sequence, number) in sequences.iter().zip(1..) {
        if let Some(mut song) = collection.keep(|| format!("sequence {number}"), read(sequence))? {
            (song.sound.name, song.sound.end) = (name_of(number, context), Some(end));
            collection.media.songs.push(song);
        }
    }
    collection.finish("no sequence has notes")
}

fn name_of(number: usize, context: &Context) -> Name {
    match (context.place, Path::new(context.name).file_stem()) {
        (Place::File, Some(stem)) => Name { is_title: true, ..Name::new(Some(format!("{} {number}", stem.display()))) },
        // Its archive puts the member's name in front.
        (Place::Member, _) => Name::new(Some(number.to_string())),
        _ => Name::default(),
    }
}
