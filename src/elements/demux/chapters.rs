// SPDX-License-Identifier: MPL-2.0

//! The table of contents.

use gst::glib;

use crate::playback::Chapter;

const UID_PREFIX: &str = "sound-";

pub fn find<'a>(chapters: &'a [Chapter], uid: &str) -> Option<&'a Chapter> {
    chapters.get(uid.strip_prefix(UID_PREFIX)?.parse::<usize>().ok()?.checked_sub(1)?)
}

/// Flat, because Totem looks no deeper. A single sound needs none.
pub fn toc(chapters: &[Chapter]) -> Option<gst::Toc> {
    (chapters.len() > 1).then(|| toc_of(chapters.iter().map(entry)))
}

fn entry(chapter: &Chapter) -> gst::TocEntry {
    let mut tags = gst::TagList::new();
    tags.make_mut().add::<gst::tags::Title>(&chapter.title().as_str(), gst::TagMergeMode::Replace);
    let mut entry = gst::TocEntry::new(gst::TocEntryType::Chapter, &format!("{UID_PREFIX}{}", chapter.number));
    let stop = chapter.end().map_or(-1, |end| end.nanos().cast_signed());
    entry.make_mut().set_start_stop_times(chapter.start.nanos().cast_signed(), stop);
    entry.make_mut().set_tags(tags);
    entry
}

/// `gst_toc_append_entry` walks the whole list each time, which takes minutes for the largest
/// archives. So each new node is moved to a second list, which is joined on at the end.
#[allow(unsafe_code)]
fn toc_of(mut entries: impl Iterator<Item = gst::TocEntry>) -> gst::Toc {
    let mut toc = gst::Toc::new(gst::TocScope::Global);
    let building = toc.make_mut();
    let Some(first) = entries.next() else {
        return toc;
    };
    building.append_entry(first);

    // SAFETY: nothing else can see the new TOC. Its list has a first node, which never changes, so
    // `head` stays valid. Every node that is unlinked from the list is linked to it again.
    unsafe {
        let head = gst::ffi::gst_toc_get_entries(building.as_ptr());
        let mut later = std::ptr::null_mut();
        for entry in entries {
            building.append_entry(entry);
            let node = (*head).next;
            let _same_head = glib::ffi::g_list_remove_link(head, node);
            later = glib::ffi::g_list_concat(node, later);
        }
        let _same_head = glib::ffi::g_list_concat(head, glib::ffi::g_list_reverse(later));
    }
    toc
}
