// SPDX-License-Identifier: MPL-2.0

//! The CPU time and peak memory of a whole process.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::median;

const ROUNDS: usize = 7;

#[derive(Clone, Copy)]
pub struct Cost {
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
    pub mebibytes: f64,
}

/// `FILE` in a command stands for `file`.
fn run(command: &str, file: &Path) -> Cost {
    // GNU time measures the memory: a child of this process would start with this one's peak.
    let report = tempfile::NamedTempFile::new().unwrap();
    let words = command.split(' ').map(|word| word.replace("FILE", file.to_str().unwrap()));
    let start = Instant::now();
    let mut process = Command::new("/usr/bin/time");
    process
        .args(["-f", "%M", "-o"])
        .arg(report.path())
        .args(words)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let usage = process.spawn().and_then(|mut child| child.wait4()).unwrap();
    assert!(usage.status.success(), "{command} failed on {}", file.display());
    Cost {
        cpu_seconds: (usage.rusage.utime + usage.rusage.stime).as_secs_f64(),
        wall_seconds: start.elapsed().as_secs_f64(),
        mebibytes: std::fs::read_to_string(report.path()).unwrap().trim().parse::<f64>().unwrap() / 1024.0,
    }
}

/// The median cost of each command. They run in turn, after a round that warms the caches.
pub fn compare(commands: &[impl AsRef<str>], file: &Path) -> Vec<Cost> {
    let rounds: Vec<Vec<_>> =
        (0..=ROUNDS).map(|_| commands.iter().map(|command| run(command.as_ref(), file)).collect()).collect();
    let cost = |index: usize| {
        let of = |part: fn(&Cost) -> f64| median(rounds[1..].iter().map(|round| part(&round[index])).collect());
        Cost {
            cpu_seconds: of(|cost| cost.cpu_seconds),
            wall_seconds: of(|cost| cost.wall_seconds),
            mebibytes: of(|cost| cost.mebibytes),
        }
    };
    (0..commands.len()).map(cost).collect()
}

pub fn measure(command: &str, file: &Path) -> Cost {
    compare(&[command], file)[0]
}
