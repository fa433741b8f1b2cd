// SPDX-License-Identifier: MPL-2.0

//! The DAT archives of the first Fallout. They are big-endian, and have no signature.

use bytes::Bytes;

use crate::codecs::compression::fallout::Lzss;
use crate::error::Result;
use crate::fields::Fields;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Format, Probe, text};
use crate::source::Reader;
use crate::source::unpacked::Unpacker;

pub static FORMAT: Format = Format {
    caps: Some("application/x-fallout-dat"),
    extensions: &["dat"],
    probe: Some(|probe| Claim::Likely.when(Walk { probe, offset: 0 }.entries(1, &mut |_| {}) == Some(1))),
    is_recent: true,
    was_searched: true,
    ..Format::new("Fallout DAT", |source, context| archive::open(source, context, list))
};

const RECORD: u32 = 16;
const STORED: u32 = 0x20;
const IN_BLOCKS: u32 = 0x40;

struct Entry {
    path: String,
    method: u32,
    offset: u64,
    size: u64,
    packed_size: u64,
}

struct Walk<'a> {
    probe: &'a Probe<'a>,
    offset: u64,
}

impl Walk<'_> {
    fn take(&mut self, length: usize) -> Option<Bytes> {
        let bytes = self.probe.bytes(self.offset, length)?;
        self.offset += length as u64;
        Some(bytes)
    }

    fn count(&mut self, record_size: u32) -> Option<u32> {
        let head = self.take(16)?;
        let mut fields = Fields::big(&head);
        let (count, room) = (fields.u32(), fields.u32());
        (count <= room && count < 1 << 16 && fields.u32() == record_size).then_some(count)
    }

    fn name(&mut self) -> Option<String> {
        let length = self.take(1)?[0];
        self.take(length.into()).filter(|name| text::is_plausible_name(name)).map(|name| text::dos(&name))
    }

    /// Visits up to `most`, and says how many. `None` where the directory breaks off.
    fn entries(&mut self, most: u64, visit: &mut dyn FnMut(Entry)) -> Option<u64> {
        let (folders, mut visited) = ((0..self.count(0)?).map(|_| self.name()).collect::<Option<Vec<_>>>()?, 0);
        for folder in folders {
            for _ in 0..self.count(RECORD)? {
                let (name, record) = (self.name()?, self.take(RECORD as usize)?);
                let mut fields = Fields::big(&record);
                let (method, offset, size, packed_size) = (fields.u32(), fields.size(), fields.size(), fields.size());
                if !matches!(method, 0 | 0x10 | STORED | IN_BLOCKS) || (size > 0 && offset < self.offset) {
                    return None;
                }
                let path = if folder == "." { name } else { format!("{folder}/{name}") };
                visit(Entry { path, method, offset, size, packed_size });
                visited += 1;
                if visited == most {
                    return Some(visited);
                }
            }
        }
        Some(visited)
    }
}

fn list(directory: &mut Directory) -> Result<()> {
    let (mut entries, most) = (Vec::new(), crate::limits::MEMBERS.most + 1);
    let (count, end) = Probe::of_source(directory.source, |probe| {
        let mut walk = Walk { probe, offset: 0 };
        (walk.entries(most, &mut |entry| entries.push(entry)), walk.offset)
    })?;
    for Entry { path, method, offset, size, packed_size } in entries {
        if method == STORED {
            directory.add(&path, offset, size, Storage::Plain)?;
        } else {
            let unpacker =
                Unpacker::new(move |packed| Ok(Box::new(Lzss::new(Reader::new(packed.clone()), method == IN_BLOCKS))));
            directory.add(&path, offset, packed_size, Storage::Streamed { unpacker, size })?;
        }
    }
    count.map(drop).ok_or_else(|| directory.source.malformed("a directory that breaks off", end))
}
