// SPDX-License-Identifier: MPL-2.0

//! `retromedia convert --video`.

use std::path::{Path, PathBuf};
use std::process::Command;

use memchr::memmem;
use retromedia_fixtures::cryo::dune;
use retromedia_fixtures::{Case, Pictures, long};

use crate::support::command::{convert, files_in, retromedia};
use crate::support::processes::{ffmpeg, ffmpeg_pictures, ffmpeg_samples, ffprobe, succeed, text};
use crate::support::signal::{assert_near, level};
use crate::support::{Saved, assert_same, case, file};

/// The path of the video, for as long as the first lives.
fn converted(case: &Case, target: &str, options: &[&str]) -> (Saved, PathBuf) {
    let saved = Saved::new(case);
    let output = convert(&saved, &[&["--video", target], options].concat());
    assert!(output.status.success(), "{}: {}", case.name, text(&output.stderr));
    let path = saved.folder.path().join("out").join(&case.name).with_extension(target);
    (saved, path)
}

fn enlarged(pictures: &Pictures, (across, down): (usize, usize)) -> Pictures {
    let wide = |row: &[u8]| row.chunks(3).flat_map(|pixel| pixel.repeat(across)).collect::<Vec<_>>().repeat(down);
    let frames = pictures.frames.iter().map(|frame| frame.chunks(3 * pictures.width).flat_map(wide).collect());
    Pictures { width: pictures.width * across, height: pictures.height * down, frames: frames.collect(), ..*pictures }
}

/// Of each frame's levels, on average.
fn assert_close(frames: &[Vec<u8>], expected: &[Vec<u8>], tolerance: f64) {
    assert_eq!((frames.len(), frames[frames.len() - 1].len()), (expected.len(), expected[0].len()));
    for (frame, expected) in frames.iter().zip(expected) {
        let error: f64 = frame.iter().zip(expected).map(|(one, other)| f64::from(one.abs_diff(*other))).sum();
        assert_near(error / frame.len() as f64, 0.0, tolerance);
    }
}

#[test]
fn mp4_and_webm_are_what_a_browser_takes() {
    let video = dune::hnm(320, 200, 4, true);
    let expected = enlarged(video.pictures.as_ref().unwrap(), (5, 6));
    for (target, codecs, index, data) in [
        ("mp4", ["aac", "h264"], &b"moov"[..], &b"mdat"[..]),
        ("webm", ["opus", "vp9"], b"\x1C\x53\xBB\x6B\x01", b"\x1F\x43\xB6\x75"),
    ] {
        let (_saved, path) = converted(&video, target, &[]);
        assert_eq!(ffprobe(&path, "stream=codec_name"), codecs.map(|name| format!("codec_name={name}")));
        assert_eq!(
            ffprobe(&path, "stream=width,height,pix_fmt,color_space,color_range,color_primaries").join(" "),
            "color_primaries=bt709 color_range=tv color_space=bt709 height=1200 pix_fmt=yuv420p width=1600"
        );
        assert_close(&ffmpeg_pictures(&path, &expected, false), &expected.frames, 9.0);
        assert_near(level(&ffmpeg_samples(&path)) / level(&video.samples()), 1.0, 0.2);
        let bytes = std::fs::read(&path).unwrap();
        assert!(memmem::find(&bytes, index).unwrap() < memmem::find(&bytes, data).unwrap());
    }
}

#[test]
fn the_moved_index_of_a_webm_leads_to_its_key_frames() {
    let (_saved, path) = converted(&file("long.flc", "", long::flc(900)), "webm", &["--scale", "1"]);
    let bytes = std::fs::read(&path).unwrap();
    let origin = memmem::find(&bytes, b"\x18\x53\x80\x67").unwrap() + 12;
    let (front, cluster) = (&bytes[..memmem::find(&bytes, b"\x1F\x43\xB6\x75").unwrap()], b"\x1F\x43\xB6\x75");
    let number_after = |at: usize| u64::from_be_bytes(bytes[at + 9..][..8].try_into().unwrap()) as usize;
    let positions: Vec<_> = memmem::find_iter(front, b"\xF1\x01\0\0\0\0\0\0\x08").map(number_after).collect();
    assert!(positions.len() > 1 && positions.iter().all(|position| bytes[origin + position..].starts_with(cluster)));
    let check =
        succeed(Command::new("ffmpeg").args(["-v", "warning", "-ss", "6", "-i"]).arg(&path).args(["-f", "null", "-"]));
    assert_eq!(text(&check.stderr), "");
}

