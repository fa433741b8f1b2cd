// SPDX-License-Identifier: MPL-2.0

//! Push mode, pipes, and using an element again.

use std::io::Write;

use gst::prelude::*;
use retromedia_fixtures::long;

use crate::support::{
    self, PULL, PUSH, Run, Saved, assert_same, case, file, for_all_cases, for_cases, is_first_of_element, ms,
};

#[test]
fn push_mode_equals_pull_mode() {
    for_all_cases(|case| {
        let pushed = Run::new(case, PUSH, "").finish();
        pushed.assert_equals(&Run::play(case, ""));
        assert_eq!((pushed.chapters().len(), &pushed.warnings[..]), (case.chapters, &[][..]));
    });
}

#[test]
fn buffers_may_be_single_bytes() {
    for_cases(is_first_of_element, |case| {
        Run::new(case, "pushfilesrc name=source real-filesrc::blocksize=1", "").finish().assert_matches(case)
    });
}

#[test]
fn a_pipe_plays_before_it_ends() {
    for_all_cases(|case| {
        let (run, _reader, mut writer) = Run::from_pipe(case, "");
        let (early, late) = case.bytes.split_at(case.bytes.len() * 3 / 4);
        run.start();
        writer.write_all(early).unwrap();
        if case.streams {
            let mut seeking = gst::query::Seeking::new(gst::Format::Time);
            assert!(run.settle().pipeline.query(&mut seeking) && !seeking.result().0);
            assert!(run.pipeline.seek_simple(gst::SeekFlags::FLUSH, ms(1)).is_err());
        }
        writer.write_all(late).unwrap();
        drop(writer);
        run.finish().assert_equals(&Run::play(case, ""));
    });
}

#[test]
fn a_pipe_can_loop() {
    assert_same(&Run::play_piped(case("xa.asf"), "num-loops=1").samples(), &case("xa.asf").samples().repeat(2));
}

#[test]
fn an_element_that_waits_for_input_can_be_stopped() {
    for_cases(is_first_of_element, |case| {
        let (run, _reader, mut writer) = Run::from_pipe(case, "");
        run.start();
        writer.write_all(&case.bytes[..10]).unwrap();
        assert_eq!(run.pipeline.set_state(gst::State::Ready), Ok(gst::StateChangeSuccess::Success));
    });
}

#[test]
fn a_header_gives_the_duration_in_push_mode() {
    for name in [
        "ima1.aud",
        "xa.asf",
        "plain.voc",
        "cryo2.apc",
        "funcom1.iss",
        "harvester.cmp",
        "old.sol",
        "bytes.wss",
        "rings.fli",
    ] {
        let [pushed, pulled] = [PUSH, PULL].map(|source| Run::new(case(name), source, "").preroll().duration());
        assert_eq!(pushed, pulled, "{name}");
    }
}

#[test]
fn a_long_stream_seeks_by_asking_upstream_for_bytes() {
    let long = file("long.aud", "wwauddemux", long::aud(9_000_000));
    let whole = Run::play(&long, "");
    let run = Run::new(&long, "filesrc name=source ! queue", "");
    run.preroll();
    for second in [390, 2, 200, 391, 0] {
        let span = ms(1000 * second)..ms(1000 * second + 700);
        run.seek(gst::SeekFlags::FLUSH, span.start, Some(span.end)).finish().assert_is_part_of(&whole, span);
        run.preroll();
    }
}

#[test]
fn an_element_plays_again_after_ready() {
    for source in [PULL, PUSH] {
        for_cases(
            |case| is_first_of_element(case) && case.pictures.is_none(),
            |case| {
                let run = Run::new(case, source, "");
                let (first, reader, sink) = (run.finish(), run.element("reader"), run.element("audio"));
                run.pipeline.set_state(gst::State::Ready).unwrap();
                assert!(
                    reader.src_pads().is_empty() && reader.property::<Option<gst::Structure>>("contents").is_none()
                );
                run.forget_output();
                reader.connect_pad_added(move |_, pad| pad.link(&sink.sink_pads()[0]).map(drop).unwrap());
                run.finish().assert_equals(&first);
            },
        );
    }
}

#[test]
fn a_new_stream_is_the_next_track() {
    let (first, second) = (case("ima1.aud"), case("ws.aud"));
    let saved = Saved::new(second);
    let source =
        format!("filesrc name=source ! join. filesrc location={} ! join. concat name=join", saved.path.display());
    let run = Run::new(first, &source, "");
    // The first file is decoded before anything shows that a second follows.
    run.element("join").src_pads()[0].add_probe(gst::PadProbeType::EVENT_DOWNSTREAM, |_, info| {
        if info.event().is_some_and(|event| event.type_() == gst::EventType::StreamStart) {
            std::thread::sleep(std::time::Duration::from_millis(200));
        }
        gst::PadProbeReturn::Ok
    });
    let output = run.finish();
    assert_same(&output.samples(), &[first.samples(), second.samples()].concat());
    let bases = output.events.iter().filter_map(|event| match event.view() {
        gst::EventView::Segment(event) => event.segment().downcast_ref::<gst::ClockTime>()?.base(),
        _ => None,
    });
    assert_eq!(bases.collect::<Vec<_>>(), [ms(0), gst::ClockTime::SECOND * 60_001 / 22050]);
}

#[test]
fn an_archive_is_opened_without_reading_its_sounds() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    let archive = file("a.mix", "gamearchivedemux", long::archive(200));
    let (run, pulled) = (Run::new(&archive, PULL, ""), std::sync::Arc::new(AtomicUsize::new(0)));
    let total = pulled.clone();
    run.element("source").src_pads()[0].add_probe(
        gst::PadProbeType::PULL | gst::PadProbeType::BUFFER,
        move |_, info| {
            total.fetch_add(info.buffer().map_or(0, |buffer| buffer.size()), Relaxed);
            gst::PadProbeReturn::Ok
        },
    );
    assert_eq!(run.preroll().output().chapters().len(), 200);
    assert!(pulled.load(Relaxed) < archive.bytes.len() / 40, "{pulled:?} bytes were read");
}

#[test]
fn the_application_hears_of_the_streaming_thread() {
    use gst::StreamStatusType::{Create, Enter, Leave};
    let run = Run::new(case("ima1.aud"), PULL, "");
    run.preroll().pipeline.set_state(gst::State::Ready).unwrap();
    let bus = run.pipeline.bus().unwrap();
    let statuses = bus.iter().filter_map(|message| match message.view() {
        gst::MessageView::StreamStatus(status) => Some(status.get()),
        _ => None,
    });
    assert!(statuses.eq([Create, Enter, Leave].map(|status| (status, run.element("reader")))));
}

#[test]
fn a_refusal_downstream_is_a_negotiation_error() {
    support::init();
    Run::through(case("xa.asf"), PULL, "", "audio/x-raw,rate=44100 !").assert_refused("does not accept");
}
