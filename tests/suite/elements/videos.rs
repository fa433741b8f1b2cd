// SPDX-License-Identifier: MPL-2.0

//! Pictures, and pictures with sound.

use gst::SeekFlags;
use gst::prelude::*;
use gst_video::prelude::*;
use retromedia_fixtures::ea::big;
use retromedia_fixtures::{Case, bytes, signal};

use crate::support::{PULL, Run, assert_same, case, file, for_cases, ms, pictures_only};

#[test]
fn either_pad_may_be_left_unlinked() {
    for name in ["version2.vqa", "harvester.fst", "video.mad"] {
        let case = case(name);
        for round in 0..200 {
            let reader = if round % 4 < 2 { case.element } else { "decodebin" };
            let (kind, frames, samples) =
                if round % 2 == 0 { ("audio", 0, case.samples().len()) } else { ("video", 12, 0) };
            // A filter that the parser adds by itself races with the change of state.
            let filter = format!("capsfilter caps={kind}/x-raw");
            let output = Run::described(case, &format!("{PULL} ! {reader} ! {filter} ! fakesink name={kind}")).finish();
            assert_eq!((output.frames.len(), output.samples().len()), (frames, samples));
        }
    }
}

#[test]
fn the_pads_share_a_group_and_the_sound_comes_first() {
    let run = Run::new(case("version2.vqa"), PULL, "");
    let pads = run.preroll().element("reader").src_pads();
    assert_eq!(pads.iter().map(|pad| pad.name()).collect::<Vec<_>>(), ["audio", "video"]);
    let [sound, pictures] = [0, 1].map(|index| pads[index].sticky_event::<gst::event::StreamStart>(0).unwrap());
    assert!(
        sound.group_id().is_some()
            && sound.group_id() == pictures.group_id()
            && sound.stream_id() != pictures.stream_id()
    );
}

#[test]
fn flidec_keeps_its_pictures_first() {
    let pads = Run::new(case("xcom.vid"), PULL, "")
        .preroll()
        .element("reader")
        .src_pads()
        .iter()
        .map(|pad| pad.name())
        .collect::<Vec<_>>();
    assert_eq!(pads, ["video", "audio"]);
}

#[test]
fn the_search_finds_whole_videos() {
    let videos =
        ["silent.tgv", "video.mad", "silent.cmv", "silent.hnm", "video.vmd", "silent.mve", "video.mve"].map(case);
    let bytes = videos.map(|video| bytes![[0xEE_u8; 301], video.bytes]).concat();
    for (video, number) in videos.into_iter().zip(1..) {
        let buried = Case { element: "gamearchivedemux", bytes: bytes.clone(), ..video.clone() };
        Run::play(&buried, &format!("entry=film-{number}")).assert_matches(video);
    }
}

#[test]
fn a_key_unit_seek_snaps_to_a_frame() {
    let run = Run::new(case("rings.flc"), PULL, "");
    for (snap, target, landing) in [
        (SeekFlags::empty(), 4070, 4040),
        (SeekFlags::SNAP_AFTER, 4050, 4080),
        (SeekFlags::SNAP_NEAREST, 4070, 4080),
        (SeekFlags::SNAP_NEAREST, 50, 40),
    ] {
        run.preroll().seek(SeekFlags::FLUSH | SeekFlags::KEY_UNIT | snap, ms(target), None);
        assert_eq!(run.pipeline.query_position(), Some(ms(landing)));
        assert_same(
            &run.finish().pictures(),
            &case("rings.flc").pictures.as_ref().unwrap().frames[landing as usize / 40..],
        );
    }
}

#[test]
fn downstream_chooses_the_pool_and_the_stride() {
    let run = Run::new(case("rings.flc"), PULL, "");
    let (pad, pool) = (run.element("video").static_pad("sink").unwrap(), gst_video::VideoBufferPool::new());
    let offered = pool.clone();
    pad.add_probe(gst::PadProbeType::QUERY_DOWNSTREAM, move |_, info| {
        let Some(gst::QueryViewMut::Allocation(query)) = info.query_mut().map(|query| query.view_mut()) else {
            return gst::PadProbeReturn::Ok;
        };
        let mut config = offered.config();
        config.set_params(query.get_owned().0.as_ref(), 1 << 16, 0, 3);
        config.add_option(gst_video::BUFFER_POOL_OPTION_VIDEO_META);
        config.add_option(gst_video::BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
        config.set_video_alignment(&gst_video::VideoAlignment::new(2, 1, 3, 9, &[0; 4]));
        offered.set_config(config).unwrap();
        query.add_allocation_pool(Some(&offered), 1 << 16, 0, 3);
        query.add_allocation_meta::<gst_video::VideoMeta>(None);
        gst::PadProbeReturn::Handled
    });
    run.finish().assert_matches(case("rings.flc"));
    let last = run.element("video").property::<gst::Sample>("last-sample");
    assert!(
        pool.is_active() && last.buffer().unwrap().meta::<gst_video::VideoMeta>().unwrap().stride()[0] >= 4 * (61 + 12)
    );
}

#[test]
fn caps_have_the_frame_rate_and_pixel_aspect_ratio() {
    let mut bytes = case("rings.flc").bytes.clone();
    bytes[38..42].copy_from_slice(&[6, 0, 5, 0]);
    let caps = |case: &Case| {
        let info = gst_video::VideoInfo::from_caps(
            &Run::new(case, PULL, "").preroll().element("video").sink_pads()[0].current_caps().unwrap(),
        )
        .unwrap();
        (info.fps().into(), info.par().into())
    };
    assert_eq!(
        [caps(&pictures_only("flidec", bytes)), caps(case("rings.fli"))],
        [((25, 1), (5, 6)), ((70, 3), (1, 1))]
    );
}

#[test]
fn entry_plays_a_video_inside_an_archive() {
    for_cases(
        |case| case.pictures.is_some(),
        |case| {
            let bytes = big::file(&[("readme.txt", signal::noise(50, 1)), (&case.name, case.bytes.clone())]);
            Run::new(&file("a.viv", "gamearchivedemux", bytes.clone()), PULL, "").assert_refused(&case.name);
            let archive = Case { element: "gamearchivedemux", bytes, ..case.clone() };
            Run::play(&archive, &format!("entry={}", case.name.to_uppercase())).assert_matches(case);
        },
    );
}