#[test]
fn odd_sides_become_even_and_the_user_chooses_the_size() {
    let size = |video: &Case, options: &[&str]| {
        let (_saved, path) = converted(video, "mp4", options);
        ffprobe(&path, "stream=width,height,sample_aspect_ratio").join(" ")
    };
    let (odd, screen) = (case("odd.mad").pictures.as_ref().unwrap(), dune::hnm(320, 200, 2, false));
    let [width, height] = [odd.width, odd.height].map(|side| side.next_multiple_of(2));
    assert_eq!(
        size(case("odd.mad"), &["--scale", "1"]),
        format!("height={height} sample_aspect_ratio=1:1 width={width}")
    );
    assert_eq!(size(&screen, &["--scale", "2"]), "height=400 sample_aspect_ratio=5:6 width=640");
    assert_eq!(size(&screen, &["--square-pixels"]), "height=800 sample_aspect_ratio=1:1 width=1280");
}

fn frames_in(path: &Path, like: &Pictures) -> Vec<Vec<u8>> {
    let is_folder = path.extension().is_some_and(|extension| extension == "png");
    ffmpeg_pictures(&if is_folder { path.with_extension("").join("%04d.png") } else { path.into() }, like, false)
}

#[test]
fn gif_png_and_mkv_keep_the_exact_colours_of_a_palette() {
    for name in ["version2.vqa", "silent.cmv", "video.smk", "rings.seq"] {
        for (target, factor) in [("gif", 1), ("png", 1), ("gif", 3), ("png", 2), ("mkv", 3)] {
            println!("{name} to {target}");
            let (_saved, path) = converted(case(name), target, &["--scale", &factor.to_string()]);
            let expected = enlarged(case(name).pictures.as_ref().unwrap(), (factor, factor));
            assert_same(&frames_in(&path, &expected), &expected.frames);
        }
    }
}

#[test]
fn the_frames_of_an_mkv_are_the_same_with_any_number_of_jobs() {
    let video = dune::hnm(64, 40, 77, true);
    for jobs in ["1", "2", "9"] {
        let ((_saved, path), expected) =
            (converted(&video, "mkv", &["--jobs", jobs]), video.pictures.as_ref().unwrap());
        assert_same(&frames_in(&path, expected), &expected.frames);
        assert_same(&ffmpeg_samples(&path), &video.samples());
        let options = ["-v", "quiet", "-select_streams", "v", "-show_entries", "packet=pts_time", "-of", "csv=p=0"];
        let times = text(&succeed(Command::new("ffprobe").args(options).arg(&path)).stdout);
        let period = expected.frame_rate.1 as f64 / expected.frame_rate.0 as f64;
        for index in 0..expected.frames.len() {
            assert_near(times.lines().nth(index).unwrap().parse().unwrap(), period * index as f64, 0.001);
        }
    }
}

#[test]
fn gif_and_png_take_videos_without_a_palette_too() {
    let (true_colour, yuv) = (case("rings.flx").pictures.as_ref().unwrap(), case("video.mad"));
    let (_saved, path) = converted(case("rings.flx"), "png", &[]);
    assert_same(&frames_in(&path, true_colour), &true_colour.frames);

    let (_saved, path) = converted(yuv, "png", &[]);
    let Pictures { width, height, frames, .. } = yuv.pictures.clone().unwrap();
    let like = Pictures::rings(width, height, (1, 1), 1);
    let exact = frames_in(&path, &like);
    let brightness = ffmpeg(&path.with_extension("").join("%04d.png"), "-pix_fmt gray -f rawvideo");
    let luma: Vec<_> = frames.iter().map(|frame| frame[..width * height].to_vec()).collect();
    assert_close(&brightness.chunks(width * height).map(<[u8]>::to_vec).collect::<Vec<_>>(), &luma, 4.0);
    let (_saved, path) = converted(yuv, "gif", &[]);
    assert_close(&frames_in(&path, &like), &exact, 12.0);
}

