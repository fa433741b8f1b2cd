// SPDX-License-Identifier: MPL-2.0

//! `retromedia extract`, and `info --members`.

use std::collections::BTreeMap;

use retromedia_fixtures::archive::Members;
use retromedia_fixtures::bohemia::pbo;
use retromedia_fixtures::creative::voc;
use retromedia_fixtures::ea::big;
use retromedia_fixtures::interplay::{self, fallout};
use retromedia_fixtures::westwood::mix::{self, MixIndex};
use retromedia_fixtures::westwood::{aud, pak};
use retromedia_fixtures::{disc, dos_archives, packers, signal};

use crate::support::command::{extracted, files_in, retromedia};
use crate::support::processes::{succeed, text};
use crate::support::{Saved, case, file};

fn by_name(members: &Members) -> BTreeMap<String, Vec<u8>> {
    members.iter().map(|(name, bytes)| (name.to_string(), bytes.clone())).collect()
}

#[test]
fn every_member_comes_out_with_its_own_bytes_whatever_it_is() {
    type Pack = fn(&Members) -> Vec<u8>;
    let packs: [(&str, Pack); 8] = [
        ("a.viv", big::file),
        ("a.pak", pak::file),
        ("a.pbo", pbo::bare),
        ("a.hog", interplay::hog),
        ("a.zip", packers::zip),
        ("a.dat", fallout::second_dat),
        ("a.grp", dos_archives::PLAIN.iter().find(|(extension, _)| *extension == "grp").unwrap().1),
        ("a.iso", |members| disc::image(members, false)),
    ];
    let members = [
        ("A.VOC", voc::plain(300).bytes),
        ("B.BIN", signal::noise(70_000, 1)),
        ("C.VIV", case("car.viv").bytes.clone()),
    ];
    for (name, pack) in packs {
        for members in [&members[..], &members[1..2]] {
            assert!(extracted(&Saved::new(&file(name, "", pack(members))).path, &[]) == by_name(members), "{name}");
        }
    }
}

#[test]
fn packed_and_empty_members_and_bad_names_come_out_too() {
    let data = b"twice twice twice twice".to_vec();
    let members = [("../../a.txt", big::refpack(&data)), ("A.TXT", b"other".to_vec()), ("none", vec![])];
    let expected = [("a.txt", data.clone()), ("A (2).TXT", b"other".to_vec()), ("none", vec![])];
    assert_eq!(extracted(&Saved::new(&file("a.viv", "", big::file(&members))).path, &[]), by_name(&expected));
    let members = [("packed.txt", data)];
    assert_eq!(extracted(&Saved::new(&file("a.pbo", "", pbo::bare(&members))).path, &[]), by_name(&members));
}

fn nested_mix() -> (Saved, Vec<u8>) {
    let sound = aud::member(1).bytes;
    let mut inner =
        [("YES.AUD", sound.clone()), ("SECRET.AUD", sound.clone()), ("RULES.INI", b"Voice=YES\r\n".repeat(9))];
    mix::sort(&mut inner);
    let outer = [("DATA\\SPEECH.MIX", mix::file(&inner, MixIndex::Encrypted)), ("read.me", b"Hello".to_vec())];
    (Saved::new(&file("game.viv", "", big::file(&outer))), sound)
}

#[test]
fn an_entry_is_a_name_a_hash_a_path_or_a_pattern() {
    let (saved, sound) = nested_mix();
    for (entry, expected) in [
        ("yes.aud", &["YES.AUD"][..]),
        ("data/speech.mix/SECRET.AUD", &["SECRET.AUD"]),
        ("*.aud", &["CB6A022C.aud", "YES.AUD"]),
        ("cb6a022c", &["CB6A022C.aud"]),
        ("CB6A022C.aud", &["CB6A022C.aud"]),
    ] {
        let expected = expected.iter().map(|name| (format!("DATA/SPEECH.MIX/{name}"), sound.clone())).collect();
        let found = extracted(&saved.path, &["--entry", entry]);
        assert!(found == expected, "{entry}: {:?}", found.keys());
    }
    assert_eq!(extracted(&saved.path, &["--entry", "*"]), extracted(&saved.path, &[]));
}

#[test]
fn info_lists_the_members_with_their_sizes_and_kinds() {
    let (saved, sound) = nested_mix();
    let listing = text(&succeed(retromedia("info", &saved.path).arg("--members")).stdout);
    let lines: Vec<_> = listing.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let of_sound = format!("{} DATA/SPEECH.MIX/YES.AUD Westwood AUD: IMA ADPCM", sound.len());
    assert!(lines.iter().any(|line| line.starts_with(&of_sound)), "{listing}");
    assert!(lines.contains(&"members 5".into()) && lines.contains(&"5 read.me text file".into()), "{listing}");
    let json = text(&succeed(retromedia("info", &saved.path).args(["--members", "--json"])).stdout);
    assert!(json.contains(r#""name": "DATA/SPEECH.MIX""#) && json.contains(r#""kind": "Westwood MIX""#), "{json}");
}

#[test]
fn a_damaged_member_fails_and_leaves_no_file_while_the_rest_come_out() {
    let members = [("a.txt", b"first".to_vec()), ("b.txt", b"second".to_vec())];
    let (mut cut, mut flipped) = (big::file(&members), packers::zip(&members));
    cut.pop();
    let at = memchr::memmem::find(&flipped, b"second").unwrap();
    flipped[at] ^= 1;
    for (name, bytes, cause) in [("a.viv", cut, "cut short"), ("a.zip", flipped, "checksum")] {
        let saved = Saved::new(&file(name, "", bytes));
        let out = saved.folder.path().join("out");
        let output = retromedia("extract", &saved.path).arg("-o").arg(&out).output().unwrap();
        assert_eq!((output.status.code(), files_in(&out)), (Some(1), vec!["a/a.txt".into()]));
        assert!(text(&output.stderr).contains(cause), "{output:?}");
    }
}

#[test]
fn what_exists_is_kept_and_what_is_no_archive_says_so() {
    let (saved, _) = nested_mix();
    let mine = saved.put_beside("out/game/read.me", "mine");
    let run = |path, option: &[&str]| {
        retromedia("extract", path).arg("-o").arg(saved.folder.path().join("out")).args(option).output().unwrap()
    };
    assert!(
        text(&run(&saved.path, &[]).stderr).contains("exists")
            && run(&saved.path, &["--skip-existing"]).status.success()
    );
    assert_eq!(std::fs::read(&mine).unwrap(), b"mine");
    assert!(run(&saved.path, &["--force"]).status.success() && std::fs::read(&mine).unwrap() == b"Hello");
    assert!(
        text(&run(&saved.put_beside("a.voc", voc::plain(99).bytes), &[]).stderr).contains("no directory of members")
    );
}
