// SPDX-License-Identifier: MPL-2.0

//! Files as users really have them: cut off, padded, and misnamed.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use gst::prelude::*;
use retromedia_fixtures::{Case, bytes, ea, padded};

use crate::support::{PULL, PUSH, Run, assert_same, case, file, for_cases};

#[test]
fn a_cut_file_plays_what_is_there_with_a_warning() {
    // A search cannot tell a cut sound from a false hit. A video's languages have the next test.
    for_cases(
        // A cut shortens several sounds of the second and the third. The last four, and VMD, have their directories at the end.
        |case| {
            !matches!(
                &case.name[..],
                "buried.bin" | "languages.mad" | "car.abk" | "audio.mix" | "joliet.iso" | "mode2.img" | "doom.wad"
            ) && case.element != "vmddemux"
        },
        |case| {
            let whole = Run::play(case, "");
            let length = if case.element == "moddec" { case.bytes.len() - 100 } else { case.bytes.len() * 4 / 5 };
            // An even cut can pass for a stereo WSS with the other header.
            let length = if case.element == "wssdemux" { length | 1 } else { length };
            let cut = Case { bytes: case.bytes[..length].to_vec(), ..case.clone() };
            let [pulled, pushed] = [PULL, PUSH].map(|source| Run::new(&cut, source, "").finish());
            pushed.assert_equals(&pulled);
            assert_eq!([pulled.warnings.is_empty(), pushed.warnings.is_empty()], [case.runs_to_end; 2]);
            // A module's missing samples are silence.
            if case.element != "moddec" {
                assert!(whole.samples().starts_with(&pulled.samples()) && whole.frames.starts_with(&pulled.frames));
            }
            assert!(
                3 * pulled.samples().len() >= whole.samples().len() && 3 * pulled.frames.len() >= whole.frames.len()
            );
        },
    );
}

#[test]
fn a_cut_video_plays_the_start_of_each_language() {
    let whole = case("languages.mad");
    let cut = Case { bytes: whole.bytes[..whole.bytes.len() * 3 / 5].to_vec(), ..whole.clone() };
    for (entry, sound) in ["entry=en", "entry=fr"].into_iter().zip(whole.expected_sounds()) {
        let output = Run::play(&cut, entry);
        assert!(sound.samples.starts_with(&output.samples()) && 2 * output.samples().len() >= sound.samples.len());
        assert!(!output.warnings.is_empty());
    }
}

#[test]
fn a_cut_file_still_reaches_its_element() {
    for name in
        ["plain.mix", "secret.mix", "dune.pak", "malcolm.tlk", "scene.xarc", "shareware.pig", "eacs.bnk", "ima1.aud"]
    {
        let whole = case(name);
        let cut = Case { bytes: whole.bytes[..whole.bytes.len() * 9 / 10].to_vec(), ..whole.clone() };
        assert_same(&Run::player("playbin", &cut).finish().samples(), &Run::play(&cut, "").samples());
    }
}

fn in_sectors(case: &Case, sector: usize) -> Case {
    Case { bytes: padded(&case.bytes, case.bytes.len().next_multiple_of(sector)), ..case.clone() }
}

/// They store no length, and their zeros are silence or a held level, in which a clean file may end too.
const PADDING_IS_SILENCE: [&str; 4] = ["china.zik", "pcm.wss", "short.wss", "bytes.wss"];

#[test]
fn the_padding_of_a_cd_sector_and_the_name_change_nothing() {
    for_cases(
        |case| case.autoplugs && !PADDING_IS_SILENCE.contains(&&case.name[..]),
        |case| {
            let whole = Run::play(case, "");
            for (name, sector) in [(case.name.to_uppercase(), 2048), ("wrong.mp3".into(), 2352), ("none".into(), 2048)]
            {
                let output = Run::player("playbin", &Case { name, ..in_sectors(case, sector) }).finish();
                output.assert_equals(&whole);
                assert_eq!(output.warnings, [""; 0]);
            }
            Run::new(&in_sectors(case, 2048), PUSH, "").finish().assert_equals(&whole);
            for sector in [2048, 2352] {
                Run::play_piped(&in_sectors(case, sector), "").assert_equals(&whole);
            }
        },
    );
}

#[test]
fn padding_that_could_be_sound_only_adds_silence() {
    for case in PADDING_IS_SILENCE.map(case) {
        let (clean, samples) = (case.samples(), Run::play(&in_sectors(case, 2048), "").samples());
        assert_same(&samples[..clean.len()], &clean);
        let added: Vec<_> = samples[clean.len()..].chunks(2).collect();
        assert!(added.len() < 1024 && added.iter().all(|frame| *frame == [0, 0] || clean.ends_with(frame)));
    }
}

/// Four pictures, and 280 frames of sound, whatever its headers claim.
fn video_claiming(pictures: u32, frame_rate: [u32; 2], frames: usize, rate: usize) -> Case {
    let bytes = bytes![
        ea::block(b"MVhd", &bytes![b"vp60", [16_u16, 16], [pictures, 4], frame_rate]),
        ea::block(b"SCHl", &padded(ea::pt(&[(0x83, 0), (0x84, rate), (0x85, frames)]), 32)),
        [b"MV0K", b"MV0F", b"MV0K", b"MV0F"].map(|id| ea::block(id, id)),
        ea::block(b"SCDl", &bytes![280_u32, vec![1_i16; 280]]),
        ea::block(b"SCEl", &[])
    ];
    file("a.vp6", "eaasfdemux", bytes)
}

#[test]
fn absurd_times_in_a_header_do_not_flood_the_shorter_stream_with_gaps() {
    let videos = [
        video_claiming(4, [1, 600_000], 280, 22050),
        video_claiming(4, [1000, 1], 280, 1),
        video_claiming(u32::MAX, [10, 1], 280, 22050),
        video_claiming(4, [10, 1], 1 << 30, 22050),
    ];
    for video in &videos {
        for source in [PULL, PUSH] {
            let branches = "demux.audio ! queue ! fakesink name=sound demux.video ! queue ! fakesink name=pictures";
            let run = Run::described(video, &format!("{source} ! eaasfdemux name=demux {branches}"));
            let gaps = Arc::new(AtomicUsize::new(0));
            for sink in ["sound", "pictures"] {
                let (pad, gaps) = (run.element(sink).static_pad("sink").unwrap(), gaps.clone());
                pad.add_probe(gst::PadProbeType::EVENT_DOWNSTREAM, move |_, info| {
                    if info.event().is_some_and(|event| event.type_() == gst::EventType::Gap) {
                        gaps.fetch_add(1, Ordering::Relaxed);
                    }
                    gst::PadProbeReturn::Ok
                });
            }
            run.finish();
            assert!((1..=281).contains(&gaps.load(Ordering::Relaxed)), "{gaps:?} gaps from {source}");
        }
    }
}