#[test]
fn a_gif_keeps_its_length_where_its_frames_are_too_quick_for_a_browser() {
    let mut bytes = long::flc(100);
    bytes[16..20].copy_from_slice(&7_u32.to_le_bytes());
    let (_saved, path) = converted(&file("quick.flc", "", bytes), "gif", &[]);
    let delays: Vec<f64> =
        ffprobe(&path, "packet=duration_time").iter().map(|line| line[14..].parse().unwrap()).collect();
    assert!(delays.iter().all(|&delay| delay >= 0.02));
    assert_near(delays.iter().sum(), 0.7, 0.021);
}

#[test]
fn frames_that_exist_are_kept_or_replaced_only_on_request() {
    let (saved, path) = converted(case("silent.cmv"), "png", &[]);
    let [first, second] = ["0001.png", "0002.png"].map(|name| path.with_extension("").join(name));
    std::fs::write(&first, "mine").unwrap();
    std::fs::remove_file(&second).unwrap();
    assert!(convert(&saved, &["--video", "png", "--skip-existing"]).status.success());
    assert!(!convert(&saved, &["--video", "png"]).status.success());
    assert!(second.exists() && std::fs::read(&first).unwrap() == b"mine");
}

#[test]
fn none_writes_only_the_soundtracks() {
    let (saved, _) = converted(case("plain.mix"), "none", &[]);
    let (with_videos, _) = converted(case("plain.mix"), "mkv", &[]);
    let mut expected = files_in(&with_videos.folder.path().join("out"));
    assert_eq!(expected.extract_if(.., |name| name.ends_with(".mkv")).count(), 1);
    assert_eq!(files_in(&saved.folder.path().join("out")), expected);
    assert!(text(&convert(&Saved::new(case("silent.cmv")), &["--video", "none"]).stderr).contains("without sound"));
}

#[test]
fn another_encoder_stands_in_and_without_any_the_package_is_named() {
    let saved = Saved::new(case("version2.vqa"));
    let with_only = |plugins: &[&str]| {
        let (folder, core) = (tempfile::tempdir().unwrap(), gst::Registry::get().find_plugin("coreelements").unwrap());
        for entry in core.filename().unwrap().parent().unwrap().read_dir().unwrap().map(Result::unwrap) {
            if plugins.iter().any(|plugin| entry.file_name().to_string_lossy().starts_with(&format!("libgst{plugin}")))
            {
                std::os::unix::fs::symlink(entry.path(), folder.path().join(entry.file_name())).unwrap();
            }
        }
        let mut command = retromedia("convert", &saved.path);
        command.arg("-o").arg(saved.folder.path().join("out")).args(["--video", "mp4"]);
        command.env("GST_PLUGIN_SYSTEM_PATH_1_0", folder.path()).env("GST_REGISTRY", folder.path().join("registry"));
        command.output().unwrap()
    };
    crate::support::init();
    let base = ["coreelements", "app", "audioconvert", "audioresample", "videoconvert", "videoscale", "isomp4"];
    assert!(
        text(&with_only(&base).stderr).contains("x264enc is missing; install the package gstreamer1.0-plugins-ugly")
    );
    assert!(with_only(&[&base[..], &["openh264", "videoparsers", "voaacenc"]].concat()).status.success());
    let codecs = ffprobe(&saved.folder.path().join("out/version2.mp4"), "stream=codec_name");
    assert_eq!(codecs, ["codec_name=aac", "codec_name=h264"]);
}
