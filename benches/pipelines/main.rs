// SPDX-License-Identifier: MPL-2.0

//! Whole pipelines beside their peers, as Markdown tables. `scripts/benchmark [WORD]` runs it.

mod conversion;
mod game;
mod latency;
mod peers;
mod process;
mod real;
mod series;

use std::path::{Path, PathBuf};

/// Writes the file unless an earlier run has left it.
fn input(name: &str, make: impl FnOnce() -> Vec<u8>) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    if !path.exists() {
        let partial = path.with_extension("part");
        std::fs::write(&partial, make())
            .and_then(|()| std::fs::rename(partial, &path))
            .expect("the target folder is writable");
    }
    path
}

/// Whether the command line asks for the row with this name.
fn is_chosen(name: &str) -> bool {
    let words: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    words.is_empty() || words.iter().any(|word| name.contains(word))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() {
    game::small_sounds();
    game::scaling();
    game::disc_and_names();
    conversion::videos();
    peers::speed();
    real::speed();
    series::speed();
    peers::without_peers();
    series::zip();
    peers::memory();
    peers::archives();
    peers::encoder();
    latency::seeks();
    latency::typefinding();
}
