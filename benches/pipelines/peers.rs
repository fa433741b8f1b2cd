// SPDX-License-Identifier: MPL-2.0

//! What is measured from outside a process.

use std::path::PathBuf;

use retromedia_fixtures::cryo::dune;
use retromedia_fixtures::ea::big;
use retromedia_fixtures::ea::video::Codec;
use retromedia_fixtures::sierra::videos;
use retromedia_fixtures::westwood::{aud, wsa};
use retromedia_fixtures::{bytes, cryo, long, signal};

use crate::process::{compare, measure};
use crate::{input, is_chosen};

const SAMPLES: usize = 100_000_000;
const FRAMES: usize = 20_000;

pub const FFMPEG: Peer = ("FFmpeg", "ffmpeg -v quiet -i FILE -f null -");
pub const FFMPEG_BGRX: Peer = ("FFmpeg", "ffmpeg -v quiet -i FILE -an -pix_fmt bgr0 -f null -");
const FFMPEG_I420: Peer = ("FFmpeg", "ffmpeg -v quiet -i FILE -an -f null -");
const FLXDEC: Peer = ("flxdec", "gst-launch-1.0 -q filesrc location=FILE ! flxdec ! fakesink");
pub const XMP: Peer = ("xmp", "xmp -q --nocmd -d null -f 48000 -i linear FILE");
pub const OPENMPT: Peer = ("openmpt123", "openmpt123 -q --batch --stdout FILE");
pub const OPENMPT_LINEAR: Peer = ("openmpt123", "openmpt123 -q --batch --stdout --no-float --filter 2 --dither 0 FILE");

fn launch(elements: &str) -> String {
    format!("gst-launch-1.0 -q filesrc location=FILE ! {elements}")
}

/// Its name and its command.
pub type Peer = (&'static str, &'static str);
type Race = (&'static str, &'static str, fn() -> Vec<u8>, &'static str, &'static [Peer]);

const EA_VIDEO: &str = "eaasfdemux name=demux demux.video";
const RACES: &[Race] = &[
    ("AUD, IMA mono", "long.aud", || long::aud(SAMPLES), "wwauddemux", &[FFMPEG]),
    ("1SNh, IMA stereo", "ima.asf", || long::ea_ima(SAMPLES), "eaasfdemux", &[FFMPEG]),
    ("SCHl, EA-XA stereo", "xa.asf", || long::ea_xa(SAMPLES), "eaasfdemux", &[FFMPEG]),
    ("APC stereo", "long.apc", || long::apc(SAMPLES), "apcdemux", &[FFMPEG]),
    ("FLC", "long.flc", || long::flc(FRAMES), "flidec", &[FFMPEG_BGRX, FLXDEC]),
    ("VQA, 8-bit", "8.vqa", || long::vqa(2, FRAMES), "wwvqademux", &[FFMPEG_BGRX]),
    ("VQA, 15-bit", "15.vqa", || long::vqa(3, FRAMES), "wwvqademux", &[FFMPEG_BGRX]),
    ("CMV", "long.cmv", || long::ea_video(Codec::Cmv, FRAMES), EA_VIDEO, &[FFMPEG_BGRX]),
    ("TGV", "long.tgv", || long::ea_video(Codec::Tgv, FRAMES), EA_VIDEO, &[FFMPEG_BGRX]),
    ("TGQ", "long.tgq", || long::ea_video(Codec::Tgq, FRAMES), EA_VIDEO, &[FFMPEG_I420]),
    ("TQI", "long.tqi", || long::ea_video(Codec::Tqi, FRAMES), EA_VIDEO, &[FFMPEG_I420]),
    ("MAD", "long.mad", || long::ea_video(Codec::Mad, FRAMES), EA_VIDEO, &[FFMPEG_I420]),
    ("MDEC", "long.mdec", || long::ea_video(Codec::Mdec, FRAMES), EA_VIDEO, &[FFMPEG_I420]),
    ("HNM4", "long.hnm4", || long::hnm4(FRAMES), "hnmdemux", &[FFMPEG_BGRX]),
    ("VMD", "long.vmd", || long::vmd(FRAMES), "vmddemux", &[FFMPEG_BGRX]),
    ("MVE", "long.mve", || long::mve(FRAMES), "mvedemux", &[FFMPEG_BGRX]),
    (
        "MOD, linear, generated song",
        "long.mod",
        || long::song(820),
        "moddec interpolation=linear",
        &[XMP, OPENMPT_LINEAR],
    ),
];

pub fn speed() {
    println!("\n| Case | Ours | Fastest peer | Ratio | Our peak memory | Peer's |\n|---|---|---|---|---|---|");
    for (name, file, make, element, peers) in RACES.iter().copied().filter(|race| is_chosen(race.0)) {
        race(name, &[input(file, make)], element, peers);
    }
}

