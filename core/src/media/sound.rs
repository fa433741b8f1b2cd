// SPDX-License-Identifier: MPL-2.0

//! One sound of a file, and the way through its runs.

use std::ops::Range;

use dyn_clone::DynClone;

use super::{Name, Run};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::source::Source;
use crate::time::{Length, Time};

/// A position among the runs of one sound. A clone is a seek point.
pub trait Runs: DynClone + Send + Sync {
    fn next(&mut self) -> Result<Option<Run>>;

    /// The first byte that it may still read; at the end, the byte after the sound.
    fn offset(&self) -> u64;

    /// Passes over sound faster than [`Runs::next`] could, no more than `within`, and says how much.
    /// Without a bound the caller is only counting, and will decode nothing afterwards.
    fn skip(&mut self, _within: Option<Time>) -> Result<Length> {
        Ok(Length::default())
    }

    /// The same with its loop repeated, and so `frames` long, if a jump back in its samples would be heard.
    fn repeating(&self, _repeats: Option<u64>, _frames: Option<u64>) -> Option<Box<dyn Runs>> {
        None
    }

    /// Roughly the memory that a clone holds, if that is much.
    fn memory_size(&self) -> usize {
        0
    }
}
dyn_clone::clone_trait_object!(Runs);

/// The runs of a sound that has only a few.
#[derive(Clone)]
struct Listed {
    /// The last first.
    runs: Vec<Run>,
    end: u64,
}

impl Runs for Listed {
    fn next(&mut self) -> Result<Option<Run>> {
        Ok(self.runs.pop())
    }

