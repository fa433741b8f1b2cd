// SPDX-License-Identifier: MPL-2.0

//! Random seeks and state changes, read errors, and leaks.

use std::sync::atomic::{AtomicU32, Ordering};

use gst::prelude::*;
use gst::{ClockTime, SeekFlags, State, StateChangeSuccess};
use once_cell::sync::Lazy;
use retromedia_fixtures::{Case, songs};

use crate::support::processes::{succeed, text, with_plugin};
use crate::support::{PULL, PUSH, Run, Saved, case, file, for_cases, is_first_of_element};

/// A stream, a bank, an archive, an animation, a video, a MOD, a 4:2:0 video, Bink, an Ogg member, a coded video and a song.
fn kinds() -> impl Iterator<Item = &'static Case> {
    let names = [
        "ima1.aud",
        "little.bnk",
        "car.viv",
        "rings.flc",
        "version2.vqa",
        "protracker.mod",
        "video.mad",
        "video.bik",
        "music.pbo",
    ];
    static SONG: Lazy<Case> = Lazy::new(|| Case { sounds: None, ..file("tune.hmp", "gamemididec", songs::hmp()) });
    names.into_iter().map(case).chain([&*super::coded::MPEG, &*SONG])
}

/// A pipeline under stress.
struct Shaken<'a> {
    run: &'a Run,
    allowed_stalls: u32,
}

impl Shaken<'_> {
    fn enter(&mut self, state: State) {
        self.run.pipeline.set_state(state).unwrap();
        self.settle();
    }

    fn restart(&mut self) {
        self.enter(State::Ready);
        self.run.forget_output();
        self.enter(State::Paused);
    }

    fn seek(&self, flags: SeekFlags, time: ClockTime) -> bool {
        self.run.pipeline.seek_simple(SeekFlags::FLUSH | flags, time).is_ok()
    }

    /// A stall must be rare, and no deadlock: the pipeline has to stop and start again.
    fn settle(&mut self) {
        if self.allowed_stalls > 0 && self.run.pipeline.state(ClockTime::SECOND * 5).0 == Ok(StateChangeSuccess::Async)
        {
            println!("playbin3 stalled");
            self.allowed_stalls -= 1;
            self.restart();
        }
        self.run.settle();
    }
}

/// A thousand steps, and then the file must still play exactly.
fn shake(case: &Case, run: &Run, is_player: bool) {
    println!("{}", case.name);
    let mut random = fastrand::Rng::with_seed(1997);
    let is_playbin3 = run.is_playbin3();
    let is_video = case.pictures.is_some() && case.has_sound();
    // playbin3 1.22 cannot pause while the pictures are far behind, as they can be on a busy machine:
    // their queues are full, so no sound gets through, and it holds back the sound's EOS.
    let mut shaken = Shaken { run, allowed_stalls: u32::from(is_playbin3 && is_video) };
    // Unclocked sinks let a video's streams drift apart, which stalls playbin3 with stock demuxers too.
    if is_player && case.pictures.is_some() {
        run.keep_time();
    }
    let duration = Run::new(case, PULL, "").preroll().duration();
    shaken.enter(State::Paused);
    for _ in 0..1000 {
        match random.u8(..20) {
            0 if is_player => shaken.restart(),
            1..=3 => shaken.enter(State::Playing),
            4..=6 => shaken.enter(State::Paused),
            choice => {
                let flags = [SeekFlags::ACCURATE, SeekFlags::KEY_UNIT, SeekFlags::empty()][random.usize(..3)];
                let is_followed = shaken.seek(flags, duration * random.u64(..1000) / 1000);
                // playbin3 drops a seek that meets a change of caps, before it gets to us.
                assert!(is_followed || (is_playbin3 && case.chapters > 0));
                if choice % 2 == 0 {
                    shaken.settle();
                }
            }
        }
    }
    shaken.settle();
    shaken.enter(State::Paused);
    assert!(shaken.seek(SeekFlags::empty(), ClockTime::ZERO));
    shaken.settle();
    // A player decodes a coded video.
    let undisturbed = if is_player { Run::player("playbin", case) } else { Run::new(case, PULL, "") };
    run.finish_at_sinks().assert_equals(&undisturbed.finish());
}

