// SPDX-License-Identifier: MPL-2.0

//! A reader's `contents` property, as plain data.

use anyhow::Result;
use serde::Serialize;

#[derive(Serialize, Clone, Copy)]
pub struct Loop {
    /// In sample frames.
    pub start: u64,
    pub length: u64,
}

#[derive(Serialize)]
pub struct Sound {
    pub number: usize,
    pub name: String,
    pub format: String,
    pub codec: String,
    pub rate: u32,
    pub channels: u32,
    pub frames: u64,
    pub seconds: f64,
    #[serde(rename = "loop")]
    pub looped: Option<Loop>,
    #[serde(skip)]
    pub start: gst::ClockTime,
    #[serde(skip)]
    pub root_note: Option<f64>,
    #[serde(skip)]
    pub loop_mode: Option<String>,
}

#[derive(Serialize)]
pub struct Video {
    pub codec: String,
    pub width: u32,
    pub height: u32,
    pub frames_per_second: f64,
    pub frames: u64,
    pub seconds: f64,
}

#[derive(Serialize)]
pub struct Contents {
    pub format: String,
    pub title: Option<String>,
    pub comment: Option<String>,
    pub application: Option<String>,
    pub seconds: f64,
    /// Through several sounds.
    #[serde(rename = "loop")]
    pub looped: Option<Loop>,
    pub video: Option<Video>,
    pub sounds: Vec<Sound>,
    pub films: Vec<String>,
}

fn read_loop(fields: &gst::StructureRef) -> Option<Loop> {
    Some(Loop { start: fields.get("loop-start").ok()?, length: fields.get("loop-length").ok()? })
}

fn read_seconds(fields: &gst::StructureRef) -> Result<f64> {
    Ok(fields.get::<gst::ClockTime>("duration")?.seconds_f64())
}

fn read_sound((index, value): (usize, &gst::glib::SendValue)) -> Result<Sound> {
    let fields = value.get::<gst::Structure>()?;
    Ok(Sound {
        number: index + 1,
        name: fields.get("title")?,
        format: fields.get("format")?,
        codec: fields.get("codec")?,
        rate: fields.get("rate")?,
        channels: fields.get("channels")?,
        frames: fields.get("frames")?,
        seconds: read_seconds(&fields)?,
        looped: read_loop(&fields),
        start: fields.get("start")?,
        root_note: fields.get_optional("root-note")?,
        loop_mode: fields.get_optional("loop-mode")?,
    })
}

fn read_video(fields: gst::Structure) -> Result<Video> {
    let rate = fields.get::<gst::Fraction>("framerate")?;
    Ok(Video {
        codec: fields.get("codec")?,
        width: fields.get("width")?,
        height: fields.get("height")?,
        frames_per_second: f64::from(rate.numer()) / f64::from(rate.denom()),
        frames: fields.get("frames")?,
        seconds: read_seconds(&fields)?,
    })
}

impl Contents {
    pub fn read(fields: &gst::StructureRef) -> Result<Self> {
        let sounds: Vec<_> =
            fields.get::<gst::ArrayRef>("sounds")?.iter().enumerate().map(read_sound).collect::<Result<_>>()?;
        let video = fields.get_optional("video")?.map(read_video).transpose()?;
        let sound_seconds = sounds.last().map_or(0.0, |last| last.start.seconds_f64() + last.seconds);
        Ok(Self {
            format: fields.get("format")?,
            title: fields.get_optional("title")?,
            comment: fields.get_optional("comment")?,
            application: fields.get_optional("application")?,
            seconds: video.as_ref().map_or(sound_seconds, |video| video.seconds.max(sound_seconds)),
            looped: read_loop(fields),
            films: fields.get::<gst::ArrayRef>("films")?.iter().map(|name| Ok(name.get()?)).collect::<Result<_>>()?,
            video,
            sounds,
        })
    }
}
