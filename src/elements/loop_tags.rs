// SPDX-License-Identifier: MPL-2.0

//! A loop as the extended comments that FLAC and Vorbis carry, in sample frames.

use std::ops::Range;

use gst::tags::ExtendedComment;

const START: &str = "LOOPSTART";
const LENGTH: &str = "LOOPLENGTH";

pub fn comments(looped: Range<u64>) -> [String; 2] {
    [format!("{START}={}", looped.start), format!("{LENGTH}={}", looped.end - looped.start)]
}

/// Without a length, it lasts to the end.
pub fn read(tags: &gst::TagListRef) -> Option<Range<u64>> {
    let number = |wanted: &str| {
        tags.iter_tag::<ExtendedComment>().find_map(|comment| {
            let (key, value) = comment.get().split_once('=')?;
            value.trim().parse::<u64>().ok().filter(|_| key.eq_ignore_ascii_case(wanted))
        })
    };
    let start = number(START)?;
    Some(start..start.saturating_add(number(LENGTH).unwrap_or(u64::MAX)))
}
