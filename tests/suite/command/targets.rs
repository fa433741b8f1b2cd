// SPDX-License-Identifier: MPL-2.0

//! `retromedia convert` with sounds of every shape, to every target.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::process::Command;

use retromedia_fixtures::creative::voc;
use retromedia_fixtures::gravis::patch::{self, Wave};
use retromedia_fixtures::{bytes, padded};

use crate::support::command::{convert, files_in, wav_samples};
use crate::support::processes::{ffmpeg_samples, succeed, text};
use crate::support::signal::{amplitude_at, assert_near};
use crate::support::{Saved, assert_same, file};

const FRAMES: usize = 12_000;
const AMPLITUDE: f64 = 8000.0;

/// In cycles per frame. Too high for a subwoofer.
fn tone_of(channel: usize) -> f64 {
    0.02 + 0.005 * channel as f64
}

/// A tone of its own in each channel.
fn tones(channels: usize) -> Vec<i16> {
    let sample = |index: usize| AMPLITUDE * (TAU * tone_of(index % channels) * (index / channels) as f64).sin();
    (0..FRAMES * channels).map(|index| sample(index) as i16).collect()
}

fn block(rate: u32, channels: usize) -> Vec<u8> {
    voc::new_sound_block(rate, channels as u8, 4, &bytes![tones(channels)])
}

fn saved_voc(blocks: &[u8]) -> Saved {
    Saved::new(&file("a.voc", "", voc::file(blocks)))
}

/// The written file, and the warnings.
fn converted(saved: &Saved, target: &str) -> (PathBuf, String) {
    let output = convert(saved, &["--to", target]);
    assert!(output.status.success(), "{}", text(&output.stderr));
    (saved.folder.path().join("out/a").with_extension(target.to_lowercase()), text(&output.stderr))
}

fn shape_of(path: &Path) -> String {
    let options = ["-v", "quiet", "-show_entries", "stream=sample_rate,channels", "-of", "csv=p=0"];
    text(&succeed(Command::new("ffprobe").args(options).arg(path)).stdout).trim().to_owned()
}

fn shapes() -> impl Iterator<Item = (u32, usize)> {
    let rates = [1, 999, 65_535, 65_536, 66_666, 83_333, 200_000, 383_999, 384_000];
    (1..=8).map(|channels| (44_100, channels)).chain(rates.map(|rate| (rate, 2))).chain([
        (8000, 3),
        (96_001, 7),
        (40_000, 6),
        (48_000, 6),
        (70_000, 6),
        (70_001, 6),
    ])
}

#[test]
fn wav_and_flac_keep_every_sample_of_every_shape() {
    for (rate, channels) in shapes() {
        let saved = saved_voc(&block(rate, channels));
        for target in ["wav", "flac"] {
            println!("{rate} Hz, {channels} channels, {target}");
            let (path, warnings) = converted(&saved, target);
            assert_eq!((shape_of(&path), &warnings[..]), (format!("{rate},{channels}"), ""));
            assert_same(&ffmpeg_samples(&path), &tones(channels));
        }
    }
}

#[test]
fn ogg_keeps_each_channel_in_its_place_or_names_its_limit() {
    for (rate, channels) in shapes() {
        println!("{rate} Hz, {channels} channels");
        let saved = saved_voc(&block(rate, channels));
        if rate > 200_000 {
            let refused = convert(&saved, &["--to", "ogg"]);
            assert!(!refused.status.success() && text(&refused.stderr).contains("at most 200000 Hz"));
            assert_eq!(files_in(saved.folder.path()), ["a.voc"]);
            continue;
        }
        let (path, warnings) = converted(&saved, "ogg");
        assert_eq!((shape_of(&path), &warnings[..]), (format!("{rate},{channels}"), ""));
        let ogg = std::fs::read(&path).unwrap();
        let last_page = &ogg[memchr::memmem::rfind(&ogg, b"OggS").unwrap()..];
        assert_eq!(u64::from_le_bytes(last_page[6..14].try_into().unwrap()), FRAMES as u64);
        let samples = ffmpeg_samples(&path);
        assert_near((samples.len() / channels) as f64, FRAMES as f64, 1024.0);
        for channel in 0..channels {
            let own: Vec<_> = samples.iter().skip(channel).step_by(channels).copied().collect();
            assert_near(amplitude_at(&own, tone_of(channel), 1.0), AMPLITUDE, AMPLITUDE / 8.0);
        }
    }
}

