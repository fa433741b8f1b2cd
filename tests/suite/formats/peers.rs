// SPDX-License-Identifier: MPL-2.0

//! FFmpeg as a second opinion, where its arithmetic is the game's.

use crate::support::processes::{ffmpeg_pictures, ffmpeg_samples};
use crate::support::{Run, Saved, assert_same, for_cases};

#[test]
fn sound_equals_ffmpeg() {
    let has_ima = |case: &retromedia_fixtures::Case| case.decoder.is_some_and(|decoder| decoder.starts_with("ima"));
    for_cases(
        |case| case.ffmpeg_is_exact && case.has_sound() && !has_ima(case),
        |case| assert_same(&Run::play(case, "").samples(), &ffmpeg_samples(&Saved::new(case).path)),
    );
}

#[test]
fn pictures_equal_ffmpeg() {
    for_cases(
        |case| case.ffmpeg_is_exact && case.pictures.is_some(),
        |case| {
            let output = Run::play(case, "");
            let has_15_bits =
                ["15-bit", "16-bit", "true colour"].iter().any(|word| output.tag("video-codec")[0].contains(word));
            let mut theirs = ffmpeg_pictures(&Saved::new(case).path, case.pictures.as_ref().unwrap(), has_15_bits);
            // FFmpeg shows the ring frame.
            theirs.truncate(output.frames.len());
            assert_same(&output.pictures(), &theirs);
        },
    );
}
