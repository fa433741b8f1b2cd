// SPDX-License-Identifier: MPL-2.0

//! The CPU time and peak memory of a whole process.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

use crate::median;

const LEAST_ROUNDS: usize = 7;
/// Short jobs vary most, and so get more rounds.
const LEAST_TIME: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub struct Cost {
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
    pub mebibytes: f64,
}

struct Times {
    cpu: f64,
    wall: f64,
}

/// Only a file whose name ends in `.bad` may be refused.
///
/// `FILE` in a command stands for `file`, `FILES` for all in that folder, and `OUT` for a new, empty folder.
fn run(command: &str, file: &Path) -> Times {
    let out = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let words: Vec<_> = command.split(' ').flat_map(|word| expand(word, file, out.path())).collect();
    let start = Instant::now();
    let mut process = Command::new(&words[0]);
    process.args(&words[1..]).current_dir(if file.is_dir() { file } else { out.path() });
    // Cargo sets it, and the loader would search its folders for each library.
    process.env_remove("LD_LIBRARY_PATH");
    process.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    let usage = process.spawn().and_then(|mut child| child.wait4()).unwrap();
    let is_refusal = usage.status.code() == Some(1) && file.to_string_lossy().ends_with(".bad");
    assert!(usage.status.success() || is_refusal, "{command} failed on {}", file.display());
    Times { cpu: (usage.rusage.utime + usage.rusage.stime).as_secs_f64(), wall: start.elapsed().as_secs_f64() }
}

/// GNU time measures it, since a child of this process would start with this one's peak.
fn peak_mebibytes(command: &str, file: &Path) -> f64 {
    let report = tempfile::NamedTempFile::new().unwrap();
    run(&format!("/usr/bin/time -f %M -o {} {command}", report.path().display()), file);
    std::fs::read_to_string(report.path()).unwrap().lines().last().unwrap().parse::<f64>().unwrap() / 1024.0
}

fn expand(word: &str, file: &Path, out: &Path) -> Vec<String> {
    if word == "FILES" {
        return file.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    }
    vec![word.replace("FILE", file.to_str().unwrap()).replace("OUT", out.to_str().unwrap())]
}

/// The median cost of each command. They run in turn, after a round that warms the caches and measures memory.
pub fn compare(commands: &[impl AsRef<str>], file: &Path) -> Vec<Cost> {
    compare_jobs(&commands.iter().map(|command| (command.as_ref(), file)).collect::<Vec<_>>())
}

/// As [`compare`], where each command has its own input.
pub fn compare_jobs(commands: &[(&str, &Path)]) -> Vec<Cost> {
    let peaks: Vec<_> = commands.iter().map(|(command, file)| peak_mebibytes(command, file)).collect();
    let (start, mut rounds) = (Instant::now(), Vec::<Vec<_>>::new());
    while rounds.len() < LEAST_ROUNDS || start.elapsed() < LEAST_TIME {
        rounds.push(commands.iter().map(|(command, file)| run(command, file)).collect());
    }
    let cost = |(index, mebibytes): (usize, f64)| Cost {
        cpu_seconds: median(rounds.iter().map(|round| round[index].cpu).collect()),
        wall_seconds: median(rounds.iter().map(|round| round[index].wall).collect()),
        mebibytes,
    };
    peaks.into_iter().enumerate().map(cost).collect()
}

pub fn measure(command: &str, file: &Path) -> Cost {
    compare(&[command], file)[0]
}

/// For a job that is too long to repeat. The run that measures memory warms the caches.
pub fn measure_once(command: &str, file: &Path) -> Cost {
    let (mebibytes, times) = (peak_mebibytes(command, file), run(command, file));
    Cost { cpu_seconds: times.cpu, wall_seconds: times.wall, mebibytes }
}