#[test]
fn mp3_and_opus_resample_and_mix_down_where_they_must() {
    for (target, (rate, channels), (new_rate, new_channels)) in [
        ("MP3", (44_100, 2), (44_100, 2)),
        ("mp3", (22_222, 1), (22_050, 1)),
        ("mp3", (18_900, 2), (22_050, 2)),
        ("mp3", (5000, 1), (8000, 1)),
        ("mp3", (96_000, 6), (48_000, 2)),
        ("Opus", (11_025, 1), (48_000, 1)),
        ("opus", (44_100, 3), (48_000, 2)),
    ] {
        println!("{rate} Hz, {channels} channels, {target}");
        let saved = saved_voc(&block(rate, channels));
        let (path, warnings) = converted(&saved, target);
        assert_eq!((shape_of(&path), &warnings[..]), (format!("{new_rate},{new_channels}"), ""));
        let left: Vec<_> = ffmpeg_samples(&path).into_iter().step_by(new_channels).collect();
        let ratio = f64::from(new_rate) / f64::from(rate);
        // MP3 has a delay, and ends with a whole frame.
        assert_near(left.len() as f64, FRAMES as f64 * ratio, if path.ends_with("a.mp3") { 2400.0 } else { 400.0 });
        let amplitude = amplitude_at(&left[1500..left.len() - 1500], tone_of(0) / ratio, 1.0);
        let least = if channels > 2 { AMPLITUDE / 5.0 } else { AMPLITUDE * 0.85 };
        assert!((least..AMPLITUDE * 1.1).contains(&amplitude), "{amplitude}");
    }
    let refused = convert(&saved_voc(&block(1, 1)), &["--to", "opus"]);
    assert!(!refused.status.success() && text(&refused.stderr).contains("from 1 to 48000 Hz"));
}

#[test]
fn a_sound_too_long_for_a_wav_is_refused_at_once() {
    let saved = saved_voc(&voc::repeat(60_000, &block(384_000, 8)));
    let refused = convert(&saved, &[]);
    assert!(!refused.status.success() && text(&refused.stderr).contains("at most 4 GiB"));
}

#[test]
fn a_sound_that_keeps_changing_its_shape_is_converted_whole() {
    let changes: [&[(u32, usize)]; 3] = [
        &[(8000, 1), (11_764, 1), (4000, 1), (11_111, 1)],
        &[(22_050, 2), (383_999, 1), (5000, 7), (22_050, 3)],
        &[(11_025, 3), (11_025, 8), (44_101, 1)],
    ];
    for shapes in changes {
        let saved = saved_voc(&shapes.iter().flat_map(|&(rate, channels)| block(rate, channels)).collect::<Vec<_>>());
        let (rate, channels) = shapes[0];
        let seconds: f64 = shapes.iter().map(|&(rate, _)| FRAMES as f64 / f64::from(rate)).sum();
        for target in ["wav", "flac", "ogg"] {
            println!("{shapes:?}, {target}");
            let (path, warnings) = converted(&saved, target);
            assert!(warnings.contains("changes its format midway"));
            assert_eq!(shape_of(&path), format!("{rate},{channels}"));
            assert_near((ffmpeg_samples(&path).len() / channels) as f64 / f64::from(rate), seconds, seconds / 50.0);
        }
    }
}

#[test]
fn a_picture_that_ffv1_cannot_take_is_refused_with_its_cause() {
    let cel = bytes![padded(bytes![[0x9119_u16, 1, 289]], 800), [0_u8; 289]];
    assert!(text(&convert(&Saved::new(&file("a.cel", "", cel)), &[]).stderr).contains("one pixel wide"));
}

#[test]
fn an_absurd_change_of_rate_is_refused() {
    let saved = saved_voc(&[block(384_000, 8), block(1, 1)].concat());
    assert!(text(&convert(&saved, &[]).stderr).contains("from 1 to 384000 Hz"));
    assert_eq!(files_in(saved.folder.path()), ["a.voc"]);
}

#[test]
fn a_patchs_wav_has_its_root_note_and_its_kind_of_loop() {
    let waves = [
        (440_000, patch::LOOPS),
        (261_474, patch::LOOPS | patch::PING_PONG),
        (111_600, patch::LOOPS | patch::BACKWARD),
        (61_735, 0),
    ]
    .map(|(root, modes)| Wave { root, modes, ..Wave::sine(50.0) });
    let saved = Saved::new(&file("a.pat", "", patch::file(&waves)));
    assert!(convert(&saved, &[]).status.success());

    // The note, its cents, and each loop's type and frames.
    let expected =
        [(69, 0, vec![0, 100, 149]), (60, 0, vec![1, 100, 149]), (45, 25, vec![2, 100, 149]), (35, 0, vec![])];
    for (index, expected) in expected.into_iter().enumerate() {
        let path = saved.folder.path().join(format!("out/a/wave{index}.wav"));
        assert_same(&wav_samples(&path), &waves[index].samples);
        let wav = std::fs::read(path).unwrap();
        let body = &wav[memchr::memmem::rfind(&wav, b"smpl").unwrap() + 8..];
        let words: Vec<_> = body.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
        assert_eq!(words.len(), 9 + 6 * words[7] as usize);
        let looped = words.get(10..13).unwrap_or_default().to_vec();
        assert_eq!((words[3], words[4] / (u32::MAX / 100), looped), expected);
    }
}
