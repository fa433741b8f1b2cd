// SPDX-License-Identifier: MPL-2.0

//! X-COM's CAT files of sound effects. Their names are rubbish, so the sounds go by number.

use std::ops::Range;

use super::{cat, songs};
use crate::codecs::audio::pcm::Pcm;
use crate::error::Result;
use crate::fields::Fields;
use crate::formats::microsoft::wav;
use crate::media::{Claim, Collection, Context, Format, Media, Probe, Sound, text};
use crate::source::Source;

pub static FORMAT: Format = Format {
    caps: Some("application/x-xcom-cat"),
    extensions: &["cat"],
    probe: Some(probe),
    is_recent: true,
    ..Format::new("X-COM CAT", open)
};

/// A name's length, the longest name, and a WAV's signature.
const LOOKED_AT: u64 = 1 + 255 + wav::HEADER as u64;
const OLD_HEADER: u64 = 6;
/// OpenXcom's choice.
const OLD_RATE: u32 = 8000;

enum Kind {
    /// So far into the member.
    Wav(u64),
    Old,
    /// With the size of its name.
    Other(u64),
}

struct Member {
    bytes: Range<u64>,
    kind: Kind,
}

/// Those that are not empty. Each runs to the next; its stated size only serves to know the format.
fn members(probe: &Probe, most: usize) -> Option<Vec<Member>> {
    let entries = cat::entries(probe).filter(|entries| (2..=1024).contains(&entries.len()))?;
    let ends = entries.iter().skip(1).map(|next| next.offset).chain(probe.size);
    let mut members = Vec::new();
    for (entry, end) in entries.iter().zip(ends) {
        let size = end.checked_sub(entry.offset).filter(|_| probe.size.is_none_or(|file| end <= file))?;
        if size == 0 && entry.size > 0 {
            return None;
        } else if size == 0 || members.len() == most {
            continue;
        }
        let head = probe.bytes(entry.offset, size.min(LOOKED_AT) as usize)?;
        let (name, stated) = (1 + u64::from(head[0]), u64::from(Fields::little(&head).u16()));
        let kind = match head.get(name as usize..).and_then(wav::size) {
            _ if entry.size != size && entry.size + name != size => return None,
            Some(_) => Kind::Wav(name),
            None if stated.is_multiple_of(256) && stated + OLD_HEADER == size => Kind::Old,
            None => Kind::Other(name),
        };
        members.push(Member { bytes: entry.offset..end, kind });
    }
    Some(members)
}

fn probe(probe: &Probe) -> Claim {
    // All of them would hold up a stream.
    let most = if probe.size.is_none() || probe.may_wait { 1 } else { usize::MAX };
    match members(probe, most).as_deref() {
        Some([Member { kind: Kind::Wav(_) | Kind::Old, .. }, ..]) => Claim::Likely,
        Some([_, ..]) => Claim::Recognised,
        _ => Claim::No,
    }
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    if Probe::of_source(source, |probe| songs::FORMAT.claim(probe))? > Claim::No {
        return songs::FORMAT.read(source, context);
    }
    let members = Probe::of_source(source, |probe| members(probe, usize::MAX))?;
    let members = members.ok_or_else(|| source.malformed("a directory that does not fit the file", 0))?;
    // Terror from the Deep for DOS has bare samples.
    let name = text::file_name(context.name).to_uppercase().replace(|character: char| character.is_ascii_digit(), "");
    let is_bare = name == "SAMPLE.CAT" && members.iter().all(|member| matches!(member.kind, Kind::Other(_)));

    let mut collection = Collection::new(source);
    for (Member { bytes: Range { start, end }, kind }, number) in members.into_iter().zip(1..) {
        let sound = match kind {
            // In version 1.4 each lacks as many bytes as its name takes.
            Kind::Wav(name) => {
                source.warnings().catch(|| wav::sound(&source.window(start + name, end - start - name), 0)).0
            }
            Kind::Old => Sound::of_pcm(source, Pcm::U6, OLD_RATE, start + OLD_HEADER..end),
            Kind::Other(name) if is_bare && start + name + 12 <= end => {
                Sound::of_pcm(source, Pcm::S8, 11_025, start + name + 5..end - 1)
            }
            Kind::Other(_) => continue,
        };
        collection.add(|| format!("member {number}"), sound)?;
    }
    collection.finish("the archive has no samples; songs for the AdLib and the MT-32 are not read")
}
