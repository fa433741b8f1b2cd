// SPDX-License-Identifier: MPL-2.0

//! Amiga modules and their multichannel kin, as a sound that the tracker renders.

use super::detect::kinds;
use crate::error::{Error, Result};
use crate::log;
use crate::media::{Claim, Context, Format, Media, Probe, Property, Reader, Run, Runs, Sound, text};
use crate::source::Source;
use crate::time::{Length, Time};
use crate::tracker::{Fit, Layout, Mixer, Mixing, Module, Sequencer, Tune, are_plain_cells};

pub(crate) static READER: Reader = Reader {
    formats: &[&FORMAT],
    properties: &[Property::Interpolation, Property::StereoSeparation, Property::AmigaModel, Property::Subsong],
    synthesizes: true,
    ..Reader::new(
        "moddec",
        "MOD player",
        "Plays Soundtracker, NoiseTracker and ProTracker modules and their multichannel kin",
    )
};

static FORMAT: Format = Format {
    // GStreamer's own typefinder says type=mod of dialects that we cannot play too.
    // Without the last field, those do not match our pad and go to the stock decoders.
    caps: Some("audio/x-mod, type=(string)mod, family=(string)protracker"),
    declined_caps: Some("audio/x-mod, type=(string)mod"),
    extensions: &["mod", "stk", "nst", "wow", "m15"],
    signatures: &[(b"M.K.", 1080), (b"M!K!", 1080)],
    probe: Some(probe),
    confirm,
    ..Format::new("MOD", open)
};

fn recognise(probe: &Probe) -> Option<(Layout, Fit)> {
    // A module with one short pattern is smaller than a Soundtracker file can be.
    let length = probe.size.map_or(Layout::PROBE_BYTES, |size| size.min(Layout::PROBE_BYTES as u64) as usize);
    if kinds::common_format(probe.head).is_some() {
        return None;
    }
    let (layout, fit) = Layout::recognise(&probe.bytes(0, length)?, probe.size)?;
    let fit = if is_unic(probe, &layout) { Fit::Declined("a UNIC Tracker module") } else { fit };
    Some((layout, fit))
}

/// A cut module can have the same size, so the cells have the last word.
fn is_unic(probe: &Probe, layout: &Layout) -> bool {
    let length = probe.size.and_then(|size| layout.unic_pattern_bytes(size));
    let patterns = length.and_then(|length| probe.bytes(layout.patterns_offset as u64, length));
    patterns.is_some_and(|bytes| !are_plain_cells(&bytes))
}

/// A player's list of tags may well follow a table of small numbers.
fn confirm(probe: &Probe) -> bool {
    let Some((layout, _)) = recognise(probe) else { return false };
    let first_played = layout.patterns_offset + usize::from(layout.orders[0]) * layout.pattern_bytes();
    let cells = probe.bytes(first_played as u64, layout.pattern_bytes()).unwrap_or_default();
    layout.is_flawless() && are_plain_cells(&cells)
}

fn probe(probe: &Probe) -> Claim {
    match recognise(probe) {
        Some((_, Fit::Good)) => Claim::Certain,
        Some((_, Fit::Declined(_))) => Claim::Recognised,
        Some((_, Fit::Doubtful)) => Claim::Possible,
        None => Claim::No,
    }
}

pub fn read_module(source: &Source) -> Result<Module> {
    source.collect()?;
    let (layout, fit) = Probe::of_source(source, recognise)?.ok_or_else(|| source.malformed("no module header", 0))?;
    if let Fit::Declined(kind) = fit {
        return Err(Error::unsupported(format!("{kind}, which is left to players such as libopenmpt and libxmp")));
    }
    Module::read(source, layout)
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let (module, mixing) = (read_module(source)?, context.options.mixing);
    let tune = Tune::find(source, &module, context.options.subsong, mixing.spec.rate)?;
    if source.size() < Some(module.end()) {
        // For its warning: the file is cut, unless the samples are packed.
        module.read_samples(source)?;
    }
    let song = Song { source: source.clone(), tune, mixing, mixer: None };
    let sound = Sound::new(song, "Amiga module", mixing.spec, Some(tune.frames));
    let looped = (tune.loop_start > 0).then_some(tune.loop_start..tune.frames);

    let layout = &module.layout;
    log::debug!(
        "{}: tag \"{}\", {} channels, {:?} rules",
        layout.tracker,
        layout.tag.escape_ascii(),
        layout.channels,
        layout.family
    );
    let decode = if layout.is_ntsc { text::dos } else { text::amiga };
    let names: Vec<_> = layout.samples.iter().map(|sample| decode(&sample.name)).collect();
    let mut media = Media::from(Sound { end: Some(module.end()), ..sound.looping(looped) });
    media.metadata.title = text::non_empty(decode(&layout.title));
    media.metadata.comment = text::non_empty(names.join("\n").trim().to_owned());
    media.metadata.application = Some(layout.tracker.into());
    Ok(media)
}

/// A few ticks, which share the cost of a run.
const RUN_BYTES: usize = 12 << 10;

#[derive(Clone)]
struct Song {
    source: Source,
    tune: Tune,
    mixing: Mixing,
    /// Loaded when it is first heard, as an archive may hold many.
    mixer: Option<Box<Mixer>>,
}

impl Song {
    fn mixer(&mut self) -> Result<&mut Mixer> {
        let mixer = match self.mixer.take() {
            Some(mixer) => mixer,
            None => {
                Box::new(Mixer::new(Sequencer::new(&self.source, read_module(&self.source)?, &self.tune)?, self.mixing))
            }
        };
        Ok(self.mixer.insert(mixer))
    }
}

impl Runs for Song {
    fn next(&mut self) -> Result<Option<Run>> {
        let (mixer, mut bytes) = (self.mixer()?, Vec::with_capacity(2 * RUN_BYTES));
        while bytes.len() < RUN_BYTES && mixer.render(&mut bytes) {}
        (!bytes.is_empty()).then(|| Run::synthesized(self.mixing.spec, bytes)).transpose()
    }

    fn offset(&self) -> u64 {
        0
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let spec = self.mixing.spec;
        let most = within.map_or(self.tune.frames, |within| within.count(spec.period()).min(self.tune.frames));
        let source = self.source.clone();
        Ok(Length::new(self.mixer()?.skip(most, source.cancellable())?, spec.rate))
    }

    fn memory_size(&self) -> usize {
        self.mixer.as_ref().map_or(0, |mixer| mixer.memory_size() + 2 * RUN_BYTES)
    }
}
