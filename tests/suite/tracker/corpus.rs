// SPDX-License-Identifier: MPL-2.0

//! Checks against real files that may not be passed on. `RETROMEDIA_CORPUS` names their folder.

use std::path::PathBuf;

use retromedia_fixtures::signal::channel;

use super::effects::{Sent, trace};
use crate::support::signal::level;
use crate::support::{Run, file};

fn behaviour_case(name: &str) -> Vec<u8> {
    std::fs::read(
        PathBuf::from(std::env::var_os("RETROMEDIA_CORPUS").expect("RETROMEDIA_CORPUS is set"))
            .join("mod/cases")
            .join(name),
    )
    .unwrap()
}

/// The lines of libxmp's dump that differ from our ticks in period, volume or side.
fn differences(module: &str, dump: &str) -> usize {
    let ticks = trace(behaviour_case(&format!("{module}.mod")));
    let text = String::from_utf8(behaviour_case(&format!("{dump}.data"))).unwrap();
    let lines: Vec<Vec<i64>> =
        text.lines().map(|line| line.split(' ').map(|field| field.parse().unwrap()).collect()).collect();

    // Silent ticks have no line, so find each by its row and its place within the row. The times
    // agree only roughly, as libxmp changes tempo a tick early.
    let (mut place, mut frames) = (0, 0);
    let number = |tick: &Vec<Sent>| {
        (place, frames) = (if tick[0].starts_row { 0 } else { place + 1 }, frames + tick[0].frames as i64);
        [frames * 1000 / 44100, tick[0].row as i64, place]
    };
    let numbered: Vec<_> = ticks.iter().map(number).collect();
    let differs = |line: &&Vec<i64>| {
        let namesakes = (0..ticks.len()).filter(|&index| numbered[index][1..] == line[1..3]);
        let index = namesakes.min_by_key(|&index| numbered[index][0].abs_diff(line[0])).unwrap();
        assert!(numbered[index][0].abs_diff(line[0]) < 60, "{dump}: no tick for {line:?}");
        let sent = &ticks[index][line[3] as usize];
        let is_right = (sent.period - line[4] as f32 / 4096.0).abs() <= 1.0
            && i64::from(sent.volume) * 16 == line[7]
            && (sent.pan < 0.0) == (line[8] < 0);
        if !is_right {
            println!("{dump}: {line:?} against period {} and volume {}", sent.period, sent.volume);
        }
        !is_right
    };
    assert!(lines.len() > 30);
    lines.iter().filter(differs).count()
}

#[test]
#[ignore = "needs the corpus"]
fn the_sequencer_matches_libxmps_dumps_tick_by_tick() {
    let modules = [
        "AmigaLimitsFinetune",
        "DelayBreak",
        "InstrSwapRetrigger",
        "PTInstrSwap",
        "PTInstrVolume",
        "PTStoppedSwap",
        "PTSwapEmpty",
        "PTSwapNoLoop",
        "PatternJump",
        "PortaSwapPT",
        "PortaTarget",
        "VibratoReset",
        "finetune",
        "ptoffset",
    ];
    let pairs = modules.map(|module| (module, module)).into_iter().chain([("PortaSmpChange", "PortaSmpChange_PT")]);
    let failing: Vec<_> = pairs.filter(|(module, dump)| differences(module, dump) > 0).collect();
    assert_eq!(failing, []);
    // libxmp does not wrap an arpeggio as ProTracker does.
    assert_eq!(differences("ArpWraparound", "ArpWraparound"), 108);
}

#[test]
#[ignore = "needs the corpus"]
fn the_test_on_the_left_follows_the_recording_on_the_right() {
    for name in ["InstrDelay", "NoteDelay-NextRow", "PTRetrigger", "PatternDelaysRetrig", "TempoChange"] {
        let samples =
            Run::play(&file("a.mod", "moddec", behaviour_case(&format!("{name}.mod"))), "stereo-separation=100")
                .samples();
        let [left, right] = [0, 1].map(|side| {
            let envelope: Vec<_> = channel(&samples, 2, side).chunks_exact(960).map(level).collect();
            let mean = envelope.iter().sum::<f64>() / envelope.len() as f64;
            envelope.iter().map(|value| value - mean).collect::<Vec<_>>()
        });
        let dot = |one: &[f64], other: &[f64]| one.iter().zip(other).map(|(one, other)| one * other).sum::<f64>();
        let correlation = dot(&left, &right) / (dot(&left, &left) * dot(&right, &right)).sqrt();
        println!("{name}: {correlation:.4}");
        // This recording changes tempo a tick early, and stays 11 ms late; libopenmpt 0.6.9 reaches 0.92.
        let least = if name == "NoteDelay-NextRow" { 0.93 } else { 0.99 };
        assert!(correlation >= least, "{name}: {correlation}");
    }
}
