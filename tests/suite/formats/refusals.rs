// SPDX-License-Identifier: MPL-2.0

//! Files that cannot be played, wholly or in part, and what is said of them.

use retromedia_core::formats::READERS;
use retromedia_fixtures::autodesk::flic;
use retromedia_fixtures::bohemia::pbo;
use retromedia_fixtures::creative::voc;
use retromedia_fixtures::ea::{self, big};
use retromedia_fixtures::gravis::patch;
use retromedia_fixtures::protracker::module::Module;
use retromedia_fixtures::westwood::{aud, vqa};
use retromedia_fixtures::{bytes, cryo, harvester, microsoft, signal};

use crate::support::{self, PULL, Run, assert_same, case, file};

#[test]
fn nothing_to_play_is_an_error_that_names_the_cause() {
    let wav = microsoft::wav(100, 1).bytes;
    let microsoft = bytes![b"\x30\x26\xB2\x75\x8E\x66\xCF\x11", [0_u8; 64]];
    let video = vqa::Video { version: 2, width: 8, height: 2, channels: 0 };
    let mut without_positions = Module::protracker().bytes();
    without_positions[950] = 0;
    let refusals = [
        ("a.aud", "wwauddemux", wav.clone(), "RIFF WAV"),
        ("a.wss", "wssdemux", wav, "RIFF WAV"),
        ("a.asf", "eaasfdemux", microsoft, "Microsoft ASF"),
        ("a.aud", "wwauddemux", case("old.sol").bytes.clone(), "which soldemux reads"),
        ("a.aud", "wwauddemux", aud::file(22050, 2, 33, 16, &aud::chunk(&[0; 4], 16)), "Sonarc"),
        ("a.asf", "eaasfdemux", ea::new_stream(&ea::pt(&[(0xA0, 0x1B)]), &[vec![0; 8]]), "ATRAC3plus"),
        ("a.tgv", "eaasfdemux", ea::block(b"kVGT", &[0; 40]), "picture size 0x0"),
        ("a.hnm", "hnmdemux", cryo::hnm::file(b"HNM6", (12, 8), &[vec![]]), "picture size 12x8"),
        ("a.vmd", "vmddemux", bytes![case("video.vmd").bytes[..24], b"iv32", case("video.vmd").bytes[28..]], "Indeo 3"),
        ("a.vmd", "vmddemux", case("video.vmd").bytes[..9000].to_vec(), "before their table"),
        ("a.vmd", "vmddemux", b"Vocaloid Motion Data 0002".to_vec(), "MikuMikuDance"),
        ("a.mve", "mvedemux", b"FORM\0\0\0\0MOVE".to_vec(), "Wing Commander III"),
        ("a.voc", "vocdemux", voc::file(&voc::block(5, b"only text")), "no samples"),
        ("a.pig", "descentdemux", bytes![b"PPIG", [2_u32, 0]], "only pictures"),
        ("a.aud", "soldemux", bytes![b"OGG ", 0_u32], "ScummVM"),
        ("INDEX.001", "gamearchivedemux", harvester::dat_index(), "this is an index"),
        ("a.asf", "eaasfdemux", ea::new_stream(&ea::pt(&[(0x84, 0)]), &[vec![0; 8]]), "sample rate 0"),
        ("a.asf", "eaasfdemux", ea::new_stream(b"PT\x02\0\xFF", &[vec![0; 8]]), "no table of weights"),
        ("a.abk", "eabnkdemux", ea::indices::abk(&[], b"S10A"), "next generation"),
        ("a.eas", "eaasfdemux", ea::eacs(22050, 3, 1, 0, 10, 32), "3 bytes per sample"),
        ("a.aud", "wwauddemux", aud::file(22050, 2, 99, 0, &aud::chunk(&[], 0)), "no samples"),
        ("a.flc", "flidec", bytes![flic::header(0xAF12, 1, 0, 8, 8, 1), flic::frame(&[])], "picture size 0x8"),
        ("a.flc", "flidec", flic::header(0xAF12, 0, 8, 8, 8, 1), "no frames"),
        ("a.vqa", "wwvqademux", video.file(0, &[]), "no frames"),
        ("a.vqa", "wwvqademux", video.file(1, &vqa::chunk(b"VQFR", &vqa::chunk(b"VPTR", &[0; 4]))), "VPTR"),
        ("a.pbo", "gamearchivedemux", pbo::with_properties(b"encryption\0x\0", &[]), "an encrypted PBO"),
        ("a.idx", "gamearchivedemux", bytes![b"GABA", [4_u32, 0]], "Emperor"),
        ("a.pat", "patdemux", patch::file(&[]), "no waves"),
        ("a.mod", "moddec", without_positions, "no positions"),
        ("a.bin", "gamearchivedemux", signal::noise(5000, 1), "no sounds"),
    ];
    for (name, element, bytes, cause) in refusals {
        for source in [PULL, support::PUSH] {
            Run::new(&file(name, element, bytes.clone()), source, "").assert_refused(cause);
        }
    }
    for reader in READERS {
        Run::described(&file("a", "", vec![]), &format!("{} ! {} ! fakesink", support::PUSH, reader.element))
            .assert_refused("the file is empty");
    }
}

#[test]
fn a_bad_sound_among_others_is_skipped_with_its_cause() {
    let (section, clip, member) = (case("xa.asf"), case("old.sol"), case("ima1.aud"));
    let unknown_section = ea::new_stream(&ea::pt(&[(0xA0, 0x1A)]), &[vec![0; 8]]);
    let mut mp3_wav = microsoft::wav(100, 1).bytes;
    mp3_wav[20] = 0x55;
    // It unpacks to 100 bytes, and its first command copies from before their start.
    let bad_packing = vec![0x10, 0xFB, 0, 0, 100, 0x00, 0x20, 0xFC];
    let files = [
        (section, 2, "eaasfdemux", bytes![section.bytes, unknown_section, section.bytes], "ATRAC3"),
        (clip, 1, "soldemux", bytes![mp3_wav, clip.bytes], "MP3 in a WAV"),
        (member, 1, "gamearchivedemux", big::file(&[("a", bad_packing), ("b", member.bytes.clone())]), "33 bytes back"),
    ];
    for (good, count, element, bytes, cause) in files {
        let output = Run::play(&file("a", element, bytes), "");
        assert_same(&output.samples(), &good.samples().repeat(count));
        assert!(output.warnings.len() == 1 && output.warnings[0].contains(cause), "{:?}", output.warnings);
    }
}
