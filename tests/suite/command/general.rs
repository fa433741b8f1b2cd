// SPDX-License-Identifier: MPL-2.0

//! The `retromedia` command.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use retromedia_fixtures::ea::big;
use retromedia_fixtures::{Case, cryo, long, microsoft, signal};

use crate::support::command::{convert, files_in, retromedia, wav_samples};
use crate::support::processes::{ffmpeg_pictures, ffmpeg_samples, succeed, text};
use crate::support::{CASES, Run, Saved, assert_same, case, file};

#[test]
fn a_folder_is_converted_by_content_into_a_tree_that_mirrors_it() {
    let (input, output) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    for (index, case) in CASES.iter().enumerate() {
        let folder = input.path().join(format!("disc {index}"));
        std::fs::create_dir(&folder).unwrap();
        std::fs::write(folder.join(if case.autoplugs { "file.xyz" } else { &case.name }), &case.bytes).unwrap();
    }
    std::fs::write(input.path().join("readme.txt"), "Insert disc 2").unwrap();
    std::fs::write(input.path().join("other.wav"), microsoft::wav(100, 1).bytes).unwrap();
    let summary =
        text(&succeed(retromedia("convert", input.path()).arg("-o").arg(output.path()).args(["--jobs", "3"])).stdout);
    assert!(summary.contains("skipped 2 other files; 0 failed"), "{summary}");

    for (index, case) in CASES.iter().enumerate().filter(|(_, case)| case.name != "mixed.voc") {
        println!("{}", case.name);
        let (folder, played) = (output.path().join(format!("disc {index}")), Run::play(case, ""));
        let names = files_in(&folder);
        let is_of_inner_video = |name: &str| case.pictures.is_none() && names.contains(&name.replace(".wav", ".mkv"));
        let mut written: Vec<_> = names
            .iter()
            .filter(|name| name.ends_with(".wav") && !is_of_inner_video(name))
            .map(|name| wav_samples(&folder.join(name)))
            .collect();
        if let Some(pictures) = &case.pictures {
            assert_eq!(names, ["file.mkv", "file.wav"][..1 + usize::from(case.has_sound())]);
            assert_same(&ffmpeg_pictures(&folder.join("file.mkv"), pictures, false), &pictures.frames);
            if case.has_sound() {
                assert_same(&ffmpeg_samples(&folder.join("file.mkv")), &played.samples());
            }
        }
        let mut expected = match case.chapters {
            0 => case.has_sound().then(|| played.samples()).into_iter().collect(),
            _ => case.expected_sounds().into_iter().map(|sound| sound.samples).collect::<Vec<_>>(),
        };
        written.sort();
        expected.sort();
        assert_same(&written, &expected);
    }
}

#[test]
fn outputs_are_named_after_their_sounds() {
    let names = |name, options: &[&str]| {
        let saved = Saved::new(case(name));
        assert!(convert(&saved, options).status.success());
        files_in(&saved.folder.path().join("out"))
    };
    assert_eq!(
        names("car.viv", &[]),
        ["car/car/1.wav", "car/car/2.wav", "car/car/3.wav", "car/inner/one.wav", "car/inner/two.wav"]
    );
    assert_eq!(names("demo.ham", &["--entry", "DOOR", "--to", "flac"]), ["demo/door.flac"]);
    assert_eq!(names("plain.mix", &["--entry", "intro.vqa"]), ["plain/intro.mkv", "plain/intro.wav"]);
    assert_eq!(names("mixed.voc", &["--to", "ogg"]), ["mixed.ogg"]);
}

#[test]
fn loop_points_survive_in_each_target() {
    let saved = Saved::new(case("xa_looped.asf"));
    for (target, needle) in [
        ("flac", &b"LOOPLENGTH=5999"[..]),
        ("ogg", b"LOOPSTART=3001"),
        ("wav", &retromedia_fixtures::bytes![[3001_u32, 8999, 0, 0]]),
    ] {
        assert!(convert(&saved, &["--to", target]).status.success());
        let path = saved.folder.path().join("out/xa_looped").with_extension(target);
        assert!(memchr::memmem::find(&std::fs::read(&path).unwrap(), needle).is_some(), "{target}");
        if target != "ogg" {
            assert_same(&ffmpeg_samples(&path), &case("xa_looped.asf").samples());
        }
    }
}

