// SPDX-License-Identifier: MPL-2.0

//! Each limit gives a clear refusal under a cap on memory and processor time.

use gst::prelude::*;
use retromedia_core::formats::READERS;
use retromedia_core::media::Options;
use retromedia_core::playback::{Backwards, Item, Player};
use retromedia_core::source::Source;
use retromedia_core::time::Time;
use retromedia_fixtures::autodesk::flic;
use retromedia_fixtures::creative::voc;
use retromedia_fixtures::ea::{self, big};
use retromedia_fixtures::protracker::module::{C2, Module};
use retromedia_fixtures::westwood::vqa;
use retromedia_fixtures::{be32, bytes, cryo, signal};

use crate::support::processes::isolated;
use crate::support::{PULL, Run, case, file, ms};

const CAPPED: [&str; 3] = ["prlimit", "--data=536870912", "--cpu=30"];

fn assert_refused(element: &'static str, bytes: impl FnOnce() -> Vec<u8>, text: &str) {
    isolated(&CAPPED, || {
        Run::described(&file("a", element, bytes()), &format!("{PULL} ! {element} ! fakesink")).assert_refused(text)
    });
}

fn tiny_sound() -> Vec<u8> {
    cryo::apc(10, 1).bytes
}

fn nested(levels: usize, count: usize, innermost: Vec<u8>) -> Vec<u8> {
    (0..levels).fold(innermost, |inner, _| big::overlapping(count, &inner))
}

#[test]
fn picture_size() {
    assert_refused(
        "flidec",
        || bytes![flic::header(0xAF12, 1, 65535, 4097, 24, 40), flic::frame(&[])],
        "limit of 4096 pixels",
    );
}

#[test]
fn video_picture_size() {
    assert_refused(
        "wwvqademux",
        || vqa::Video { version: 2, width: 4100, height: 2, channels: 0 }.file(1, &[]),
        "limit of 4096 pixels",
    );
}

#[test]
fn coded_picture() {
    // From a pipe, since a file's size would show that the frame is not there.
    isolated(&CAPPED, || {
        let huge = file("a", "flidec", bytes![flic::header(0xAF12, 1, 8, 8, 8, 40), (96_u32 << 20) + 1, 0xF1FA_u16]);
        let run = Run::described(&huge, "appsrc name=source ! flidec ! fakesink");
        let source = run.start().element("source").downcast::<gst_app::AppSrc>().unwrap();
        source.push_buffer(gst::Buffer::from_slice(huge.bytes)).and_then(|_| source.end_of_stream()).unwrap();
        run.assert_refused("bytes in one coded picture");
    });
}

#[test]
fn frame_table() {
    assert_refused("fstdemux", || bytes![b"2TSF", [320, 200, 0, u32::MAX, 15, 0, 16]], "frames in a video's table");
}

#[test]
fn sample_rate() {
    assert_refused("vocdemux", || voc::file(&voc::new_sound_block(384_001, 1, 0, &[0; 9])), "limit of 384000 Hz");
}

#[test]
fn channels() {
    assert_refused("vocdemux", || voc::file(&voc::new_sound_block(8000, 9, 0, &[0; 9])), "limit of 8 channels");
}

#[test]
fn indivisible_block() {
    let stream = || ea::new_stream(&ea::pt(&[(0x83, 9)]), &[bytes![u32::MAX, vec![0_u8; 100_000]]]);
    assert_refused("eaasfdemux", stream, "in one indivisible block");
}

#[test]
fn nesting() {
    assert_eq!(Run::play(&file("a", "gamearchivedemux", nested(8, 1, tiny_sound())), "").samples().len(), 10);
    assert_refused("gamearchivedemux", || nested(9, 1, tiny_sound()), "limit of 8 levels");
}

#[test]
fn an_archive_that_contains_itself() {
    assert_refused(
        "gamearchivedemux",
        || bytes![b"BIGF", 0_u32, be32(1), be32(26), be32(0), be32(26), b"a\0"],
        "limit of 8 levels",
    );
}

#[test]
fn folders() {
    let folder = bytes![[1_u32, 1], b"a", 1_u32];
    assert_refused(
        "gamearchivedemux",
        || bytes![b"CryoBF", [0_u8; 18], [32_u32, 32], folder.repeat(100_000)],
        "levels of nested folders",
    );
}

#[test]
fn sounds_multiplied_by_nesting() {
    assert_refused("gamearchivedemux", || nested(4, 100, tiny_sound()), "limit of 262144 sounds");
}

#[test]
fn members_multiplied_without_any_sound() {
    assert_refused("gamearchivedemux", || nested(7, 100, vec![1]), "limit of 1048576 archive members");
}

