// SPDX-License-Identifier: MPL-2.0

//! The archives that `retromedia replace` writes.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use retromedia_fixtures::archive::Members;
use retromedia_fixtures::bohemia::pbo;
use retromedia_fixtures::ea::big;
use retromedia_fixtures::westwood::mix::{self, MixIndex};
use retromedia_fixtures::westwood::{bag, pak};
use retromedia_fixtures::{be32, bytes, interplay, le32, padded, signal};

use crate::support::command::{extracted, files_in, replace};
use crate::support::processes::{succeed, text};
use crate::support::{Saved, case, file};

type Pack = fn(&Members) -> Vec<u8>;

fn sorted_mix(members: &Members, index: MixIndex) -> Vec<u8> {
    let mut members = members.to_vec();
    mix::sort(&mut members);
    mix::file(&members, index)
}

/// The fixture leaves out the size, which no reader needs.
fn viv(members: &Members) -> Vec<u8> {
    let bytes = big::file(members);
    bytes![bytes[..4], be32(bytes.len()), bytes[8..]]
}

const PACKS: [(&str, Pack); 8] = [
    ("a.mix", |members| sorted_mix(members, MixIndex::Plain)),
    ("a.mix", |members| sorted_mix(members, MixIndex::Flagged)),
    ("a.mix", |members| sorted_mix(members, MixIndex::Encrypted)),
    ("a.pak", pak::file),
    ("a.viv", viv),
    ("a.pbo", pbo::bare),
    ("a.pbo", |members| pbo::with_properties(b"prefix\0mod\0", members)),
    ("a.hog", interplay::hog),
];

/// The new archive, once each of `changes` has been stored as it is.
fn repacked(name: &str, archive: Vec<u8>, changes: &Members, options: &[&str]) -> Saved {
    let mut saved = Saved::new(&file(name, "", archive));
    let mut command = replace(&saved, &[&["--raw", "-o", "new/"], options].concat());
    for (number, (member, bytes)) in changes.iter().enumerate() {
        command.arg(format!("{member}={}", saved.put_beside(&number.to_string(), bytes).display()));
    }
    succeed(&mut command);
    saved.path = saved.folder.path().join("new").join(name);
    saved
}

fn bytes_of(name: &str, archive: Vec<u8>, changes: &Members, options: &[&str]) -> Vec<u8> {
    std::fs::read(&repacked(name, archive, changes, options).path).unwrap()
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(1995), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_replacement_extracted_again_gives_the_new_member_and_the_old_others(
        pack: Index,
        outer: Option<Index>,
        sizes in prop::collection::vec(40..3000_usize, 5..12),
        changes in prop::collection::btree_map(0..14_usize, 1..70_000_usize, 1..4),
    ) {
        let names: Vec<_> = (0..14).map(|number| format!("M{number}.BIN")).collect();
        let member = |(number, size): (usize, usize)| (&names[number][..], signal::noise(size, (number + size) as u64));
        let old: Vec<_> = sizes.into_iter().enumerate().map(member).collect();
        let new: Vec<_> = changes.into_iter().map(member).collect();
        let (name, pack) = *pack.get(&PACKS);
        let options = ["--add", "--game", "ra"];
        let saved = match outer.map(|outer| *outer.get(&PACKS)) {
            None => repacked(name, pack(&old), &new, &options),
            Some((outer_name, pack_outer)) => {
                let paths: Vec<_> = new.iter().map(|(member, _)| format!("{name}/{member}")).collect();
                let nested: Vec<_> = paths.iter().zip(&new).map(|(path, (_, bytes))| (&path[..], bytes.clone())).collect();
                let mut saved = repacked(outer_name, pack_outer(&[(name, pack(&old)), old[0].clone()]), &nested, &options);
                let outside = extracted(&saved.path, &["--entry", name, "--entry", old[0].0]);
                prop_assert!(outside[old[0].0] == old[0].1);
                saved.path = saved.put_beside(name, &outside[name]);
                saved
            }
        };
        let expected: BTreeMap<_, _> = old.into_iter().chain(new).map(|(name, bytes)| (name.to_lowercase(), bytes)).collect();
        let list = saved.put_beside("names.txt", names.join("\n"));
        let found = extracted(&saved.path, &["--names", list.to_str().unwrap()]).into_iter();
        let found: BTreeMap<_, _> = found.map(|(name, bytes)| (name.to_lowercase(), bytes)).filter(|(name, _)| name != "local mix database.dat").collect();
        prop_assert!(found == expected, "{:?}", found.keys());
    }
}

