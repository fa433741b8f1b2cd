// SPDX-License-Identifier: MPL-2.0

//! The two forms of a sound resource: SCI0's one stream, and the later tracks for each device.

use std::ops::Range;

use super::stream::{Channels, Streams};
use crate::codecs::audio::pcm::Pcm;
use crate::error::Result;
use crate::fields::Fields;
use crate::media::{Sound, unless_damaged};
use crate::midi::{Device, Song, Track, Voice};
use crate::source::Source;

const END: u8 = 0xFF;
const PRIORITY: u8 = 0xF0;
const GENERAL_MIDI: u8 = 7;
const MT32: u8 = 12;
const SAMPLE_CHANNEL: u8 = 0xFE;

#[derive(Default)]
pub struct Contents {
    pub song: Option<(Song, Device)>,
    pub sample: Option<Sound>,
}

/// `source` reads the same `bytes`.
pub fn read(bytes: &[u8], source: &Source) -> Result<Contents> {
    match (directory(bytes), bytes.first()) {
        (Some(tracks), _) => read_second_form(bytes, &tracks, source),
        (None, Some(0..=2)) => read_first_form(bytes, source),
        _ => Ok(Contents::default()),
    }
}

/// `None` if the data is missing or makes no sense, as in some real resources.
fn sample(source: &Source, rate: u16, data: Range<u64>) -> Result<Option<Sound>> {
    if data.is_empty() || Some(data.start) >= source.size() {
        return Ok(None);
    }
    let sound = Sound::of_pcm(source, Pcm::U8, rate.into(), data).map(|sound| Sound { end: None, ..sound });
    unless_damaged(source, || "a sample".into(), sound)
}

fn read_first_form(bytes: &[u8], source: &Source) -> Result<Contents> {
    const HAS_SAMPLE: u8 = 2;
    const SAMPLE_HEADER: usize = 44;
    let is_of_1988 = matches!(bytes.get(0x12), Some(0xB0..=0xCF));
    let start = if is_of_1988 { 0x11 } else { 0x21 };
    let Some((header, events)) = bytes.split_at_checked(start) else { return Ok(Contents::default()) };
    let is_for_mt32 = |channel: usize| match channel {
        _ if channel == usize::from(Voice::DRUMS) => true,
        _ if is_of_1988 => (1..=8).contains(&channel) && header[1 + channel] & 1 != 0,
        _ => header[2 + 2 * channel] & 1 != 0,
    };
    let (mut streams, mut track) = (Streams::new(source), Track::new(events, start as u64));
    streams.add(&mut track, Channels::Kept(std::array::from_fn(is_for_mt32)))?;

    let mut contents = Contents { song: Some((streams.finish()?, Device::Mt32)), sample: None };
    if header[0] == HAS_SAMPLE {
        let end_marks = events[track.position()..].iter().take_while(|&&byte| byte == Streams::END).count();
        let mut fields = Fields::little(bytes);
        let data = (fields.skip(start + track.position() + end_marks).position() + SAMPLE_HEADER) as u64;
        let (rate, length) = (fields.skip(14).u16(), fields.skip(16).u16());
        contents.sample = sample(source, rate, data..data + u64::from(length))?;
    }
    Ok(contents)
}

struct DeviceTrack {
    device: u8,
    channels: Vec<Range<usize>>,
}

/// `None` if the resource is not of the second form.
fn directory(bytes: &[u8]) -> Option<Vec<DeviceTrack>> {
    let (mut fields, mut tracks) = (Fields::little(bytes), Vec::new());
    while *fields.rest().first()? != END {
        let mut track = DeviceTrack { device: fields.u8(), channels: Vec::new() };
        while *fields.rest().first()? != END {
            let [offset, size] = [fields.skip(2).u16(), fields.u16()].map(usize::from);
            track.channels.push(offset..offset + size);
        }
        fields.skip(1);
        tracks.extend(Some(track).filter(|track| track.device != PRIORITY));
    }
    let end = fields.skip(1).position();
    let lowest = tracks.iter().flat_map(|track| &track.channels).map(|channel| channel.start).min()?;
    (end..=end + 1).contains(&lowest).then_some(tracks)
}

fn read_second_form(bytes: &[u8], tracks: &[DeviceTrack], source: &Source) -> Result<Contents> {
    let is_sample = |channel: &Range<usize>| bytes.get(channel.start) == Some(&SAMPLE_CHANNEL);
    let mut contents = Contents::default();
    if let Some(channel) = tracks.iter().flat_map(|track| &track.channels).find(|channel| is_sample(channel)) {
        let mut fields = Fields::little(bytes);
        let [rate, length, start, end] =
            [fields.skip(channel.start + 2).u16(), fields.u16(), fields.u16(), fields.u16()];
        let at = |offset: u16| fields.position() as u64 + u64::from(offset);
        contents.sample = sample(source, rate, at(start)..at(if end == 0 { length } else { end }))?;
    }
    let of_device = |device| tracks.iter().find(|track| track.device == device);
    if let Some(track) = of_device(GENERAL_MIDI).or(of_device(MT32)) {
        let mut streams = Streams::new(source);
        for channel in track.channels.iter().filter(|channel| channel.len() > 2 && !is_sample(channel)) {
            if channel.end > bytes.len() {
                source.warn(source.truncated("a song's track", bytes.len() as u64));
            }
            if let Some([number, _, events @ ..]) = bytes.get(channel.start..channel.end.min(bytes.len())) {
                streams.add(&mut Track::new(events, channel.start as u64 + 2), Channels::Only(number & 15))?;
            }
        }
        let device = if track.device == MT32 { Device::Mt32 } else { Device::GeneralMidi };
        contents.song = Some((streams.finish()?, device));
    }
    Ok(contents)
}
