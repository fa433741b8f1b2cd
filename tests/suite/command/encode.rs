// SPDX-License-Identifier: MPL-2.0

//! `retromedia encode`.

use std::net::TcpListener;
use std::path::Path;
use std::process::{Command, Output};

use retromedia_fixtures::signal::{eight_bit, music};
use retromedia_fixtures::{Case, bytes, microsoft, xiph};

use crate::support::command::{convert, files_in, retromedia};
use crate::support::processes::{succeed, text};
use crate::support::signal::{assert_near, pitch};
use crate::support::{self, Run, Saved, assert_same, case, file};

fn encode(input: &Path, out: &Path, options: &str) -> Output {
    retromedia("encode", input).arg("-o").arg(out).args(options.split(' ')).output().unwrap()
}

fn play(path: &Path, reader: &'static str, properties: &str) -> support::Output {
    Run::play(&file("a", reader, std::fs::read(path).unwrap()), properties)
}

#[test]
fn a_folder_keeps_its_tree_and_its_samples() {
    let (sound, out) = (microsoft::wav(5000, 1), tempfile::tempdir().unwrap());
    let saved = Saved::new(&Case { name: "voice/yes.wav".into(), ..sound.clone() });
    saved.put_beside("voice/yes.txt", "Yes, sir.\n");
    saved.put_beside("empty", "");
    saved.put_beside("logo.flc", &case("rings.flc").bytes);
    saved.put_beside("intro.vqa", &case("version2.vqa").bytes);
    let first = encode(saved.folder.path(), out.path(), "--to voc");
    assert!(first.status.success() && text(&first.stdout).contains("skipped 3 other files"), "{}", text(&first.stderr));
    assert_eq!(files_in(out.path()), ["intro.voc", "voice/yes.voc"]);
    play(&out.path().join("voice/yes.voc"), "vocdemux", "").assert_matches(&sound);
    assert_same(&play(&out.path().join("intro.voc"), "vocdemux", "").samples(), &case("version2.vqa").samples());

    assert!(text(&encode(saved.folder.path(), out.path(), "--to voc").stderr).contains("--force"));
    assert!(text(&encode(saved.folder.path(), out.path(), "--to voc --skip-existing").stdout).contains("kept 2"));
    let named = encode(&saved.folder.path().join("voice/yes.txt"), out.path(), "--to voc");
    assert!(named.status.code() == Some(1) && text(&named.stderr).contains("no sound"));
}

#[test]
fn what_the_format_cannot_hold_is_converted_and_said() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("tone.flac");
    succeed(Command::new("ffmpeg").args("-f lavfi -i sine=440:d=0.5:r=96000 -ac 6".split(' ')).arg(&input));
    for (options, name, reader, shape, is_said) in [
        ("--to aud", "tone.aud", "wwauddemux", (48000, 2), true),
        ("--to voc --codec pcm8 --rate 22050 --channels 1", "tone.voc", "vocdemux", (22222, 1), true),
        ("--to wss --codec byte --rate 44100 --channels 1", "tone.wss", "wssdemux", (44100, 1), false),
    ] {
        let complaints = text(&encode(&input, folder.path(), options).stderr);
        assert_eq!(complaints.contains(&format!("converted to {} Hz", shape.0)), is_said, "{complaints}");
        let output = play(&folder.path().join(name), reader, "");
        assert_eq!((output.sound[0].rate, output.sound[0].channels), shape);
        let left: Vec<_> = output.samples().into_iter().step_by(shape.1).skip(500).collect();
        assert_near(pitch(&left, shape.0.into()), 440.0, 0.5);
    }
    for usage in ["--to wss --codec xa", "--to aud --rate 96000"] {
        assert_eq!(encode(&input, folder.path(), usage).status.code(), Some(2));
    }
}

