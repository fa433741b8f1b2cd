// SPDX-License-Identifier: MPL-2.0

//! What every format must get right, and the quirks of single ones.

use gstretromedia::formats::READERS;
use retromedia_fixtures::{Case, bytes, codecs, ea, signal, voc, westwood};

use crate::support::{self, CASES, PULL, Run, assert_same, case, file, for_all_cases};

#[test]
fn every_reader_has_cases() {
    for reader in READERS {
        assert!(CASES.iter().any(|case| case.element == reader.element), "{} is not in the fixtures", reader.element);
    }
}

#[test]
fn output_times_duration_and_chapters_are_exact() {
    for_all_cases(|case| {
        let run = Run::new(case, PULL, "");
        let duration = run.preroll().duration().nseconds() as f64;
        let output = run.finish();
        output.assert_matches(case);
        assert_eq!((output.chapters().len(), &output.warnings[..]), (case.chapters, &[][..]));

        let frame_time = |index: usize| {
            case.pictures
                .as_ref()
                .map_or(0, |pictures| index as u64 * 1_000_000_000 * pictures.frame_rate.1 / pictures.frame_rate.0)
        };
        output
            .frames
            .iter()
            .enumerate()
            .for_each(|(index, frame)| assert_eq!(frame.time.nseconds(), frame_time(index)));
        support::signal::assert_near(duration, output.sound_end().max(frame_time(output.frames.len()) as f64), 1.5);
        // A WS-ADPCM chunk cannot be divided.
        let is_short = output.sound.iter().all(|piece| piece.samples.len() <= piece.channels * piece.rate as usize / 4);
        assert!(is_short || case.name == "version1.vqa", "a buffer is too long");
    });
}

#[test]
fn tags_name_the_container_and_the_codec() {
    for_all_cases(|case| {
        let output = Run::play(case, "");
        assert_eq!(output.tag("container-format").len(), 1);
        assert_eq!(output.tag("audio-codec").is_empty(), !case.has_sound());
        assert_eq!(output.tag("video-codec").is_empty(), case.pictures.is_none());
        assert_eq!(output.tag("bitrate").is_empty(), !case.has_sound() || case.element == "moddec");
    });
    let output = Run::play(case("ima2.aud"), "");
    assert_eq!(
        [output.tag("container-format"), output.tag("audio-codec"), output.tag("bitrate")],
        [["Westwood AUD"], ["IMA ADPCM"], ["177776"]]
    );
    assert_eq!(Run::play(case("mixed.voc"), "").tag("comment"), ["Made for a test"]);
    assert_eq!(Run::play(case("funcom1.iss"), "").tag("title"), ["april"]);
}

#[test]
fn a_plain_chunk_leaves_the_ima_state_alone() {
    let (codes, decoded) = codecs::fresh_ima(&signal::music(2048, 1, 1), 1);
    let (data, plain) = (codecs::low_first(&codes), [1000_i16, -1000, 5]);
    let body = bytes![
        westwood::chunk(&data[..512], 2048),
        westwood::chunk(&bytes![plain], 6),
        westwood::chunk(&data[512..], 2048)
    ];
    let output = Run::play(&file("a.aud", "wwauddemux", westwood::file(22050, 2, 99, 4102, &body)), "");
    assert_same(&output.samples(), &[&decoded[..1024], &plain, &decoded[1024..]].concat());
}

#[test]
fn an_ea_block_of_64_kib_is_not_taken_for_big_endian() {
    let samples = signal::music(32_764, 1, 1);
    let stream = ea::old_stream(&ea::eacs(22050, 2, 1, 0, 0, 0), &[vec![], bytes![samples]]);
    assert_same(&Run::play(&file("a.asf", "eaasfdemux", stream), "").samples(), &samples);
}

#[test]
fn a_language_of_a_film_is_chosen_by_name() {
    let film = case("languages.mad");
    assert_same(&Run::play(film, "entry=fr").samples(), &film.expected_sounds()[1].samples);
}

#[test]
fn a_looping_microtalk_sound_is_two_encodings() {
    let play = |bytes| Run::play(&file("a.m10", "eaasfdemux", bytes), "").samples();
    let (whole, parts) = ea::looped_speech();
    assert_same(&play(whole), &parts.map(play).concat());
}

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
fn the_table_property_overrides_the_guess() {
    let (old, new) = (case("old.sol"), case("new.sol"));
    let forced = Run::play(new, "table=old").samples();
    assert_ne!(forced, new.samples());
    assert_same(&Run::through(new, PULL, "", "soladpcmdec table=old !").finish().samples(), &forced);
    assert_same(&Run::play(old, "table=old").samples(), &old.samples());
}

#[test]
fn a_descent_sound_file_has_its_rate_from_its_name() {
    let rate = |name: &str, properties| {
        Run::play(&Case { name: name.into(), ..case("descent2.s11").clone() }, properties).sound[0].rate
    };
    assert_eq!(
        [rate("A.S11", ""), rate("A.S22", ""), rate("A", ""), rate("A.S22", "sample-rate=8000")],
        [11025, 22050, 11025, 8000]
    );
}
