// SPDX-License-Identifier: MPL-2.0

//! Every kind of seek equals the same span of a straight play.

use gst::prelude::*;
use gst::{ClockTime, MessageType, SeekFlags, SeekType};

use crate::support::{PULL, PUSH, Run, assert_same, case, for_all_cases, for_cases, is_first_of_element, ms};

const FOR_EVER: ClockTime = ClockTime::from_seconds(1_000_000);

#[test]
fn flushing_seeks_are_exact_in_both_modes() {
    for_all_cases(|case| {
        let whole = Run::play(case, "");
        let duration = Run::new(case, PULL, "").preroll().duration();
        for source in [PULL, PUSH] {
            let run = Run::new(case, source, "");
            for (flags, start, stop) in
                [(SeekFlags::ACCURATE, 83, None), (SeekFlags::empty(), 17, Some(61)), (SeekFlags::ACCURATE, 0, Some(3))]
            {
                let (start, stop) = (duration * start / 100, stop.map(|stop| duration * stop / 100));
                run.preroll()
                    .seek(SeekFlags::FLUSH | flags, start, stop)
                    .finish_at_sinks()
                    .assert_is_part_of(&whole, start..stop.unwrap_or(FOR_EVER));
            }
        }
    });
}

#[test]
fn a_key_unit_seek_in_sound_goes_to_the_very_sample() {
    let run = Run::new(case("ima1.aud"), PULL, "");
    run.preroll().seek(SeekFlags::FLUSH | SeekFlags::KEY_UNIT | SeekFlags::SNAP_BEFORE, ms(2000), None);
    assert_same(&run.finish().samples(), &case("ima1.aud").samples()[44_100..]);
}

#[test]
fn a_seek_past_the_end_gives_eos() {
    for source in [PULL, PUSH] {
        for_cases(is_first_of_element, |case| {
            let output = Run::new(case, source, "").preroll().seek(SeekFlags::FLUSH, FOR_EVER, None).finish();
            assert!(output.sound.is_empty() && output.frames.is_empty());
        });
    }
}

#[test]
fn segment_seeks_join_without_a_seam() {
    for_cases(is_first_of_element, |case| {
        let run = Run::new(case, PULL, "");
        let [start, middle, end] = [1, 3, 5].map(|sevenths| run.preroll().duration() * sevenths / 7);
        run.seek(SeekFlags::FLUSH | SeekFlags::SEGMENT, start, Some(middle)).start();
        let done = run.wait_for(MessageType::SegmentDone).unwrap();
        assert!(matches!(done.view(), gst::MessageView::SegmentDone(done) if done.get() == middle.into()));

        let output = run.seek(SeekFlags::empty(), middle, Some(end)).finish();
        assert_same(&output.samples(), &Run::play(case, "").samples_within(start..end));
        let running_time = output.events.iter().rev().find_map(|event| match event.view() {
            gst::EventView::Segment(event) => event.segment().downcast_ref::<ClockTime>()?.to_running_time(middle),
            _ => None,
        });
        assert_eq!(running_time, Some(middle - start));
    });
}

#[test]
fn a_seek_without_a_flush_follows_what_was_sent() {
    let (case, run) = (case("ima1.aud"), Run::new(case("ima1.aud"), PULL, ""));
    let sent = run.preroll().output().samples();
    let output = run.seek(SeekFlags::empty(), ms(2000), None).finish();
    assert_same(&output.samples(), &[&sent, &case.samples()[44_100..]].concat());
}

#[test]
fn a_seek_stamps_its_events_and_a_repeat_is_ignored() {
    let run = Run::new(case("ima1.aud"), PULL, "");
    let seek = |start, seqnum| {
        gst::event::Seek::builder(1.0, SeekFlags::FLUSH, SeekType::Set, start, SeekType::None, ClockTime::NONE)
            .seqnum(seqnum)
            .build()
    };
    let seqnum = gst::Seqnum::next();
    assert!(run.preroll().pipeline.send_event(seek(ms(2000), seqnum)));
    assert!(run.settle().element("reader").send_event(seek(ms(100), seqnum)));

    let output = run.finish();
    assert_eq!(output.sound[0].time, ms(2000));
    let stamped: Vec<_> =
        output.events.iter().filter(|event| event.seqnum() == seqnum).map(|event| event.type_()).collect();
    assert_eq!(stamped, [gst::EventType::FlushStop, gst::EventType::Segment, gst::EventType::Eos]);
}

#[test]
fn positions_may_be_frames_or_count_from_the_end_and_a_stop_is_kept() {
    use gst::format::Default as Frames;
    let (samples, run) = (case("ima1.aud").samples(), Run::new(case("ima1.aud"), PULL, ""));
    run.preroll()
        .pipeline
        .seek(1.0, SeekFlags::FLUSH, SeekType::Set, Frames::from_u64(7), SeekType::Set, Frames::from_u64(50_001))
        .unwrap();
    assert_same(&run.settle().finish().samples(), &samples[7..50_001]);
    run.preroll()
        .pipeline
        .seek(2.0, SeekFlags::FLUSH, SeekType::Set, ms(1000), SeekType::None, ClockTime::NONE)
        .unwrap();
    assert_same(&run.settle().finish().samples(), &samples[22_050..50_001]);

    let back = gst::GenericFormattedValue::new(gst::Format::Time, -100_000_000);
    run.preroll()
        .pipeline
        .seek(1.0, SeekFlags::FLUSH, SeekType::End, back, SeekType::Set, gst::GenericFormattedValue::Time(None))
        .unwrap();
    assert_eq!(run.settle().pipeline.query_position(), Some(run.duration() - ms(100)));
}

#[test]
fn an_instant_rate_change_keeps_its_trick_mode_and_loses_no_sample() {
    let run = Run::new(case("ima1.aud"), PULL, "");
    let (flags, nowhere) = (SeekFlags::INSTANT_RATE_CHANGE | SeekFlags::TRICKMODE, ClockTime::NONE);
    run.preroll().pipeline.seek(2.0, flags, SeekType::None, nowhere, SeekType::None, nowhere).unwrap();
    let output = run.finish();
    output.assert_matches(case("ima1.aud"));
    let change = output.events.iter().find_map(|event| match event.view() {
        gst::EventView::InstantRateChange(change) => Some(change.get()),
        _ => None,
    });
    assert_eq!(change, Some((2.0, gst::SegmentFlags::TRICKMODE)));
}

#[test]
fn impossible_seeks_are_refused_and_playback_goes_on() {
    let run = Run::new(case("ima1.aud"), PULL, "");
    let seek = |rate, start, stop| {
        run.element("reader").seek(rate, SeekFlags::FLUSH, SeekType::Set, ms(start), SeekType::None, ms(stop))
    };
    run.preroll().seek(SeekFlags::FLUSH, ms(0), Some(ms(1000)));
    assert!(seek(-1.0, 2000, 0).is_err() && seek(1.0, 2000, 0).is_err());
    assert_same(&run.finish().samples(), &case("ima1.aud").samples()[..22_050]);
}

#[test]
fn a_seek_before_the_file_is_open_is_kept() {
    let run = Run::new(case("ima1.aud"), PULL, "");
    run.pipeline.set_state(gst::State::Ready).unwrap();
    run.element("reader").seek_simple(SeekFlags::FLUSH, ms(2000)).unwrap();
    assert_same(&run.finish().samples(), &case("ima1.aud").samples()[44_100..]);
}
