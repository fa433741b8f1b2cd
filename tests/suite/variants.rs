// SPDX-License-Identifier: MPL-2.0

//! Rare codings, commands and headers, each in a small file.

use retromedia_fixtures::codecs::Predictive;
use retromedia_fixtures::{Case, be32, bytes, codecs, ea, flic, le32, module, padded, signal, vqa};

use crate::support::{Output, PULL, PUSH, Run, assert_same, case, file};

/// The case's pictures only decide that there is a sink for them.
fn film(element: &'static str, bytes: Vec<u8>) -> Case {
    Case { pictures: case("silent.vqa").pictures.clone(), ..Case::new("film", element, bytes, vec![]) }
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
fn a_24_bit_flic_has_deltas_of_whole_pixels() {
    let first: Vec<u8> = (1..=12).collect();
    // One line, after one that is skipped: a packet that skips a pixel and sets the next.
    let delta = flic::chunk(27, &bytes![[1_i16, -1, 1], [1_u8, 1], [30_u8, 20, 10]]);
    let frames = [flic::whole(25, &first, 6, 3), delta].map(|chunk| flic::frame(&[chunk]));
    let output = Run::play(&film("flidec", bytes![flic::header(0xAF44, 2, 2, 2, 24, 50), frames]), "");
    assert_eq!(output.pictures(), [[3, 2, 1, 6, 5, 4, 9, 8, 7, 12, 11, 10], [3, 2, 1, 6, 5, 4, 9, 8, 7, 10, 20, 30]]);
}

#[test]
fn a_vqa_command_repeats_a_block_in_pairs() {
    let (words, colours) = signal::to_rgb555(&[1, 2], &signal::palette(0));
    let codebook = vqa::chunk(b"CBF0", &bytes![[words[0]; 8], [words[1]; 8]]);
    // Four of entry 1, and two of entry 0.
    let frame = vqa::chunk(b"VQFR", &bytes![codebook, vqa::chunk(b"VPTR", &bytes![[0x2101_u16, 0x2000]])]);
    let bytes = vqa::Film { version: 3, width: 24, height: 2, channels: 0 }.file(1, &frame);
    let row = [colours[3..].repeat(16), colours[..3].repeat(8)].concat();
    assert_eq!(Run::play(&film("wwvqademux", bytes), "").pictures(), [row.repeat(2)]);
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
fn a_film_plays_whatever_its_header_leaves_out() {
    let (vqa_flags, vqa_count, flic_count) = (22, 24, 6);
    for (name, field) in [("version1.vqa", vqa_flags), ("version2.vqa", vqa_count), ("carpet.dat", flic_count)] {
        let mut vague = case(name).clone();
        vague.bytes[field..field + 2].fill(0);
        for source in [PULL, PUSH] {
            Run::new(&vague, source, "").finish().assert_matches(case(name));
        }
    }
}

#[test]
fn a_film_may_lack_the_sound_that_it_announces() {
    let mut silent = case("silent.vqa").clone();
    silent.bytes[22] = 1;
    for source in [PULL, PUSH] {
        Run::new(&silent, source, "").finish().assert_matches(&silent);
    }
}

#[test]
fn an_fst_without_a_rate_is_silent() {
    let mut silent = Case { sounds: Some(vec![]), ..case("harvester.fst").clone() };
    silent.bytes[0x18..0x1C].fill(0);
    Run::play(&silent, "").assert_matches(&silent);
}

#[test]
fn a_module_may_have_junk_in_the_orders_that_it_never_plays() {
    let clean = module::tune(Some(b"M.K."), 4).bytes();
    let mut junk = clean.clone();
    junk[1079] = 40;
    let [clean, junk] = [clean, junk].map(|bytes| Run::play(&file("a.mod", "moddec", bytes), ""));
    junk.assert_equals(&clean);
    assert_eq!(junk.warnings, [""; 0]);
}

#[test]
fn a_harvester_dat_is_picked_up_again_after_a_bad_record() {
    let whole = case("sound.dat");
    let bytes = bytes![padded(b"XFLE", 150), &whole.bytes];
    let mut moved = Case { bytes, ..whole.clone() };
    // Each record states where its own data is.
    for record in memchr::memmem::find_iter(&whole.bytes, b"XFLE").map(|start| start + 150) {
        moved.bytes[record + 0x84..][..4].copy_from_slice(&le32(record + 148).to_le_bytes());
    }
    Run::play(&moved, "").assert_matches(whole);
}
