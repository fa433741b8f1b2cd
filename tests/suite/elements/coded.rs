// SPDX-License-Identifier: MPL-2.0

//! Videos whose pictures go out coded.

use std::process::Command;

use gst::prelude::*;
use gst::{ClockTime, SeekFlags, SeekType};
use once_cell::sync::Lazy;
use retromedia_fixtures::ea::{self, video};
use retromedia_fixtures::{Case, Pictures, bytes};

use crate::support::command::{convert, retromedia};
use crate::support::processes::{ffmpeg_pictures, ffmpeg_samples, isolated, succeed, text};
use crate::support::{self, PULL, PUSH, Run, Saved, assert_same, file, ms};

/// 30 frames at 25 a second, in groups of 9 with B frames, and what FFmpeg makes of them.
pub static MPEG: Lazy<Case> = Lazy::new(|| {
    let options = "-v error -f lavfi -i testsrc=s=64x48 -frames:v 30 -pix_fmt yuv420p -g 9 -bf 2 -f mpeg2video -";
    let stream = succeed(Command::new("ffmpeg").args(options.split(' '))).stdout;
    let (mut starts, mut has_picture) = (vec![0], false);
    for at in memchr::memmem::find_iter(&stream, b"\0\0\x01").filter(|at| matches!(stream[at + 3], 0 | 0xB3)) {
        if has_picture {
            starts.push(at);
        }
        has_picture = stream[at + 3] == 0;
    }
    starts.push(stream.len());
    let blocks: Vec<_> = starts.windows(2).map(|pair| ea::block(b"MPCh", &stream[pair[0]..pair[1]])).collect();
    let (bytes, sound) = video::with_sound(&blocks, true);
    let mut pictures = Pictures { width: 64, height: 48, frame_rate: (25, 1), frames: vec![vec![0; 64 * 72]] };
    pictures.frames = ffmpeg_pictures(&Saved::new(&file("a.m2v", "", stream)).path, &pictures, false);
    Case { pictures: Some(pictures), ..Case::new("video.mpc", "eaasfdemux", bytes, vec![sound]) }
});

/// 20 frames at 10 a second, each of which is its number. Every eighth is a key frame.
fn vp6() -> Case {
    let header = ea::block(b"MVhd", &bytes![b"vp60", [64_u16, 48], [20_u32, 1, 10, 1]]);
    let blocks: Vec<_> =
        (0..20).map(|index| ea::block(if index % 8 == 0 { b"MV0K" } else { b"MV0F" }, &[index])).collect();
    let (bytes, sound) = video::with_sound(&blocks, false);
    let pictures =
        Pictures { width: 64, height: 48, frame_rate: (10, 1), frames: (0..20).map(|index| vec![index]).collect() };
    Case { pictures: Some(pictures), ..Case::new("video.vp6", "eaasfdemux", bytes![header, bytes], vec![sound]) }
}

#[test]
fn a_seek_goes_on_from_the_key_frame_before_it() {
    for source in [PULL, PUSH] {
        let run = Run::new(&vp6(), source, "");
        run.finish().assert_matches(&vp6());
        let (sender, flags) = std::sync::mpsc::channel();
        run.preroll().element("video").sink_pads()[0].add_probe(gst::PadProbeType::BUFFER, move |_, info| {
            sender.send(info.buffer().unwrap().flags().contains(gst::BufferFlags::DELTA_UNIT)).unwrap();
            gst::PadProbeReturn::Ok
        });
        let output = run.seek(SeekFlags::FLUSH, ms(1150), None).finish();
        assert_eq!(output.pictures().concat(), Vec::from_iter(8..20));
        assert_eq!(output.frames[0].time, ms(800));
        assert!(flags.try_iter().eq((8..20).map(|index| index % 8 != 0)));
    }
}

#[test]
fn players_show_them_and_seek_to_the_frame() {
    let frames = &MPEG.pictures.as_ref().unwrap().frames;
    for player in ["playbin", "playbin3"] {
        Run::player(player, &MPEG).finish().assert_matches(&MPEG);
        for first in [1, 8, 9, 17, 29] {
            let run = Run::player(player, &MPEG);
            let output =
                run.preroll().seek(SeekFlags::FLUSH | SeekFlags::ACCURATE, ms(40 * first as u64), None).finish();
            assert_same(&output.pictures(), &frames[first..]);
        }
    }
}

#[test]
fn backwards_each_group_comes_in_order() {
    let run = Run::new(&vp6(), PULL, "");
    run.preroll().send(gst::event::Seek::new(
        -1.0,
        SeekFlags::FLUSH,
        SeekType::Set,
        ClockTime::ZERO,
        SeekType::Set,
        ms(2000),
    ));
    assert_eq!(run.settle().finish().pictures().concat(), Vec::from_iter((8..20).chain(0..8)));
}

#[test]
fn without_a_decoder_the_sound_plays() {
    isolated(&[], || {
        support::init();
        let registry = gst::Registry::get();
        registry.remove_plugin(&registry.find_plugin("libav").unwrap());
        let run = Run::player("playbin", &vp6());
        assert_eq!(run.preroll().duration().mseconds(), 20 * 1400 * 1000 / 22050);
        assert_same(&run.finish().samples(), &vp6().samples());
    });
}

#[test]
fn the_command_plays_and_converts_them() {
    let (saved, pictures) = (Saved::new(&MPEG), MPEG.pictures.as_ref().unwrap());
    assert!(convert(&saved, &[]).status.success());
    let written = saved.folder.path().join("out/video.mkv");
    assert_same(&ffmpeg_pictures(&written, pictures, false), &pictures.frames);
    assert_same(&ffmpeg_samples(&written), &MPEG.samples());
    assert!(text(&succeed(&mut retromedia("play", &saved.path)).stdout).contains("Decoded 30 pictures"));
}
