// SPDX-License-Identifier: MPL-2.0

//! Negative rates give the same buffers as a straight play, last first.

use gst::prelude::*;
use gst::{ClockTime, MessageType, SeekFlags, SeekType};
use retromedia_fixtures::{Case, long};

use crate::support::{
    Output, PULL, PUSH, Run, assert_same, case, file, for_all_cases, for_cases, is_first_of_element, ms,
};

const FOR_EVER: ClockTime = ClockTime::from_seconds(1_000_000);

fn backwards(flags: SeekFlags, start: ClockTime, stop: Option<ClockTime>) -> gst::Event {
    gst::event::Seek::new(-1.0, flags, SeekType::Set, start, SeekType::Set, stop)
}

/// Plays backwards, and puts the buffers in reverse order.
fn rewind(run: &Run, start: ClockTime, stop: Option<ClockTime>) -> Output {
    run.preroll().send(backwards(SeekFlags::FLUSH | SeekFlags::ACCURATE, start, stop));
    let mut output = run.settle().finish();
    output.sound.reverse();
    output.frames.reverse();
    assert!(output.sound.is_sorted_by_key(|piece| piece.time));
    output
}

#[test]
fn every_file_plays_backwards_in_both_modes() {
    for_all_cases(|case| {
        let (whole, duration) = (Run::play(case, ""), Run::new(case, PULL, "").preroll().duration());
        for source in [PULL, PUSH] {
            let run = Run::new(case, source, "");
            let all = rewind(&run, ClockTime::ZERO, None);
            all.assert_equals(&whole);
            assert!((all.sound_end() - whole.sound_end()).abs() < 1.0);
            let span = duration * 17 / 100..duration * 81 / 100;
            rewind(&run, span.start, Some(span.end)).assert_is_part_of(&whole, span);
        }
    });
}

#[test]
fn packet_decoders_play_backwards() {
    for_cases(
        |case| case.decoder.is_some(),
        |case| {
            let run = Run::through(case, PULL, "", &format!("{} !", case.decoder.unwrap()));
            rewind(&run, ClockTime::ZERO, None).assert_equals(&Run::play(case, ""));
        },
    );
}

#[test]
fn loops_play_backwards_unless_they_have_no_end() {
    for case in ["xa_looped.asf", "rings.fli", "version2.vqa", "protracker.mod"].map(case) {
        let looped = Run::play(case, "num-loops=3");
        rewind(&Run::new(case, PULL, "num-loops=3"), ClockTime::ZERO, None).assert_equals(&looped);
        let endless = Run::new(case, PULL, "num-loops=-1");
        assert!(!endless.preroll().pipeline.send_event(backwards(SeekFlags::FLUSH, ClockTime::ZERO, None)));
        rewind(&endless, ms(100), Some(ms(300))).assert_is_part_of(&looped, ms(100)..ms(300));
    }
}

#[test]
fn a_long_video_plays_backwards_across_its_snapshots() {
    let video = file("long.flc", "flidec", long::flc(300));
    let video = Case { sounds: Some(vec![]), pictures: case("rings.fli").pictures.clone(), ..video };
    rewind(&Run::new(&video, PULL, ""), ClockTime::ZERO, None).assert_equals(&Run::play(&video, ""));
}

#[test]
fn players_go_backwards_and_forwards_again() {
    for_cases(is_first_of_element, |case| {
        let whole = Run::play(case, "");
        for player in ["playbin", "playbin3"] {
            let run = Run::player(player, case);
            let middle = run.preroll().duration() / 2;
            rewind(&run, ClockTime::ZERO, Some(middle)).assert_is_part_of(&whole, ClockTime::ZERO..middle);
            run.preroll().seek(SeekFlags::FLUSH, middle, None).finish().assert_is_part_of(&whole, middle..FOR_EVER);
        }
    });
}

#[test]
fn running_time_starts_at_the_stop_and_a_segment_ends_at_its_start() {
    let run = Run::new(case("ima1.aud"), PULL, "");
    run.preroll().send(backwards(SeekFlags::FLUSH | SeekFlags::SEGMENT, ms(2000), None));
    assert_eq!(run.settle().pipeline.query_position(), Some(run.duration()));
    let done = run.start().wait_for(MessageType::SegmentDone).unwrap();
    assert!(matches!(done.view(), gst::MessageView::SegmentDone(done) if done.get() == ms(2000).into()));

    run.send(backwards(SeekFlags::empty(), ms(1000), Some(ms(2000))));
    let mut output = run.finish();
    let running_times = output.events.iter().filter_map(|event| match event.view() {
        gst::EventView::Segment(event) => {
            let segment = event.segment().downcast_ref::<ClockTime>()?;
            segment.to_running_time(segment.stop())
        }
        _ => None,
    });
    assert_eq!(running_times.collect::<Vec<_>>(), [ClockTime::ZERO, run.duration() - ms(2000)]);
    output.sound.reverse();
    assert_same(&output.samples(), &case("ima1.aud").samples()[22_050..]);
}

#[test]
fn an_instant_rate_change_cannot_turn_round() {
    let (run, nowhere) = (Run::new(case("ima1.aud"), PULL, ""), ClockTime::NONE);
    let change = |rate| {
        run.pipeline.seek(rate, SeekFlags::INSTANT_RATE_CHANGE, SeekType::None, nowhere, SeekType::None, nowhere)
    };
    run.preroll();
    assert!(change(-1.0).is_err());
    run.send(backwards(SeekFlags::FLUSH, ClockTime::ZERO, None));
    run.settle();
    assert!(change(1.0).is_err() && change(-2.0).is_ok());
}
