// SPDX-License-Identifier: MPL-2.0

//! The names behind the hashes of a MIX.

use std::process::Command;

use retromedia_fixtures::archive::Members;
use retromedia_fixtures::westwood::aud;
use retromedia_fixtures::westwood::mix::{self, MixIndex};
use retromedia_fixtures::{Case, bytes};

use crate::support::command::{convert, files_in};
use crate::support::processes::{succeed, text};
use crate::support::{PULL, Run, Saved, assert_same, file};

const HASHES: [&str; 2] = ["AA825CC6", "AA825CC8"];

fn archive_with(others: &Members) -> Case {
    let mut members = [&[("A.AUD", aud::member(1).bytes), ("B.AUD", aud::member(2).bytes)], others].concat();
    mix::sort(&mut members);
    file("speech.mix", "gamearchivedemux", mix::file(&members, MixIndex::Plain))
}

#[test]
fn words_come_from_programs_and_ini_files_beside_it_and_from_its_own_text() {
    for (name, bytes, titles) in [
        ("GAME.DAT", &b"MZ\x90\0a\0\xFFb\0"[..], ["A.AUD", "B.AUD"]),
        ("rules.ini", b"[Voices]\r\nYes=b\r\n", [HASHES[0], "B.AUD"]),
        ("readme.txt", b"a b", HASHES),
    ] {
        let run = Run::new(&archive_with(&[]), PULL, "");
        run.saved.put_beside(name, bytes);
        assert_eq!(run.finish().chapter_titles(), titles);
    }
    assert_eq!(Run::play(&archive_with(&[("X.INI", b"1=A".to_vec())]), "").chapter_titles(), ["A.AUD", HASHES[1]]);
}

#[test]
fn a_fifo_or_a_looping_link_beside_it_has_no_words() {
    let run = Run::new(&archive_with(&[]), PULL, "");
    let makers = "mkfifo a.ini; ln -s /dev/zero b.ini; ln -s c.ini c.ini";
    succeed(Command::new("sh").args(["-c", makers]).current_dir(run.saved.folder.path()));
    assert_eq!(run.finish().chapter_titles(), HASHES);
}

#[test]
fn a_database_or_a_list_in_any_encoding_names_the_members() {
    let utf16: Vec<_> = "\u{FEFF}a.aud\r\nb.aud".encode_utf16().collect();
    let database = bytes![1_u32, b"a.aud\0Yes\0", 0_u32, 1_u32, b"b.aud\0\0", 0_u32];
    for list in [b"a.aud\nb.aud\n".to_vec(), b" \"a.aud\";Yes\r\rb.aud\x1A".to_vec(), bytes![utf16], database] {
        let list = Saved::new(&file("names", "", list));
        let location = format!("names-location={}", list.path.display());
        assert_eq!(Run::play(&archive_with(&[]), &location).chapter_titles(), ["a.aud", "b.aud"]);
        for entry in ["B.AUD", HASHES[1], "2"] {
            let output = Run::play(&archive_with(&[]), &format!("{location} entry={entry}"));
            assert_same(&output.samples(), &aud::member(2).samples());
        }
    }
    let bare_words = Saved::new(&file("names", "", bytes!["\u{FEFF}a b".encode_utf16().collect::<Vec<_>>()]));
    let output = Run::play(&archive_with(&[]), &format!("names-location={}", bare_words.path.display()));
    assert_eq!(output.chapter_titles(), ["A.AUD", "B.AUD"]);
    Run::new(&archive_with(&[]), PULL, "names-location=/nowhere").assert_refused("names in /nowhere");
}

#[test]
fn convert_uses_them_only_when_asked_and_says_so() {
    let saved = Saved::new(&archive_with(&[]));
    saved.put_beside("game.exe", "MZ a");
    let list = format!("--names={}", saved.put_beside("lists/names.txt", "b.aud").display());
    let runs: [(&[&str], _); 3] = [(&[], HASHES), (&["--names"], ["A", HASHES[1]]), (&[&list], ["A", "b"])];
    for (flags, stems) in runs {
        let (summary, out) = (text(&convert(&saved, flags).stdout), saved.folder.path().join("out"));
        assert_eq!(summary.contains("With --names, 1 of them"), flags.is_empty(), "{summary}");
        assert_eq!(files_in(&out), stems.map(|stem| format!("speech/{stem}.wav")));
        std::fs::remove_dir_all(out).unwrap();
    }
}
