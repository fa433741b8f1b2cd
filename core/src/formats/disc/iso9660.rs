// SPDX-License-Identifier: MPL-2.0

//! The file system of a CD: ISO 9660 with Joliet, or its forerunner High Sierra.
//!
//! The crates for it are abandoned or unreleased, and give up a whole disc for one of copy protection's false records.

use std::collections::HashSet;
use std::ops::Range;

use super::sheets;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::detect::files;
use crate::media::archive::{self, Directory, Storage};
use crate::media::{Claim, Context, Format, Media, Place, Probe, text, unless_damaged};
use crate::source::Source;
use crate::source::sectors::{self, BLOCK, Layout};
use crate::{limits, log};

pub static IMAGE: Format = Format {
    probe: Some(|probe| Claim::Certain.when(find_layout(probe).is_some())),
    ..Format::new("Disc image", open)
};

const FIRST_DESCRIPTOR: u64 = 16 * BLOCK;
const MOST_DESCRIPTORS: u64 = 64;
const SYNC: &[u8] = b"\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0";
const WITHOUT_SYNC: [Layout; 2] = [Layout::of_data(BLOCK, 0), Layout::of_data(2336, 8)];
/// Modes 1 and 2, without and with subchannel data.
const RAW: [Layout; 4] =
    [Layout::of_data(2352, 16), Layout::of_data(2352, 24), Layout::of_data(2448, 16), Layout::of_data(2448, 24)];

const SHORTEST_RECORD: usize = 34;
const DIRECTORY: u8 = 0x02;
const RESOURCE_FORK: u8 = 0x04;
const CONTINUED: u8 = 0x80;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Standard {
    HighSierra,
    Iso,
    Joliet,
}

impl Standard {
    /// With the descriptor's type.
    fn of(descriptor: &[u8]) -> Option<(Self, u8)> {
        let is_joliet = matches!(descriptor.get(88..91), Some(b"%/@" | b"%/C" | b"%/E"));
        match descriptor {
            [2, b'C', b'D', b'0', b'0', b'1', ..] if is_joliet => Some((Self::Joliet, 2)),
            [kind, b'C', b'D', b'0', b'0', b'1', ..] => Some((Self::Iso, *kind)),
            _ => (descriptor.get(9..14)? == b"CDROM").then(|| (Self::HighSierra, descriptor[8])),
        }
    }

    fn decode(self, name: &[u8]) -> String {
        if self != Self::Joliet {
            return text::dos(name);
        }
        let units = name.as_chunks().0.iter().copied().map(u16::from_be_bytes);
        text::tidy(char::decode_utf16(units).map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)))
    }
}

fn find_layout(probe: &Probe) -> Option<Layout> {
    let raw = if probe.has(0, SYNC) { &RAW[..] } else { &[] };
    let has_descriptor = |layout: &Layout| {
        probe.bytes(layout.place(FIRST_DESCRIPTOR), 14).is_some_and(|bytes| Standard::of(&bytes).is_some())
    };
    raw.iter().chain(&WITHOUT_SYNC).copied().find(has_descriptor)
}

fn layout_of(image: &Source) -> Result<Layout> {
    Probe::of_source(image, find_layout)?.ok_or_else(|| Error::unsupported("a data track that is not ISO 9660"))
}

/// An image by itself, without the list of its tracks.
fn open(image: &Source, context: &Context) -> Result<Media> {
    let (size, layout) = (image.collect()?, layout_of(image)?);
    let last_sector = (size / layout.sector).saturating_sub(1) * layout.sector;
    let has_audio = RAW.contains(&layout) && image.read(last_sector, SYNC.len())? != SYNC;
    let has_sheet = context.place == Place::File && sheets::warn_of_music(image, context.neighbours)?;
    if has_audio && !has_sheet {
        image.warn("The image has CD audio, and that music needs the sheet: a .cue, .ccd or .mds file");
    }
    open_files(image, context)
}

pub fn open_files(image: &Source, context: &Context) -> Result<Media> {
    let layout = layout_of(image)?;
    log::debug!("The image has {layout:?}");
    let mut media = archive::open(&sectors::payloads(image, layout)?, context, list)?;
    media.metadata.is_disc = true;
    Ok(media)
}

struct Record<'a> {
    bytes: Range<u64>,
    flags: u8,
    is_interleaved: bool,
    name: &'a [u8],
}

impl<'a> Record<'a> {
    fn parse(record: &'a [u8], standard: Standard) -> Self {
        let mut fields = Fields::little(record);
        let (attribute_blocks, block, size) = (u64::from(fields.skip(1).u8()), fields.size(), fields.skip(4).size());
        let [high_sierra_flags, flags, _unit_size, gap] = fields.skip(10).array();
        let length = fields.skip(4).u8();
        let start = (block + attribute_blocks) * BLOCK;
        Self {
            bytes: start..start + size,
            flags: if standard == Standard::HighSierra { high_sierra_flags } else { flags },
            is_interleaved: gap != 0,
            name: fields.take(length.into()),
        }
    }
}

