// SPDX-License-Identifier: MPL-2.0

//! `num-loops` and the loop tags.

use gst::prelude::*;

use crate::support::{PULL, PUSH, Run, assert_same, case, for_all_cases, for_cases, ms};

#[test]
fn the_loop_or_the_whole_is_repeated() {
    for_all_cases(|case| {
        let once = Run::play(case, "");
        let (samples, channels) = (once.samples(), once.sound.first().map_or(1, |piece| piece.channels));
        let looped =
            case.looped.as_ref().map_or(0..samples.len(), |frames| frames.start * channels..frames.end * channels);
        let expected = [&samples[..looped.end], &samples[looped.clone()], &samples[looped.start..]].concat();
        for source in [PULL, PUSH] {
            let run = Run::new(case, source, "num-loops=2");
            let (duration, output) = (run.preroll().duration(), run.finish());
            assert_same(&output.samples(), &expected);
            assert_same(&output.pictures(), &vec![once.pictures(); 3].concat());
            assert!(output.frames.is_sorted_by_key(|frame| frame.time));
            if case.pictures.is_none() {
                crate::support::signal::assert_near(duration.nseconds() as f64, output.sound_end(), 1.5);
            }
        }
    });
}

#[test]
fn a_seek_into_a_repeat_is_exact() {
    for name in ["xa_looped.asf", "ima1.aud", "little.bnk", "rings.flc", "protracker.mod"] {
        let run = Run::new(case(name), PULL, "num-loops=3");
        let (start, end) = (run.preroll().duration() * 3 / 5, run.duration());
        let output = run.seek(gst::SeekFlags::FLUSH, start, None).finish();
        output.assert_is_part_of(&Run::play(case(name), "num-loops=3"), start..end);
    }
}

#[test]
fn an_endless_loop_has_no_duration_and_can_be_entered_anywhere() {
    let (case, run) = (case("xa_looped.asf"), Run::new(case("xa_looped.asf"), PULL, "num-loops=-1"));
    assert_eq!(run.preroll().pipeline.query_duration::<gst::ClockTime>(), None);
    let output = run.seek(gst::SeekFlags::FLUSH, ms(100_000_000), Some(ms(100_001_000))).finish();
    let looped = &case.samples()[2 * 3001..2 * 9000];
    let expected: Vec<_> =
        looped.iter().copied().cycle().skip(2 * ((2_205_000_000 - 3001) % 5999)).take(2 * 22050).collect();
    assert_same(&output.samples(), &expected);
}

#[test]
fn loop_points_go_out_as_tags() {
    for_cases(
        |case| case.chapters == 0,
        |case| {
            let expected = case
                .looped
                .iter()
                .flat_map(|looped| [format!("LOOPSTART={}", looped.start), format!("LOOPLENGTH={}", looped.len())]);
            assert_eq!(Run::play(case, "").tag("extended-comment"), expected.collect::<Vec<_>>());
        },
    );
}