#[test]
fn by_hand() {
    for (case, source) in kinds().flat_map(|case| [(case, PULL), (case, PUSH)]) {
        shake(case, &Run::new(case, source, ""), false);
    }
    shake(case("xa.asf"), &Run::through(case("xa.asf"), PULL, "", "eaadpcmdec !"), false);
}

#[test]
fn in_playbin() {
    for case in kinds() {
        shake(case, &Run::player("playbin", case), true);
    }
}

#[test]
fn a_video_pauses_after_its_sound_has_ended() {
    for player in ["playbin", "playbin3"] {
        let run = Run::player(player, case("short_sound.vqa"));
        run.keep_time();
        run.preroll().seek(SeekFlags::FLUSH, crate::support::ms(500), None);
        for _ in 0..20 {
            run.start().settle().preroll();
        }
        assert_eq!(run.finish().frames.len(), 7);
    }
}

#[test]
fn in_playbin3() {
    for case in kinds() {
        shake(case, &Run::player("playbin3", case), true);
    }
}

/// A pad to pull `bytes` from, whose read number `failing` fails.
fn faulty_disk(bytes: Vec<u8>, failing: u32) -> gst::Pad {
    let reads = AtomicU32::new(0);
    gst::Pad::builder(gst::PadDirection::Src)
        .getrange_function(move |_, _, offset, _, length| match bytes.get(offset as usize..) {
            Some([]) | None => Err(gst::FlowError::Eos),
            Some(_) if length > 1 && reads.fetch_add(1, Ordering::Relaxed) == failing => Err(gst::FlowError::Error),
            Some(rest) => Ok(gst::PadGetRangeSuccess::NewBuffer(gst::Buffer::from_slice(
                rest[..rest.len().min(length as usize)].to_vec(),
            ))),
        })
        // It does not tell its size either, so the reader has to find that out.
        .query_function(|_, _, query| {
            let gst::QueryViewMut::Scheduling(query) = query.view_mut() else { return false };
            query.set(gst::SchedulingFlags::SEEKABLE, 1, -1, 0);
            query.add_scheduling_modes([gst::PadMode::Pull]);
            true
        })
        .build()
}

#[test]
fn a_read_error_at_any_point_is_reported() {
    for case in ["ima1.aud", "music.mus", "mixed.voc", "rings.flc", "car.viv", "buried.bin", "six.mod"].map(case) {
        let name = &case.name;
        for failing_read in 0.. {
            let sink = if case.has_sound() { "audio" } else { "video" };
            let run =
                Run::described(case, &format!("{} name=reader reader.{sink} ! fakesink name={sink}", case.element));
            let disk = faulty_disk(case.bytes.clone(), failing_read);
            disk.link_full(&run.element("reader").sink_pads()[0], gst::PadLinkCheck::empty()).unwrap();
            match run.try_finish() {
                Err(error) => assert!(error.contains("Could not read"), "{name}: {error}"),
                Ok(output) => {
                    assert!(failing_read > 1);
                    output.assert_matches(case);
                    break;
                }
            }
        }
    }
}

#[test]
fn nothing_leaks() {
    for_cases(is_first_of_element, |case| {
        let saved = Saved::new(case);
        let decoder = case.decoder.unwrap_or("identity");
        for pipeline in [
            format!("filesrc location=FILE ! {} num-loops=1 ! {decoder} ! fakesink", case.element),
            format!("pushfilesrc location=FILE ! {} ! fakesink", case.element),
        ] {
            let mut launch = with_plugin("gst-launch-1.0");
            launch
                .args(pipeline.replace("FILE", saved.path.to_str().unwrap()).split(' '))
                .env("GST_TRACERS", "leaks")
                .env("GST_DEBUG", "GST_TRACER:7");
            let log = text(&succeed(&mut launch).stderr);
            assert!(log.contains("object-alive.class"), "the tracer did not run: {log}");
            let leaks: Vec<_> = log
                .lines()
                .filter(|line| line.contains("object-alive, type-name") && !line.contains("format string"))
                .collect();
            assert!(leaks.is_empty(), "{leaks:#?}");
        }
    });
}
