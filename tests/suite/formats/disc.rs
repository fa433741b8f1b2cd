// SPDX-License-Identifier: MPL-2.0

//! Disc images and their sheets.

use retromedia_fixtures::disc::{self, BLOCK, Image, RAW_SECTOR};
use retromedia_fixtures::signal::music;
use retromedia_fixtures::westwood::aud;
use retromedia_fixtures::westwood::mix::{self, MixIndex};
use retromedia_fixtures::{bytes, xiph};

use crate::support::command::{convert, files_in, retromedia, wav_samples};
use crate::support::processes::{ffmpeg_samples, succeed};
use crate::support::{PULL, Run, Saved, assert_same, case, file};

const FRAMES_PER_SECTOR: usize = 588;

#[test]
fn joliets_names_are_preferred() {
    assert_eq!(Run::play(case("joliet.iso"), "").chapter_titles(), ["intro.aud", "Speech/Grün.voc"]);
    assert_eq!(Run::play(case("mode2.img"), "").chapter_titles(), ["INTRO.AUD", "SPEECH/GRÜN.VOC"]);
}

#[test]
fn false_records_cost_only_themselves() {
    let (sound, mut image) = (aud::member(1), Image::default());
    let (block, size) = image.add(&sound.bytes);
    let records = [
        disc::record(b"ALL.AUD", block, 99 * BLOCK, false),
        disc::record(b"BEYOND", 1 << 30, u32::MAX as usize, true),
        disc::record(b"LOOP", image.next_block(), BLOCK, true),
        disc::record(b"GOOD.AUD", block, size, false),
    ];
    let root = image.add(&disc::directory(&records));
    let output = Run::play(&file("a.iso", "gamearchivedemux", image.finish(&[root])), "");
    assert_same(&output.samples(), &sound.samples());
    for cause in ["overlaps another", "has been read already", "BEYOND"] {
        assert!(output.warnings.iter().any(|warning| warning.contains(cause)), "{:?}", output.warnings);
    }
}

fn time(sector: usize) -> String {
    format!("00:{:02}:{:02}", sector / 75, sector % 75)
}

/// A sheet, its image of a data track and two audio tracks, and their samples.
fn game() -> (String, Vec<u8>, Vec<i16>) {
    let mut speech = [("YES.AUD", aud::member(1).bytes)];
    mix::sort(&mut speech);
    let files = [
        ("GAME.EXE", b"MZ\0yes\0".to_vec()),
        ("DATA/SPEECH.MIX", mix::file(&speech, MixIndex::Plain)),
        ("MOVIES/INTRO.VQA", case("version2.vqa").bytes.clone()),
    ];
    let (data, music) = (disc::raw(&disc::image(&files, false), 1), music(20 * FRAMES_PER_SECTOR, 2, 1));
    let [pause, second, third] = [0, 2, 12].map(|sector| time(data.len() / RAW_SECTOR + sector));
    let sheet = format!(
        "FILE \"C:\\Rips\\Game.BIN\" BINARY\n  TRACK 01 MODE1/2352\n    INDEX 01 00:00:00\n  TRACK 02 AUDIO\n    \
         INDEX 00 {pause}\n    INDEX 01 {second}\n  TRACK 03 AUDIO\n    TITLE \"Hell March\"\n    INDEX 01 {third}\n"
    );
    (sheet, bytes![data, music], music)
}

#[test]
fn convert_writes_a_discs_sounds_films_and_tracks_under_their_names() {
    let (sheet, image, music) = game();
    let saved = Saved::new(&file("GAME.cue", "", sheet.into()));
    saved.put_beside("game.bin", image);
    assert!(convert(&saved, &["--names"]).status.success());
    let out = saved.folder.path().join("out/GAME");
    let written = files_in(&out);
    assert_eq!(
        written,
        ["DATA/SPEECH/YES.wav", "Hell March.wav", "MOVIES/INTRO.mkv", "MOVIES/INTRO.wav", "Track 02.wav"]
    );
    assert_same(&wav_samples(&out.join(&written[0])), &aud::member(1).samples());
    assert_same(&wav_samples(&out.join(&written[1])), &music[24 * FRAMES_PER_SECTOR..]);
    assert_same(&ffmpeg_samples(&out.join(&written[2])), &case("version2.vqa").samples());
    assert_same(&wav_samples(&out.join(&written[4])), &music[4 * FRAMES_PER_SECTOR..24 * FRAMES_PER_SECTOR]);

    // In a folder, the image is not converted again by itself.
    let again = tempfile::tempdir().unwrap();
    succeed(retromedia("convert", saved.folder.path()).arg("-o").arg(again.path()));
    assert_eq!(files_in(again.path()).len(), written.len());
}

#[test]
fn a_sheet_may_be_typed_loosely() {
    let (sheet, image, _) = game();
    let titles = |sheet: Vec<u8>| {
        let run = Run::new(&file("a.cue", "gamearchivedemux", sheet), PULL, "");
        run.saved.put_beside("game.bin", &image);
        run.finish().chapter_titles()
    };
    let utf16: Vec<_> = format!("\u{FEFF}{sheet}").encode_utf16().collect();
    let loose = sheet.replace('"', "").replace("INDEX ", "index\t").replace('\n', " \r\r");
    for typed in [bytes![utf16], loose.into()] {
        assert_eq!(titles(typed), ["DATA/SPEECH.MIX/YES.AUD", "Track 02", "Hell March"]);
    }
}

#[test]
fn a_bad_sheet_names_its_line_or_its_missing_file() {
    let sheet = game().0;
    let refused = |sheet: String, cause| {
        Run::new(&file("a.cue", "gamearchivedemux", sheet.into()), PULL, "").assert_refused(cause)
    };
    refused(sheet.replace("00:00:00", "00:00:75"), "ine 3");
    refused(sheet, "Game.BIN, which is not there");
}

#[test]
fn tracks_may_be_parts_of_an_ogg_file() {
    let sheet = "FILE a.ogg MP3\nTRACK 1 AUDIO\nINDEX 1 0:0:0\nTRACK 2 AUDIO\nINDEX 1 0:0:25";
    let run = Run::new(&file("a.ins", "gamearchivedemux", sheet.into()), PULL, "entry=2");
    run.saved.put_beside("a.ogg", xiph::TONES);
    assert_same(&run.finish().samples(), &Run::play(case("music.pbo"), "").samples()[2 * 7350..]);
}
