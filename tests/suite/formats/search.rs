// SPDX-License-Identifier: MPL-2.0

//! The search through a file of unknown layout finds every sound in it, and nothing else.

use std::path::Path;

use retromedia_core::error::Error;
use retromedia_core::formats::{self, READERS};
use retromedia_core::media::Options;
use retromedia_core::playback::Player;
use retromedia_core::source::Source;
use retromedia_fixtures::creative::voc;
use retromedia_fixtures::ea::big;
use retromedia_fixtures::gravis::patch;
use retromedia_fixtures::{bytes, cryo, harvester, microsoft, signal};

use crate::support::{Run, assert_same, case, file, for_cases};

/// The formats of the sounds found, and "video" for each video.
fn search(bytes: Vec<u8>) -> Vec<&'static str> {
    let reader = READERS.iter().find(|reader| reader.element == "gamearchivedemux").unwrap();
    match Player::open(reader, &Source::from_bytes(bytes), &Options::default()) {
        Ok(player) => {
            let contents = player.contents();
            let sounds = contents.chapters.iter().filter_map(|chapter| chapter.sound.format);
            sounds.chain(contents.videos.iter().map(|_| "video")).collect()
        }
        Err(Error::Empty(_)) => Vec::new(),
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn the_search_does_not_let_a_false_size_swallow_a_sound() {
    let (real, decoy) = (harvester::cmp(2000, 1), cryo::apc_header(9_000_000, 1));
    let output = Run::play(
        &file("a.bin", "gamearchivedemux", [vec![7; 131_070], decoy, vec![7; 99], real.bytes.clone()].concat()),
        "",
    );
    assert_same(&output.samples(), &real.samples());
}

#[test]
fn a_found_sound_without_a_length_ends_where_the_next_begins() {
    let (endless, next) = (case("pcm.wss"), case("ima1.aud"));
    let output = Run::play(&file("a.bin", "gamearchivedemux", bytes![b"junk", endless.bytes, next.bytes]), "");
    assert_same(&output.samples(), &[endless.samples(), next.samples()].concat());
}

#[test]
fn every_sound_with_a_mark_is_found_among_other_bytes() {
    let has_mark = |bytes: &[u8]| {
        let is_there =
            |&(mark, offset): &(&[u8], u64)| bytes.get(offset as usize..).is_some_and(|rest| rest.starts_with(mark));
        formats::all().iter().flat_map(|format| format.signatures).any(is_there)
    };
    for_cases(
        |case| has_mark(&case.bytes) && !case.runs_to_end,
        |case| {
            let buried = bytes![b"MZ", signal::noise(999, 1), case.bytes, [0xEE_u8; 99]];
            if search(buried.clone()) != ["video"] {
                let found = Run::play(&file("a.bin", "gamearchivedemux", buried), "");
                assert_same(&found.samples(), &Run::play(case, "").samples());
            }
        },
    );
}

/// What programs hold: each mark, and headers as a writer keeps them, with their sizes blank.
fn signatures() -> Vec<Vec<u8>> {
    let blank = |name: &str, length: usize, size_at: usize| {
        let mut header = case(name).bytes[..length].to_vec();
        header[size_at..][..4].fill(0);
        header
    };
    let mut signatures = vec![
        patch::file(&[])[..22].to_vec(),
        voc::file(&[])[..26].to_vec(),
        voc::file(&[1, 0, 0, 0, 156, 0]),
        microsoft::wav(0, 1).bytes,
        bytes![microsoft::wav(0, 1).bytes[..40], u32::MAX],
        b"CRYO_APC1.20".into(),
        b"\x8D\x0BSOL\0".into(),
        b"BNKl\x02\0".into(),
        b"WSS0\0\0\0\0\x01\0".into(),
        b"Sound of 3 0 1 1 0 1.0 dogs barking, from the first disc".into(),
        blank("harvester.cmp", 14, 4),
        blank("single.eas", 32, 12),
    ];
    signatures.extend(formats::all().iter().flat_map(|format| format.signatures).map(|(mark, _)| mark.to_vec()));
    signatures
}

#[test]
fn signatures_among_text_tables_and_code_are_no_sounds() {
    const SIZE: usize = 600_000;
    let text = b"%s: cannot open\0Corrupt patch header\0out of memory\0".repeat(SIZE / 50);
    let mut random = fastrand::Rng::with_seed(1);
    let small_numbers = bytes![(0..SIZE / 4).map(|_| random.u32(..40)).collect::<Vec<_>>()];
    for signature in signatures() {
        println!("{}", signature.escape_ascii());
        for mut program in [text.clone(), small_numbers.clone(), vec![0; SIZE], signal::noise(SIZE, 1)] {
            for start in (2000..SIZE / 2).step_by(3001) {
                program[start..][..signature.len()].copy_from_slice(&signature);
            }
            assert_eq!(search(bytes![b"MZ", program]), [""; 0]);
        }
    }
}

#[test]
fn a_whole_header_counts_only_before_what_could_be_a_recording() {
    let buried = |levels: Vec<u8>| search(bytes![b"MZ", voc::file(&voc::sound_block(&levels)), [0_u8; 99]]);
    let pointers = bytes![(0..999).map(|index| [0x0040_1000 + 16 * index, 0_u32]).collect::<Vec<_>>()];
    assert_eq!(buried(pointers), [""; 0]);
    let square_wave = [[0_u8; 20], [255; 20]].concat().repeat(200);
    assert_eq!(buried(square_wave), ["Creative VOC"]);
    let off_centre = [0, 0, 0, 1, 3, 6, 9, 6, 3, 1].repeat(500);
    assert_eq!(buried(off_centre), ["Creative VOC"]);
}

#[test]
fn a_voc_counts_only_if_its_blocks_end_as_a_file_does() {
    let whole = voc::plain(3000).bytes;
    let (unended, junk) = (&whole[..whole.len() - 1], [0xEE_u8; 99]);
    let count = |bytes: Vec<u8>| search(bytes![b"MZ", bytes]).len();
    assert_eq!(count(bytes![unended, junk]), 0);
    assert_eq!(count(bytes![unended]), 1);
    assert_eq!(count(bytes![unended, whole, junk]), 2);
    // LucasArts speech.
    assert_eq!(count(bytes![whole[..19], 0_u8, whole[20..], junk]), 1);
    let before_tables = bytes![signal::eight_bit(&signal::music(5000, 1, 1)).0, [0_u8; 1024]];
    assert_eq!(count(bytes![voc::file(&voc::sound_block(&before_tables)), junk]), 0);
}

#[test]
fn a_file_that_only_passes_for_a_cut_archive_is_searched() {
    let like_pbo = bytes![b"tile\0", [0_u32, 0, 0, 0, 900_000], [0_u8; 21]];
    assert_eq!(search(like_pbo.clone()), [""; 0]);
    let sound = voc::plain(3000);
    let output = Run::play(&file("tiles.dat", "gamearchivedemux", bytes![like_pbo, b"junk", sound.bytes]), "");
    assert_same(&output.samples(), &sound.samples());
    assert_eq!(output.warnings, [""; 0]);
}

#[test]
fn players_send_us_a_series_of_wavs_and_archives_open_it() {
    let series = case("series.bin");
    Run::player("playbin", series).finish().assert_matches(series);
    let member = Run::play(&file("a.viv", "gamearchivedemux", big::file(&[("a.dat", series.bytes.clone())])), "");
    assert_same(&member.samples(), &series.samples());
}

/// Among them are libmodplug and WildMIDI, which hold a patch's signature.
#[test]
fn the_machines_own_programs_hold_no_sounds_but_wavs() {
    let is_program = |path: &Path| path.starts_with("/usr/bin") || path.to_string_lossy().contains(".so");
    let entries = ["/usr/bin", "/usr/lib"]
        .into_iter()
        .flat_map(|folder| walkdir::WalkDir::new(folder).max_depth(2).into_iter().flatten());
    let mut count = 0;
    for entry in entries.filter(|entry| entry.file_type().is_file() && is_program(entry.path())) {
        if entry.metadata().is_ok_and(|about| about.len() < 2 << 20)
            && let Ok(bytes) = std::fs::read(entry.path())
        {
            let found = search(bytes);
            assert!(found.iter().all(|&format| format == "WAV"), "{}: {found:?}", entry.path().display());
            count += 1;
        }
    }
    assert!(count > 100);
}
