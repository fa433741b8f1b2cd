// SPDX-License-Identifier: MPL-2.0

//! Interplay.

use retromedia_fixtures::interplay::mve;
use retromedia_fixtures::{Case, bytes, signal};

use crate::support::{Run, case, pictures_only};

#[test]
fn a_descent_sound_file_has_its_rate_from_its_name() {
    let rate = |name: &str, properties| {
        Run::play(&Case { name: name.into(), ..case("descent2.s11").clone() }, properties).sound[0].rate
    };
    assert_eq!(
        [rate("A.S11", ""), rate("A.S22", ""), rate("A", ""), rate("A.S22", "sample-rate=8000")],
        [11025, 22050, 11025, 8000]
    );
}

#[test]
fn an_mvl_plays_the_video_that_is_chosen() {
    let videos = ["video.mve", "silent.mve"].map(case);
    let bytes = mve::mvl(&videos.map(|video| (&video.name[..], video.bytes.clone())));
    for video in videos {
        let library = Case { element: "gamearchivedemux", bytes: bytes.clone(), ..video.clone() };
        Run::play(&library, &format!("entry={}", video.name)).assert_matches(video);
        Run::player("playbin", &library).assert_refused("video.mve, silent.mve");
    }
}

#[test]
fn the_older_formats_store_first_and_show_only_what_changed() {
    let (area, show) = (bytes![[0_u16, 0, 0, 0, 2, 1, 0]], mve::operation(7, 0, &[0; 4]));
    // The left block copies the right one, which is stored. Then only the right one changes.
    let first = bytes![mve::operation(0x06, 0, &bytes![area, [0x4008_u16, 0], [5_u8; 64]]), show];
    let maps = bytes![mve::operation(0x0E, 0, &bytes![0x6000_u16]), mve::operation(0x0F, 0, &[0, 0])];
    let second = bytes![maps, mve::operation(0x10, 0, &bytes![area, [200_u8; 64]]), show];
    let output = Run::play(&pictures_only("mvedemux", mve::file(16, 8, false, &[first, second])), "");
    let picture = |right| signal::to_rgb(&[[5; 8], [right; 8]].concat().repeat(8), &signal::palette(0));
    assert_eq!(output.pictures(), [picture(5), picture(200)]);
}
