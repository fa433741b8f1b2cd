// SPDX-License-Identifier: MPL-2.0

//! Electronic Arts.

use gst::prelude::*;
use retromedia_fixtures::codecs::{self, Predictive};
use retromedia_fixtures::ea::video::{self, Codec};
use retromedia_fixtures::ea::{self, bank, big, mpeg};
use retromedia_fixtures::{Case, be32, bytes, le32, padded, signal};

use crate::support::processes::ffmpeg_samples;
use crate::support::{
    Output, PULL, PUSH, Run, Saved, assert_plays_everywhere, assert_same, case, file, ms, pictures_only,
};

#[test]
fn an_ea_block_of_64_kib_is_not_taken_for_big_endian() {
    let samples = signal::music(32_764, 1, 1);
    let stream = ea::old_stream(&ea::eacs(22050, 2, 1, 0, 0, 0), &[vec![], bytes![samples]]);
    assert_same(&Run::play(&file("a.asf", "eaasfdemux", stream), "").samples(), &samples);
}

#[test]
fn a_language_of_a_video_is_chosen_by_name() {
    let video = case("languages.mad");
    assert_same(&Run::play(video, "entry=fr").samples(), &video.expected_sounds()[1].samples);
}

#[test]
fn a_looping_microtalk_sound_is_two_encodings() {
    let play = |bytes| Run::play(&file("a.m10", "eaasfdemux", bytes), "").samples();
    let (whole, parts) = ea::looped_speech();
    assert_same(&play(whole), &parts.map(play).concat());
}

fn play_ea(header: &[u8], body: Vec<u8>) -> Output {
    Run::play(&file("a.asf", "eaasfdemux", ea::new_stream(header, &[body])), "")
}

#[test]
fn ea_pcm_follows_the_codec_and_the_platform() {
    const EXPECTED: [i16; 4] = [0x100, -0x200, 0x300, -0x400];
    let planar = [0, 2, 1, 3].map(|index| EXPECTED[index]);
    let big = |samples: [i16; 4]| bytes![samples.map(i16::swap_bytes)];
    let narrow = |samples: [i16; 4]| bytes![samples.map(|sample| (sample >> 8) as u8)];
    let little_block = |data: Vec<u8>| bytes![[2, 0, le32(data.len() / 2)], data];
    let coded = |codec| vec![(0x80, 2), (0xA0, codec)];
    let (pc, mac, gamecube, xbox) = (0_u8, 3, 6, 7);
    for (platform, tags, body, rate) in [
        (pc, coded(0x00), little_block(bytes![EXPECTED]), 22050),
        (pc, coded(0x01), little_block(big(EXPECTED)), 22050),
        (pc, coded(0x02), little_block(narrow(EXPECTED)), 22050),
        (pc, coded(0x09), little_block(narrow(planar)), 22050),
        (mac, vec![], bytes![be32(2), big(planar)], 22050),
        (gamecube, vec![], bytes![[2, 0, 4].map(be32), big(planar)], 24000),
        (xbox, vec![], little_block(bytes![planar]), 24000),
    ] {
        let output =
            play_ea(&bytes![b"PT", platform, 0_u8, ea::tags(&[&tags[..], &[(0x82, 2)]].concat()), 0xFF_u8], body);
        assert_eq!((output.samples(), output.sound[0].rate), (EXPECTED.to_vec(), rate), "{platform} {tags:?}");
    }
}

#[test]
fn a_microtalk_frame_may_have_samples_patched_in() {
    let play = |frame: &[u8]| play_ea(&ea::pt(&[(0x80, 3), (0xA0, 4)]), bytes![432_u32, 0_u32, 1_u8, frame]).samples();
    let frame = codecs::microtalk(1, true, true, 1);
    let mut expected = play(&frame);
    expected[10..12].copy_from_slice(&[1234, -5]);
    assert_same(&play(&bytes![0xEE_u8, frame[1..], [10, 2, 1234, -5].map(i16::to_be_bytes)]), &expected);
}

#[test]
fn a_playstation_1snh_stream_has_no_eacs_header() {
    let planes = [1, 2].map(|seed| Predictive::PlayStation.plane(&signal::music(280, 1, seed), &mut [0; 2]));
    let [(left_data, left), (right_data, right)] = planes;
    for spare in [vec![], vec![0_u8; 4]] {
        let header = padded(bytes![spare, 11025_u32, [0_u8; 0x14], 2_u8], 0x24 + spare.len());
        let data = ea::block(b"1SNd", &bytes![spare, left_data, right_data]);
        let stream = bytes![ea::block(b"1SNh", &header), data, ea::block(b"1SNe", &[])];
        let output = Run::play(&file("a.str", "eaasfdemux", stream), "");
        assert_same(&output.samples(), &signal::interleave(&[left.clone(), right.clone()]));
    }
}

