// SPDX-License-Identifier: MPL-2.0

//! The whole conversion of a video, beside FFmpeg with the same encoder and settings.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::process::compare;
use crate::series::repeat_smacker;
use crate::{input, is_chosen};

const OURS: &str = env!("CARGO_BIN_EXE_retromedia");

/// Each with FFmpeg's options, for a video that is enlarged to `SIZE`.
const TARGETS: [(&str, &str); 3] = [
    ("mkv", "-c:v ffv1 -level 3 -slices 4 -pix_fmt bgr0 -c:a pcm_s16le OUT/a.mkv"),
    (
        "mp4",
        "-vf scale=SIZE:flags=neighbor:out_color_matrix=bt709 -pix_fmt yuv420p -c:v libx264 -preset veryfast -crf 20 \
         -g KEY_DISTANCE -threads 2 -c:a aac -ar 44100 -b:a 160k -movflags faststart OUT/a.mp4",
    ),
    ("png", "OUT/%04d.png"),
];

fn bytes_written(command: &str, file: &Path) -> f64 {
    let out = tempfile::tempdir().unwrap();
    let command = command.replace("FILE", file.to_str().unwrap()).replace("OUT", out.path().to_str().unwrap());
    assert!(Command::new("sh").args(["-c", &command]).output().unwrap().status.success());
    let files = walkdir::WalkDir::new(&out).into_iter().map(Result::unwrap).filter(|entry| entry.path().is_file());
    let pictures = files.filter(|entry| entry.path().extension().unwrap() != "wav");
    pictures.map(|entry| entry.metadata().unwrap().len() as f64).sum()
}

pub fn videos() {
    if !is_chosen("conversion") {
        return;
    }
    let folder = |name| std::env::var_os(name).map(PathBuf::from);
    let Some((corpus, series)) = folder("RETROMEDIA_CORPUS").zip(folder("RETROMEDIA_SERIES")) else {
        eprintln!("Without RETROMEDIA_CORPUS and RETROMEDIA_SERIES, the conversion of real videos is left out.");
        return;
    };
    // A cutscene of usual length.
    let smacker = || repeat_smacker(&std::fs::read(series.join("smacker/real/warcraft2.smk")).unwrap(), 5);
    let videos = [
        ("VQA, 640 x 400, 15 bits", corpus.join("westwood/real/wwlogo.vqa"), "1280:800", "75"),
        ("Smacker, 320 x 160, 256 colours", input("long-warcraft2.smk", smacker), "1600:960", "65"),
    ];
    println!(
        "\n| Video | To | Ours | FFmpeg | Ratio | Busy processors | Size, of FFmpeg's |\n|---|---|---|---|---|---|---|"
    );
    for (name, file, size, key_distance) in videos {
        for (target, options) in TARGETS {
            let commands = [
                format!("{OURS} convert FILE -o OUT --jobs 2 --video {target}"),
                format!(
                    "ffmpeg -v quiet -i FILE {}",
                    options.replace("SIZE", size).replace("KEY_DISTANCE", key_distance)
                ),
            ];
            let [ours, theirs] = compare(&commands, &file)[..] else { unreachable!() };
            let [our_size, their_size] = commands.map(|command| bytes_written(&command, &file));
            println!(
                "| {name} | {target} | {:.2} s | {:.2} s | {:.1} | {:.1} | {:.2} |",
                ours.cpu_seconds,
                theirs.cpu_seconds,
                theirs.cpu_seconds / ours.cpu_seconds,
                ours.cpu_seconds / ours.wall_seconds,
                our_size / their_size
            );
        }
    }
}
