// SPDX-License-Identifier: MPL-2.0

//! A file's description as text.

use std::fmt::Display;
use std::path::Path;

use super::description::{Description, Loop, Sound};
use crate::terminal::{self, Lines};

pub fn print(path: &Path, file: &Description, warnings: &[String]) {
    let mut lines = Lines::default();
    lines.add(path.display());
    field(&mut lines, "format", file.format);
    if let Some(title) = &file.title {
        field(&mut lines, "title", title);
    }
    if let Some(application) = &file.application {
        field(&mut lines, "made by", application);
    }
    field(&mut lines, "length", clock(file.seconds));
    if let Some(looped) = &file.looped {
        field(&mut lines, "loop", describe_loop(looped));
    }
    if let Some(video) = &file.video {
        let (size, rate) = (format!("{}x{}", video.width, video.height), video.frames_per_second);
        field(&mut lines, "video", format!("{}, {size}, {} frames at {rate:.2} per second", video.codec, video.frames));
    }
    match &file.sounds[..] {
        [] => {}
        [only] if only.name == "1" => field(&mut lines, "sound", describe_sound(only)),
        sounds => list(&mut lines, sounds),
    }
    for video in &file.videos {
        field(&mut lines, "video", video);
    }
    for warning in warnings {
        field(&mut lines, "warning", warning);
    }
    lines.print();
}

fn field(lines: &mut Lines, name: &str, value: impl Display) {
    lines.add(format_args!("  {name:<9} {value}"));
}

fn list(lines: &mut Lines, sounds: &[Sound]) {
    field(lines, "sounds", sounds.len());
    let width = sounds.iter().map(|sound| sound.name.chars().count()).max().unwrap_or(0).min(40);
    for sound in sounds {
        let (length, details) = (clock(sound.seconds), describe_sound(sound));
        lines.add(format_args!("  {:>6}  {:<width$}  {length}  {details}", sound.number, sound.name));
    }
}

fn describe_sound(sound: &Sound) -> String {
    let channels = terminal::count(sound.channels, "channel");
    let mut text = format!("{}, {} Hz, {channels}, {} frames", sound.codec, sound.rate, sound.frames);
    if let Some(looped) = &sound.looped {
        text += &format!(", loop {}", describe_loop(looped));
    }
    text
}

fn describe_loop(looped: &Loop) -> String {
    format!("from frame {} for {}", looped.start, looped.length)
}

pub fn clock(seconds: f64) -> String {
    let milliseconds = (seconds * 1000.0).round() as u64;
    format!("{}:{:02}.{:03}", milliseconds / 60_000, milliseconds / 1000 % 60, milliseconds % 1000)
}
