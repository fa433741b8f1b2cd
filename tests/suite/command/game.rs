// SPDX-License-Identifier: MPL-2.0

//! Whole games: many files, large archives, and runs that are taken up again.

use std::process::Command;

use retromedia_fixtures::ea::big;
use retromedia_fixtures::{long, signal};

use crate::support::command::{convert, files_in, retromedia, wav_samples};
use crate::support::processes::{ffmpeg_samples, succeed, text};
use crate::support::{Run, Saved, assert_same, case, file};

#[test]
fn skip_existing_takes_up_a_run_that_was_killed() {
    let saved = Saved::new(case("demo.ham"));
    let out = saved.folder.path().join("out/demo");
    std::fs::create_dir_all(&out).unwrap();
    for name in ["laser.wav", ".retromedia-dead.part", ".retromedia-live.part", "notes.part"] {
        std::fs::write(out.join(name), "earlier").unwrap();
    }
    let live = std::fs::File::open(out.join(".retromedia-live.part")).unwrap();
    live.lock().unwrap();

    for summary in ["Wrote 2 sounds", "kept 3 existing files"] {
        let resumed = convert(&saved, &["--skip-existing"]);
        assert!(resumed.status.success() && resumed.stderr.is_empty() && text(&resumed.stdout).contains(summary));
    }
    assert_eq!(files_in(&out), [".retromedia-live.part", "door.wav", "explode1.wav", "laser.wav", "notes.part"]);
    assert_eq!(std::fs::read(out.join("laser.wav")).unwrap(), b"earlier");
    assert_same(&wav_samples(&out.join("door.wav")), &case("demo.ham").expected_sounds()[2].samples);
}

#[test]
fn threads_that_share_an_archive_give_each_namesake_its_own_samples() {
    let sounds = long::small_sounds(60);
    let members: Vec<_> = sounds.iter().map(|(_, bytes)| ("same.aud", big::refpack(bytes))).collect();
    let saved = Saved::new(&file("a.viv", "", big::file(&members)));
    assert!(convert(&saved, &["--jobs", "8"]).status.success());
    for (index, (_, bytes)) in sounds.into_iter().enumerate() {
        let name = if index == 0 { "same.wav".into() } else { format!("same ({}).wav", index + 1) };
        let expected = Run::play(&file("a.aud", "wwauddemux", bytes), "").samples();
        assert_same(&wav_samples(&saved.folder.path().join("out/a").join(name)), &expected);
    }
}

#[test]
fn an_archives_directory_is_read_once_for_all_its_videos() {
    let video = case("version2.vqa");
    let members = ["a.vqa", "b.vqa", "c.vqa"].map(|name| (name, video.bytes.clone()));
    let saved = Saved::new(&file("movies.big", "", big::file(&members)));
    let out = saved.folder.path().join("out");
    let mut command = retromedia("convert", &saved.path);
    let log = text(&succeed(command.arg("-o").arg(&out).env("GST_DEBUG", "retromedia*:5")).stderr);
    assert_eq!(log.matches("The directory has 3 members").count(), 1);
    assert_eq!(
        files_in(&out),
        ["a.mkv", "a.wav", "b.mkv", "b.wav", "c.mkv", "c.wav"].map(|name| format!("movies/{name}"))
    );
    assert_same(&ffmpeg_samples(&out.join("movies/c.mkv")), &video.samples());
}

#[test]
fn wav_flac_and_info_need_no_plugin_of_gstreamers() {
    let saved = Saved::new(case("ws.aud"));
    let (out, registry) = (saved.folder.path().join("out"), saved.folder.path().join("registry"));
    for target in ["wav", "flac"] {
        succeed(
            retromedia("convert", &saved.path)
                .arg("-o")
                .arg(&out)
                .args(["--to", target])
                .env("GST_REGISTRY", &registry),
        );
    }
    succeed(retromedia("info", &saved.path).env("GST_REGISTRY", &registry));
    assert!(!registry.exists());
    assert_eq!(files_in(&out), ["ws.flac", "ws.wav"]);
}

#[test]
fn a_full_disk_fails_the_sound_and_leaves_nothing() {
    let saved = Saved::new(&file("a.aud", "", long::aud(1)));
    let out = saved.folder.path().join("out");
    for target in ["wav", "flac", "ogg"] {
        let mut limited = Command::new("sh");
        limited.args([
            "-c",
            r#"trap "" XFSZ; ulimit -f 16; exec "$@""#,
            "sh",
            env!("CARGO_BIN_EXE_retromedia"),
            "convert",
        ]);
        let output = limited.arg(&saved.path).args(["--to", target, "-o"]).arg(&out).output().unwrap();
        assert!(output.status.code() == Some(1) && text(&output.stdout).contains("1 failed"), "{target}");
        assert_eq!(files_in(&out), [""; 0]);
    }
}

#[test]
fn info_on_a_folder_ends_with_totals_by_format() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["ima1.aud", "ws.aud", "plain.mix", "version2.vqa"] {
        std::fs::write(folder.path().join(name), &case(name).bytes).unwrap();
    }
    std::fs::write(folder.path().join("other"), signal::noise(99, 1)).unwrap();
    let report = text(&succeed(&mut retromedia("info", folder.path())).stdout);
    let rows = report.rsplit_once("\n\n").unwrap().1.lines();
    let without_length = |row: &str| row.rsplit_once(' ').unwrap().0.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(
        rows.map(without_length).collect::<Vec<_>>(),
        ["Format Files Sounds Videos", "Westwood AUD 2 2 0", "Westwood MIX 1 2 1", "Westwood VQA 1 0 1", "Total 4 4 2"]
    );
}

#[test]
fn on_a_terminal_the_bar_moves_within_one_file() {
    let saved = Saved::new(&file("long.mod", "", long::song(120)));
    let mut script = Command::new("script");
    let command = r#"stty columns 100 rows 20; exec "$PROGRAM" convert long.mod -o out --to ogg"#;
    script.args(["--quiet", "--return", "--command", command, "/dev/null"]).current_dir(saved.folder.path());
    script.env("PROGRAM", env!("CARGO_BIN_EXE_retromedia")).env("SHELL", "/bin/sh").env("TERM", "xterm");
    let shown = text(&succeed(&mut script).stdout);
    let percentages = shown.split("% of").filter_map(|before| before.rsplit(' ').next()?.parse::<u32>().ok());
    assert!(percentages.into_iter().any(|percent| (1..100).contains(&percent)) && shown.contains(" left"), "{shown}");
}
