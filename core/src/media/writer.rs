// SPDX-License-Identifier: MPL-2.0

//! How a file-writing element describes itself to the core, and what all files that we write share.

use std::ops::Range;

use super::{Property, Sound};
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::Result;

pub struct Writer {
    pub element: &'static str,
    pub long_name: &'static str,
    pub description: &'static str,
    pub caps: &'static str,
    pub extension: &'static str,
    pub most_rate: u32,
    /// By the name that the command knows. The first is the default.
    pub codecs: &'static [(&'static str, Coding)],
    pub properties: &'static [Property],
    /// Its header has sizes, and is complete only at the end.
    pub has_sizes: bool,
    pub holds_loop: bool,
    /// The nearest that a file can state.
    pub stored_rate: fn(AudioSpec, &Coding) -> u32,
    /// What a modder should hear about a file of this kind, which is right but which some games misread.
    pub caution: fn(AudioSpec, &Coding) -> Option<&'static str>,
    pub begin: fn(AudioSpec, Coding) -> Box<dyn Encode>,
}

impl Writer {
    pub const MOST_CHANNELS: u8 = 2;

    /// With the codec, the rate and the channels of `sound`, if it has those.
    pub(crate) fn like(&self, sound: &Sound) -> Option<FileWriter> {
        let (_, coding) = self.codecs.iter().find(|(_, coding)| coding.name() == sound.codec)?;
        let spec = Some(sound.spec).filter(|spec| spec.channels <= Self::MOST_CHANNELS)?;
        let spec = AudioSpec { rate: (self.stored_rate)(spec, coding), ..spec };
        Some(FileWriter::new(self, spec, Some(coding.clone())))
    }
}

/// The making of one file.
pub trait Encode: Send {
    /// How many samples, of all channels, it wants at a time.
    fn piece(&self) -> usize;

    /// Appends what comes after the header. The last piece has whole frames, and is up to twice as long as the others.
    fn encode(&mut self, samples: &[i16], is_last: bool, out: &mut Vec<u8>) -> Result<()>;

    /// For what has been encoded so far. Its length never changes.
    fn header(&self, looped: Option<Range<u64>>) -> Vec<u8>;
}

/// Gives the same file however the samples are divided.
pub struct FileWriter {
    encoder: Box<dyn Encode>,
    pub spec: AudioSpec,
    pub holds_loop: bool,
    waiting: Vec<i16>,
    /// In frames.
    pub looped: Option<Range<u64>>,
}

impl FileWriter {
    pub fn new(writer: &Writer, spec: AudioSpec, coding: Option<Coding>) -> Self {
        let encoder = (writer.begin)(spec, coding.unwrap_or_else(|| writer.codecs[0].1.clone()));
        Self { holds_loop: writer.holds_loop, ..Self::with_encoder(encoder, spec) }
    }

    /// For a format that has no element.
    pub(crate) fn with_encoder(encoder: Box<dyn Encode>, spec: AudioSpec) -> Self {
        Self { encoder, spec, holds_loop: false, waiting: Vec::new(), looped: None }
    }

    pub fn header(&self) -> Vec<u8> {
        self.encoder.header(self.looped.clone())
    }

    /// Takes interleaved samples, and gives the bytes that they complete.
    pub fn write(&mut self, samples: impl Iterator<Item = i16>) -> Result<Vec<u8>> {
        self.waiting.extend(samples);
        let (piece, mut out) = (self.encoder.piece(), Vec::new());
        let ready = (self.waiting.len() / piece).saturating_sub(1) * piece;
        for samples in self.waiting[..ready].chunks(piece) {
            self.encoder.encode(samples, false, &mut out)?;
        }
        self.waiting.drain(..ready);
        Ok(out)
    }

    pub fn finish(&mut self) -> Result<Vec<u8>> {
        let (samples, mut out) = (std::mem::take(&mut self.waiting), Vec::new());
        self.encoder.encode(&samples[..samples.len() - samples.len() % self.spec.channels()], true, &mut out)?;
        Ok(out)
    }
}