#[test]
fn hostile_names_stay_inside_and_apart() {
    let names = ["../../evil.apc", "/tmp/evil.apc", "EVIL.APC", "a ! filesink location=x", "\x1b[2Jbell\x07", ".."];
    let saved = Saved::new(&file("a.viv", "", big::file(&names.map(|name| (name, cryo::apc(20, 1).bytes)))));
    let converted = convert(&saved, &["--to", "flac"]);
    assert!(converted.status.success(), "{}", text(&converted.stderr));
    let expected = ["EVIL (2)", "[2Jbell", "a ! filesink location=x", "evil", "tmp/evil", "unnamed"]
        .map(|name| format!("out/a/{name}.flac"));
    assert_eq!(files_in(saved.folder.path())[1..], expected);
    assert!(!succeed(&mut retromedia("info", &saved.path)).stdout.contains(&0x1B));
}

#[test]
fn files_that_differ_only_in_extension_keep_it_and_any_path_works() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join(OsStr::from_bytes(b"caf\xE9 \"game\" !"));
    std::fs::create_dir(&input).unwrap();
    for name in [&b"yes.v00"[..], b"yes.v01", b"\xFF.aud"] {
        std::fs::write(input.join(OsStr::from_bytes(name)), &case("ws.aud").bytes).unwrap();
    }
    succeed(retromedia("convert", &input).arg("-o").arg(input.join("out")));
    assert_eq!(files_in(&input.join("out")), ["yes.v00.wav", "yes.v01.wav", "\u{FFFD}.wav"]);
    assert_same(&wav_samples(&input.join(OsStr::from_bytes(b"out/\xFF.wav"))), &case("ws.aud").samples());
}

#[test]
fn nothing_is_overwritten_without_force() {
    let saved = Saved::new(case("ws.aud"));
    let target = saved.folder.path().join("out/ws.wav");
    std::fs::create_dir(saved.folder.path().join("out")).unwrap();
    std::fs::write(&target, "mine").unwrap();
    let refused = convert(&saved, &[]);
    assert!(
        !refused.status.success()
            && text(&refused.stderr).contains("--force")
            && std::fs::read(&target).unwrap() == b"mine"
    );
    assert!(convert(&saved, &["--force"]).status.success());
    assert_same(&wav_samples(&target), &case("ws.aud").samples());
}

#[test]
fn a_bad_file_fails_the_run_but_not_the_rest() {
    let saved = Saved::new(&file("bad.apc", "", case("cryo2.apc").bytes[..20].to_vec()));
    let good = Saved::new(case("ws.aud"));
    let output = convert(&saved, &["missing.aud", good.path.to_str().unwrap()]);
    assert!(
        output.status.code() == Some(1)
            && text(&output.stdout).contains("2 failed")
            && text(&output.stderr).contains("bad.apc: The file is cut short")
    );
    assert_eq!(files_in(&saved.folder.path().join("out")), ["ws.wav"]);
}

#[test]
fn an_interrupted_run_leaves_nothing_behind() {
    let saved = Saved::new(&file("long.mod", "", long::song(900)));
    let out = saved.folder.path().join("out");
    let mut child = retromedia("convert", &saved.path)
        .arg("-o")
        .arg(&out)
        .args(["--to", "ogg"])
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    while !out.exists() || files_in(&out).is_empty() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    succeed(Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())));
    assert_eq!((child.wait().unwrap().signal(), files_in(&out)), (Some(2), vec![]));
}

#[test]
fn a_missing_element_is_reported_with_its_package() {
    let saved = Saved::new(case("ws.aud"));
    let mut command = retromedia("convert", &saved.path);
    command
        .args(["-o", "unused", "--to", "ogg"])
        .env("GST_PLUGIN_SYSTEM_PATH_1_0", "")
        .env("GST_REGISTRY", saved.folder.path().join("registry"));
    assert!(
        text(&command.output().unwrap().stderr)
            .contains("audioconvert is missing; install the package gstreamer1.0-plugins-base")
    );
}

#[test]
fn info_describes_files_in_text_and_json() {
    let (bank, video) = (Saved::new(case("little.bnk")), Saved::new(case("version1.vqa")));
    let report = text(&succeed(&mut retromedia("info", &bank.path)).stdout);
    assert!(
        report.contains("BNKl bank")
            && report.contains("16-bit PCM, 11025 Hz, 1 channel, 3000 frames, loop from frame 100 for 2900"),
        "{report}"
    );

    let json: serde_json::Value =
        serde_json::from_slice(&succeed(retromedia("info", &bank.path).arg(&video.path).arg("--json")).stdout).unwrap();
    assert_eq!((&json[0]["sounds"][2]["channels"], &json[0]["sounds"][0]["loop"]["length"]), (&2.into(), &2900.into()));
    assert_eq!((&json[1]["video"]["width"], &json[1]["sounds"][0]["codec"]), (&64.into(), &"Westwood WS-ADPCM".into()));
    assert!(
        !retromedia("info", &Saved::new(&file("a.bin", "", signal::noise(999, 1))).path)
            .output()
            .unwrap()
            .status
            .success()
    );
}