#[test]
fn overlapping_members_that_each_need_a_walk() {
    let slow = || voc::file(&voc::sound_block(&[1]).repeat(50_000));
    assert_refused("gamearchivedemux", || big::overlapping(50_000, &slow()), "bytes examined");
}

#[test]
fn long_songs_multiplied_by_nesting() {
    // The most ticks for the fewest rows: the top tempo, the slowest speed, and every row delayed.
    let delayed = (0..64).fold(Module::protracker(), |module, row| module.with(row, 0, C2, 1, 0xEEF));
    let song = || delayed.with(0, 1, 0, 0, 0xF1F).with(0, 2, 0, 0, 0xFFF).ordered(&[0; 40]).bytes();
    assert_refused("gamearchivedemux", || nested(3, 100, song()), "bytes examined");
}

#[test]
fn keys_multiplied_by_nesting() {
    let like_encrypted_mix = || bytes![[0_u16, 2], signal::noise(100, 1)];
    assert_refused("gamearchivedemux", || nested(4, 100, like_encrypted_mix()), "bytes examined");
}

#[test]
fn unpacked_member() {
    assert_refused(
        "gamearchivedemux",
        || big::file(&[("a", bytes![b"\x90\xFB", be32((256 << 20) + 1), 0xFC_u8])]),
        "256 MiB",
    );
}

#[test]
fn song_length() {
    // Pattern loops in all four channels, one inside the other.
    let endless = || {
        (0..4)
            .fold(Module::protracker().with(0, 0, C2, 1, 0), |module, channel| {
                module.with(60 + channel, channel, 0, 0, 0xE6F)
            })
            .bytes()
    };
    assert_refused("moddec", endless, "4 hours");
}

#[test]
fn input_kept_in_push_mode() {
    isolated(&CAPPED, || {
        let source = "appsrc name=source stream-type=seekable size=4294967297";
        let run = Run::new(case("car.viv"), source, "");
        let source = run.element("source").downcast::<gst_app::AppSrc>().unwrap();
        source.set_callbacks(gst_app::AppSrcCallbacks::builder().seek_data(|_, _| true).build());
        run.start();
        source.push_buffer(gst::Buffer::from_slice(&case("car.viv").bytes[..])).unwrap();
        run.assert_refused("4 GiB");
    });
}

#[test]
fn pushed_input_beyond_the_memory_cap_goes_to_a_file() {
    isolated(&CAPPED, || {
        let source = "fakesrc num-buffers=600 sizetype=fixed sizemax=1048576 filltype=zero can-activate-pull=false";
        Run::new(case("car.viv"), source, "").assert_refused("found no sounds");
    });
}

#[test]
fn repeats_are_not_unrolled() {
    isolated(&CAPPED, || {
        let levels = signal::noise(100, 1);
        let run = Run::new(
            &file("a.voc", "vocdemux", voc::file(&voc::repeat(65534, &voc::sound_block(&levels)).repeat(20_000))),
            PULL,
            "",
        );
        let duration = run.preroll().duration();
        assert_eq!(duration, ms(10 * 65535 * 20_000));
        let tail = run.seek(gst::SeekFlags::FLUSH, duration - ms(5), None).finish().samples();
        assert!(tail.iter().map(|sample| ((sample >> 8) + 128) as u8).eq(levels[50..].iter().copied()));
    });
}

#[test]
fn repeats_of_empty_blocks() {
    assert_refused(
        "vocdemux",
        || voc::file(&voc::repeat(65534, &voc::sound_block(&[]).repeat(50)).repeat(1000)),
        "no samples",
    );
}

#[test]
fn a_frame_that_clears_the_picture_again_and_again() {
    assert_refused(
        "flidec",
        || bytes![flic::header(0xAF12, 1, 4096, 4096, 8, 40), flic::frame(&vec![flic::chunk(13, &[]); 60_000])],
        "chunk of type 13",
    );
}

#[test]
fn a_looping_video_of_a_billion_frames_a_second_goes_backwards_in_little_memory() {
    isolated(&CAPPED, || {
        let header = ea::block(b"MVhd", &bytes![b"vp60", [16_u16, 16], [1_u32, 4, 1_000_000_000, 1]]);
        let source = Source::from_bytes(bytes![header, ea::block(b"MV0K", b"data")]);
        let reader = READERS.iter().find(|reader| reader.element == "eaasfdemux").unwrap();
        let mut player = Player::open(reader, &source, &Options { repeats: None, ..Options::default() }).unwrap();
        let item = Backwards::new(Time::ZERO..Time::SECOND).next_item(&mut player).unwrap().unwrap();
        assert!(matches!(item, Item::Coded(frame) if frame.span.start.nanos() > 999_999_000));
    });
}