fn sha1(bytes: &[u8]) -> Vec<u8> {
    let saved = Saved::new(&file("a", "", bytes.into()));
    let digits = text(&succeed(Command::new("sha1sum").arg(&saved.path)).stdout);
    (0..20).map(|at| u8::from_str_radix(&digits[2 * at..][..2], 16).unwrap()).collect()
}

fn members(second: &[u8]) -> [(&'static str, Vec<u8>); 5] {
    ["A.BIN", "B.BIN", "C.BIN", "D.BIN", "E.BIN"]
        .map(|name| (name, if name == "B.BIN" { second.into() } else { name.repeat(9).into() }))
}

/// These are also the bytes that users have stored, and that later releases must open.
#[test]
fn a_replacement_gives_the_archive_that_the_games_tools_would_have_made() {
    for (index, (name, pack)) in PACKS.into_iter().enumerate() {
        let mut expected = pack(&members(b"newer"));
        let end = expected.len() - 20;
        // A plain member of a PBO need not state its unpacked size.
        if name == "a.pbo" {
            let at = memchr::memmem::find(&expected, b"B.BIN\0").unwrap() + 10;
            expected[at..at + 4].fill(0);
        }
        // The fixtures have no real checksums. That of a MIX covers only its body.
        let summed = match index {
            1 => Some(4 + 6 + 5 * 12..end),
            6 => Some(0..end - 1),
            _ => None,
        };
        if let Some(summed) = summed {
            let digest = sha1(&expected[summed]);
            expected[end..].copy_from_slice(&digest);
        }
        assert_eq!(bytes_of(name, pack(&members(b"old")), &[("b.bin", b"newer".into())], &[]), expected, "{index}");
    }
}

#[test]
fn a_new_member_of_a_mix_is_sorted_in_and_named_in_a_table() {
    let old = || mix::file(&[("NEW.AUD", b"abc".into())], MixIndex::Plain);
    let by_hash = bytes_of("a.mix", old(), &[("B1C3B238", b"de".into())], &["--add"]);
    assert_eq!(by_hash, bytes![2_u16, [5_u32, 0xB1C3_B238, 3, 2, 0x5CF2_DFDD, 0, 3], b"abcde"]);

    let once = bytes_of("a.mix", old(), &[("RULES.INI", b"de".into())], &["--add"]);
    let twice = repacked("a.mix", once, &[("X.INI", b"f".into())], &["--add"]);
    let names = b"rules.ini\0local mix database.dat\0x.ini\0";
    let table =
        bytes![b"XCC by Olaf van der Spek\x1A\x04\x17\x27\x10\x19\x80\0", [le32(52 + names.len()), 0, 0, 0, 3], names];
    assert_eq!(extracted(&twice.path, &[])["local mix database.dat"], table);
    let index = std::fs::read(&twice.path).unwrap()[6..6 + 4 * 12].to_vec();
    assert!(index.chunks(12).map(|entry| i32::from_le_bytes(entry[..4].try_into().unwrap())).is_sorted());
}

#[test]
fn the_hash_for_a_new_name_is_asked_for_where_nothing_shows_it() {
    let archive = || sorted_mix(&members(b"old"), MixIndex::Encrypted);
    let saved = Saved::new(&file("a.mix", "", archive()));
    saved.put_beside("rules", "de");
    assert!(
        text(&replace(&saved, &["RULES.INI=rules", "--add", "-o", "b.mix"]).output().unwrap().stderr)
            .contains("--game")
    );
    let list = saved.put_beside("names.txt", "A.BIN\nC.BIN");
    for (options, hash) in [(["--game", "ra2"], "F025A96C"), (["--names", list.to_str().unwrap()], "B1C3B238")] {
        let new = repacked("a.mix", archive(), &[("RULES.INI", b"de".into())], &[&["--add"], &options[..]].concat());
        assert_eq!(extracted(&new.path, &["--entry", hash]).into_values().collect::<Vec<_>>(), [b"de"]);
    }
}

#[test]
fn alignment_byte_order_and_endings_stay_as_they_were() {
    let aligned_viv = |first: &[u8]| {
        let second = 40 + first.len().next_multiple_of(4);
        let entries = bytes![be32(40), be32(first.len()), b"a\0", be32(second), be32(2), b"bc\0"];
        bytes![
            padded(bytes![b"BIGF", le32(second + 2), be32(2), be32(40), entries], 40),
            padded(first, second - 40),
            b"hi"
        ]
    };
    let aligned_mix = |first: &[u8]| {
        let second = le32(first.len().next_multiple_of(16));
        bytes![
            0_u32,
            2_u16,
            [second + 16, 1, 0, le32(first.len()), 2, second, 9],
            padded(first, second as usize),
            padded("the other", 16)
        ]
    };
    let kyrandia = |first: &[u8]| {
        let [second, end] = [be32(29 + first.len()), be32(31 + first.len())];
        bytes![be32(29), b"A.BIN\0", second, b"B.BIN\0", end, [0_u8; 5], first, b"hi"]
    };
    let long_hog =
        |first: &[u8]| bytes![b"D2X", [0_u8; 13], -(first.len() as i32), padded("a long name.ogg", 256), first];
    type Make<'a> = &'a dyn Fn(&[u8]) -> Vec<u8>;
    let archives: [(&str, &str, Make); 4] = [
        ("a.viv", "a", &aligned_viv),
        ("a.mix", "00000001", &aligned_mix),
        ("a.pak", "A.BIN", &kyrandia),
        ("a.hog", "a long name.ogg", &long_hog),
    ];
    for (name, member, make) in archives {
        let new = [7; 21];
        assert_eq!(bytes_of(name, make(&[1; 10]), &[(member, new.into())], &[]), make(&new), "{name}");
    }
}

#[test]
fn namesakes_are_all_replaced_and_a_sorted_pbo_stays_sorted() {
    let twins = |bytes: &[u8]| viv(&[("a.txt", bytes.into()), ("b.txt", b"b".into()), ("A.TXT", bytes.into())]);
    assert_eq!(bytes_of("a.viv", twins(b"old"), &[("A (2).TXT", b"newer".into())], &[]), twins(b"newer"));
    let old = pbo::bare(&[("a.txt", b"1".into()), ("packed.txt", b"packed packed".into())]);
    let new = bytes_of("a.pbo", old.clone(), &[("B/c.txt", b"22".into())], &["--add"]);
    let (second_entry, data) = (6 + 20, 6 + 11 + 1 + 3 * 20);
    assert_eq!(
        new,
        bytes![
            old[..second_entry],
            b"B\\c.txt\0",
            [0_u32, 0, 0, 0, 2],
            old[second_entry..data + 1],
            b"22",
            old[data + 1..]
        ]
    );
}

#[test]
fn what_a_format_cannot_hold_is_refused_with_the_cause() {
    let names: Vec<_> = (0..299).map(|number| format!("{number}.RL2")).collect();
    let full_hog = interplay::hog(&names.iter().map(|name| (&name[..], vec![1])).collect::<Vec<_>>());
    let cut = |name: &str| case(name).bytes[..case(name).bytes.len() - 30].to_vec();
    let pbo = pbo::bare(&members(b"old"));
    for (name, archive, change, cause) in [
        ("a.hog", full_hog, "NEW.RL2=one", "more than 299 members"),
        ("a.hog", case("descent.hog").bytes.clone(), "THIRTEEN.LONG=one", "at most 12"),
        ("a.pak", case("dune.pak").bytes.clone(), "NINELONGS.A=one", "8 letters"),
        ("a.pak", case("dune.pak").bytes.clone(), "B.TXT=empty", "cannot be empty"),
        ("a.viv", case("car.viv").bytes.clone(), "../up=one", "no plain path"),
        ("a.viv", case("car.viv").bytes.clone(), "big=huge", "2 GiB"),
        ("a.viv", case("compact.viv").bytes.clone(), "new=one", "compact BIG, cannot be written"),
        ("a.viv", cut("car.viv"), "new=one", "cut short"),
        ("a.mix", cut("plain.mix"), "new=one", "cut short"),
        ("a.mix", mix::protected(6, 1).bytes, "new=one", "protected"),
        ("a.pbo", bytes![pbo, [0_u8, 1, 2, 3, 4]], "new=one", "Xbox"),
        ("a.iso", case("joliet.iso").bytes.clone(), "new=one", "cannot be written"),
    ] {
        let saved = Saved::new(&file(name, "", archive));
        saved.put_beside("one", "1");
        saved.put_beside("empty", "");
        std::fs::File::create(saved.folder.path().join("huge")).unwrap().set_len(1 << 31).unwrap();
        let output = replace(&saved, &[change, "--add", "--raw", "-o", "new"]).output().unwrap();
        assert!(output.status.code() == Some(1) && text(&output.stderr).contains(cause), "{change}: {output:?}");
        assert_eq!(files_in(saved.folder.path()), [name, "empty", "huge", "one"]);
    }
}

fn wrapped(wrapper: &[&str], command: &Command) -> std::process::Output {
    let mut whole = Command::new(wrapper[0]);
    whole.args(&wrapper[1..]).arg(command.get_program()).args(command.get_args());
    whole.current_dir(command.get_current_dir().unwrap_or(Path::new("."))).output().unwrap()
}

#[test]
fn the_input_is_replaced_only_by_force_and_survives_a_full_disk() {
    let saved = Saved::new(case("dune.pak"));
    saved.put_beside("new", vec![7; 100_000]);
    let change = ["B.TXT=new", "-o", "./dune.pak"];
    assert!(text(&replace(&saved, &change).output().unwrap().stderr).contains("--force"));
    let mut forced = replace(&saved, &[&change[..], &["--force"]].concat());
    assert!(!wrapped(&["bash", "-c", r#"trap "" XFSZ; ulimit -f 50; exec "$@""#, "-"], &forced).status.success());
    assert!(std::fs::read(&saved.path).unwrap() == case("dune.pak").bytes);
    assert_eq!(files_in(saved.folder.path()), ["dune.pak", "new"]);
    succeed(&mut forced);
    assert_eq!(extracted(&saved.path, &[])["B.TXT"], [7; 100_000]);
}

#[test]
fn an_index_and_its_bag_agree_wherever_the_command_is_killed() {
    for size in [10, 30_000] {
        let (pair, mut outcomes) = (bag::pair(), Vec::new());
        for step in 1.. {
            let saved = Saved::new(&pair.header);
            let bag = saved.put_beside(pair.data_name, &pair.data);
            saved.put_beside("new", vec![7; size]);
            let mut expected = extracted(&saved.path, &[]);
            let kill = format!("inject=fsync:signal=KILL:when={step}");
            let command = replace(&saved, &["gexp14a=new", "--raw", "--force", "-o", "audio.idx"]);
            let has_finished = wrapped(&["strace", "-e", "trace=fsync", "-e", &kill], &command).status.success();
            let found = extracted(&saved.path, &[]);
            outcomes.push(found != expected);
            expected.insert("gexp14a".into(), vec![7; size]);
            assert!(!outcomes[step - 1] || found == expected, "step {step}");
            if has_finished {
                assert_eq!(bag.metadata().unwrap().len(), expected.values().map(Vec::len).sum::<usize>() as u64);
                break;
            }
        }
        assert!(outcomes.is_sorted() && !outcomes[3] && outcomes[outcomes.len() - 3], "{outcomes:?}");
    }
}

#[test]
fn memory_stays_flat_for_an_archive_of_a_gigabyte() {
    const SIZE: u32 = 1 << 30;
    let index = bytes![[0_u16, 1, 2], [SIZE + 3, 1, 0, 3, 2, 3, SIZE], b"old"];
    let saved = Saved::new(&file("a.mix", "", index.clone()));
    std::fs::File::options()
        .write(true)
        .open(&saved.path)
        .unwrap()
        .set_len(index.len() as u64 + u64::from(SIZE) + 20)
        .unwrap();
    saved.put_beside("new", "newer");
    let output = wrapped(&["prlimit", "--data=67108864"], &replace(&saved, &["00000001=new", "-o", "b.mix"]));
    assert!(output.status.success(), "{output:?}");
    assert_eq!(saved.folder.path().join("b.mix").metadata().unwrap().len(), saved.path.metadata().unwrap().len() + 2);
}