#[test]
fn an_archive_of_nothing_but_videos_is_listed_and_converted() {
    let video = case("version2.vqa");
    let saved = Saved::new(&file("movies.big", "", big::file(&[("intro.vqa", video.bytes.clone())])));
    assert!(text(&succeed(&mut retromedia("info", &saved.path)).stdout).contains("video     intro.vqa"));
    assert!(convert(&saved, &[]).status.success());
    let folder = saved.folder.path().join("out");
    assert_eq!(files_in(&folder), ["movies/intro.mkv", "movies/intro.wav"]);
    for written in files_in(&folder) {
        assert_same(&ffmpeg_samples(&folder.join(written)), &video.samples());
    }
}

#[test]
fn info_warns_of_every_cut_file_that_convert_warns_of() {
    let folder = tempfile::tempdir().unwrap();
    for Case { name, bytes, .. } in CASES.iter() {
        for length in [bytes.len() / 3, bytes.len() * 4 / 5, bytes.len() - 7] {
            std::fs::write(folder.path().join(format!("{length}-{name}")), &bytes[..length]).unwrap();
        }
    }
    let reports: Vec<serde_json::Value> =
        serde_json::from_slice(&retromedia("info", folder.path()).arg("--json").output().unwrap().stdout).unwrap();
    let converted = retromedia("convert", folder.path()).arg("-o").arg(folder.path().join("out")).output().unwrap();

    let complaints = text(&converted.stderr);
    let cut: Vec<_> = complaints
        .lines()
        .filter_map(|line| line.strip_prefix("retromedia: ")?.split_once(": warning: "))
        .filter(|(_, warning)| warning.contains("cut short"))
        .collect();
    assert!(cut.len() > 2 * CASES.len());
    for (path, _) in cut {
        let report = reports.iter().find(|report| report["path"] == path).unwrap();
        assert!(report["warnings"].to_string().contains("cut short"), "{report}");
    }
}

#[test]
fn a_file_system_without_links_takes_new_files() {
    let saved = Saved::new(case("ws.aud"));
    let (out, trace) = (saved.folder.path().join("out"), saved.folder.path().join("trace"));
    // As exFAT through FUSE answers.
    let mut command = Command::new("strace");
    command.args(["-f", "-e", "inject=renameat2:error=EINVAL", "-e", "inject=linkat:error=EPERM", "-o"]).arg(&trace);
    succeed(command.args([env!("CARGO_BIN_EXE_retromedia"), "convert"]).arg(&saved.path).arg("-o").arg(&out));
    assert!(std::fs::read_to_string(trace).unwrap().contains("EPERM (Operation not permitted) (INJECTED)"));
    assert_eq!(files_in(&out), ["ws.wav"]);
    assert_same(&wav_samples(&out.join("ws.wav")), &case("ws.aud").samples());
}

#[test]
fn a_path_in_place_of_a_subcommand_gets_a_hint() {
    let saved = Saved::new(case("ws.aud"));
    saved.put_beside("info/a.txt", "A folder that is called as a subcommand is");
    let run = |first| retromedia(first, "ws.aud".as_ref()).current_dir(saved.folder.path()).output().unwrap();
    let refused = run("ws.aud");
    assert!(refused.status.code() == Some(2) && text(&refused.stderr).contains("retromedia convert 'ws.aud' -o out"));
    assert!(run("info").status.success());
}

/// A hard link stands in for a file system that ignores letter case.
#[test]
fn a_part_is_converted_once_however_its_index_spells_it() {
    let pair = retromedia_fixtures::westwood::bag::pair();
    let mut saved = Saved::new(&pair.header);
    std::fs::hard_link(saved.put_beside("AUDIO.BAG", &pair.data), saved.folder.path().join("audio.bag")).unwrap();
    saved.path = saved.folder.path().into();
    assert!(convert(&saved, &[]).status.success());
    assert_eq!(files_in(&saved.path.join("out")).len(), 3);
}
