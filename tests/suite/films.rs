// SPDX-License-Identifier: MPL-2.0

//! Pictures, and pictures with sound.

use gst::SeekFlags;
use gst::prelude::*;
use gst_video::prelude::*;
use retromedia_fixtures::{Case, archives, bytes, flic, signal, vqa};

use crate::support::{PULL, Run, assert_same, case, file, for_cases, ms};

fn pictures_only(element: &'static str, bytes: Vec<u8>) -> Case {
    Case { name: "film".into(), element, bytes, ..case("rings.fli").clone() }
}

#[test]
fn either_pad_may_be_left_unlinked() {
    for name in ["version2.vqa", "harvester.fst"] {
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

fn grey_flic(width: usize, height: usize, count: usize, frames: &[Vec<Vec<u8>>], properties: &str) -> Vec<Vec<u8>> {
    let greys = flic::chunk(4, &bytes![1_u16, [0_u8, 0], (0..=255).flat_map(|level| [level; 3]).collect::<Vec<u8>>()]);
    let records: Vec<_> = frames.iter().map(|chunks| flic::frame(&[chunks, &[greys.clone()][..]].concat())).collect();
    let output = Run::play(
        &pictures_only("flidec", bytes![flic::header(0xAF12, count, width, height, 8, 40), records]),
        properties,
    );
    output.frames.iter().map(|frame| frame.pixels.iter().copied().step_by(3).collect()).collect()
}

#[test]
fn a_repeat_goes_through_the_ring_frame() {
    let frames = [[1, 2], [3, 4], [5, 6]].map(|pixels| vec![flic::chunk(16, &pixels)]);
    assert_eq!(grey_flic(2, 1, 2, &frames, "num-loops=2"), [[1, 2], [3, 4], [5, 6], [3, 4], [5, 6], [3, 4]]);
}

#[test]
fn animator_pro_states_a_copy_chunk_two_bytes_short() {
    assert_eq!(grey_flic(3, 2, 1, &[vec![bytes![10_u32, 16_u16, [1_u8, 2, 3, 4, 5, 6]]]], ""), [[1, 2, 3, 4, 5, 6]]);
}

#[test]
fn writes_beyond_the_picture_are_dropped() {
    let overlong_run = flic::chunk(15, &[1, 127, 7, 1, 127, 8, 1, 127, 9]);
    let far_delta = flic::chunk(12, &bytes![[1_u16, 500], [2_u8, 2, 0x80, 5, 255, 1, 6]]);
    let far_words = flic::chunk(7, &bytes![9_u16, 1_u16, [2_u8, 0x80, 1, 2], 0xC000_u16, 1_u16, [0_u8, 1, 3, 3]]);
    assert_eq!(
        grey_flic(3, 2, 3, &[vec![overlong_run], vec![far_delta], vec![far_words]], ""),
        [[7, 7, 7, 8, 8, 8], [7, 7, 7, 8, 8, 5], [7, 7, 1, 8, 8, 5]]
    );
}

#[test]
fn deeper_flics_widen_their_colours() {
    let pixel = |depth, data: &[u8]| {
        let bytes =
            bytes![flic::header(0xAF44, 1, 2, 1, depth, 40), flic::frame(&[flic::chunk(25, &bytes![[1_u8, 2], data])])];
        Run::play(&pictures_only("flidec", bytes), "").frames[0].pixels[3..].to_vec()
    };
    assert_eq!([pixel(16, &bytes![31 << 11 | 32 << 5 | 1_u16]), pixel(24, &[1, 2, 3])], [[255, 130, 8], [3, 2, 1]]);
}

#[test]
fn fifteen_bit_blocks_can_be_transparent_listed_or_out_of_range() {
    let codebook = vqa::chunk(b"CBF0", &bytes![[0x7FFF_u16; 8], [0x8000_u16, 0x001F].repeat(4)]);
    let frame = |first: &[u8], commands: Vec<u8>| vqa::chunk(b"VQFR", &bytes![first, vqa::chunk(b"VPTR", &commands)]);
    let frames = [
        frame(&codebook, bytes![2_u16 << 13, [0_u8, 0]]),
        frame(&[], bytes![4 << 13 | 1_u16, 1_u16, 5 << 13 | 999_u16, 200_u8]),
    ];
    let film = vqa::Film { version: 3, width: 12, height: 2, channels: 0 }.file(2, &frames.concat());
    let output = Run::play(&pictures_only("wwvqademux", film), "");
    let (white, blue, black) = ([255; 3], [0, 0, 255], [0; 3]);
    assert_eq!(output.frames[0].pixels, [255; 72]);
    assert_eq!(output.frames[1].pixels[..36], [[white, blue, white, blue], [white; 4], [black; 4]].concat().concat());
}

#[test]
fn entry_plays_a_film_inside_an_archive() {
    for_cases(
        |case| case.pictures.is_some() || matches!(&case.name[..], "film.mad" | "film6.hnm"),
        |case| {
            let bytes = archives::big(&[("readme.txt", signal::noise(50, 1)), (&case.name, case.bytes.clone())]);
            Run::new(&file("a.viv", "gamearchivedemux", bytes.clone()), PULL, "").assert_refused(&case.name);
            let archive = Case { element: "gamearchivedemux", bytes, ..case.clone() };
            Run::play(&archive, &format!("entry={}", case.name.to_uppercase())).assert_matches(case);
        },
    );
}
