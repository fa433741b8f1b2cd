// SPDX-License-Identifier: MPL-2.0

//! `retromedia info`.

use std::path::PathBuf;

use anyhow::Result;
use gstretromedia::formats::detect::files::Kind;
use serde::Serialize;

use crate::contents::{Contents, Loop, Sound};
use crate::inputs::{self, Input};
use crate::pipeline::Posted;
use crate::reading::Reading;
use crate::terminal::{self, say};

#[derive(Serialize)]
struct Report {
    path: String,
    #[serde(flatten)]
    contents: Option<Contents>,
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

pub fn run(paths: &[PathBuf], json: bool) -> Result<bool> {
    let (mut reports, mut all_well) = (Vec::new(), true);
    for input in inputs::find(paths, None).into_iter().take_while(|_| !terminal::is_interrupted()) {
        let report =
            input.inspect_err(|error| terminal::complain(format_args!("{error:#}"))).map(|input| examine(&input));
        all_well &= report.as_ref().is_ok_and(|report| report.as_ref().is_none_or(|report| report.error.is_none()));
        let Ok(Some(report)) = report else { continue };
        if let Some(error) = &report.error {
            terminal::complain(format_args!("{}: {error}", report.path));
        }
        if json { reports.push(report) } else { print(&report) }
    }
    if json {
        serde_json::to_string_pretty(&reports)?.lines().for_each(say);
    }
    Ok(all_well)
}

/// `None` for a file in a folder that has nothing for us.
fn examine(input: &Input) -> Option<Report> {
    let blank = Report { path: input.path.display().to_string(), contents: None, warnings: Vec::new(), error: None };
    match Reading::open(input, None) {
        Ok(mut reading) => Some(Report {
            warnings: std::mem::take(&mut reading.pipeline.warnings),
            contents: Some(reading.contents),
            ..blank
        }),
        Err(error)
            if !input.is_named && (matches!(input.kind, Kind::Foreign(_)) || Posted::has_cause(&error, "empty")) =>
        {
            None
        }
        Err(error) => Some(Report { error: Some(format!("{error:#}")), ..blank }),
    }
}

fn print(report: &Report) {
    let Some(contents) = &report.contents else { return };
    say(&report.path);
    describe(contents);
    report.warnings.iter().for_each(|warning| field("warning", warning));
}

fn field(name: &str, value: impl std::fmt::Display) {
    say(format_args!("  {name:<9} {value}"));
}

pub fn describe(contents: &Contents) {
    field("format", &contents.format);
    contents.title.iter().for_each(|title| field("title", title));
    contents.application.iter().for_each(|application| field("made by", application));
    field("length", clock(contents.seconds));
    contents.looped.iter().for_each(|looped| field("loop", describe_loop(looped)));
    if let Some(video) = &contents.video {
        field(
            "pictures",
            format_args!(
                "{}, {}x{}, {} frames at {:.2} per second",
                video.codec, video.width, video.height, video.frames, video.frames_per_second
            ),
        );
    }
    if let [only] = &contents.sounds[..]
        && only.name == "1"
    {
        field("sound", describe_sound(only));
    } else if !contents.sounds.is_empty() {
        field("sounds", contents.sounds.len());
        let width = contents.sounds.iter().map(|sound| sound.name.chars().count()).max().unwrap_or(0).min(40);
        for sound in &contents.sounds {
            say(format_args!(
                "  {:>6}  {:<width$}  {}  {}",
                sound.number,
                sound.name,
                clock(sound.seconds),
                describe_sound(sound)
            ));
        }
    }
    contents.films.iter().for_each(|film| field("film", film));
}

fn describe_sound(sound: &Sound) -> String {
    let looped = sound.looped.iter().map(|looped| format!(", loop {}", describe_loop(looped))).collect::<String>();
    format!(
        "{}, {} Hz, {}, {} frames{looped}",
        sound.codec,
        sound.rate,
        terminal::count(sound.channels as usize, "channel"),
        sound.frames
    )
}

fn describe_loop(looped: &Loop) -> String {
    format!("from frame {} for {}", looped.start, looped.length)
}

fn clock(seconds: f64) -> String {
    let milliseconds = (seconds * 1000.0).round() as u64;
    format!("{}:{:02}.{:03}", milliseconds / 60_000, milliseconds / 1000 % 60, milliseconds % 1000)
}