/// Prints a row, with the times of all `files` together.
pub fn race(name: &str, files: &[PathBuf], element: &str, peers: &[Peer]) {
    let ours = launch(&format!("{element} ! fakesink"));
    let commands: Vec<_> = [&ours[..]].into_iter().chain(peers.iter().map(|peer| peer.1)).collect();
    let (mut seconds, mut mebibytes) = (vec![0.0_f64; commands.len()], vec![0.0_f64; commands.len()]);
    for file in files {
        for (index, cost) in compare(&commands, file).into_iter().enumerate() {
            seconds[index] += cost.cpu_seconds;
            mebibytes[index] = mebibytes[index].max(cost.mebibytes);
        }
    }
    let fastest = (1..commands.len()).min_by(|&one, &other| seconds[one].total_cmp(&seconds[other])).unwrap();
    println!(
        "| {name} | {:.3} s | {}, {:.3} s | {:.1} | {:.0} MiB | {:.0} MiB |",
        seconds[0],
        peers[fastest - 1].0,
        seconds[fastest],
        seconds[fastest] / seconds[0],
        mebibytes[0],
        mebibytes[fastest]
    );
}

pub fn memory() {
    if !is_chosen("memory") {
        return;
    }
    println!("\n| Peak memory above an empty pipeline | 10 M samples | 100 M samples |\n|---|---|---|");
    let makers: [fn(usize) -> Vec<u8>; 4] = [long::aud, long::ea_ima, long::ea_xa, long::apc];
    for ((name, file, make, element, ..), make_short) in RACES.iter().copied().zip(makers) {
        let files = [input(&format!("short-{file}"), || make_short(SAMPLES / 10)), input(file, make)];
        let empty = measure("gst-launch-1.0 -q fakesrc num-buffers=1 ! fakesink", &files[0]).mebibytes;
        for (mode, source) in [("pulled", "filesrc location=FILE"), ("pushed", "pushfilesrc location=FILE")] {
            let [short, long] = files.each_ref().map(|file| {
                measure(&format!("gst-launch-1.0 -q {source} ! {element} ! fakesink"), file).mebibytes - empty
            });
            println!("| {name}, {mode} | {short:.1} MiB | {long:.1} MiB |");
        }
    }
}

pub fn archives() {
    if !is_chosen("archives") {
        return;
    }
    let first_buffer = launch("gamearchivedemux ! fakesink num-buffers=1");
    println!("\n| From launch to the first buffer | Time | Peak memory |\n|---|---|---|");
    let tiny = aud::ima(100, 1, 22050, 1).bytes;
    let files = [
        ("50 MB MIX of 1,000 sounds", input("1000.mix", || long::archive(1000))),
        ("500 MB MIX of 10,000 sounds", input("10000.mix", || long::archive(10_000))),
        ("BIG of 100,000 tiny sounds", input("100000.viv", || big::file(&vec![("a.aud", tiny); 100_000]))),
        (
            "Search through 500 MB of noise",
            input("noise.bin", || [signal::noise(500_000_000, 1), cryo::apc(9000, 1).bytes].concat()),
        ),
    ];
    for (name, file) in files {
        let cost = measure(&first_buffer, &file);
        println!("| {name} | {:.3} s | {:.0} MiB |", cost.wall_seconds, cost.mebibytes);
    }
}

pub fn encoder() {
    const SECONDS: usize = 120;
    if !is_chosen("encoders") {
        return;
    }
    let file = input("stereo.raw", || bytes![signal::music(SECONDS * 44100, 2, 1)]);
    println!("\n| 44.1 kHz stereo through | Times real time |\n|---|---|");
    let encoders = [
        "wwaudenc",
        "vocenc",
        "wssenc compression=byte",
        "wssenc compression=nibble",
        "eaasfenc",
        "eaasfenc codec=xa-revised",
    ];
    for encoder in encoders {
        let cost = measure(
            &launch(&format!(
                "audio/x-raw,format=S16LE,layout=interleaved,rate=44100,channels=2 ! {encoder} ! fakesink"
            )),
            &file,
        );
        println!("| `{encoder}` | {:.0} |", SECONDS as f64 / cost.cpu_seconds);
    }
}

pub fn without_peers() {
    type Video = (&'static str, &'static str, usize, fn(usize) -> Vec<u8>);
    let videos: [Video; 5] = [
        ("HNM6, 640 x 480", "hnmdemux", 2000, long::hnm6),
        ("WSA", "wsademux", 4000, |count| wsa::file(320, 200, 0, count, true)),
        ("Robot", "robotdemux", 2000, |count| videos::robot(320, 200, count, false).bytes),
        ("SEQ", "seqdemux", 2000, |count| videos::seq(count).bytes),
        ("HNM1", "hnmdemux", 2000, |count| dune::hnm(320, 200, count, false).bytes),
    ];
    println!("\n| Without a peer | Frames a second |\n|---|---|");
    for (name, element, count, make) in videos.into_iter().filter(|video| is_chosen(video.0)) {
        let file = input(&format!("long.{}", name.split(',').next().unwrap().to_lowercase()), || make(count));
        let cost = &compare(&[&launch(&format!("{element} ! fakesink"))], &file)[0];
        println!("| {name} | {:.0} |", count as f64 / cost.cpu_seconds);
    }
}
