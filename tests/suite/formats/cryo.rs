// SPDX-License-Identifier: MPL-2.0

//! Cryo Interactive.

use retromedia_fixtures::cryo::{self, hnm};
use retromedia_fixtures::ea::big;
use retromedia_fixtures::{Case, bytes};

use crate::support::command::convert;
use crate::support::processes::ffmpeg_pictures;
use crate::support::{PULL, PUSH, Run, Saved, assert_plays_everywhere, assert_same, case};

#[test]
fn a_silent_video_takes_the_apc_of_its_name() {
    let sound = cryo::apc(30_000, 2);
    let video = Case { name: "UBB_VUE/Intro.hnm".into(), sounds: sound.sounds.clone(), ..case("silent.hnm").clone() };
    for (place, source) in [("UBB_VUE/INTRO.APC", PULL), ("wav/intro.apc", PUSH)] {
        let run = Run::new(&video, source, "");
        run.saved.put_beside(place, &sound.bytes);
        run.finish().assert_matches(&video);
    }
    let bytes = big::file(&[("videos\\intro.hnm", video.bytes.clone()), ("sounds\\INTRO.APC", sound.bytes)]);
    Run::play(&Case { element: "gamearchivedemux", bytes, ..video.clone() }, "entry=intro.hnm").assert_matches(&video);
}

#[test]
fn unusable_pictures_leave_the_sound() {
    let sound = cryo::apc(4000, 2);
    let record = bytes![hnm::chunk(b"AA", &sound.bytes[..4032]), hnm::chunk(b"IX", &[0xFF; 40])];
    let video = Case { element: "hnmdemux", bytes: hnm::file(b"HNM6", (16, 16), &[record]), ..sound };
    assert_plays_everywhere(&video);
    assert!(Run::play(&video, "").warnings[0].contains("sound alone"));
}

#[test]
fn a_panorama_is_converted_upright() {
    let panorama = hnm::panorama();
    let (pictures, saved) = (panorama.pictures.clone().unwrap(), Saved::new(&panorama));
    assert!(convert(&saved, &[]).status.success());
    let flipped: Vec<_> = pictures.frames[0].chunks(3 * 16).rev().flatten().copied().collect();
    assert_ne!(flipped, pictures.frames[0]);
    assert_same(&ffmpeg_pictures(&saved.folder.path().join("out/panorama.mkv"), &pictures, false)[0], &flipped);
}
