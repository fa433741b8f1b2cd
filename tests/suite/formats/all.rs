// SPDX-License-Identifier: MPL-2.0

//! What every format must get right.

use retromedia_core::formats::READERS;

use crate::support::{self, CASES, PULL, PUSH, Run, case, for_all_cases};

#[test]
fn every_reader_has_cases() {
    // Songs have no exact samples, and tests of their own.
    for reader in READERS.iter().filter(|reader| reader.element != "gamemididec") {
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
        for (index, frame) in output.frames.iter().enumerate() {
            assert_eq!(frame.time.nseconds(), frame_time(index));
        }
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
fn a_video_plays_whatever_its_header_leaves_out() {
    let (vqa_flags, vqa_count, flic_count) = (22, 24, 6);
    for (name, field) in [("version1.vqa", vqa_flags), ("version2.vqa", vqa_count), ("carpet.dat", flic_count)] {
        let mut vague = case(name).clone();
        vague.bytes[field..field + 2].fill(0);
        for source in [PULL, PUSH] {
            Run::new(&vague, source, "").finish().assert_matches(case(name));
        }
    }
}