#[test]
fn a_version_2_bank_may_have_its_channels_end_to_end() {
    const DATA: usize = 64;
    let layer = ea::pt(&[(0x80, 1), (0xA0, 8), (0x82, 2), (0x85, 2), (0x88, DATA)]);
    let bank = bytes![padded(bytes![b"BNKl", [2_u16, 1], le32(DATA), 4_u32, layer], DATA), [1_i16, 2, 3, 4]];
    assert_eq!(Run::play(&file("a.bnk", "eabnkdemux", bank), "").samples(), [1, 3, 2, 4]);
}

#[test]
fn old_stereo_speech_has_the_distance_between_its_channels_in_a_tag() {
    let planes = [1, 2].map(|seed| codecs::microtalk(6, true, false, seed));
    let play = |tags: &[(u8, usize)], data: &[u8]| {
        let bank = bank::bank_of_one(0, &[&[(0x83, 9), (0x85, 2500)], tags].concat(), data);
        Run::play(&file("a.bnk", "eabnkdemux", bank), "").samples()
    };
    let stereo = play(&[(0x82, 2), (0x8C, planes[0].len())], &planes.concat());
    assert_same(&stereo, &retromedia_fixtures::signal::interleave(&planes.map(|plane| play(&[], &plane))));
}

fn play_mus(maps: &[(&str, Vec<u8>)], source: &str, properties: &str) -> Output {
    let run = Run::new(&Case { name: "Rock.MUS".into(), ..case("music.mus").clone() }, source, "");
    for (name, bytes) in maps {
        std::fs::write(run.saved.folder.path().join(name), bytes).unwrap();
    }
    for (name, value) in properties.split(' ').filter_map(|property| property.split_once('=')) {
        run.element("reader")
            .set_property_from_str(name, &value.replace("DIR", run.saved.folder.path().to_str().unwrap()));
    }
    run.finish()
}

fn sections(order: &[usize]) -> Vec<i16> {
    let sounds = case("music.mus").expected_sounds();
    order.iter().flat_map(|&index| sounds[index].samples.clone()).collect()
}

#[test]
fn a_mus_follows_its_map() {
    let (ending, looping) = (ea::map(2, [None, None, Some(3), Some(0)]), ea::map(1, [Some(3), Some(3), None, Some(0)]));
    for source in [PULL, PUSH] {
        assert_same(
            &play_mus(&[("ROCK.map", looping.clone()), ("rock.Lin", ending.clone())], source, "").samples(),
            &sections(&[2, 3, 0]),
        );
        assert_same(
            &play_mus(&[("ROCK.MAP", looping.clone())], source, "num-loops=1").samples(),
            &sections(&[1, 3, 0, 3, 0]),
        );
        assert_same(
            &play_mus(&[("other", ending.clone())], source, "map-location=DIR/other").samples(),
            &sections(&[2, 3, 0]),
        );
    }
}

#[test]
fn a_damaged_map_falls_back_to_file_order() {
    let map = ea::map(0, [Some(1), None, None, None]);
    let mut off_target = map.clone();
    off_target[map.len() - 9] ^= 4;
    for damaged in [map[..40].to_vec(), ea::map(0, [Some(9); 4]), off_target] {
        for source in [PULL, PUSH] {
            let output = play_mus(&[("rock.map", damaged.clone())], source, "");
            assert_same(&output.samples(), &sections(&[0, 1, 2, 3]));
            assert!(output.warnings.iter().any(|warning| warning.contains("file order")));
        }
    }
}

#[test]
fn a_mus_in_an_archive_follows_the_map_in_its_own_directory() {
    let music = &case("music.mus").bytes;
    let members = [
        ("menu/rock.lin", ea::map(1, [None; 4])),
        ("race\\Rock.mus", big::refpack(music)),
        ("RACE\\ROCK.LIN", big::refpack(&ea::map(2, [None, None, Some(3), Some(0)]))),
        ("rock.mus", music.clone()),
    ];
    let output = Run::play(&file("a.viv", "gamearchivedemux", big::file(&members)), "");
    assert_same(&output.samples(), &sections(&[2, 3, 0, 0, 1, 2, 3]));
}

#[test]
fn an_unusable_first_picture_leaves_the_sound() {
    let pictures =
        [ea::block(b"MADk", &[0xFF; 400]), ea::block(b"TGVk", &[1; 40]), ea::block(b"pIQT", &padded([16, 0, 16], 40))];
    for (picture, cause) in pictures.into_iter().zip(["4096 pixels", "big-endian", "does not exist"]) {
        let (bytes, sound) = video::with_sound(&vec![picture; 3], false);
        let case = Case::new("a.mad", "eaasfdemux", bytes, vec![sound]);
        assert_plays_everywhere(&case);
        let warnings = Run::play(&case, "").warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(cause), "{warnings:?}");
    }
}

