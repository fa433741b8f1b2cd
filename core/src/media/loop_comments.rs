// SPDX-License-Identifier: MPL-2.0

//! A loop as the comments that FLAC and Vorbis carry, in sample frames.

use std::ops::Range;

pub fn write(looped: Range<u64>) -> [String; 2] {
    [format!("LOOPSTART={}", looped.start), format!("LOOPLENGTH={}", looped.end - looped.start)]
}

/// From comments like `KEY=value`. Without a length or an end, it lasts to the end of the sound.
pub fn read(comments: &[impl AsRef<str>]) -> Option<Range<u64>> {
    let number = |wanted: &str| {
        comments.iter().find_map(|comment| {
            let (key, value) = comment.as_ref().split_once('=')?;
            // ZDoom and its kin write LOOP_START.
            let is_wanted = key.replace('_', "").eq_ignore_ascii_case(wanted);
            if is_wanted { value.trim().parse::<u64>().ok() } else { None }
        })
    };
    let start = number("LOOPSTART")?;
    let end = number("LOOPLENGTH").map(|length| start.saturating_add(length)).or_else(|| number("LOOPEND"));
    Some(start..end.unwrap_or(u64::MAX)).filter(|looped| !looped.is_empty())
}