    fn offset(&self) -> u64 {
        self.runs.last().map_or(self.end, Run::offset)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LoopMode {
    Forward,
    PingPong,
    Backward,
}

/// What a sampler needs to know of an instrument's wave.
#[derive(Debug, Clone, Copy)]
pub struct Instrument {
    /// The MIDI note at which it sounds as stored, with the fraction of a semitone.
    pub root_note: Option<f64>,
    pub loop_mode: LoopMode,
}

/// The bytes of a whole sound, where they are a file that any player takes.
#[derive(Clone)]
pub struct Original {
    pub extension: &'static str,
    pub file: Source,
}

impl Original {
    pub const MIDI: &str = "mid";

    /// Boxed, since most sounds have none.
    pub fn new(extension: &'static str, file: Source) -> Box<Self> {
        Box::new(Self { extension, file })
    }
}

#[derive(Clone)]
pub struct Sound {
    pub name: Name,
    pub format: Option<&'static str>,
    pub codec: &'static str,
    /// At its beginning; some formats can change it.
    pub spec: AudioSpec,
    pub bitrate: Option<u32>,
    /// While streaming, what the header claims, if anything.
    pub length: Option<Length>,
    pub looped: Option<Range<Length>>,
    pub instrument: Option<Instrument>,
    /// Where its header is, in a file whose sounds are named by that.
    pub start: Option<u64>,
    /// The byte after it, if known.
    pub end: Option<u64>,
    pub original: Option<Box<Original>>,
    pub runs: Box<dyn Runs>,
}

impl Sound {
    /// A sound whose length is known without looking.
    pub fn new(runs: impl Runs + 'static, codec: &'static str, spec: AudioSpec, frames: Option<u64>) -> Self {
        let length = frames.map(|frames| Length::new(frames, spec.rate));
        Self {
            name: Name::default(),
            format: None,
            codec,
            spec,
            bitrate: None,
            length,
            looped: None,
            instrument: None,
            start: None,
            end: None,
            original: None,
            runs: Box::new(runs),
        }
    }

    /// Mono PCM in `bytes`.
    pub(crate) fn of_pcm(source: &Source, pcm: Pcm, rate: u32, bytes: Range<u64>) -> Result<Self> {
        let spec = AudioSpec::new(rate, 1, source.absolute(0))?;
        Self::from_run(Run::new(source, Coding::Pcm(pcm), spec, bytes, None)?)
    }

    pub(crate) fn from_run(run: Run) -> Result<Self> {
        Self::from_runs(vec![run])
    }

    pub(crate) fn from_runs(mut runs: Vec<Run>) -> Result<Self> {
        let frames = runs.iter().map(|run| Some(run.known_length()?.frames)).sum();
        let end = runs.last().map_or(0, Run::end);
        runs.reverse();
        Ok(Self { end: Some(end), ..Self::trusting(Listed { runs, end }, frames)? })
    }

    /// Looks no further than the first run, and believes `frames`.
    pub(crate) fn trusting(runs: impl Runs + Clone + 'static, frames: Option<u64>) -> Result<Self> {
        let mut ahead = runs.clone();
        loop {
            match ahead.next()? {
                Some(run) if run.frames() == 0 => {}
                Some(run) => {
                    return Ok(Self { bitrate: run.bitrate(), ..Self::new(runs, run.coding.name(), run.spec, frames) });
                }
                None => return Err(Error::empty("the sound has no samples")),
            }
        }
    }

    /// Adds up the runs, and leaves `runs` at their end. While streaming, believes `claimed` instead.
    pub(crate) fn walking(
        source: &Source,
        runs: &mut (impl Runs + Clone + 'static),
        claimed: Option<u64>,
    ) -> Result<Self> {
        let sound = Self::trusting(runs.clone(), claimed.filter(|&frames| frames > 0))?;
        if source.is_streaming() {
            return Ok(sound);
        }
        let mut length = Length::default();
        let mut period = (sound.spec.rate, sound.spec.period());
        while let Some(run) = source.end_at_damage(runs.next())? {
            if run.spec.rate != period.0 {
                period = (run.spec.rate, run.spec.period());
            }
            length += Length { frames: run.frames(), time: period.1 * run.frames() };
            length += runs.skip(None)?;
        }
        Ok(Self { length: Some(length), end: Some(runs.offset()), ..sound })
    }

    /// Reads all its data to learn how much there is, where neither the header nor the file's size can tell.
    pub(crate) fn counted(self, source: &Source) -> Result<Self> {
        const PACKET: u64 = 1 << 16;
        let (mut runs, mut frames) = (self.runs.clone(), 0);
        while let Some(mut run) = source.end_at_damage(runs.next())? {
            while run.frames() > 0 {
                let present = run.take(PACKET)?.frames as u64;
                // Stepping over a frame costs about as much as reading a byte.
                source.charge(present)?;
                frames += present;
            }
        }
        if frames == 0 {
            return Err(source.truncated("a sound's data", self.runs.offset()));
        }
        Ok(Self { length: Some(Length::new(frames, self.spec.rate)), ..self })
    }

    /// For a codec whose rate varies: the average, if all of it takes `bytes`.
    pub(crate) fn with_bitrate_of(self, bytes: u64) -> Self {
        let seconds = self.length.unwrap_or_default().time.seconds();
        Self { bitrate: Some((8.0 * bytes as f64 / seconds) as u32).filter(|&bitrate| bitrate > 0), ..self }
    }

    /// Its Standard MIDI File, if it is a song that needs a sound font.
    pub fn midi_file(&self) -> Option<&Source> {
        self.original.as_ref().filter(|original| original.extension == Original::MIDI).map(|original| &original.file)
    }

    pub fn is_song(&self) -> bool {
        self.midi_file().is_some()
    }

    /// Makes its repeats a part of it, if it plays them [itself](Runs::repeating).
    pub(crate) fn unroll(&mut self, repeats: Option<u64>) -> bool {
        let (Some(looped), Some(length)) = (&self.looped, self.length) else { return false };
        let repeated = |count: u64| count.saturating_mul(looped.end.frames - looped.start.frames);
        let frames = repeats.map(|count| repeated(count).saturating_add(length.frames));
        let Some(runs) = self.runs.repeating(repeats, frames) else { return false };
        (self.runs, self.length) = (runs, frames.map(|frames| Length::new(frames, self.spec.rate)));
        true
    }

    pub fn named(self, name: Option<String>) -> Self {
        Self { name: Name::new(name), ..self }
    }

    /// Sets the loop, cut to the sound's length. An empty one is no loop.
    pub fn looping(self, frames: Option<Range<u64>>) -> Self {
        let last = self.length.map_or(u64::MAX, |length| length.frames);
        let frames = frames.map(|frames| frames.start..frames.end.min(last)).filter(|frames| !frames.is_empty());
        let at = |frame| Length::new(frame, self.spec.rate);
        Self { looped: frames.map(|frames| at(frames.start)..at(frames.end)), ..self }
    }
}
