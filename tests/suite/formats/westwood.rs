// SPDX-License-Identifier: MPL-2.0

//! Westwood Studios.

use retromedia_fixtures::westwood::mix::{self, MixIndex};
use retromedia_fixtures::westwood::{aud, pak, vqa};
use retromedia_fixtures::{bytes, codecs, signal};

use crate::support::{PULL, PUSH, Run, assert_plays_everywhere, assert_same, case, file, pictures_only, video};

#[test]
fn a_plain_chunk_leaves_the_ima_state_alone() {
    let (codes, decoded) = codecs::fresh_ima(&signal::music(2048, 1, 1), 1);
    let (data, plain) = (codecs::low_first(&codes), [1000_i16, -1000, 5]);
    let body = bytes![aud::chunk(&data[..512], 2048), aud::chunk(&bytes![plain], 6), aud::chunk(&data[512..], 2048)];
    let output = Run::play(&file("a.aud", "wwauddemux", aud::file(22050, 2, 99, 4102, &body)), "");
    assert_same(&output.samples(), &[&decoded[..1024], &plain, &decoded[1024..]].concat());
}

#[test]
fn a_vqa_command_repeats_a_block_in_pairs() {
    let (words, colours) = signal::to_rgb555(&[1, 2], &signal::palette(0));
    let codebook = vqa::chunk(b"CBF0", &bytes![[words[0]; 8], [words[1]; 8]]);
    // Four of entry 1, and two of entry 0.
    let frame = vqa::chunk(b"VQFR", &bytes![codebook, vqa::chunk(b"VPTR", &bytes![[0x2101_u16, 0x2000]])]);
    let bytes = vqa::Video { version: 3, width: 24, height: 2, channels: 0 }.file(1, &frame);
    let row = [colours[3..].repeat(16), colours[..3].repeat(8)].concat();
    assert_eq!(Run::play(&video("wwvqademux", bytes), "").pictures(), [row.repeat(2)]);
}

#[test]
fn a_video_may_lack_the_sound_that_it_announces() {
    let mut silent = case("silent.vqa").clone();
    silent.bytes[22] = 1;
    for source in [PULL, PUSH] {
        Run::new(&silent, source, "").finish().assert_matches(&silent);
    }
}

#[test]
fn fifteen_bit_blocks_can_be_transparent_listed_or_out_of_range() {
    let codebook = vqa::chunk(b"CBF0", &bytes![[0x7FFF_u16; 8], [0x8000_u16, 0x001F].repeat(4)]);
    let frame = |first: &[u8], commands: Vec<u8>| vqa::chunk(b"VQFR", &bytes![first, vqa::chunk(b"VPTR", &commands)]);
    let frames = [
        frame(&codebook, bytes![2_u16 << 13, [0_u8, 0]]),
        frame(&[], bytes![4 << 13 | 1_u16, 1_u16, 5 << 13 | 999_u16, 200_u8]),
    ];
    let video = vqa::Video { version: 3, width: 12, height: 2, channels: 0 }.file(2, &frames.concat());
    let output = Run::play(&pictures_only("wwvqademux", video), "");
    let (white, blue, black) = ([255; 3], [0, 0, 255], [0; 3]);
    assert_eq!(output.frames[0].pixels, [255; 72]);
    assert_eq!(output.frames[1].pixels[..36], [[white, blue, white, blue], [white; 4], [black; 4]].concat().concat());
}

#[test]
fn mix_names_come_from_the_hash_or_the_table() {
    assert_same(&Run::play(case("secret.mix"), "entry=no.aud").samples(), &aud::ima(4001, 1, 22050, 2).samples());
    let sound = case("ws.aud").bytes.clone();
    let mut members =
        [("a.aud", sound.clone()), ("b.aud", sound), ("local mix database.dat", mix::xcc_name_table(&["b.aud"]))];
    mix::sort(&mut members);
    let mut titles =
        Run::play(&file("a.mix", "gamearchivedemux", mix::file(&members, MixIndex::Plain)), "").chapter_titles();
    titles.sort();
    assert_eq!(titles, ["AA825CC6", "b.aud"]);
}

#[test]
fn a_protected_mix_is_judged_by_the_files_size() {
    for (count, body_size) in [(1, 1), (3, 0), (9, 1), (9, u32::MAX), (150, 4000)] {
        let mix = mix::protected(count, body_size);
        assert_plays_everywhere(&mix);
        assert_eq!(Run::play(&mix, "").warnings.len(), usize::from(count >= 3));
    }
}

#[test]
fn a_paks_last_member_runs_to_the_end_whatever_ends_the_directory() {
    for last_word in [0, 1, 5000, u32::MAX] {
        for ending in [&[][..], &[0; 5]] {
            let pak = pak::odd(last_word, ending);
            assert_plays_everywhere(&pak);
            assert_eq!(Run::play(&pak, "").warnings, [""; 0]);
        }
    }
}
