// SPDX-License-Identifier: MPL-2.0

//! `vocenc`, `wssenc` and `eaasfenc`, read back by our readers and by the peers.

use std::process::Command;

use gst::prelude::*;
use retromedia_fixtures::{Case, bytes, codecs, signal};

use crate::support::processes::{ffmpeg_samples, succeed};
use crate::support::signal::{decibels, level, noise_level};
use crate::support::{PULL, Run, Saved, assert_same, case, file};

/// The file that `chain` makes of `input`, and the warnings.
fn write(input: &Case, chain: &str, reader: &'static str) -> (Case, Vec<String>) {
    let run = Run::described(input, &format!("{PULL} ! {chain} ! filesink name=out"));
    let path = run.saved.folder.path().join("out");
    run.element("out").set_property("location", path.to_str());
    let warnings = run.finish().warnings;
    (file("written", reader, std::fs::read(path).unwrap()), warnings)
}

fn encode(samples: &[i16], channels: usize, encoder: &str, reader: &'static str) -> Case {
    let chain = format!("rawaudioparse pcm-format=s16le sample-rate=22050 num-channels={channels} ! {encoder}");
    write(&file("in.raw", "", bytes![samples]), &chain, reader).0
}

fn sox_samples(voc: &Case) -> Vec<i16> {
    let saved = Saved::new(voc);
    let output = succeed(Command::new("sox").args(["-t", "voc"]).arg(&saved.path).args(["-t", "s16", "-L", "-"]));
    output.stdout.as_chunks().0.iter().copied().map(i16::from_le_bytes).collect()
}

#[test]
fn every_reader_gets_the_same_samples_from_a_voc() {
    for channels in [1, 2] {
        let samples = signal::music(20_001, channels, 1);
        let (levels, narrow) = signal::eight_bit(&samples);
        let chain = format!("rawaudioparse pcm-format=u8 sample-rate=8000 num-channels={channels} ! vocenc");
        let (old, warnings) = write(&file("in.raw", "", levels), &chain, "vocdemux");
        assert_eq!((old.bytes[26], warnings.len()), ([1, 8][channels - 1], 0));
        for (voc, expected, rate) in
            [(old, narrow, 8000), (encode(&samples, channels, "vocenc", "vocdemux"), samples, 22050)]
        {
            let ours = Run::play(&voc, "");
            assert_eq!((ours.sound[0].rate, ours.sound[0].channels, ours.warnings.len()), (rate, channels, 0));
            for read in [ours.samples(), ffmpeg_samples(&Saved::new(&voc).path), sox_samples(&voc)] {
                assert_same(&read, &expected);
            }
        }
    }
}

#[test]
fn the_old_block_says_what_became_of_the_rate() {
    let chain = "rawaudioparse pcm-format=u8 sample-rate=22050 num-channels=1 ! vocenc";
    let (voc, warnings) = write(&file("in.raw", "", vec![128; 999]), chain, "vocdemux");
    assert_eq!(warnings, ["The file cannot state 22050 Hz, so it plays at 22222 Hz"]);
    assert_eq!(Run::play(&voc, "").sound[0].rate, 22222);
}

#[test]
fn a_voc_goes_on_beyond_its_longest_block() {
    let samples = signal::music(30_000, 1, 1).repeat(290);
    let voc = encode(&samples, 1, "vocenc", "vocdemux");
    assert_same(&Run::play(&voc, "").samples(), &samples);
    assert_same(&ffmpeg_samples(&Saved::new(&voc).path), &samples);
}

#[test]
fn any_length_keeps_its_frames() {
    let encoders = [
        "wssenc",
        "wssenc compression=byte",
        "wssenc compression=nibble",
        "eaasfenc",
        "eaasfenc codec=xa-revised",
        "eaasfenc codec=pcm",
    ];
    for (encoder, (frames, channels)) in
        encoders.iter().flat_map(|encoder| [(1, 1), (29, 2), (1513, 1), (9001, 2)].map(|shape| (*encoder, shape)))
    {
        let samples = signal::music(frames, channels, 2);
        let output = Run::play(
            &encode(&samples, channels, encoder, if encoder.starts_with("wss") { "wssdemux" } else { "eaasfdemux" }),
            "",
        );
        // A WSS has no count, and a byte holds two nibbles.
        let kept = if encoder.ends_with("nibble") { frames.next_multiple_of(2) } else { frames };
        assert_eq!(
            (output.samples().len(), output.sound[0].channels, output.warnings.len()),
            (kept * channels, channels, 0),
            "{encoder}"
        );
        if encoder == "wssenc" || encoder.ends_with("pcm") {
            assert_same(&output.samples(), &samples);
        }
    }
}

