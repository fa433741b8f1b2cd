// SPDX-License-Identifier: MPL-2.0

//! Smacker and Bink.

use retromedia_fixtures::creative::voc;
use retromedia_fixtures::{Case, bytes, rad};

use crate::support::command::{convert, files_in, wav_samples};
use crate::support::processes::ffmpeg_samples;
use crate::support::signal::level;
use crate::support::{PULL, Run, Saved, assert_same, case, file};

#[test]
fn the_first_track_plays_entry_chooses_another_and_convert_writes_each() {
    let (both, second) = (rad::smacker(16, 8, 5, &[1, 2]), rad::smacker(16, 8, 5, &[2]));
    Run::play(&both, "").assert_matches(&both);
    Run::play(&both, "entry=2").assert_matches(&second);

    let saved = Saved::new(&both);
    assert!(convert(&saved, &[]).status.success());
    assert_eq!(files_in(&saved.folder.path().join("out")), ["video/1.wav", "video/2.wav", "video.mkv"]);
    assert_same(&wav_samples(&saved.folder.path().join("out/video/2.wav")), &second.samples());
}

#[test]
fn binks_sound_is_ffmpegs_but_for_rounding() {
    let (ours, theirs) =
        (Run::play(case("video.bik"), "").samples(), ffmpeg_samples(&Saved::new(case("video.bik")).path));
    assert!(ours.len() == theirs.len() && level(&ours) > 100.0);
    assert!(ours.iter().zip(theirs).all(|(one, other)| one.abs_diff(other) <= 1));
}

#[test]
fn a_bink_with_tiny_pictures_is_a_sound() {
    let mut music = Case { pictures: None, ..case("video.bik").clone() };
    music.bytes[20..28].copy_from_slice(&bytes![[4_u32; 2]]);
    assert_same(&Run::play(&music, "").samples(), &Run::play(case("video.bik"), "").samples());
    let saved = Saved::new(&music);
    assert!(convert(&saved, &[]).status.success());
    assert_eq!(files_in(&saved.folder.path().join("out")), ["video.wav"]);
}

#[test]
fn the_search_finds_both_and_leaves_a_lone_sounds_name() {
    let buried = bytes![[7_u8; 99], case("silent.bik").bytes, voc::plain(3000).bytes, rad::smacker(8, 8, 2, &[]).bytes];
    let saved = Saved::new(&file("data.bin", "", buried));
    assert!(convert(&saved, &[]).status.success());
    assert_eq!(files_in(&saved.folder.path().join("out")), ["data/film-1.mkv", "data/film-2.mkv", "data.wav"]);
}

#[test]
fn other_versions_are_refused_by_name() {
    for (name, signature, cause) in
        [("video.bik", b"KB2j", "Bink 2"), ("video.bik", b"BIKd", "revision d"), ("video.smk", b"SMK3", "version 3")]
    {
        let other = Case { bytes: bytes![signature, case(name).bytes[4..]], ..case(name).clone() };
        Run::new(&other, PULL, "").assert_refused(cause);
    }
}
