// SPDX-License-Identifier: MPL-2.0

//! Creative Voice files.

use retromedia_fixtures::creative::voc;
use retromedia_fixtures::{bytes, signal};

use crate::support::command::{convert, files_in};
use crate::support::{Run, Saved, assert_same, file};

#[test]
fn broken_voc_files_play_what_they_hold() {
    let (levels, samples) = signal::eight_bit(&signal::music(300, 1, 1));
    let (sound, whole) = (voc::sound_block(&levels), voc::file(&voc::sound_block(&levels)));
    let without_terminator = |bytes: Vec<u8>| bytes[..bytes.len() - 1].to_vec();
    let sox = bytes![voc::new_sound_block(10_000, 1, 4, &bytes![samples]), [1_i16, 2, 3, 4]];
    let broken = [
        without_terminator(whole.clone()),
        bytes![whole, b"trailing"],
        bytes![b"VTLK", 0_u32, whole],
        voc::file(&bytes![sound, 128_u8]),
        voc::file(&bytes![voc::block(7, &[]), voc::block(6, &[5, 0]), sound]),
        voc::file(&bytes![voc::repeat(9, &[]), sound, voc::block(9, &[1, 2])]),
        voc::file(&sox),
        without_terminator(voc::file(&bytes![1_u32, sound[4..]])),
        bytes![whole[..20], [2_u16, 0, 0], whole[26..]],
    ];
    for bytes in broken {
        assert_same(&Run::play(&file("a.voc", "vocdemux", bytes), "").samples(), &samples);
    }
}

#[test]
fn the_first_byte_of_creative_adpcm_is_a_sample_and_its_state_runs_on() {
    let blocks = bytes![voc::block(1, &[156, 1, 0x80, 0x77, 0x7F]), voc::block(2, &[0xF9, 0x12])];
    let expected = [128, 135, 150, 180, 120, 60, 48, 60, 80].map(|level| (level - 128) << 8);
    assert_eq!(Run::play(&file("a.voc", "vocdemux", voc::file(&blocks)), "").samples(), expected);
}

#[test]
fn another_file_may_follow_within_16_bytes_but_not_inside_a_block() {
    let (first, second) = (voc::plain(300), voc::plain(400));
    let played = |bytes| Run::play(&file("a.voc", "vocdemux", bytes), "").samples();
    let both = [first.samples(), second.samples()].concat();
    assert_same(&played(bytes![first.bytes, [7_u8; 16], second.bytes]), &both);
    assert_same(&played(bytes![first.bytes[..first.bytes.len() - 1], second.bytes]), &both);
    assert_same(&played(bytes![first.bytes, voc::file(&[]), second.bytes]), &both);
    assert_same(&played(bytes![first.bytes, [7_u8; 17], second.bytes]), &first.samples());
    assert_eq!(played(voc::file(&voc::sound_block(&second.bytes))).len(), second.bytes.len());
}

#[test]
fn entry_1_of_a_lone_sound_is_the_file_itself() {
    let saved = Saved::new(&voc::plain(300));
    assert!(convert(&saved, &["--entry", "1"]).status.success());
    assert_eq!(files_in(&saved.folder.path().join("out")), ["plain.wav"]);
}

#[test]
fn lost_edens_songs_play_their_pieces_in_order() {
    let (levels, samples) = signal::eight_bit(&signal::music(250, 1, 1));
    let order = bytes![6_u16, [1_u8, 0, 1, 0xFF], [0_u8, 0, 0, 100, 0, 0], [100_u8, 0, 0, 150, 0, 0]];
    let bytes = voc::file(&bytes![voc::block(5, &order), voc::sound_block(&levels)]);
    let played = |name| Run::play(&file(name, "vocdemux", bytes.clone()), "").samples();
    assert_same(&played("THEME.MUS"), &[&samples[100..], &samples[..100], &samples[100..]].concat());
    assert_same(&played("SPEECH.VOC"), &samples);
}
