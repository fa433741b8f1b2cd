// SPDX-License-Identifier: MPL-2.0

//! The command on a whole game: thousands of small sounds, and archives.

use std::path::{Path, PathBuf};
use std::process::Command;

use retromedia_fixtures::westwood::mix::{self, MixIndex};
use retromedia_fixtures::{disc, long};

use crate::process::{compare_jobs, measure};
use crate::{input, is_chosen};

const OURS: &str = env!("CARGO_BIN_EXE_retromedia");
const SOUNDS: usize = 1500;

fn loose_sounds(count: usize) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("game-{count}"));
    std::fs::create_dir_all(&folder).unwrap();
    for (name, bytes) in long::small_sounds(count) {
        input(&format!("game-{count}/{name}"), || bytes);
    }
    folder
}

fn in_mix(members: Vec<(String, Vec<u8>)>) -> Vec<u8> {
    let mut members: Vec<_> = members.iter().map(|(name, bytes)| (&name[..], bytes.clone())).collect();
    mix::sort(&mut members);
    mix::file(&members, MixIndex::Plain)
}

pub fn small_sounds() {
    if !is_chosen("game") {
        return;
    }
    let (loose, mix) = (loose_sounds(SOUNDS), input("game.mix", || in_mix(long::small_sounds(SOUNDS))));
    let waves = loose.with_file_name("game-wav");
    assert!(Command::new(OURS).args(["convert", "-f", "-o"]).args([&waves, &loose]).output().unwrap().status.success());

    let convert = format!("{OURS} convert FILE -o OUT");
    let to_flac = format!("{convert} --to flac");
    let races: [(_, _, [(&str, &Path); 2]); 3] = [
        ("1,500 files to WAV", "`cp -r` of the output", [(&convert, &loose), ("cp -r FILE OUT", &waves)]),
        ("The same sounds in one MIX", "as loose files", [(&convert, &mix), (&convert, &loose)]),
        (
            "1,500 files to FLAC",
            "`flac` on the WAVs",
            [(&to_flac, &loose), ("flac -s --output-prefix=OUT/ FILES", &waves)],
        ),
    ];
    println!("\n| Job | Ours | Compared with | Ratio |\n|---|---|---|---|");
    for (job, other, commands) in races {
        let costs = compare_jobs(&commands);
        let (ours, theirs) = (costs[0].cpu_seconds, costs[1].cpu_seconds);
        println!("| {job} | {ours:.4} s | {other}, {theirs:.4} s | {:.1} |", theirs / ours);
    }
}

pub fn scaling() {
    if !is_chosen("scaling") {
        return;
    }
    let videos = || in_mix((0..40).map(|index| (format!("F{index}.VQA"), long::vqa(2, 40))).collect());
    let inputs = [
        ("1,500 files", loose_sounds(SOUNDS)),
        ("15,000 files", loose_sounds(10 * SOUNDS)),
        ("One MIX of 15,000 sounds", input("game-15000.mix", || in_mix(long::small_sounds(10 * SOUNDS)))),
        ("One MIX of 40 videos", input("videos.mix", videos)),
    ];
    println!("\n| `convert --jobs 2` of | CPU time | Busy processors | Peak memory |\n|---|---|---|---|");
    for (name, path) in inputs {
        let cost = measure(&format!("{OURS} convert FILE -o OUT --jobs 2"), &path);
        let busy = cost.cpu_seconds / cost.wall_seconds;
        println!("| {name} | {:.2} s | {busy:.1} | {:.0} MiB |", cost.cpu_seconds, cost.mebibytes);
    }
}

/// A root whose 100,000 records are each `record` of the root's own place.
fn false_disc(record: fn(usize) -> Vec<u8>) -> Vec<u8> {
    let mut image = disc::Image::default();
    let records = vec![record(image.next_block()); 100_000];
    let root = image.add(&disc::directory(&records));
    image.finish(&[root])
}

pub fn disc_and_names() {
    const MEMBERS: usize = 10_000;
    if !is_chosen("discs") {
        return;
    }
    std::fs::create_dir_all(Path::new(env!("CARGO_TARGET_TMPDIR")).join("named")).unwrap();
    input("named/game.exe", || long::program(MEMBERS));
    let inputs = [
        ("A raw image of 700 MB and 5,000 files", input("disc.bin", long::disc)),
        (
            "A MIX of 10,000 sounds, beside a program of 20 MB",
            input("named/a.mix", || in_mix(long::small_sounds(MEMBERS))),
        ),
        (
            "100,000 directories that loop",
            input("loop.bad", || false_disc(|root| disc::record(b"A", root, 1 << 20, true))),
        ),
        ("100,000 files that overlap", input("same.bad", || false_disc(|_| disc::record(b"A", 0, 1 << 21, false)))),
        (
            "100,000 directories beyond the image",
            input("far.bad", || false_disc(|_| disc::record(b"A", 1 << 30, 1 << 31, true))),
        ),
    ];
    println!("\n| `info` on | Time | Peak memory |\n|---|---|---|");
    for (name, path) in inputs {
        let cost = measure(&format!("{OURS} info FILE"), &path);
        println!("| {name} | {:.2} s | {:.0} MiB |", cost.wall_seconds, cost.mebibytes);
    }
}
