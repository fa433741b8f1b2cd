// SPDX-License-Identifier: MPL-2.0

//! Files from a web server, through each kind of buffer.

use gst::SeekFlags;
use gst::prelude::*;
use retromedia_fixtures::ea::big;
use retromedia_fixtures::westwood::aud;
use retromedia_fixtures::westwood::mix::{self, MixIndex};
use retromedia_fixtures::{Case, long};

use crate::support::server::{Offers, Server};
use crate::support::{Run, assert_same, case, file, for_cases, ms};

const DOWNLOAD_BUFFER: &str = "downloadbuffer temp-template=TEMP/XXXXXX";
const QUEUE_ON_DISK: &str = "queue2 temp-template=TEMP/XXXXXX";
const RING_BUFFER: &str = "queue2 ring-buffer-max-size=20000";

fn through_buffer(case: &Case, server: &Server, buffer: &str) -> Run {
    let buffer = buffer.replace("TEMP", env!("CARGO_TARGET_TMPDIR"));
    Run::new(case, &format!("souphttpsrc proxy=\"\" location={} ! {buffer}", server.uri), "")
}

/// As Totem sets it up.
fn downloading_player(case: &Case, server: &Server) -> Run {
    let run = Run::player("playbin", case);
    run.pipeline.set_property("uri", &server.uri);
    run.pipeline.set_property_from_str("flags", "audio+video+native-audio+native-video+download");
    run.pipeline.connect("source-setup", false, |values| {
        values[1].get::<gst::Element>().unwrap().set_property("proxy", "");
        None
    });
    run
}

#[test]
fn every_kind_of_buffer_delivers_the_whole_file() {
    for case in ["ima1.aud", "looped.as4", "bytes.wss", "version2.vqa", "car.viv"].map(case) {
        for offers in [Offers::Ranges, Offers::OnlyTheLength, Offers::NoLength] {
            let server = Server::new(case, offers);
            for buffer in [DOWNLOAD_BUFFER, QUEUE_ON_DISK, RING_BUFFER, "queue2"] {
                // Without a length, downloadbuffer never ends, whatever follows it.
                if (offers, buffer) != (Offers::NoLength, DOWNLOAD_BUFFER) {
                    println!("{}, {offers:?}, {buffer}", case.name);
                    let output = through_buffer(case, &server, buffer).finish();
                    output.assert_matches(case);
                    assert_eq!(output.warnings, [""; 0]);
                }
            }
        }
    }
}

#[test]
fn a_download_starts_long_before_it_ends_and_then_seeks() {
    let stream = file("long.asf", "eaasfdemux", long::ea_xa(4_000_000));
    let whole = Run::play(&stream, "");
    for offers in [Offers::Ranges, Offers::OnlyTheLength] {
        let server = Server::new(&stream, offers);
        server.send_only_up_to(300_000);
        let run = downloading_player(&stream, &server);
        run.preroll();
        server.send_only_up_to(usize::MAX);
        let span = ms(70_000)..ms(71_000);
        run.seek(SeekFlags::FLUSH, span.start, Some(span.end)).finish().assert_is_part_of(&whole, span);
    }
}

#[test]
fn opening_an_archive_asks_a_simple_server_for_no_range() {
    let sound = case("ws.aud");
    let members = [("video", vec![0; 3 << 20]), ("a.aud", sound.bytes.clone())];
    let archive = file("a.viv", "gamearchivedemux", big::file(&members));
    for buffer in [DOWNLOAD_BUFFER, QUEUE_ON_DISK] {
        let server = Server::new(&archive, Offers::NoWordOnRanges);
        server.send_only_up_to(20_000);
        let run = through_buffer(&archive, &server, buffer);
        run.start();
        // Time for the reader to get ahead of the download.
        std::thread::sleep(std::time::Duration::from_millis(200));
        server.send_only_up_to(usize::MAX);
        run.finish().assert_matches(sound);
    }
}

#[test]
fn a_download_that_has_stalled_can_be_stopped() {
    let server = Server::new(case("ima1.aud"), Offers::Ranges);
    server.send_only_up_to(20_000);
    for buffer in [DOWNLOAD_BUFFER, QUEUE_ON_DISK] {
        let run = through_buffer(case("ima1.aud"), &server, buffer);
        run.preroll().start();
        assert_eq!(run.pipeline.set_state(gst::State::Ready), Ok(gst::StateChangeSuccess::Success));
    }
}

#[test]
fn a_player_recognises_every_format_without_knowing_its_size() {
    // Only their size gives these away.
    for_cases(
        |case| case.autoplugs && !matches!(&case.name[..], "plain.aud" | "flashpoint.pbo"),
        |case| {
            let server = Server::new(case, Offers::Ranges);
            downloading_player(case, &server).finish().assert_equals(&Run::play(case, ""));
        },
    );
}

#[test]
fn a_mix_with_a_hole_between_its_members_is_recognised() {
    let sound = aud::ima(9000, 1, 22050, 1);
    let mut members = vec![("A.AUD", sound.bytes.clone()), ("B.AUD", sound.bytes.clone())];
    mix::sort(&mut members);
    members[0].1.extend([0; 87]);
    let mut mix = file("edited.mix", "gamearchivedemux", mix::file(&members, MixIndex::Plain));
    let first_size = 6 + 8;
    mix.bytes[first_size..][..4].copy_from_slice(&(sound.bytes.len() as u32).to_le_bytes());

    let server = Server::new(&mix, Offers::Ranges);
    assert_same(&downloading_player(&mix, &server).finish().samples(), &sound.samples().repeat(2));
}
