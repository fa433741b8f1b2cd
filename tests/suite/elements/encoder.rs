// SPDX-License-Identifier: MPL-2.0

//! The encoder core, by way of `wwaudenc`.

use std::process::Command;

use gst::prelude::*;
use retromedia_fixtures::{bytes, signal};

use crate::support::processes::{ffmpeg_samples, succeed};
use crate::support::signal::{assert_near, decibels, level, noise_level};
use crate::support::{PULL, Run, Saved, assert_same, case, file, ms};

fn encode(samples: &[i16], channels: usize, sink: &str) -> Run {
    let raw = format!("rawaudioparse pcm-format=s16le sample-rate=22050 num-channels={channels}");
    Run::described(&file("in.raw", "", bytes![samples]), &format!("{PULL} ! {raw} ! wwaudenc ! {sink} name=out"))
}

fn encode_to_file(samples: &[i16], channels: usize) -> Vec<u8> {
    encode_to_file_after(samples, channels, |_| {})
}

fn encode_to_file_after(samples: &[i16], channels: usize, prepare: impl FnOnce(&Run)) -> Vec<u8> {
    let run = encode(samples, channels, "filesink");
    let path = run.saved.folder.path().join("out.aud");
    run.element("out").set_property("location", path.to_str());
    prepare(&run);
    run.finish();
    std::fs::read(path).unwrap()
}

#[test]
fn the_header_is_right_and_both_decoders_read_the_file() {
    for (frames, channels) in [(1, 1), (1024, 1), (5001, 1), (5001, 2), (6000, 2)] {
        let samples = signal::music(frames, channels, 1);
        let aud = file("a.aud", "wwauddemux", encode_to_file(&samples, channels));
        assert_eq!(
            aud.bytes[..12],
            bytes![22050_u16, aud.bytes.len() as u32 - 12, 2 * samples.len() as u32, 1 + channels as u8, 99_u8]
        );

        let decoded = Run::play(&aud, "").samples();
        assert_eq!(decoded.len(), samples.len());
        if frames > 1 {
            // IMA's step needs a few samples to grow to the first note.
            let (decoded, samples) = (&decoded[32..], &samples[32..]);
            let signal_to_noise = decibels(level(samples) / noise_level(decoded, samples));
            assert!(signal_to_noise > 22.0, "{signal_to_noise} dB");
            assert_eq!(ffmpeg_samples(&Saved::new(&aud).path).len(), frames.next_multiple_of(2) * channels);
        }
    }
}

#[test]
fn a_sink_that_cannot_seek_gets_the_same_file_in_order() {
    let samples = signal::music(9000, 2, 2);
    let run = encode(&samples, 2, "appsink sync=false");
    let sink = run.start().element("out").downcast::<gst_app::AppSink>().unwrap();
    let pieces = std::iter::from_fn(|| Some(sink.pull_sample().ok()?.buffer()?.map_readable().ok()?.to_vec()));
    assert!(pieces.flatten().eq(encode_to_file(&samples, 2)));
}

#[test]
fn times_pass_through_it_but_the_raw_sounds_bytes_do_not() {
    let run = Run::described(
        case("ima1.aud"),
        &format!("{PULL} ! wwauddemux ! wwaudenc name=encoder ! fakesink async=false"),
    );
    run.finish();
    let (pad, start) = (run.element("encoder").static_pad("src").unwrap(), gst::format::Bytes::ZERO);
    assert_eq!(pad.query_duration(), Some(Run::new(case("ima1.aud"), PULL, "").preroll().duration()));
    assert_eq!(pad.query_duration::<gst::format::Bytes>(), None);
    assert!(!pad.send_event(gst::event::Seek::new(
        1.0,
        gst::SeekFlags::FLUSH,
        gst::SeekType::Set,
        start,
        gst::SeekType::None,
        start
    )));
}

#[test]
fn it_is_a_decibel_quieter_than_ffmpeg() {
    let song = Run::through(case("protracker.mod"), PULL, "", "audio/x-raw,rate=22050 !").finish().samples();
    for (samples, channels) in [(signal::music(60_000, 1, 3), 1), (song, 2)] {
        let raw = Saved::new(&file("in.raw", "", bytes![samples]));
        let theirs = raw.folder.path().join("theirs.aud");
        let input = ["-f", "s16le", "-ar", "22050", "-ac", &channels.to_string(), "-i"];
        succeed(
            Command::new("ffmpeg")
                .args(input)
                .arg(&raw.path)
                .args(["-c:a", "adpcm_ima_ws", "-f", "wsaud"])
                .arg(&theirs),
        );

        let ours = Run::play(&file("a.aud", "wwauddemux", encode_to_file(&samples, channels)), "").samples();
        let gain = decibels(noise_level(&ffmpeg_samples(&theirs), &samples) / noise_level(&ours, &samples));
        println!("{channels} channels: {gain:.2} dB less noise");
        assert!(gain >= 1.0, "{gain} dB");
    }
}

#[test]
fn what_the_header_cannot_hold_fails_in_negotiation() {
    crate::support::init();
    for refused in ["rate=65536,channels=1", "rate=22050,channels=3"] {
        let mut harness = gst_check::Harness::new("wwaudenc");
        harness.set_src_caps_str(&format!("audio/x-raw,format=S16LE,layout=interleaved,{refused}"));
        assert_eq!(harness.push(gst::Buffer::from_slice([0; 12])), Err(gst::FlowError::NotNegotiated));
    }
    Run::described(case("mixed.voc"), &format!("{PULL} ! vocdemux ! wwaudenc ! fakesink async=false"))
        .assert_refused("stream error");
}

#[test]
fn a_flushing_seek_begins_the_file_anew() {
    let samples = signal::music(9000, 1, 1);
    let written = encode_to_file_after(&samples, 1, |run| _ = run.preroll().seek(gst::SeekFlags::FLUSH, ms(200), None));
    assert_same(&written, &encode_to_file(&samples[4410..], 1));
}

#[test]
fn once_begun_it_holds_upstream_to_its_caps() {
    let chain = "vocdemux ! audioconvert ! audioresample sinc-filter-mode=full ! wwaudenc ! filesink name=out";
    let run = Run::described(case("mixed.voc"), &format!("{PULL} ! {chain}"));
    let path = run.saved.folder.path().join("out.aud");
    run.element("out").set_property("location", path.to_str());
    run.finish();
    let written = Run::play(&file("a.aud", "wwauddemux", std::fs::read(path).unwrap()), "");
    assert_eq!((written.sound[0].rate, written.sound[0].channels), (10_000, 1));
    assert_near(written.sound_end(), Run::play(case("mixed.voc"), "").sound_end(), 1e7);
}
