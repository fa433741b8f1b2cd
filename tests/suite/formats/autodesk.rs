// SPDX-License-Identifier: MPL-2.0

//! Autodesk Animator.

use retromedia_fixtures::autodesk::flic;
use retromedia_fixtures::bytes;

use crate::support::{Run, assert_plays_everywhere, assert_same, case, pictures_only, video};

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
fn a_24_bit_flic_has_deltas_of_whole_pixels() {
    let first: Vec<u8> = (1..=12).collect();
    // One line, after one that is skipped: a packet that skips a pixel and sets the next.
    let delta = flic::chunk(27, &bytes![[1_i16, -1, 1], [1_u8, 1], [30_u8, 20, 10]]);
    let frames = [flic::whole(25, &first, 6, 3), delta].map(|chunk| flic::frame(&[chunk]));
    let output = Run::play(&video("flidec", bytes![flic::header(0xAF44, 2, 2, 2, 24, 50), frames]), "");
    assert_eq!(output.pictures(), [[3, 2, 1, 6, 5, 4, 9, 8, 7, 12, 11, 10], [3, 2, 1, 6, 5, 4, 9, 8, 7, 10, 20, 30]]);
}

#[test]
fn an_flc_without_a_size_and_the_first_animators_cel() {
    assert_plays_everywhere(&flic::flc_without_size());
    let cel = flic::cel();
    assert_plays_everywhere(&cel);
    assert_same(&Run::play(&cel, "num-loops=2").pictures(), &vec![cel.pictures.unwrap().frames[0].clone(); 3]);
}

#[test]
fn each_direction_of_a_unit_is_shown_again_in_a_loop() {
    let once = Run::play(case("directions.flc"), "").pictures();
    assert_same(&Run::play(case("directions.flc"), "num-loops=1").pictures(), &[once.clone(), once].concat());
}
