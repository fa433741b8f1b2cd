// SPDX-License-Identifier: MPL-2.0

//! Harvester.

use retromedia_fixtures::{Case, bytes, le32, padded};

use crate::support::{Run, case};

#[test]
fn an_fst_without_a_rate_is_silent() {
    let mut silent = Case { sounds: Some(vec![]), ..case("harvester.fst").clone() };
    silent.bytes[0x18..0x1C].fill(0);
    Run::play(&silent, "").assert_matches(&silent);
}

#[test]
fn a_harvester_dat_is_picked_up_again_after_a_bad_record() {
    let whole = case("sound.dat");
    let bytes = bytes![padded(b"XFLE", 150), &whole.bytes];
    let mut moved = Case { bytes, ..whole.clone() };
    // Each record states where its own data is.
    for record in memchr::memmem::find_iter(&whole.bytes, b"XFLE").map(|start| start + 150) {
        moved.bytes[record + 0x84..][..4].copy_from_slice(&le32(record + 148).to_le_bytes());
    }
    Run::play(&moved, "").assert_matches(whole);
}
