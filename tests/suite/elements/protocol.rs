// SPDX-License-Identifier: MPL-2.0

//! The events and queries of a reader's pads.

use gst::prelude::*;

use crate::support::{self, PULL, PUSH, Run, case, for_all_cases};

#[test]
fn a_stream_starts_with_its_events_in_order() {
    use gst::EventType::*;
    let kinds: Vec<_> = Run::play(case("demo.ham"), "").events.iter().map(|event| event.type_()).collect();
    assert_eq!(kinds, [StreamStart, Caps, Segment, Tag, Tag, Toc, Tag, Tag, Tag, Tag, Eos]);
}

#[test]
fn queries_convert_between_time_frames_and_bytes() {
    use gst::format::{Bytes, Default as Frames};
    let run = Run::new(case("xa.asf"), PULL, "");
    let reader = run.preroll().element("reader");
    assert_eq!(reader.query_duration(), Some(Frames::from_u64(14_000)));
    assert_eq!(reader.query_convert::<Option<Bytes>>(gst::ClockTime::SECOND).flatten(), Some(Bytes::from_u64(88_200)));
    assert_eq!(reader.query_convert::<Option<gst::ClockTime>>(Frames::from_u64(441)).flatten(), Some(support::ms(20)));

    run.seek(gst::SeekFlags::FLUSH, support::ms(100), Some(support::ms(200)));
    assert_eq!(
        (run.pipeline.query_position(), reader.query_position()),
        (Some(support::ms(100)), Some(support::ms(200)))
    );
    let mut seeking = gst::query::Seeking::new(gst::Format::Time);
    assert!(reader.query(&mut seeking));
    assert_eq!(seeking.result(), (true, gst::ClockTime::ZERO.into(), run.duration().into()));
}

#[test]
fn the_picture_pad_counts_in_frames() {
    use gst::format::{Bytes, Default as Frames};
    let run = Run::new(case("version2.vqa"), PULL, "");
    let pad = run.preroll().element("reader").static_pad("video").unwrap();
    assert_eq!(pad.query_convert::<Option<Frames>>(support::ms(400)).flatten(), Some(Frames::from_u64(6)));
    assert_eq!(pad.query_convert::<Option<Bytes>>(support::ms(200)).flatten(), Some(Bytes::from_u64(3 * 4 * 64 * 40)));
}

#[test]
fn queries_give_the_segment_the_formats_and_push_mode() {
    use gst::Format;
    let run = Run::new(case("xa.asf"), PULL, "");
    let pad = run.preroll().element("reader").static_pad("audio").unwrap();
    run.seek(gst::SeekFlags::FLUSH, support::ms(100), None);

    let mut segment = gst::query::Segment::new(Format::Time);
    assert!(pad.query(&mut segment));
    assert_eq!(segment.result(), (1.0, support::ms(100).into(), run.duration().into()));
    let mut formats = gst::query::Formats::new();
    assert!(pad.query(&mut formats));
    assert!(formats.result().eq([Format::Time, Format::Default, Format::Bytes]));
    let mut scheduling = gst::query::Scheduling::new();
    assert!(pad.query(&mut scheduling));
    assert!(scheduling.scheduling_modes().eq([gst::PadMode::Push]));
}

#[test]
fn after_a_flush_from_upstream_comes_a_new_file_with_upstreams_tags() {
    let (first, second) = (case("xa.asf"), case("pcm.asf"));
    let run = Run::described(first, "eaasfdemux name=reader ! fakesink name=audio");
    let upstream = gst::Pad::new(gst::PadDirection::Src);
    upstream.link_full(&run.element("reader").sink_pads()[0], gst::PadLinkCheck::empty()).unwrap();
    upstream.set_active(true).unwrap();
    let send = |event| assert!(upstream.push_event(event));
    let send_segment = || send(gst::event::Segment::new(&gst::FormattedSegment::<gst::format::Bytes>::new()));
    let send_bytes = |bytes: &[u8]| upstream.push(gst::Buffer::from_slice(bytes.to_vec())).unwrap();
    let mut tags = gst::TagList::new();
    tags.make_mut().add::<gst::tags::Artist>(&"Upstream", gst::TagMergeMode::Replace);

    run.start();
    send(gst::event::StreamStart::new("one"));
    send_segment();
    send_bytes(&first.bytes[..first.bytes.len() / 2]);
    run.settle();
    send(gst::event::FlushStart::new());
    send(gst::event::FlushStop::new(true));
    send_segment();
    send(gst::event::Tag::new(tags));
    send_bytes(&second.bytes);
    send(gst::event::Eos::new());

    let output = run.finish();
    output.assert_matches(second);
    assert_eq!(output.tag("artist"), ["Upstream"]);
}

#[test]
fn a_pad_has_its_raw_caps_when_it_is_added() {
    for_all_cases(|case| {
        for run in [
            Some(Run::new(case, PULL, "")),
            case.decoder.map(|name| Run::through(case, PUSH, "", &format!("{name} !"))),
        ]
        .into_iter()
        .flatten()
        {
            let (sender, receiver) = std::sync::mpsc::channel();
            run.element("reader")
                .connect_pad_added(move |_, pad| sender.send((pad.name(), pad.current_caps())).unwrap());
            run.preroll();
            let added: Vec<_> = receiver.try_iter().collect();
            assert_eq!(added.len(), run.element("reader").src_pads().len());
            for (name, caps) in added {
                let caps = caps.expect("the pad has caps");
                assert!(caps.is_fixed() && caps.structure(0).unwrap().has_name(&format!("{name}/x-raw")), "{caps}");
            }
        }
    });
}
