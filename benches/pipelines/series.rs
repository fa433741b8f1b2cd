// SPDX-License-Identifier: MPL-2.0

//! The races on real songs, videos and ACM, where `RETROMEDIA_SERIES` names a folder that has them; and a large ZIP.

use std::path::{Path, PathBuf};
use std::process::Command;

use retromedia_fixtures::westwood::aud;
use retromedia_fixtures::{bytes, le32, signal};

use crate::peers::{FFMPEG, FFMPEG_BGRX, Peer, race};
use crate::process::measure_once;
use crate::{input, is_chosen};

const RETROMEDIA: &str = env!("CARGO_BIN_EXE_retromedia");
const FONT: &str = "/usr/share/sounds/sf2/TimGM6mb.sf2";
const FLUIDSYNTH: Peer =
    ("FluidSynth", "fluidsynth -qni -r 48000 -T raw -F /dev/null /usr/share/sounds/sf2/TimGM6mb.sf2 FILE");

fn number(bytes: &[u8], offset: usize) -> usize {
    u32::from_le_bytes(bytes[offset..][..4].try_into().unwrap()) as usize
}

/// The real videos are so short that starting the program would be most of the time.
pub fn repeat_smacker(file: &[u8], times: usize) -> Vec<u8> {
    let count = number(file, 12) + (number(file, 20) & 1);
    let (trees, frames) = (104 + 5 * count, 104 + 5 * count + number(file, 52));
    let header = bytes![file[..12], le32(count * times), file[16..20], le32(number(file, 20) & !1), file[24..104]];
    let [sizes, contents] = [104..104 + 4 * count, 104 + 4 * count..trees].map(|table| file[table].repeat(times));
    bytes![header, sizes, contents, file[trees..frames], file[frames..].repeat(times)]
}

fn repeat_bink(file: &[u8], times: usize) -> Vec<u8> {
    let (count, index) = (number(file, 8), 44 + 12 * number(file, 40));
    let (frames, growth) = (&file[index + 4 * (count + 1)..], 4 * count * (times - 1));
    let start = |frame: usize| number(file, index + 4 * (frame % count)) + growth + frame / count * frames.len();
    let starts: Vec<_> = (0..=count * times).map(start).map(le32).collect();
    let sizes = [(start(count * times) & !1) - 8, count * times, number(file, 12), count * times].map(le32);
    bytes![file[..4], sizes, file[20..index], starts, frames.repeat(times)]
}

fn repeated(folder: &Path, extension: &str, repeat: fn(&[u8], usize) -> Vec<u8>) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let videos = paths.filter(|path| path.extension().unwrap().eq_ignore_ascii_case(extension));
    let files = videos.map(|path| (path.file_name().unwrap().to_owned(), std::fs::read(path).unwrap()));
    // Music has no pictures to time.
    let files = files.filter(|(name, _)| name != "real_music.bik");
    files.map(|(name, file)| input(&format!("repeated-{}", name.display()), || repeat(&file, 20))).collect()
}

pub fn speed() {
    let Some(series) = std::env::var_os("RETROMEDIA_SERIES").map(PathBuf::from) else {
        eprintln!("Without RETROMEDIA_SERIES, the rows for real songs, Smacker, Bink and ACM are left out.");
        return;
    };
    if is_chosen("Smacker") {
        let files = repeated(&series.join("smacker/real"), "smk", repeat_smacker);
        race(
            &format!("Smacker, {} real videos 20 times", files.len()),
            &files,
            "smkdemux name=demux demux.video",
            &[FFMPEG_BGRX],
        );
    }
    if is_chosen("Bink") {
        // Both decode the sound too, which for Bink is a tenth of the work.
        let files = repeated(&series.join("bink/real"), "bik", repeat_bink);
        race(
            &format!("Bink, {} real videos 20 times", files.len()),
            &files,
            "binkdemux name=demux demux.video",
            &[FFMPEG],
        );
    }
    if is_chosen("ACM") {
        race("ACM, a real song", &[series.join("fallout/real/20car.ACM")], "acmdemux", &[FFMPEG]);
    }
    if is_chosen("MIDI") {
        let folder = tempfile::tempdir().unwrap();
        let song = series.join("midi/real/game2.hmp");
        assert!(
            Command::new(RETROMEDIA)
                .arg("convert")
                .arg(song)
                .arg("-o")
                .arg(folder.path())
                .output()
                .unwrap()
                .status
                .success()
        );
        // Both play the same MIDI file, which only that element takes.
        race(
            "MIDI, a real song",
            &[folder.path().join("game2.mid")],
            &format!("gamearchivedemux soundfont={FONT}"),
            &[FLUIDSYNTH],
        );
    }
}

/// A game of ten times the usual size: of its 20,000 files a tenth are sounds, and the rest pack to a half.
pub fn zip() {
    if !is_chosen("ZIP") {
        return;
    }
    let work = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let [game, archive] = ["game", "game.zip"].map(|name| work.path().join(name));
    let sound = aud::ima(200_000, 1, 22050, 1).bytes;
    let other: Vec<_> = signal::noise(100_000, 1).iter().map(|byte| byte & 0x8E).collect();
    std::fs::create_dir(&game).unwrap();
    for number in 0..20_000 {
        let (extension, bytes) = if number % 10 == 0 { ("aud", &sound) } else { ("bin", &other) };
        std::fs::write(game.join(format!("{number}.{extension}")), bytes).unwrap();
    }
    assert!(Command::new("zip").args(["-qr1", "game.zip", "game"]).current_dir(&work).status().unwrap().success());

    let convert = format!("{RETROMEDIA} convert FILE --all -o OUT");
    let unzip = measure_once("unzip -q FILE -d OUT", &archive);
    let (of_folder, of_zip) = (measure_once(&convert, &game), measure_once(&convert, &archive));
    println!("\n| `convert --all` of 2 GB in 20,000 files | CPU time | Peak memory |\n|---|---|---|");
    println!(
        "| `unzip`, and then the folder | {:.1} s + {:.1} s | {:.0} MiB |",
        unzip.cpu_seconds, of_folder.cpu_seconds, of_folder.mebibytes
    );
    println!("| The ZIP | {:.1} s | {:.0} MiB |", of_zip.cpu_seconds, of_zip.mebibytes);
}
