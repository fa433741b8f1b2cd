// SPDX-License-Identifier: MPL-2.0

//! Where a WSA finds its palette and its first picture.

use retromedia_fixtures::signal::{palette, rings};
use retromedia_fixtures::westwood::{pak, wsa};
use retromedia_fixtures::{Case, Pictures};

use crate::support::{PULL, Run};

fn animation(name: &str, element: &'static str, bytes: Vec<u8>, frames: std::ops::Range<usize>) -> Case {
    let mut pictures = Pictures::rings(16, 8, (10, 1), frames.end);
    pictures.frames.drain(..frames.start);
    Case::new(name, element, bytes, vec![]).showing(pictures)
}

#[test]
fn a_member_takes_its_palette_from_a_sibling_archive_and_continues_the_one_before() {
    let members = [("HFINALA.WSA", wsa::file(16, 8, 0, 3, false)), ("HFINALB.WSA", wsa::file(16, 8, 3, 2, false))];
    let case = animation("FINALE.PAK", "gamearchivedemux", pak::file(&members), 2..5);
    let run = Run::new(&case, PULL, "entry=hfinalb.wsa");
    run.saved.put_beside("intro.pak", pak::file(&[("IBM.PAL", palette(9)), ("INTRO.PAL", palette(0))]));
    run.finish().assert_matches(&case);
}

#[test]
fn without_a_palette_it_is_grey_and_says_so() {
    let output = Run::play(&animation("alone.wsa", "wsademux", wsa::file(16, 8, 0, 2, false), 0..2), "");
    assert_eq!(output.pictures()[1], rings(16, 8, 1).into_iter().flat_map(|level| [level; 3]).collect::<Vec<_>>());
    assert!(output.warnings.concat().contains("No palette"));
}
