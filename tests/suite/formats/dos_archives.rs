// SPDX-License-Identifier: MPL-2.0

//! ZIP, ARJ and RNC, and the archives and banks of DOS games.

use retromedia_fixtures::creative::voc;
use retromedia_fixtures::cryo::dune;
use retromedia_fixtures::dos_archives::{self, two_sounds};
use retromedia_fixtures::interplay::fallout;
use retromedia_fixtures::{Case, archive, bytes, microsoft, packers, songs};

use crate::support::command::{convert, files_in, retromedia};
use crate::support::processes::text;
use crate::support::{PULL, Run, Saved, assert_same, case, file};

fn converted(saved: &Saved, options: &[&str]) -> Vec<String> {
    let out = tempfile::tempdir().unwrap();
    let output = retromedia("convert", &saved.path).arg("-o").arg(out.path()).args(options).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    files_in(out.path())
}

#[test]
fn an_archive_that_was_only_searched_keeps_its_numbers_unless_names_are_asked_for() {
    for (extension, pack) in dos_archives::PLAIN.into_iter().chain([("dat", fallout::second_dat as _)]) {
        let whole = archive::case(&format!("a.{extension}"), pack, &two_sounds());
        Run::player("playbin", &whole).finish().assert_matches(&whole);
        assert_same(&Run::play_piped(&whole, "").samples(), &whole.samples());
        assert_eq!(converted(&Saved::new(&whole), &[]), ["a/1.wav", "a/2.wav"]);
        assert_eq!(converted(&Saved::new(&whole), &["--names"]), ["a/DOOR.wav", "a/SHOT.wav"]);
    }
}

#[test]
fn a_zip_gives_what_its_folder_gives() {
    let bank = two_sounds().map(|(_, sound)| ("", sound.bytes));
    let members = [
        ("DATA/DOOM.WAD", case("doom.wad").bytes.clone()),
        ("DATA/SOUND-0.DAT", packers::rnc(&archive::concatenated(&bank))),
        ("DATA/SOUND-0.TAB", packers::rnc(&dos_archives::tab(&bank))),
        ("INTRO.SMK", case("video.smk").bytes.clone()),
        ("TUNE.HMP", songs::hmp()),
        ("TUNE.HMQ", bytes![songs::hmp()[..0x3C], 9_u8, songs::hmp()[0x3D..]]),
        ("UNKNOWN.BIN", bytes![[7_u8; 99], voc::plain(3000).bytes]),
    ];
    let mut saved = Saved::new(&file("game.zip", "", packers::zip(&members)));
    let of_zip = converted(&saved, &["--all"]);
    for (name, bytes) in members {
        saved.put_beside(&format!("unpacked/game/{name}"), bytes);
    }
    saved.path = saved.folder.path().join("unpacked");
    assert_eq!((of_zip.len(), of_zip), (8, converted(&saved, &["--all"])));
}

#[test]
fn no_member_of_a_zip_leaves_the_output_folder() {
    let members = ["../../a.voc", "/b.voc", "..\\c.voc"].map(|name| (name, voc::plain(100).bytes));
    let saved = Saved::new(&file("game.zip", "", packers::zip(&members)));
    assert!(convert(&saved, &[]).status.success());
    assert_eq!(files_in(saved.folder.path()), ["game.zip", "out/game/a.wav", "out/game/b.wav", "out/game/c.wav"]);
}

#[test]
fn a_member_that_is_of_no_use_is_not_unpacked() {
    let warnings = |beginning: &[u8]| {
        let other = bytes![beginning, vec![7_u8; 1 << 20], b"END"];
        let mut zip = packers::zip(&[("A.VOC", voc::plain(100).bytes), ("OTHER", other)]);
        // Only unpacking it to its end shows the damage.
        let end = memchr::memmem::rfind(&zip, b"END").unwrap();
        zip[end] ^= 1;
        text(&convert(&Saved::new(&file("game.zip", "", zip)), &[]).stderr)
    };
    assert!(warnings(b"To be searched").contains("checksum"));
    assert!(!warnings(b"RIFF\0\0\0\0AVI ").contains("checksum"));
}

#[test]
fn bombs_meet_the_limits() {
    let names = |count| (0..count).map(|number| format!("{number}.bin")).collect();
    let nested = (0..9).fold(voc::plain(100).bytes, |inner, _| packers::zip(&[("a.zip", inner)]));
    for (bytes, limit) in [
        (packers::zip_of_packed(&[(names(5000), packers::zeros(8 << 20))]), "bytes examined"),
        (packers::zip_of_packed(&[(names(1), packers::Packed { size: 3 << 30, ..packers::zeros(999) })]), "256 MiB"),
        (nested, "levels of nested archives"),
    ] {
        Run::new(&file("bomb.zip", archive::ELEMENT, bytes), PULL, "").assert_refused(limit);
    }
}

#[test]
fn a_member_that_spans_two_volumes_is_joined_and_converted_once() {
    let [(_, door), (_, shot)] = two_sounds();
    let (front, back) = door.bytes.split_at(1000);
    let first = file("GAME1.SOW", archive::ELEMENT, packers::arj(&[("DOOR.VOC", front.into())], &[4, 4]));
    let mut run = Run::new(&first, PULL, "");
    run.saved.put_beside(
        "game2.sow",
        packers::arj(&[("DOOR.VOC", back.into()), ("SHOT.VOC", shot.bytes.clone())], &[0, 8, 0]),
    );
    assert_same(&run.finish().samples(), &[door.samples(), shot.samples()].concat());
    run.saved.path = run.saved.folder.path().into();
    assert_eq!(converted(&run.saved, &["--all"]), ["GAME1/DOOR.wav", "GAME1/SHOT.wav"]);
}

#[test]
fn a_bullfrog_banks_name_gives_the_format_of_its_bare_samples() {
    let members = [("BOOM.RAW", bytes![[1_i16, -2, 3], [0x55_u8; 16]])];
    let run = Run::new(&file("SNDS1-2.TAB", archive::ELEMENT, dos_archives::tab(&members)), PULL, "");
    run.assert_refused("SNDS1-2.DAT");
    let run = Run::new(&file("SNDS1-2.TAB", archive::ELEMENT, dos_archives::tab(&members)), PULL, "");
    run.saved.put_beside("snds1-2.dat", archive::concatenated(&members));
    assert_eq!(run.finish().samples(), [1, -2, 3]);
}

#[test]
fn packed_files_and_both_kinds_of_cat_play() {
    let sound = voc::plain(3000);
    let rnc = Case { element: archive::ELEMENT, bytes: packers::rnc(&sound.bytes), ..sound };
    let wavs =
        archive::case("sample.cat", dos_archives::cat, &[("0", microsoft::wav(900, 1)), ("1", microsoft::wav(700, 1))]);
    for case in [rnc, dune::packed_sound(), dos_archives::old_cat(), wavs] {
        assert_same(&Run::play(&case, "").samples(), &case.samples());
    }
}

#[test]
fn an_acms_folder_says_whether_it_is_stereo() {
    let sound = fallout::acm(4000);
    for (name, seconds) in [("SOUND/MUSIC/A.ACM", 2000.0 / 22050.0), ("sound/speech/a.acm", 4000.0 / 22050.0)] {
        let output = Run::play(&Case { name: name.into(), ..sound.clone() }, "");
        assert_same(&output.samples(), &sound.samples());
        assert!((output.sound_end() / 1e9 - seconds).abs() < 1e-6, "{name}");
    }
}
