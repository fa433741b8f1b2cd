// SPDX-License-Identifier: MPL-2.0

//! Bohemia Interactive.

use crate::support::{Run, case};

#[test]
fn a_pbos_members_have_their_paths_and_its_prefix_is_the_comment() {
    let output = Run::play(case("arma.pbo"), "");
    assert_eq!(output.chapter_titles(), ["voice/one.wss", "packed.wss"]);
    assert_eq!(output.tag("comment"), ["ca\\sounds"]);
}
