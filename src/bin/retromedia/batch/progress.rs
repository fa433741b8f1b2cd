// SPDX-License-Identifier: MPL-2.0

//! The progress bar. It counts the bytes of the input, and each file's are shared out among its sounds and videos.

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use retromedia_core::time::Time;

use crate::inputs::Input;

pub fn bar(inputs: &[Input]) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% of {total_bytes}, {msg} written, {eta} left")?;
    let bar = ProgressBar::new(0).with_style(style).with_message("0");
    bar.set_length(inputs.iter().map(|input| size_shown(&bar, input)).sum());
    Ok(bar)
}

/// Spares a look at every file if nobody is watching.
fn size_shown(bar: &ProgressBar, input: &Input) -> u64 {
    if bar.is_hidden() { 0 } else { input.size() }
}

/// A part of the bar. What is left of it counts as done when it is dropped.
pub struct Share<'a> {
    bar: &'a ProgressBar,
    bytes: u64,
    /// Shown as done, or given away.
    used: u64,
}

impl<'a> Share<'a> {
    pub fn of_input(bar: &'a ProgressBar, input: &Input) -> Self {
        Self { bar, bytes: size_shown(bar, input), used: 0 }
    }

    /// For work that the bar does not show.
    pub fn nothing(bar: &'a ProgressBar) -> Self {
        Self { bar, bytes: 0, used: 0 }
    }

    /// Gives away `fraction` of the whole share.
    pub fn split_off(&mut self, fraction: f64) -> Self {
        let bytes = ((self.bytes as f64 * fraction) as u64).min(self.bytes - self.used);
        self.used += bytes;
        Self { bar: self.bar, bytes, used: 0 }
    }

    pub fn advance(&mut self, position: Time, duration: Option<Time>) {
        let Some(duration) = duration else { return };
        let done = ((self.bytes as f64 * position.seconds() / duration.seconds()) as u64).min(self.bytes);
        if done > self.used {
            self.bar.inc(done - self.used);
            self.used = done;
        }
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        if self.bytes > self.used {
            self.bar.inc(self.bytes - self.used);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_of_a_file_move_the_bar_and_add_up_to_it() {
        let bar = ProgressBar::hidden();
        let mut archive = Share { bar: &bar, bytes: 1000, used: 0 };
        let mut video = archive.split_off(0.6);
        video.advance(Time::SECOND, Some(Time::SECOND * 4));
        assert_eq!(bar.position(), 150);
        drop(video);
        assert_eq!(bar.position(), 600);
        drop(archive);
        assert_eq!(bar.position(), 1000);
    }
}
