// SPDX-License-Identifier: MPL-2.0

//! The block of comments that Vorbis and FLAC share.

use std::ops::Range;

use crate::fields::Fields;
use crate::media::loop_comments;

/// A picture may be among them.
const LONGEST_OF_A_LOOP: usize = 64;

pub fn find_loop(block: &[u8]) -> Option<Range<u64>> {
    let mut fields = Fields::little(block);
    let vendor_length = fields.u32() as usize;
    let (count, mut comments) = (fields.skip(vendor_length).u32(), Vec::new());
    for _ in 0..count {
        let length = fields.u32() as usize;
        let comment = fields.take(length);
        if fields.overran() {
            break;
        }
        if (1..=LONGEST_OF_A_LOOP).contains(&length) {
            comments.extend(str::from_utf8(comment));
        }
    }
    loop_comments::read(&comments)
}
