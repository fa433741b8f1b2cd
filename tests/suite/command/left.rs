// SPDX-License-Identifier: MPL-2.0

//! Nothing is left behind in silence, and `--all` leaves next to nothing.

use std::ffi::OsStr;
use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Command, Output};

use retromedia_fixtures::ea::big;
use retromedia_fixtures::westwood::aud;
use retromedia_fixtures::westwood::mix::{self, MixIndex};
use retromedia_fixtures::{bytes, disc, long, microsoft, padded, signal, xiph};
use serde_json::Value;
use tempfile::TempDir;

use crate::support::command::{convert, files_in, retromedia, wav_samples};
use crate::support::processes::{ffmpeg_samples, succeed, text};
use crate::support::{Saved, assert_same, case, file};

/// A folder `game` with these files, and beside it the room for `out`.
fn game(files: &[(&str, Vec<u8>)]) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    std::fs::create_dir(root.path().join("game")).unwrap();
    for (name, bytes) in files {
        std::fs::write(root.path().join("game").join(name), bytes).unwrap();
    }
    root
}

fn run(root: &TempDir, arguments: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_retromedia")).args(arguments.split(' ')).current_dir(root).output().unwrap()
}

fn json_lines(output: &Output) -> Vec<Value> {
    text(&output.stdout).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn midi() -> Vec<u8> {
    bytes![b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x04\0\xFF\x2F\0"]
}

fn marked(mark: &[u8]) -> Vec<u8> {
    bytes![mark, signal::noise(300, 1)]
}

#[test]
fn both_commands_end_with_each_kind_that_was_left_loose_or_in_an_archive() {
    let inner = big::file(&[("theme.mid", midi()), ("setup.rar", marked(b"Rar!\x1A\x07\0"))]);
    let root = game(&[
        ("a.aud", long::aud(1)),
        ("a.mid", midi()),
        ("data.viv", big::file(&[("inner.viv", inner)])),
        ("b.7z", marked(b"7z\xBC\xAF\x27\x1C")),
        ("c.gz", marked(b"\x1F\x8B\x08")),
        ("d.tar", padded(bytes![padded("readme.txt", 257), b"ustar"], 10_240)),
        ("e.cab", marked(b"MSCF\0\0\0\0")),
        ("data1.cab", marked(b"ISc(")),
        ("setup.exe", bytes![marked(b"MZ"), marked(b"rDlPtS")]),
        ("music.adl", signal::noise(300, 2)),
        ("readme.txt", b"Insert disc 2".to_vec()),
    ]);
    for arguments in ["convert game -o out", "info game"] {
        let output = run(&root, arguments);
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        let printed = text(&output.stdout);
        let left: Vec<_> = printed.split_once("Left behind:\n").unwrap().1.lines().map(str::trim).collect();
        let expected = [
            "1 7z archive: game/b.7z. Unpack",
            "1 AdLib song: game/music.adl. ",
            "1 CAB archive: game/e.cab. Install",
            "1 Inno Setup installer: game/setup.exe. Install the game, or unpack it with innoextract",
            "1 InstallShield archive: game/data1.cab. ",
            "2 MIDI files, such as game/a.mid. Any player takes such a file, and \"convert --all\" copies it",
            "1 RAR archive: inner.viv/setup.rar in game/data.viv. ",
            "1 TAR archive: game/d.tar. ",
            "1 gzip file: game/c.gz. ",
        ];
        assert!(
            left.len() == expected.len() && left.iter().zip(expected).all(|(line, start)| line.starts_with(start)),
            "{left:#?}"
        );
    }
}

#[test]
fn files_that_nobody_understood_get_a_line_once_they_are_much_of_the_input() {
    let summary = |size| {
        let files = [("a.aud", long::aud(1)), ("sky.dsk", signal::noise(size, 1)), ("sky.dnr", signal::noise(99, 2))];
        text(&run(&game(&files), "convert game -o out").stdout)
    };
    assert!(!summary(999).contains("Left behind"));
    let much = summary(4 << 20);
    assert!(
        much.contains("2 files of unknown content, with 4.00 MiB") && much.contains("largest is game/sky.dsk"),
        "{much}"
    );
}

#[test]
fn a_named_file_that_yields_nothing_gets_its_reason() {
    let root = game(&[
        ("a.bin", signal::noise(999, 1)),
        ("a.mid", midi()),
        ("a.viv", big::file(&[("readme.txt", b"Hello".to_vec())])),
        ("empty", Vec::new()),
    ]);
    let reasons =
        [("a.bin", "found no sounds"), ("a.mid", "a MIDI file"), ("a.viv", "has no sounds"), ("empty", "is empty")];
    for (name, reason) in reasons {
        for arguments in [format!("convert game/{name} -o out"), format!("info game/{name}")] {
            let output = run(&root, &arguments);
            assert!(output.status.code() == Some(1) && text(&output.stderr).contains(reason), "{output:?}");
        }
    }
}

#[test]
fn an_image_says_that_its_music_needs_the_sheet_beside_it() {
    let sheet = "FILE game.iso BINARY\nTRACK 1 MODE1/2048\nINDEX 1 0:0:0\nFILE 2.ogg MP3\nTRACK 2 AUDIO\nINDEX 1 0:0:0";
    let image = disc::image(&[("A.AUD", aud::member(1).bytes)], false);
    let root = game(&[("game.iso", image), ("disc.cue", sheet.into()), ("2.ogg", xiph::TONES.to_vec())]);
    assert!(text(&run(&root, "convert game/game.iso -o out").stderr).contains("needs the sheet: give disc.cue"));
    assert_eq!(text(&run(&root, "convert game -o whole").stderr), "");
}

#[test]
fn json_has_a_line_for_each_output_and_each_file_left() {
    let root = game(&[
        ("a.aud", aud::member(1).bytes),
        ("b.viv", big::file(&[("one.aud", aud::member(2).bytes), ("theme.mid", midi())])),
        ("c.apc", case("cryo2.apc").bytes[..20].to_vec()),
        ("d.txt", b"Hello".to_vec()),
    ]);
    let lines = |arguments: &str| {
        let lines = json_lines(&run(&root, &format!("convert game -o out --json --jobs 1{arguments}")));
        let words = |line: &Value| {
            let has_cause = line["reason"].is_string() || line["error"].is_string();
            assert_eq!(has_cause, line["status"] == "left" || line["status"] == "failed", "{line}");
            ["status", "input", "member", "output"].map(|key| line[key].as_str().unwrap_or("-")).join(" ")
        };
        let mut lines: Vec<_> = lines.iter().map(words).collect();
        lines.sort();
        lines
    };
    let with_outputs = |status: &str| {
        let mut lines = vec![
            "failed game/c.apc - -".to_owned(),
            "left game/b.viv theme.mid -".to_owned(),
            "left game/d.txt - -".to_owned(),
            format!("{status} game/a.aud - out/a.wav"),
            format!("{status} game/b.viv one.aud out/b/one.wav"),
        ];
        lines.sort();
        lines
    };
    assert_eq!(lines(" --dry-run"), with_outputs("planned"));
    assert!(!root.path().join("out").exists());
    assert_eq!(lines(""), with_outputs("written"));
    assert_eq!(lines(" --skip-existing"), with_outputs("kept"));
    assert!(lines("").contains(&"failed game/a.aud - out/a.wav".to_owned()));
}

#[test]
fn json_keeps_the_odd_characters_of_a_path_even_of_one_that_is_not_there() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(OsStr::from_bytes(b"a\x1B\x7F\xC2\x9B\xE2\x80\xAE\xE9.aud"));
    let escaped = r"a\u001b\u007f\u009b\u202e\udce9.aud";
    let missing = text(&retromedia("info", &path).arg("--json").output().unwrap().stdout);
    assert!(missing.contains(escaped) && missing.contains("\"error\": \"No such file"), "{missing}");
    std::fs::write(&path, aud::member(1).bytes).unwrap();
    assert!(
        text(&succeed(retromedia("convert", &path).args(["--json", "-o"]).arg(folder.path())).stdout).contains(escaped)
    );
}

fn mixed_game() -> TempDir {
    let wav = microsoft::wav(300, 1).bytes;
    let members = [("hit.wav", wav.clone()), ("song.ogg", xiph::TONES.to_vec()), ("theme.xyz", midi())];
    game(&[
        ("data.viv", big::file(&members)),
        ("intro.mid", midi()),
        ("music.ogg", xiph::TONES.to_vec()),
        ("yes.aud", aud::member(1).bytes),
        ("yes.wav", wav),
    ])
}

#[test]
fn all_copies_what_any_player_takes() {
    let root = mixed_game();
    let output = run(&root, "convert game -o out --all");
    assert!(output.status.success() && !text(&output.stdout).contains("Left behind"), "{output:?}");
    let out = root.path().join("out");
    assert_eq!(
        files_in(&out),
        ["data/hit.wav", "data/song.ogg", "data/theme.mid", "intro.mid", "music.ogg", "yes.aud.wav", "yes.wav"]
    );
    let wav = microsoft::wav(300, 1).bytes;
    for (name, bytes) in
        [("data/hit.wav", &wav[..]), ("data/song.ogg", xiph::TONES), ("data/theme.mid", &midi()), ("yes.wav", &wav)]
    {
        assert_same(&std::fs::read(out.join(name)).unwrap(), bytes);
    }
}

#[test]
fn all_with_a_format_converts_the_sounds_among_them() {
    let root = mixed_game();
    assert!(run(&root, "convert game -o out --all --to flac").status.success());
    let out = root.path().join("out");
    assert_eq!(
        files_in(&out),
        [
            "data/hit.flac",
            "data/song.flac",
            "data/theme.mid",
            "intro.mid",
            "music.flac",
            "yes.aud.flac",
            "yes.wav.flac"
        ]
    );
    assert_same(&ffmpeg_samples(&out.join("yes.wav.flac")), &microsoft::wav(300, 1).samples());
    assert_same(&ffmpeg_samples(&out.join("music.flac")), &ffmpeg_samples(&out.join("data/song.flac")));
}

#[test]
fn a_loose_file_is_never_converted_onto_itself() {
    let root = mixed_game();
    assert!(text(&run(&root, "convert game/yes.wav -o game --all --to wav --force").stderr).contains("this very file"));
    assert_same(&std::fs::read(root.path().join("game/yes.wav")).unwrap(), &microsoft::wav(300, 1).bytes);
}

#[test]
fn with_all_namesakes_keep_their_extensions_whichever_entry_is_chosen() {
    let names = ["await1.v00", "await1.v01", "yes.aud", "same.aud", "same.aud"];
    let members: Vec<_> = names.into_iter().zip(1..).map(|(name, seed)| (name, aud::member(seed).bytes)).collect();
    let saved = Saved::new(&file("a.viv", "", big::file(&members)));
    let out = saved.folder.path().join("out/a");
    let expected = ["await1.v00.wav", "await1.v01.wav", "yes.wav", "same.wav", "same (2).wav"];
    for (number, name) in (1..).zip(expected) {
        assert!(convert(&saved, &["--all", "--entry", &number.to_string()]).status.success());
        assert_same(&wav_samples(&out.join(name)), &aud::member(number).samples());
    }
    assert!(text(&convert(&saved, &["--all", "--skip-existing"]).stdout).contains("kept 5 existing"));
    assert_eq!(files_in(&out).len(), 5);
}

#[test]
fn names_takes_a_list_after_a_space_but_leaves_an_input_an_input() {
    let mut members = [("YES.AUD", aud::member(1).bytes)];
    mix::sort(&mut members);
    let root = game(&[("a.mix", mix::file(&members, MixIndex::Plain))]);
    std::fs::write(root.path().join("list"), "YES.AUD\r\n").unwrap();
    assert!(run(&root, "convert --names list game -o named").status.success());
    assert_eq!(files_in(&root.path().join("named")), ["a/YES.wav"]);
    assert!(run(&root, "convert --names game/a.mix -o plain").status.success());
    assert_eq!(files_in(&root.path().join("plain")).len(), 1);
}

#[test]
fn a_full_disk_stops_the_run_with_one_message() {
    let sounds = long::small_sounds(40);
    let root = game(&sounds.iter().map(|(name, bytes)| (&name[..], bytes.clone())).collect::<Vec<_>>());
    let mut command = Command::new("strace");
    command.args([
        "-f",
        "-o",
        "trace",
        "-e",
        "inject=linkat,renameat,renameat2:error=ENOSPC",
        env!("CARGO_BIN_EXE_retromedia"),
    ]);
    let output = command.args(["convert", "game", "-o", "out"]).current_dir(&root).output().unwrap();
    let complaints = text(&output.stderr);
    assert!(output.status.code() == Some(1) && text(&output.stdout).starts_with("Stopped."), "{output:?}");
    assert!(complaints.lines().count() == 1 && complaints.contains("The disk is full"), "{complaints}");
}

#[test]
fn a_report_that_cannot_be_written_is_a_failure() {
    let (saved, full) = (Saved::new(case("ws.aud")), File::create(Path::new("/dev/full")).unwrap());
    let output = retromedia("info", &saved.path).stdout(full).output().unwrap();
    assert!(output.status.code() == Some(1) && text(&output.stderr).contains("No space left"), "{output:?}");
}
