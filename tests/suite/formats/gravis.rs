// SPDX-License-Identifier: MPL-2.0

//! A patch as an instrument, by measuring what it plays.

use retromedia_fixtures::gravis::patch::{self, BACKWARD, ENVELOPE, LOOPS, PING_PONG, Wave};

use crate::support::signal::{assert_near, decibels, level, pitch};
use crate::support::{PULL, Run, assert_same, file, ms};

const RATE: f64 = 44100.0;

fn play(waves: &[Wave], note: u8, held_ms: u64) -> Vec<i16> {
    let run = Run::new(
        &file("a.pat", "patdemux", patch::file(waves)),
        PULL,
        &format!("note={note} note-length={}", held_ms * 1_000_000),
    );
    let (duration, output) = (run.preroll().duration(), run.finish());
    assert_near(duration.nseconds() as f64, output.sound_end(), 1.5);
    output.samples()
}

fn during(samples: &[i16], from: f64, until: f64) -> &[i16] {
    &samples[(from * RATE) as usize..(until * RATE) as usize]
}

fn held_pitch(waves: &[Wave], note: u8) -> f64 {
    pitch(during(&play(waves, note, 1000), 0.1, 0.9), RATE)
}

#[test]
fn the_note_sets_the_pitch() {
    for (note, frequency) in [(69, 440.0), (57, 220.0), (76, 659.26)] {
        assert_near(held_pitch(&[Wave::sine(50.0)], note), frequency, 0.05);
    }
    assert_near(held_pitch(&[Wave { scale_factor: 512, ..Wave::sine(50.0) }], 93), 880.0, 0.05);
    assert_near(held_pitch(&[Wave { scale_factor: 0, ..Wave::sine(50.0) }], 30), 440.0, 0.05);
}

#[test]
fn a_loop_keeps_its_fraction() {
    assert_near(held_pitch(&[Wave::sine(20.5625)], 69), 22000.0 / 20.5625, 0.1);
}

#[test]
fn a_ping_pong_loop_reflects() {
    // From a crest to a trough, so that there and back is one cycle.
    let wave = Wave { looped: [16 * 110, 16 * 130], ..Wave::sine(40.0) };
    assert_near(held_pitch(&[Wave { modes: wave.modes | PING_PONG, ..wave }], 69), 550.0, 0.05);
}

#[test]
fn the_wave_is_chosen_by_range_and_then_by_root() {
    let waves = [
        Wave { range: [100_000, 300_000], ..Wave::sine(50.0) },
        Wave { range: [400_000, 500_000], root: 880_000, ..Wave::sine(100.0) },
    ];
    for (note, frequency) in [(57, 220.0), (69, 110.0), (93, 440.0), (33, 55.0)] {
        assert_near(held_pitch(&waves, note), frequency, 0.05);
    }
}

#[test]
fn the_envelope_keeps_the_chips_times() {
    // Seconds are the change of level, times 16 and the divisor, over the increment and 44100.
    let wave = Wave {
        rates: [0x41, 0x3F, 0x3F, 0x82, 0x3F, 0x3F],
        levels: [0xF0, 0xF0, 0xF0, 0x30, 8, 8],
        ..Wave::sine(50.0)
    };
    let (attack, release) = (240.0 * 16.0 * 8.0 / RATE, 192.0 * 16.0 * 64.0 / 2.0 / RATE);
    let samples = play(&[wave], 69, 1000);
    let level_at =
        |time: f64| decibels(level(during(&samples, time - 0.0045, time + 0.0045)) / (20_000.0 / 2_f64.sqrt()));
    let step = 6.0206 / 16.0;
    assert_near(level_at(0.9), -15.0 * step, 0.2);
    assert_near(level_at(attack * 0.75), -75.0 * step, 0.5);
    assert_near(level_at(1.0 + release / 4.0), -63.0 * step, 0.5);
    assert_near(samples.len() as f64 / RATE, 1.0 + release, 0.003);
}

#[test]
fn without_sustain_the_envelope_runs_through() {
    let wave = Wave { modes: LOOPS | ENVELOPE, rates: [0x3F, 0x3F, 0x3F, 0x41, 0x3F, 0x3F], ..Wave::sine(50.0) };
    assert_near(play(&[wave], 69, 5000).len() as f64, 247.0 * 128.0 + 65.0, 20.0);
}

#[test]
fn a_drum_whose_envelope_ends_high_plays_out() {
    let drum = Wave { modes: ENVELOPE, levels: [0xF6; 6], scale_factor: 0, rate: 22050, ..Wave::sine(50.0) };
    assert_near(play(&[drum], 35, 1).len() as f64, 2000.0, 16.0);
}

#[test]
fn tremolo_and_vibrato_have_their_rate_and_depth() {
    // A rate of 38 is one cycle per second.
    let trembling = play(&[Wave { tremolo: [0, 38, 128], ..Wave::sine(50.0) }], 69, 2000);
    assert_near(level(during(&trembling, 1.225, 1.275)) / level(during(&trembling, 1.725, 1.775)), 0.75, 0.01);
    let wavering = play(&[Wave { vibrato: [38, 38, 64], ..Wave::sine(50.0) }], 69, 2000);
    let semitones = |time: f64| 12.0 * (pitch(during(&wavering, time - 0.02, time + 0.02), RATE) / 440.0).log2();
    for (time, expected) in [(0.25, 0.25), (1.25, 1.0), (1.75, -1.0)] {
        assert_near(semitones(time), expected, 0.02);
    }
}

#[test]
fn a_seek_into_a_note_is_exact() {
    let case = file("a.pat", "patdemux", patch::file(&[Wave { vibrato: [9, 200, 30], ..Wave::sine(33.25) }]));
    let output = Run::new(&case, PULL, "note=50").preroll().seek(gst::SeekFlags::FLUSH, ms(777), None).finish();
    output.assert_is_part_of(&Run::play(&case, "note=50"), ms(777)..ms(9000));
}

#[test]

fn every_freepats_patch_plays_a_note_that_ends() {
    let entries = walkdir::WalkDir::new("/usr/share/midi/freepats").into_iter().map(Result::unwrap);
    let patches: Vec<_> = entries
        .map(|entry| entry.into_path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "pat"))
        .collect();
    assert_eq!(patches.len(), 128);
    for path in patches {
        let samples = Run::play(&file("a.pat", "patdemux", std::fs::read(&path).unwrap()), "note=60").samples();
        let peak = samples.iter().map(|sample| sample.unsigned_abs()).max().unwrap();
        assert!(
            peak > 1000 && (100..30 * 44100).contains(&samples.len()),
            "{}: {} frames, peak {peak}",
            path.display(),
            samples.len()
        );
    }
}

#[test]
fn a_backward_wave_plays_as_its_mirror_image() {
    let wave = Wave { looped: [16 * 100, 16 * 300], ..Wave::sine(47.0) };
    let samples = wave.samples.iter().rev().copied().collect();
    let mirrored = Wave { samples, looped: [16 * 700, 16 * 900], ..wave.clone() };
    assert_same(&play(&[Wave { modes: wave.modes | BACKWARD, ..wave }], 69, 200), &play(&[mirrored], 69, 200));
}
