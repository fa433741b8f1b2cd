// SPDX-License-Identifier: MPL-2.0

//! Disc images and their sheets.

use retromedia_fixtures::disc::{self, BLOCK, Image, RAW_SECTOR};
use retromedia_fixtures::signal::music;
use retromedia_fixtures::westwood::aud;
use retromedia_fixtures::westwood::mix::{self, MixIndex};
use retromedia_fixtures::{bytes, microsoft, xiph};

use crate::support::command::{convert, files_in, retromedia, wav_samples};
use crate::support::processes::{ffmpeg_samples, succeed, text};
use crate::support::{Output, PULL, Run, Saved, assert_same, case, file};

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
fn convert_writes_a_discs_sounds_videos_and_tracks_under_their_names() {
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

fn play_with(name: &str, sheet: impl Into<Vec<u8>>, files: &[(&str, &[u8])]) -> Output {
    let run = Run::new(&file(name, "gamearchivedemux", sheet.into()), PULL, "");
    for (name, bytes) in files {
        run.saved.put_beside(name, bytes);
    }
    run.finish()
}

/// A raw data track with one sound, and two audio tracks.
struct Rip {
    data: Vec<u8>,
    music: [Vec<i16>; 2],
    audio: [Vec<u8>; 2],
}

impl Rip {
    fn new() -> Self {
        let music = [1, 2].map(|seed| music(9 * FRAMES_PER_SECTOR, 2, seed));
        let data = disc::raw(&disc::image(&[("A.AUD", aud::member(1).bytes)], false), 1);
        Self { data, audio: music.each_ref().map(|samples| bytes![samples]), music }
    }

    fn tracks(&self) -> [(bool, &[u8]); 3] {
        [(false, &self.data), (true, &self.audio[0]), (true, &self.audio[1])]
    }

    fn image(&self) -> Vec<u8> {
        bytes![self.data, self.audio]
    }

    fn cue_sheet(&self, image: &str) -> String {
        let [second, third] = [0, 9].map(|sector| time(self.data.len() / RAW_SECTOR + sector));
        format!(
            "FILE {image} BINARY\nTRACK 01 MODE1/2352\nINDEX 01 00:00:00\n\
             TRACK 02 AUDIO\nINDEX 01 {second}\nTRACK 03 AUDIO\nINDEX 01 {third}\n"
        )
    }

    #[track_caller]
    fn assert_is(&self, output: &Output) {
        assert_eq!(output.chapter_titles(), ["A.AUD", "Track 02", "Track 03"]);
        assert_same(&output.samples(), &[aud::member(1).samples(), self.music.concat()].concat());
    }
}

fn with_subchannels(sectors: &[u8]) -> Vec<u8> {
    sectors.chunks(RAW_SECTOR).flat_map(|sector| bytes![sector, [0x77_u8; 96]]).collect()
}

#[test]
fn clonecd_alcohol_and_nero_give_what_a_cue_sheet_gives() {
    let rip = Rip::new();
    rip.assert_is(&play_with("a.ccd", disc::clonecd_sheet(&rip.tracks()), &[("A.IMG", &rip.image())]));
    let full = rip.tracks().map(|(is_audio, sectors)| (is_audio, with_subchannels(sectors)));
    let sheet = disc::alcohol_sheet(&full.each_ref().map(|(is_audio, sectors)| (*is_audio, &sectors[..])), 2448);
    rip.assert_is(&play_with("a.mds", sheet, &[("a.mdf", &with_subchannels(&rip.image()))]));
    for (is_at_once, is_wide) in [(true, true), (true, false), (false, true), (false, false)] {
        rip.assert_is(&play_with("a.nrg", disc::nero(&rip.tracks(), is_at_once, is_wide), &[]));
    }
}

#[test]
fn a_track_without_index_1_starts_at_its_first_and_remarks_do_no_harm() {
    let rip = Rip::new();
    let sheet = rip.cue_sheet("a.bin");
    for odd in [
        sheet.replace("INDEX 01", "INDEX 0"),
        sheet.replace("AUDIO\nINDEX 01", "AUDIO\nINDEX 02"),
        sheet.replace("\nTRACK 03 AUDIO", " // the theme\nTRACK 03 AUDIO ; last"),
    ] {
        rip.assert_is(&play_with("a.cue", odd, &[("a.bin", &rip.image())]));
    }
    let with_karaoke = bytes![rip.data, rip.audio[0], with_subchannels(&rip.audio[1])];
    rip.assert_is(&play_with("a.cue", sheet.replace("03 AUDIO", "03 CDG"), &[("a.bin", &with_karaoke)]));
}

#[test]
fn big_endian_audio_is_swapped_with_a_warning_but_coarse_audio_is_not() {
    let mut rip = Rip::new();
    let swapped: Vec<_> = rip.music.concat().into_iter().map(i16::swap_bytes).collect();
    let output = play_with("a.cue", rip.cue_sheet("a.bin"), &[("a.bin", &bytes![rip.data, swapped])]);
    rip.assert_is(&output);
    assert!(matches!(&output.warnings[..], [only] if only.contains("big-endian")));

    rip.music = rip.music.map(|samples| samples.iter().map(|sample| sample & !0xFF).collect());
    rip.assert_is(&play_with("a.cue", rip.cue_sheet("a.bin"), &[("a.bin", &bytes![rip.data, rip.music])]));
}

#[test]
fn tracks_may_be_flac_one_to_a_file_or_all_in_one_and_opus_is_named() {
    let rip = Rip::new();
    let data = "FILE a.bin BINARY\nTRACK 1 MODE1/2352\nINDEX 1 0:0:0\n";
    let (first, second, both) =
        (xiph::flac(&rip.music[0], &[]), xiph::flac(&rip.music[1], &[]), xiph::flac(&rip.music.concat(), &[]));
    let opus = bytes![b"OggS\0\x02", [0_u8; 20], [1_u8, 8], b"OpusHead"];
    let files = [("a.bin", &rip.data[..]), ("2", &first), ("3", &second), ("both", &both), ("4", &opus)];
    let each = "FILE 2 WAVE\nTRACK 2 AUDIO\nINDEX 1 0:0:0\nFILE 3 FLAC\nTRACK 3 AUDIO\nINDEX 1 0:0:0\n";
    rip.assert_is(&play_with("a.cue", format!("{data}{each}"), &files));
    let in_one = "FILE both WAVE\nTRACK 2 AUDIO\nINDEX 1 0:0:0\nTRACK 3 AUDIO\nINDEX 1 0:0:9\n";
    let output = play_with("a.cue", format!("{data}{in_one}FILE 4 MP3\nTRACK 4 AUDIO\nINDEX 1 0:0:0"), &files);
    rip.assert_is(&output);
    assert!(matches!(&output.warnings[..], [only] if only.contains("Opus")));
}

#[test]
fn outside_its_folder_a_sheet_takes_only_what_is_plainly_a_track() {
    let sheet = |name: &str| format!("FILE \"../{name}\" BINARY\nTRACK 1 AUDIO\nINDEX 1 0:0:0");
    let (rip, wav) = (Rip::new(), microsoft::wav(999, 1));
    let files = [("a.bin", &rip.audio[0][..]), ("a.wav", &wav.bytes)];
    assert_same(&play_with("disc/a.cue", sheet("a.bin"), &files).samples(), &rip.music[0]);
    assert_same(&play_with("disc/a.cue", sheet("a.wav"), &files).samples(), &wav.samples());
    let run = Run::new(&file("disc/a.cue", "gamearchivedemux", sheet("notes.txt").into()), PULL, "");
    run.saved.put_beside("notes.txt", "My passwords");
    run.assert_refused("outside the sheet's folder");
}

#[test]
fn an_image_is_converted_once_whatever_its_sheets_are_called() {
    let rip = Rip::new();
    let saved = Saved::new(&file("GAME.DAT", "", rip.cue_sheet("game.img").into()));
    saved.put_beside("game.ccd", disc::clonecd_sheet(&rip.tracks()));
    saved.put_beside("game.img", rip.image());
    let out = tempfile::tempdir().unwrap();
    succeed(retromedia("convert", saved.folder.path()).arg("-o").arg(out.path()));
    assert_eq!(files_in(out.path()), ["GAME/A.wav", "GAME/Track 02.wav", "GAME/Track 03.wav"]);
}

#[test]
fn a_raw_image_with_audio_says_that_it_needs_its_sheet() {
    let rip = Rip::new();
    assert!(matches!(&play_with("a.img", rip.image(), &[]).warnings[..], [only] if only.contains("needs the sheet")));
    assert_eq!(play_with("a.img", rip.data, &[]).warnings, [""; 0]);
}

#[test]
fn a_packed_image_is_refused_with_its_tool_and_never_searched() {
    for (mark, tool) in [(&b"ECM\0"[..], "unecm"), (b"MComprHD", "chdman")] {
        let packed = file("a.bin", "gamearchivedemux", bytes![mark, aud::member(1).bytes]);
        Run::new(&packed, PULL, "").assert_refused(tool);
        let saved = Saved::new(&packed);
        assert!(text(&succeed(&mut retromedia("info", saved.folder.path())).stdout).contains(tool));
    }
}