#[test]
fn ffmpeg_reads_every_ea_stream() {
    for (codec, channels) in ["xa", "xa-revised", "pcm"].into_iter().flat_map(|codec| [(codec, 1), (codec, 2)]) {
        let stream =
            encode(&signal::music(28 * 401, channels, 3), channels, &format!("eaasfenc codec={codec}"), "eaasfdemux");
        let (ours, theirs) = (Run::play(&stream, "").samples(), ffmpeg_samples(&Saved::new(&stream).path));
        // FFmpeg rounds no planar stream, and the sharpest predictor amplifies that 64 times.
        let tolerance = if (codec, channels) == ("xa", 1) { 64 } else { 0 };
        assert_eq!(ours.len(), theirs.len(), "{codec}, {channels}");
        assert!(
            ours.iter().zip(theirs).all(|(ours, theirs)| ours.abs_diff(theirs) <= tolerance),
            "{codec}, {channels}"
        );
    }
}

#[test]
fn the_loop_tags_become_the_streams_loop() {
    let stream = write(case("xa_looped.asf"), "eaasfdemux ! eaasfenc codec=pcm", "eaasfdemux").0;
    Run::play(&stream, "num-loops=1").assert_equals(&Run::play(case("xa_looped.asf"), "num-loops=1"));
}

/// For each sample the nearest of `deltas`.
fn greedy_dpcm(samples: &[i16], deltas: &[i32]) -> Vec<i16> {
    let step = |sum: &mut i32, code: u8| {
        *sum += deltas[usize::from(code)];
        (*sum).clamp(-32768, 32767) as i16
    };
    codecs::encode(samples, &mut 0, 0..=(deltas.len() - 1) as u8, step).1
}

/// For each frame the predictor with the smallest peak, and the finest step that reaches that.
fn greedy_xa(samples: &[i16]) -> Vec<i16> {
    let (mut past, mut decoded) = ([0; 2], Vec::new());
    for frame in samples.chunks(28) {
        let peak = |weights: [i32; 2]| {
            let all: Vec<_> =
                [past[1], past[0]].into_iter().chain(frame.iter().map(|&sample| i32::from(sample))).collect();
            all.windows(3)
                .map(|three| (256 * three[2] - weights[0] * three[1] - weights[1] * three[0]).abs())
                .max()
                .unwrap()
        };
        let weights =
            [[0, 0], [240, 0], [460, -208], [392, -220]].into_iter().min_by_key(|&weights| peak(weights)).unwrap();
        let step = (8..20).map(|bits| 1 << bits).find(|step| 15 * step >= 2 * peak(weights)).unwrap_or(1 << 20);
        let decode = |past: &mut [i32; 2], code: u8| {
            *past = [
                (((i32::from(code) - 8) * step + weights[0] * past[0] + weights[1] * past[1] + 128) >> 8)
                    .clamp(-32768, 32767),
                past[0],
            ];
            past[0] as i16
        };
        decoded.extend(codecs::encode(frame, &mut past, 0..=15, decode).1);
    }
    decoded
}

#[test]
fn the_lossy_coders_beat_the_greedy_choice() {
    let samples = signal::music(60_000, 1, 3);
    let signed = |sizes: Vec<i32>| -> Vec<_> { sizes.iter().flat_map(|&size| [size, -size]).chain([0]).collect() };
    let byte_deltas = signed((1..=127).map(|code| 32768_f64.powf(f64::from(code) / 127.0).round() as i32).collect());
    let races = [
        ("wssenc compression=byte", "wssdemux", greedy_dpcm(&samples, &byte_deltas), 40.0),
        (
            "wssenc compression=nibble",
            "wssdemux",
            greedy_dpcm(&samples, &signed(vec![64, 256, 512, 1024, 2048, 4096, 8192])),
            24.0,
        ),
        ("eaasfenc", "eaasfdemux", greedy_xa(&samples), 35.0),
    ];
    for (encoder, reader, greedy, least_ratio) in races {
        let noise = noise_level(&Run::play(&encode(&samples, 1, encoder, reader), "").samples(), &samples);
        let (ratio, gain) = (decibels(level(&samples) / noise), decibels(noise_level(&greedy, &samples) / noise));
        println!("{encoder}: {ratio:.1} dB, {gain:.2} dB better than greedy");
        assert!(ratio > least_ratio && gain > 0.2, "{encoder}: {ratio} dB, {gain} dB");
    }
}
