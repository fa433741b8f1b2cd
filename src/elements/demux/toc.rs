// SPDX-License-Identifier: MPL-2.0

//! The table of contents.

use super::clock_time;
use retromedia_core::playback::Chapter;

/// GStreamer walks a whole list to append to it, so a flat TOC takes quadratic time.
const MOST_FLAT_CHAPTERS: usize = 16_384;
/// The square root of the most sounds that a file may have.
const GROUP_SIZE: usize = 512;

const SOUND_PREFIX: &str = "sound-";
const GROUP_PREFIX: &str = "from-sound-";

/// Where the entry called `uid` starts.
pub fn start_of(chapters: &[Chapter], uid: &str) -> Option<gst::ClockTime> {
    let number: usize = uid.strip_prefix(SOUND_PREFIX).or(uid.strip_prefix(GROUP_PREFIX))?.parse().ok()?;
    Some(clock_time(chapters.get(number.checked_sub(1)?)?.start))
}

/// Flat if it can be, because Totem looks no deeper. A single sound needs none.
pub fn build(chapters: &[Chapter]) -> Option<gst::Toc> {
    // Made before any is appended, so that the list's nodes lie together and are quick to walk.
    let entries: Vec<_> = match chapters.len() {
        0 | 1 => return None,
        2..=MOST_FLAT_CHAPTERS => chapters.iter().map(sound_entry).collect(),
        _ => chapters.chunks(GROUP_SIZE).map(group_entry).collect(),
    };
    let mut toc = gst::Toc::new(gst::TocScope::Global);
    for entry in entries {
        toc.make_mut().append_entry(entry);
    }
    Some(toc)
}

fn sound_entry(chapter: &Chapter) -> gst::TocEntry {
    entry(SOUND_PREFIX, &chapter.title(), chapter, chapter)
}

fn group_entry(chapters: &[Chapter]) -> gst::TocEntry {
    let (first, last) = (&chapters[0], &chapters[chapters.len() - 1]);
    let mut group = entry(GROUP_PREFIX, &format!("Sounds {} to {}", first.number, last.number), first, last);
    for chapter in chapters {
        group.make_mut().append_sub_entry(sound_entry(chapter));
    }
    group
}

fn entry(uid_prefix: &str, title: &str, first: &Chapter, last: &Chapter) -> gst::TocEntry {
    let mut tags = gst::TagList::new();
    tags.make_mut().add::<gst::tags::Title>(&title, gst::TagMergeMode::Replace);
    let mut entry = gst::TocEntry::new(gst::TocEntryType::Chapter, &format!("{uid_prefix}{}", first.number));
    let stop = last.end().map_or(-1, |end| end.nanos().cast_signed());
    entry.make_mut().set_start_stop_times(first.start.nanos().cast_signed(), stop);
    entry.make_mut().set_tags(tags);
    entry
}
