// SPDX-License-Identifier: MPL-2.0

//! What is measured from inside a process.

use std::time::Instant;

use gst::prelude::*;
use retromedia_fixtures::{long, microsoft, signal, songs};

use crate::{input, is_chosen, median};

const HOUR: usize = 3600 * 22050;

fn milliseconds(action: impl FnOnce()) -> f64 {
    let start = Instant::now();
    action();
    start.elapsed().as_secs_f64() * 1000.0
}

pub fn seeks() {
    if !is_chosen("seeks") {
        return;
    }
    gst::init().unwrap();
    println!("\n| Seek, until prerolled | First, to the end | Slowest of 50 later ones |\n|---|---|---|");
    let files = [
        ("An hour of AUD, IMA mono", "wwauddemux", input("hour.aud", || long::aud(HOUR))),
        ("An hour of APC, IMA stereo", "apcdemux", input("hour.apc", || long::apc(2 * HOUR))),
        ("An hour of 1SNh, IMA stereo", "eaasfdemux", input("hour.asf", || long::ea_ima(2 * HOUR))),
        ("Ten minutes of MOD", "moddec", input("ten.mod", || long::song(600))),
        ("The same, through the A500's filters", "moddec amiga-model=a500", input("ten.mod", || long::song(600))),
        ("Ten minutes of a MIDI song", "gamemididec", input("ten.xmi", || songs::long(600))),
        ("20,000 frames of FLC", "flidec", input("long.flc", || long::flc(20_000))),
    ];
    for (name, element, file) in files {
        let pipeline =
            gst::parse::launch(&format!("filesrc location={} ! {element} ! fakesink", file.display())).unwrap();
        let decode_skipped = || assert!(pipeline.state(gst::ClockTime::NONE).0.is_ok());
        pipeline.set_state(gst::State::Paused).unwrap();
        decode_skipped();
        let duration = pipeline.query_duration::<gst::ClockTime>().unwrap();
        let seek = |thousandths: u64| {
            milliseconds(|| {
                pipeline
                    .seek_simple(gst::SeekFlags::FLUSH | gst::SeekFlags::ACCURATE, duration / 1000 * thousandths)
                    .unwrap();
                decode_skipped();
            })
        };
        let first = seek(999);
        let slowest = (1..=50).map(|index| seek(index * 617 % 1000)).fold(0.0, f64::max);
        println!("| {name} | {first:.1} ms | {slowest:.1} ms |");
        pipeline.set_state(gst::State::Null).unwrap();
    }
}

pub fn typefinding() {
    if !is_chosen("typefinding") {
        return;
    }
    gst::init().unwrap();
    // Each call to a finder that was listed before its plugin was loaded would look the plugin up again.
    gst::Plugin::load_by_name("retromedia").unwrap();
    let ours: Vec<_> = gst::TypeFindFactory::factories()
        .into_iter()
        .filter(|factory| factory.name().starts_with("retromedia-"))
        .collect();
    println!("\n| All {} typefinders on | Time |\n|---|---|", ours.len());
    let like_encrypted_mix = [&[0, 0, 2, 0][..], &signal::noise(1 << 16, 2)].concat();
    let files = [
        ("Noise", signal::noise(1 << 16, 1)),
        ("Zeros", vec![0; 1 << 16]),
        ("WAV", microsoft::wav(30_000, 1).bytes),
        ("TGA, which starts like an encrypted MIX", like_encrypted_mix),
    ];
    for (name, bytes) in files {
        let mut find = gst::SliceTypeFind::new(&bytes);
        let times = (0..1001)
            .map(|_| {
                milliseconds(|| {
                    for factory in &ours {
                        factory.call_function(&mut find);
                    }
                })
            })
            .collect();
        println!("| {name} | {:.3} ms |", median(times));
    }
}
