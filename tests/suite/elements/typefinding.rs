// SPDX-License-Identifier: MPL-2.0

//! We claim our files, whoever else is installed, and nothing else.

use std::path::Path;
use std::process::Command;

use gst::prelude::*;
use retromedia_core::formats;
use retromedia_core::media::{Claim, Format};
use retromedia_core::source::Source;
use retromedia_fixtures::protracker::module::Module;
use retromedia_fixtures::{ea, padded, signal};

use crate::support::processes::{isolated, succeed};
use crate::support::{self, Run, case, file, for_cases};

/// The element that an autoplugger would try first.
fn element_for(bytes: &[u8], extension: Option<&str>) -> Option<String> {
    let named = file(&format!("file.{}", extension.unwrap_or_default()), "", bytes.to_vec());
    let run = Run::described(&named, &format!("{} ! typefind name=finder ! fakesink num-buffers=1", support::PULL));
    run.try_finish().ok()?;
    let caps = run.element("finder").property::<gst::Caps>("caps");
    let factories = gst::ElementFactory::factories_with_type(gst::ElementFactoryType::DECODABLE, gst::Rank::MARGINAL);
    let best =
        factories.into_iter().filter(|factory| factory.can_sink_all_caps(&caps)).max_by_key(|factory| factory.rank());
    best.map(|factory| factory.name().into())
}

fn assert_cases_are_ours() {
    for_cases(
        |case| case.autoplugs,
        |case| {
            for extension in [case.name.rsplit('.').next(), Some("asf"), Some("MOD"), None] {
                assert_eq!(element_for(&case.bytes, extension).as_deref(), Some(case.element), "as .{extension:?}");
            }
        },
    );
}

#[test]
fn our_files_are_ours_beside_libav() {
    support::init();
    assert!(gst::ElementFactory::find("avdemux_ea").is_some(), "this test needs gst-libav");
    assert_cases_are_ours();
}

#[test]
fn our_files_are_ours_without_libav() {
    isolated(&[], || {
        support::init();
        let registry = gst::Registry::get();
        registry.remove_plugin(&registry.find_plugin("libav").unwrap());
        assert_cases_are_ours();
        Run::player("playbin", case("version2.vqa")).finish().assert_matches(case("version2.vqa"));
    });
}

#[test]
fn the_first_buffer_of_a_stream_is_not_taken_for_the_whole_file() {
    // Its header points to a table at its end.
    let run = Run::described(case("video.vmd"), "pushfilesrc name=source ! typefind name=finder ! fakesink");
    run.preroll();
    assert_eq!(run.element("finder").property::<gst::Caps>("caps").to_string(), "application/x-sierra-vmd");
}

#[test]
fn what_we_cannot_play_goes_to_the_stock_elements() {
    let atrac = ea::new_stream(&ea::pt(&[(0xA0, 0x1A)]), &[vec![0; 8]]);
    assert_ne!(element_for(&atrac, Some("asf")).as_deref(), Some("eaasfdemux"));

    let xm = padded("Extended Module: a name              \x1AFastTracker", 4000);
    for other in [xm, Module::new(Some(b"TDZ0"), 4).bytes(), Module::new(Some(b"FLT6"), 6).bytes()] {
        assert_ne!(element_for(&other, Some("mod")).as_deref(), Some("moddec"));
    }
}

/// Calls the probes directly, since GStreamer would hide a panic in one.
fn claimant(bytes: Vec<u8>) -> Option<&'static str> {
    let with_typefinder = formats::all().iter().copied().filter(|format| format.caps.is_some());
    Format::identify(with_typefinder, &Source::from_bytes(bytes), Claim::Likely).unwrap().map(|format| format.name)
}

#[test]
fn ordinary_media_are_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let sounds =
        ["wav", "mp3", "ogg", "m4a", "ts", "asf", "flac", "aiff", "au", "mka"].map(|extension| ("sine=d=1", extension));
    let pictures = ["mp4", "ts", "avi", "mpg", "gif", "tga", "bmp", "png", "pcx", "ico"]
        .map(|extension| ("testsrc=s=64x48", extension));
    for (source, extension) in sounds.into_iter().chain(pictures) {
        let path = folder.path().join("media").with_extension(extension);
        succeed(Command::new("ffmpeg").args(["-y", "-f", "lavfi", "-i", source, "-frames:v", "1"]).arg(&path));
        assert_eq!(claimant(std::fs::read(path).unwrap()), None, "{extension}");
    }
    // Even with a MOD's tag in the place for it.
    for (offset, signature) in [(0, &b"Extended Module: "[..]), (0, b"IMPM"), (44, b"SCRM")] {
        let mut module = Module::protracker().bytes();
        module[offset..][..signature.len()].copy_from_slice(signature);
        assert_eq!(claimant(module), None);
    }
}

#[test]
fn noise_and_text_are_left_alone() {
    for seed in 0..20_000 {
        // Small numbers pass for a directory more easily than noise does.
        let mask = [0xFF, 0x0F, 0x03, 0x01][seed % 4];
        let bytes = signal::noise(1 + seed % 3000, seed as u64).iter().map(|byte| byte & mask).collect();
        assert_eq!(claimant(bytes), None, "seed {seed}");
    }
    for text in [
        "Sound the alarm 1 2 3",
        "BIGFOOT was here, they say",
        "DHF stands for something or other",
        "PT boats",
        "FCMP compares floats",
        "CryoBF is an archive format of Cryo's",
    ] {
        assert_eq!(claimant(text.repeat(100).into()), None, "{text}");
    }
}

/// `RETROMEDIA_ORDINARY` may name other folders, separated by colons.
#[test]
fn the_machines_own_files_are_left_alone() {
    let folders = std::env::var("RETROMEDIA_ORDINARY").unwrap_or("/usr/share:/usr/bin:/etc".into());
    let entries = folders.split(':').flat_map(|folder| walkdir::WalkDir::new(folder).into_iter().flatten());
    // A machine may well have patches and modules, which are ours.
    let is_ours_by_name = |path: &Path, claimant: &str| {
        let extension = path.extension().unwrap_or_default();
        formats::all().iter().any(|format| {
            format.name == claimant && format.extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
        })
    };
    let mut count = 0;
    for entry in
        entries.filter(|entry| entry.file_type().is_file() && entry.metadata().is_ok_and(|about| about.len() < 4 << 20))
    {
        let claimant = std::fs::read(entry.path()).ok().and_then(claimant);
        assert!(
            claimant.is_none_or(|claimant| is_ours_by_name(entry.path(), claimant)),
            "{} passes for {claimant:?}",
            entry.path().display()
        );
        count += 1;
    }
    println!("{count} files");
    assert!(count > 100);
}
