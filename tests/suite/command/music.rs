// SPDX-License-Identifier: MPL-2.0

//! `retromedia convert` for a phone: loops, fades, tags, chosen entries and the standard output.

use std::path::Path;

use retromedia_fixtures::creative::voc;
use retromedia_fixtures::ea::{self, big};
use retromedia_fixtures::{Case, songs};

use crate::support::command::{convert, files_in, retromedia, wav_samples};
use crate::support::processes::{ffmpeg_samples, ffprobe, succeed, text};
use crate::support::{Run, Saved, assert_same, case, file};

fn written(saved: &Saved, options: &[&str], name: &str) -> Vec<i16> {
    let output = convert(saved, &[options, &["--force"]].concat());
    assert!(output.status.success(), "{}", text(&output.stderr));
    wav_samples(&saved.folder.path().join("out").join(name))
}

fn album() -> Saved {
    let sound = |frames| voc::plain(frames).bytes;
    let looped = case("xa_looped.asf").bytes.clone();
    let members = [("door.voc", sound(900)), ("music/race.asf", looped), ("music/win.voc", sound(700))];
    Saved::new(&file("GAME.VIV", "", big::file(&members)))
}

#[test]
fn loops_are_those_of_playing_and_only_for_sounds_that_have_one() {
    let (saved, expected) = (album(), Run::play(case("xa_looped.asf"), "num-loops=2").samples());
    assert_same(&written(&saved, &["--loops", "2"], "GAME/music/race.wav"), &expected);
    assert_same(&written(&saved, &["--loops", "2", "--fade", "1"], "GAME/door.wav"), &voc::plain(900).samples());
    let wav = std::fs::read(saved.folder.path().join("out/GAME/music/race.wav")).unwrap();
    assert!(memchr::memmem::find(&wav, b"smpl").is_none());
    assert_eq!(convert(&saved, &["--loops", "-1"]).status.code(), Some(2));
}

#[test]
fn a_fade_is_a_straight_line_to_silence() {
    let (saved, sound) = (Saved::new(case("xa_looped.asf")), &case("xa_looped.asf").expected_sounds()[0]);
    let plain = written(&saved, &["--loops", "1"], "xa_looped.wav");
    let faded = written(&saved, &["--loops", "1", "--fade", "0.2"], "xa_looped.wav");
    let (frames, fading) = (plain.len() / sound.channels, sound.rate as usize / 5);
    let gain = |index: usize| ((frames - 1 - index / sound.channels) as f64 / fading as f64).min(1.0);
    let expected = plain.iter().enumerate().map(|(index, &sample)| (f64::from(sample) * gain(index)).round() as i16);
    assert_same(&faded, &expected.collect::<Vec<_>>());
}

#[test]
fn a_mus_with_loops_is_one_piece() {
    let saved = Saved::new(&Case { name: "ROCK.MUS".into(), ..case("music.mus").clone() });
    saved.put_beside("ROCK.MAP", ea::map(1, [Some(3), Some(3), None, Some(0)]));
    let sections = case("music.mus").expected_sounds();
    let expected = [1, 3, 0, 3, 0].map(|index| sections[index].samples.clone()).concat();
    assert_same(&written(&saved, &["--loops", "1"], "ROCK.wav"), &expected);
}

fn tags(path: &Path) -> Vec<String> {
    ffprobe(path, "format_tags=title,album,track:stream_tags=title,album,track")
}

#[test]
fn every_format_gets_the_title_the_album_and_the_track() {
    let saved = album();
    let out = saved.folder.path().join("out");
    for target in ["wav", "flac", "ogg", "mp3", "opus"] {
        for options in [&["--to", target][..], &["--to", target, "--entry", "win.voc", "--force"]] {
            assert!(convert(&saved, options).status.success());
            let tags = tags(&out.join("GAME/music/win").with_extension(target));
            assert_eq!(tags, ["album=GAME", "title=music/win.voc", "track=3"], "{target}");
        }
    }
}

#[test]
fn a_folder_is_the_album_of_its_files_and_a_sheet_has_titles_of_its_own() {
    let mut saved = album();
    for name in ["A.VOC", "B.VOC"] {
        saved.put_beside(&format!("Dune II/SOUND/{name}"), voc::plain(500).bytes);
    }
    let sheet = "TITLE \"Red Alert\"\nFILE \"a.bin\" BINARY\nTRACK 02 AUDIO\nTITLE \"Hell March\"\nINDEX 01 00:00:00\n";
    saved.put_beside("Dune II/CD.cue", sheet);
    saved.put_beside("Dune II/a.bin", [1; 2352]);
    saved.path = saved.folder.path().join("Dune II");
    assert!(convert(&saved, &["--to", "flac"]).status.success());
    let out = saved.folder.path().join("out");
    assert_eq!(tags(&out.join("SOUND/B.flac")), ["album=Dune II", "title=B", "track=2"]);
    assert_eq!(tags(&out.join("CD/Hell March.flac")), ["album=Red Alert", "title=Hell March", "track=2"]);
}

#[test]
fn entries_may_be_repeated_and_be_patterns() {
    for (entries, expected, status) in [
        (&["1", "WIN.VOC"][..], &["door", "music/win"][..], 0),
        (&["*.voc"], &["door", "music/win"], 0),
        (&["MUSIC\\*", "race.asf"], &["music/race", "music/win"], 0),
        (&["?in.*"], &["music/win"], 0),
        (&["door.voc", "dor.voc"], &["door"], 1),
        (&["*.aud"], &[], 1),
    ] {
        let saved = album();
        let output = convert(&saved, &entries.iter().flat_map(|entry| ["--entry", entry]).collect::<Vec<_>>());
        let expected: Vec<_> = expected.iter().map(|stem| format!("GAME/{stem}.wav")).collect();
        assert_eq!((files_in(&saved.folder.path().join("out")), output.status.code()), (expected, Some(status)));
        assert_eq!(text(&output.stderr).contains("There is no entry"), status == 1, "{entries:?}");
    }
}

#[test]
fn one_sound_goes_to_the_standard_output() {
    let to_output = |saved: &Saved, options: &[&str]| {
        let mut command = retromedia("convert", &saved.path);
        command.args(["-o", "-"]).args(options).current_dir(saved.folder.path());
        command
    };
    let (saved, video) = (album(), Saved::new(case("version2.vqa")));
    for target in ["wav", "flac"] {
        let bytes = succeed(&mut to_output(&saved, &["--entry", "door.voc", "--to", target])).stdout;
        assert_same(&ffmpeg_samples(&video.put_beside("piped", bytes)), &voc::plain(900).samples());
    }
    let soundtrack = video.put_beside("piped", succeed(&mut to_output(&video, &[])).stdout);
    assert_same(&wav_samples(&soundtrack), &case("version2.vqa").samples());
    assert!(succeed(&mut to_output(&Saved::new(&file("A.HMP", "", songs::hmp())), &[])).stdout.starts_with(b"MThd"));

    let refused = to_output(&saved, &[]).output().unwrap();
    assert!(refused.stdout.is_empty() && text(&refused.stderr).contains("It has 3 sounds"));
    assert_eq!(saved.folder.path().read_dir().unwrap().count(), 1);
}