#[test]
fn damage_ends_the_pictures_and_the_sound_goes_on() {
    let (mut blocks, mut pictures) = video::pictures(Codec::Tqi, 32, 16, 8);
    blocks[5] = ea::block(b"pIQT", &blocks[5][8..16]);
    pictures.frames.truncate(5);
    let (bytes, sound) = video::with_sound(&blocks, false);
    let case = Case { pictures: Some(pictures), ..Case::new("a.wve", "eaasfdemux", bytes, vec![sound]) };
    assert_plays_everywhere(&case);
    assert!(Run::play(&case, "").warnings[0].contains("ends too soon"));
}

#[test]
fn a_tgq_macroblock_may_be_flat_or_copied() {
    // At quality 100 a DC level is one step of brightness.
    let picture = |macroblocks: &[u8]| ea::block(b"TGQs", &bytes![[32_u16, 16], 100_u32, macroblocks]);
    let bytes = [picture(&[3, 10, 0, 0, 3, 50, 0, 0]), picture(&[1, 0x80, 1, 0x40])].concat();
    let run = Run::new(&pictures_only("eaasfdemux", bytes), PULL, "");
    let row = |parts: [(u8, usize); 4]| parts.map(|(level, count)| vec![level; count]).concat();
    let last = run.preroll().seek(gst::SeekFlags::FLUSH, ms(70), None).finish().pictures().remove(0);
    assert_eq!(last[..32], row([(138, 8), (178, 8), (138, 4), (178, 12)]));
}

#[test]
fn yuv_pictures_are_full_range() {
    let run = Run::new(case("video.wve"), PULL, "");
    let info = gst_video::VideoInfo::from_caps(&run.preroll().element("video").sink_pads()[0].current_caps().unwrap())
        .unwrap();
    assert_eq!(
        (info.colorimetry().to_string(), info.chroma_site()),
        ("1:4:0:0".into(), gst_video::VideoChromaSite::JPEG)
    );
}

#[test]
fn a_videos_sound_plays_with_nothing_linked_to_its_pictures() {
    let video = case("video.mad");
    let run = Run::described(video, &format!("{PULL} ! eaasfdemux ! audioconvert ! fakesink name=audio"));
    assert_same(&run.finish().samples(), &video.samples());
}

#[test]
fn mpeg_sound_is_within_rounding_of_ffmpeg_after_its_delay() {
    for (name, standard, delay) in [("layer2.asf", mpeg::LAYER_2, 481), ("layer3.asf", mpeg::LAYER_3, 0)] {
        let ours = Run::play(case(name), "").samples();
        let theirs = ffmpeg_samples(&Saved::new(&file("a.mp3", "", standard.to_vec())).path);
        assert_eq!(ours.len(), theirs.len() - 2 * (delay + 100));
        assert!(ours.iter().zip(&theirs[2 * delay..]).all(|(ours, theirs)| ours.abs_diff(*theirs) <= 4), "{name}");
    }
}

#[test]
fn ealayer3_is_layer_3_under_its_pcm() {
    let mut expected = Run::play(case("layer3.asf"), "").samples().split_off(2 * 1105);
    expected[..2 * 47].fill(mpeg::OPENING_LEVEL);
    assert_same(&Run::play(case("ealayer3.asf"), "").samples(), &expected);
}

#[test]
fn a_channel_that_starts_beyond_its_block_is_refused() {
    for (codec, cause) in [(0x0A, "Nothing to play"), (0x0F, "no frame"), (0x10, "no frame"), (0x17, "no frame")] {
        let header = ea::pt(&[(0x80, 2), (0xA0, codec), (0x82, 1), (0x84, 32000)]);
        let stream = ea::new_stream(&header, &[bytes![[100, 5000_u32], [0_u8; 64]]]);
        Run::new(&crate::support::file("a.asf", "eaasfdemux", stream), PULL, "").assert_refused(cause);
    }
}

#[test]
fn a_stream_with_all_its_frames_needs_no_end_block() {
    let whole = case("pcm.asf");
    for source in [PULL, PUSH] {
        let without = |bytes: usize| {
            let shorter = Case { bytes: whole.bytes[..whole.bytes.len() - bytes].to_vec(), ..whole.clone() };
            Run::new(&shorter, source, "").finish()
        };
        assert_same(&without(8).samples(), &whole.samples());
        assert_eq!((without(8).warnings.len(), without(5).warnings.len()), (0, 1));
    }
}
