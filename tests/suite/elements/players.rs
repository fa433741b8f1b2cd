// SPDX-License-Identifier: MPL-2.0

//! playbin, playbin3 and the discoverer, beside the stock plugins.

use gst::prelude::*;
use gst::{ClockTime, SeekFlags};

use crate::support::processes::{succeed, text, with_plugin};
use crate::support::{Run, Saved, assert_same, case, file, for_cases, is_first_of_element};

const PLAYERS: [&str; 2] = ["playbin", "playbin3"];

#[test]
fn players_plug_our_element_and_play_exactly() {
    for_cases(
        |case| case.autoplugs || case.name == "china.zik",
        |case| {
            for player in PLAYERS {
                let run = Run::player(player, case);
                let is_ours =
                    |element: gst::Element| element.factory().is_some_and(|factory| factory.name() == case.element);
                assert!(
                    run.preroll().pipeline.iterate_recurse().into_iter().flatten().any(is_ours),
                    "{player} chose another element"
                );
                run.finish().assert_equals(&Run::play(case, ""));
            }
        },
    );
}

#[test]
fn players_seek_exactly_while_paused() {
    for_cases(is_first_of_element, |case| {
        for player in PLAYERS {
            let run = Run::player(player, case);
            let start = run.preroll().duration() * 3 / 7;
            let output = run.seek(SeekFlags::FLUSH, start, None).finish();
            output.assert_is_part_of(&Run::play(case, ""), start..ClockTime::from_seconds(1000));
        }
    });
}

#[test]
fn players_read_pushed_input() {
    for name in ["ima1.aud", "video.mad", "plain.mix", "version2.vqa", "soundtracker.mod"] {
        let run = Run::player("playbin", case(name));
        run.pipeline.set_property("uri", format!("push{}", run.saved.uri()));
        run.finish().assert_equals(&Run::play(case(name), ""));
    }
}

#[test]
fn playbin3_changes_track_without_a_gap() {
    let (first, second) = (case("xa.asf"), case("bare.asf"));
    let (run, next) = (Run::player("playbin3", first), Saved::new(second));
    let queued = parking_lot::Mutex::new(Some(next.uri()));
    run.pipeline.connect("about-to-finish", false, move |values| {
        if let Some(uri) = queued.lock().take() {
            values[0].get::<gst::Element>().unwrap().set_property("uri", uri);
        }
        None
    });
    assert_same(&run.finish().samples(), &[first.samples(), second.samples()].concat());
}

#[test]
fn playbin3_changes_track_through_ready() {
    let run = Run::player("playbin3", case("ima1.aud"));
    for name in ["version2.vqa", "protracker.mod", "car.viv", "ima1.aud"] {
        run.preroll().pipeline.set_state(gst::State::Ready).unwrap();
        while run.pipeline.bus().unwrap().pop().is_some() {}
        run.forget_output();
        let next = Saved::new(case(name));
        run.pipeline.set_property("uri", next.uri());
        run.finish().assert_equals(&Run::play(case(name), ""));
    }
}

#[test]
fn the_discoverer_describes_an_archive_and_lists_its_sounds() {
    let saved = Saved::new(case("car.viv"));
    let report = text(&succeed(with_plugin("gst-discoverer-1.0").args(["-v", "-c"]).arg(&saved.path)).stdout);
    for expected in ["Seekable: yes", "Electronic Arts BIG", "Duration: 0:00:01.061", "car.bnk/3", "inner.viv/two.wav"]
    {
        assert!(report.contains(expected), "{report} lacks {expected}");
    }
}

#[test]
fn an_error_reaches_the_player_however_slowly_the_reader_is_plugged() {
    let empty_bank = file("empty.bnk", "eabnkdemux", retromedia_fixtures::padded(b"BNKl\x02", 300));
    for player in PLAYERS {
        let run = Run::player(player, &empty_bank);
        // The plugging thread posts this after it has started the reader, and before it stops discarding errors.
        run.pipeline.bus().unwrap().set_sync_handler(|_, message| {
            if let gst::MessageView::StateChanged(change) = message.view()
                && change.current() == gst::State::Paused
                && change.src().is_some_and(|source| source.type_().name() == "GstRetroEaBnkDemux")
            {
                std::thread::sleep(std::time::Duration::from_millis(200));
            }
            gst::BusSyncReply::Pass
        });
        run.assert_refused("the bank has no sounds");
    }
}

#[test]
fn a_short_video_does_not_end_before_playbin3_has_taken_up_both_its_streams() {
    let run = Run::player("playbin3", case("scheduled.vqa"));
    let (sender, receiver) = std::sync::mpsc::channel();
    let player = run.pipeline.downgrade();
    run.pipeline.connect_deep_element_added(move |_, _, element| {
        if element.type_().name() == "GstRetroWwVqaDemux" {
            let (sender, player) = (sender.clone(), player.clone());
            element.connect_pad_added(move |_, pad| {
                let (sender, player) = (sender.clone(), player.clone());
                pad.add_probe(gst::PadProbeType::EVENT_DOWNSTREAM, move |_, info| {
                    if info.event().is_some_and(|event| event.type_() == gst::EventType::Eos) {
                        let _ = sender.send(player.upgrade().map(|player| player.current_state()));
                    }
                    gst::PadProbeReturn::Ok
                });
            });
        }
    });
    run.preroll();
    assert_eq!(receiver.recv_timeout(std::time::Duration::from_secs(60)), Ok(Some(gst::State::Paused)));
}