fn list(directory: &mut Directory) -> Result<()> {
    const PRIMARY: u8 = 1;
    const LAST: u8 = 255;
    let source = directory.source;
    let mut chosen = None;
    for offset in (0..MOST_DESCRIPTORS).map(|index| FIRST_DESCRIPTOR + index * BLOCK) {
        let descriptor = source.read(offset, BLOCK as usize)?;
        match Standard::of(&descriptor) {
            None | Some((_, LAST)) => break,
            Some((Standard::Joliet, _)) => chosen = Some((Standard::Joliet, descriptor)),
            Some((standard, PRIMARY)) if chosen.is_none() => chosen = Some((standard, descriptor)),
            Some(_) => {}
        }
    }
    let (standard, descriptor) =
        chosen.ok_or_else(|| source.malformed("no primary volume descriptor", FIRST_DESCRIPTOR))?;
    let field = |offset: usize, length: usize| Fields::little(&descriptor).skip(offset).take(length);
    let (label, block_size, root) = if standard == Standard::HighSierra { (48, 136, 180) } else { (40, 128, 156) };
    let block_size = Fields::little(field(block_size, 2)).u16();
    log::debug!("The file system is {standard:?}, with blocks of {block_size} bytes");
    if u64::from(block_size) != BLOCK {
        return Err(Error::unsupported(format!("a disc with blocks of {block_size} bytes")));
    }
    directory.comment = text::non_empty(standard.decode(field(label, 32)));
    directory.identify_file = Some(files::identify);

    let mut tree = Tree { directory, standard, visited_blocks: HashSet::new() };
    let listed = tree.list(Record::parse(field(root, SHORTEST_RECORD), standard).bytes, "", 1);
    mark_overlaps(directory);
    listed
}

struct Tree<'a, 'b> {
    directory: &'a mut Directory<'b>,
    standard: Standard,
    visited_blocks: HashSet<u64>,
}

impl Tree<'_, '_> {
    fn list(&mut self, extent: Range<u64>, path: &str, depth: u64) -> Result<()> {
        limits::FOLDERS.check(depth)?;
        let source = self.directory.source;
        let mut is_continuation = false;
        for offset in extent.step_by(BLOCK as usize) {
            if !self.visited_blocks.insert(offset) {
                return Err(source.malformed("a directory that has been read already", offset));
            }
            let block = source.read_exact(offset, BLOCK as usize, "a directory")?;
            let mut rest = &block[..];
            // A length of 0 leads on to the next block.
            while let Some(&length @ 1..) = rest.first() {
                let record = rest.split_off(..usize::from(length)).filter(|record| record.len() >= SHORTEST_RECORD);
                let record =
                    record.ok_or_else(|| source.malformed(format!("a directory record of {length} bytes"), offset))?;
                let record = Record::parse(record, self.standard);
                if !is_continuation && !matches!(record.name, [0 | 1]) && record.flags & RESOURCE_FORK == 0 {
                    self.add(&record, path, depth)?;
                }
                is_continuation = record.flags & CONTINUED != 0;
            }
        }
        Ok(())
    }

    fn add(&mut self, record: &Record, folder: &str, depth: u64) -> Result<()> {
        let name = self.standard.decode(record.name);
        let name = name
            .rsplit_once(';')
            .filter(|(_, version)| version.parse::<u16>().is_ok())
            .map_or(&name[..], |(name, _)| name);
        let path = format!("{folder}{}", name.strip_suffix('.').unwrap_or(name));
        let source = self.directory.source;
        source.charge(archive::NAME_CHARGE * path.len() as u64)?;
        if record.flags & DIRECTORY != 0 {
            let listed = self.list(record.bytes.clone(), &format!("{path}/"), depth + 1);
            return unless_damaged(source, || format!("the rest of {path}"), listed).map(drop);
        }
        let storage = if record.is_interleaved || record.flags & CONTINUED != 0 {
            Storage::Unsupported("a file that is stored in several pieces".into())
        } else {
            Storage::Plain
        };
        self.directory.add(&path, record.bytes.start, record.bytes.end - record.bytes.start, storage)
    }
}

/// Copy protection adds files that span others. Keeping whichever ends first keeps the most. Two names for
/// the same bytes are in order, as long as such copies add up to no more than the disc.
fn mark_overlaps(directory: &mut Directory) {
    let mut files: Vec<_> = directory.members.iter_mut().filter(|member| !member.bytes.is_empty()).collect();
    files.sort_by_key(|file| (file.bytes.end, std::cmp::Reverse(file.bytes.start)));
    let (mut last, mut copied) = (0..0, 0);
    for file in files {
        if file.bytes == last && copied < directory.size {
            copied += last.end - last.start;
        } else if file.bytes.start >= last.end {
            last = file.bytes.clone();
        } else {
            file.storage = Storage::Damaged("a file that overlaps another");
        }
    }
}