#[test]
fn a_loop_comes_back_from_a_wav_or_a_flac() {
    let saved = Saved::new(case("xa_looped.asf"));
    let out = saved.folder.path().join("out");
    for target in ["wav", "flac"] {
        assert!(convert(&saved, &["--to", target]).status.success());
        let input = out.join("xa_looped").with_extension(target);
        assert!(encode(&input, &out, "--to asf --codec pcm --force").status.success());
        play(&out.join("xa_looped.asf"), "eaasfdemux", "num-loops=1")
            .assert_equals(&Run::play(case("xa_looped.asf"), "num-loops=1"));
        assert!(encode(&input, &out, "--to asf --rate 44100 --force").status.success());
        assert_eq!(
            play(&out.join("xa_looped.asf"), "eaasfdemux", "").tag("extended-comment"),
            ["LOOPSTART=6002", "LOOPLENGTH=11998"]
        );
    }
}

#[test]
fn a_wav_may_end_in_an_odd_number_of_bytes() {
    let (levels, samples) = eight_bit(&music(1001, 1, 1));
    let format = bytes![[1_u16, 1], [11_025_u32, 11_025], [1_u16, 8]];
    let saved = Saved::new(&file("a.wav", "", microsoft::file(&format, &levels)));
    assert!(encode(&saved.path, saved.folder.path(), "--to voc").status.success());
    assert_same(&play(&saved.folder.path().join("a.voc"), "vocdemux", "").samples(), &samples);
}

#[test]
fn any_number_of_channels_is_mixed_down() {
    for channels in 3..=8 {
        let samples: Vec<_> = music(3000, 1, 1).into_iter().flat_map(|sample| vec![sample; channels]).collect();
        let wav = microsoft::file(&microsoft::wave_format(22_050, channels), &bytes![samples]);
        let saved = Saved::new(&file("a.wav", "", wav));
        let output = encode(&saved.path, saved.folder.path(), "--to voc --channels 1");
        assert!(output.status.success(), "{channels}: {output:?}");
        let mixed = play(&saved.folder.path().join("a.voc"), "vocdemux", "").samples();
        let expected = music(3000, 1, 1);
        assert!(mixed.len() == 3000 && mixed.iter().zip(expected).all(|(got, expected)| got.abs_diff(expected) < 99));
    }
}

#[test]
fn loopend_ends_the_loop() {
    let saved = Saved::new(&file("a.flac", "", xiph::flac(&music(9000, 2, 1), &["LOOPSTART=100", "LOOPEND=4100"])));
    assert!(encode(&saved.path, saved.folder.path(), "--to asf --codec pcm").status.success());
    let tags = play(&saved.folder.path().join("a.asf"), "eaasfdemux", "").tag("extended-comment");
    assert_eq!(tags, ["LOOPSTART=100", "LOOPLENGTH=4000"]);
}

#[test]
fn a_playlist_in_the_folder_is_not_followed() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let address = listener.local_addr().unwrap();
    let saved = Saved::new(&microsoft::wav(999, 1));
    let playlist =
        format!("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:1,\nhttp://{address}/a.ts\n");
    saved.put_beside("live.m3u8", playlist);
    saved.put_beside(
        "live.sdp",
        "v=0\no=- 0 0 IN IP4 127.0.0.1\ns=a\nc=IN IP4 127.0.0.1\nt=0 0\nm=audio 45004 RTP/AVP 10\n",
    );
    let mut command = Command::new("timeout");
    command.args(["60", env!("CARGO_BIN_EXE_retromedia"), "encode", ".", "-o", "out", "--to", "wss"]);
    assert!(text(&succeed(command.current_dir(saved.folder.path())).stdout).contains("skipped 2 other files"));
    assert!(listener.accept().is_err());
}

#[test]
fn what_old_games_misread_is_said_once_for_a_run() {
    let saved = Saved::new(&microsoft::wav(999, 1));
    saved.put_beside("more.wav", microsoft::wav(999, 2).bytes);
    for (options, count) in [("aud --channels 2", 1), ("aud", 0), ("voc", 1), ("voc --codec pcm8", 0)] {
        let out = tempfile::tempdir().unwrap();
        let said = text(&encode(saved.folder.path(), out.path(), &format!("--to {options}")).stdout);
        assert_eq!(said.matches("OpenRA").count(), count, "{options}: {said}");
    }
}
