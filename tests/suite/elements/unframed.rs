// SPDX-License-Identifier: MPL-2.0

//! The decoders behind libav's demuxers, and on rips without a header.

use retromedia_fixtures::westwood::aud;
use retromedia_fixtures::{Case, bytes, cryo, sierra};

use crate::support::{PULL, Run, assert_same, case, file};

fn decode(case: &Case, chain: &str) -> Run {
    Run::described(case, &format!("filesrc name=source {chain} ! fakesink name=audio"))
}

/// With buffers of an odd size and of the usual one.
fn check_rip(data: &[u8], caps: &str, decoder: &str, expected: &[i16]) {
    for block_size in [333, 4096] {
        let chain = format!("blocksize={block_size} ! {caps},rate=22050 ! {decoder}");
        let output = decode(&file("rip.bin", "", data.to_vec()), &chain).finish();
        assert_same(&output.samples(), expected);
        assert!(output.sound_end() > 0.0);
    }
}

#[test]
fn westwood_ima_behind_libav_has_the_engines_samples() {
    for channels in [1, 2] {
        let aud = aud::ima(30_000, channels, 22050, 1);
        assert_same(&decode(&aud, "! avdemux_wsaud ! imaadpcmdec-ww").finish().samples(), &aud.samples());
    }
    for video in ["version2.vqa", "short_sound.vqa"].map(case) {
        let chain = "! avdemux_wsvqa ! audio/x-adpcm ! imaadpcmdec-ww";
        assert_same(&decode(video, chain).finish().samples(), &video.samples());
    }
}

#[test]
fn sierra_dpcm_plays_behind_libav() {
    let clip = case("dpcm16.sol");
    let output = decode(clip, "! avdemux_sol ! soladpcmdec").finish();
    output.assert_equals(&Run::play(clip, ""));
    assert!(output.sound_end() > 0.0);

    let clip = case("new.sol");
    decode(clip, "! avdemux_sol ! capssetter caps=audio/x-dpcm,depth=8 ! soladpcmdec").finish().assert_matches(clip);
}

#[test]
fn rips_give_the_samples_of_the_files_that_they_came_from() {
    for channels in [1, 2] {
        let aud = aud::ima(30_000, channels, 22050, 1);
        let data: Vec<_> = aud.bytes[12..].chunks(520).flat_map(|chunk| &chunk[8..]).copied().collect();
        check_rip(
            &data,
            &format!("audio/x-adpcm,layout=westwood,channels={channels}"),
            "imaadpcmdec-ww",
            &aud.samples(),
        );

        let apc = cryo::apc(30_000, channels);
        let predictors: String = bytes![100_i32, -100_i32].iter().map(|byte| format!("{byte:02x}")).collect();
        let caps = format!("audio/x-adpcm,layout=apc,channels={channels},codec_data=(buffer){predictors}");
        check_rip(&apc.bytes[32..][..15_000 * channels], &caps, "imaadpcmdec-apc", &apc.samples());
    }
    let cmp = case("harvester.cmp");
    check_rip(&cmp.bytes[14..], "audio/x-adpcm,layout=cmp,channels=1", "imaadpcmdec-cmp", &cmp.samples());
    let sol = case("dpcm16.sol");
    check_rip(&sol.bytes[14..], "audio/x-dpcm,layout=sol,channels=2", "soladpcmdec", &Run::play(sol, "").samples());
}

#[test]
fn sierras_8_bit_table_is_told_from_the_data_unless_it_is_set() {
    let caps = "audio/x-dpcm,layout=sol,channels=1,depth=8";
    for clip in [sierra::sol8(false, 9000), sierra::sol8(true, 9000), sierra::sol8(true, 150_000)] {
        check_rip(&clip.bytes[14..], caps, "soladpcmdec", &clip.samples());
        let as_old = Run::new(&clip, PULL, "table=old").finish().samples();
        check_rip(&clip.bytes[14..], caps, "soladpcmdec table=old", &as_old);
    }
}

#[test]
fn another_depth_is_refused_by_name() {
    decode(case("old.sol"), "! audio/x-dpcm,layout=sol,rate=22050,channels=1,depth=12 ! soladpcmdec")
        .assert_refused("Sierra DPCM of 12 bits");
}
