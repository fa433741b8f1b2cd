// SPDX-License-Identifier: MPL-2.0

//! `retromedia encode`: GStreamer decodes each input, and the library's writers make the files.

pub mod decoding;

use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use anyhow::{Context, Result, bail};
use clap::CommandFactory;
use retromedia_core::codecs::audio::{AudioSpec, Coding};
use retromedia_core::formats::WRITERS;
use retromedia_core::formats::detect::files::{self, Kind};
use retromedia_core::formats::microsoft::wav;
use retromedia_core::media::{FileWriter, Writer};
use retromedia_core::source::Source;

use self::decoding::{Decoding, NoSound};
use crate::arguments::{Arguments, EncodeArguments};
use crate::batch::names::Standing;
use crate::batch::progress::Share;
use crate::batch::summary::{Outcome, Wording};
use crate::batch::{Batch, output};
use crate::inputs::Input;
use crate::signals;
use crate::{pipeline, terminal};

/// What the user has asked for.
#[derive(Clone)]
pub struct Target {
    writer: &'static Writer,
    coding: Coding,
    rate: Option<u32>,
    channels: Option<u8>,
}

impl Target {
    pub fn usual(writer: &'static Writer) -> Self {
        Self { writer, coding: writer.codecs[0].1.clone(), rate: None, channels: None }
    }

    /// An error is one of usage.
    fn new(arguments: &EncodeArguments) -> Result<Self> {
        let &writer = WRITERS
            .iter()
            .find(|writer| writer.extension.eq_ignore_ascii_case(&arguments.to))
            .context("no such format")?;
        let Some((_, coding)) =
            writer.codecs.iter().find(|(name, _)| arguments.codec.as_deref().is_none_or(|codec| codec == *name))
        else {
            let names: Vec<_> = writer.codecs.iter().map(|(name, _)| *name).collect();
            bail!("the codecs of {} are: {}", writer.extension, names.join(", "));
        };
        if arguments.rate > Some(writer.most_rate) {
            bail!("{} holds at most {} Hz", writer.extension, writer.most_rate);
        }
        Ok(Self { writer, coding: coding.clone(), rate: arguments.rate, channels: arguments.channels })
    }

    /// The rate and channels that the user expects, given the input's.
    fn asked_for(&self, (rate, channels): (u32, u32)) -> (u32, u32) {
        (self.rate.unwrap_or(rate), self.channels.map_or(channels, u32::from))
    }

    /// The nearest to that which the format holds.
    pub fn spec_for(&self, input: (u32, u32)) -> AudioSpec {
        let (mut rate, channels) = self.asked_for(input);
        while rate > self.writer.most_rate {
            rate /= 2;
        }
        let spec = AudioSpec { rate, channels: channels.min(Writer::MOST_CHANNELS.into()) as u8, float: false };
        AudioSpec { rate: (self.writer.stored_rate)(spec, &self.coding), ..spec }
    }
}

pub fn run(arguments: &EncodeArguments) -> Result<bool> {
    let target = Target::new(arguments)
        .unwrap_or_else(|error| Arguments::command().error(clap::error::ErrorKind::InvalidValue, error).exit());
    pipeline::elements(&decoding::ELEMENTS)?;
    Batch::prepare(&arguments.batch)?;
    let batch = Batch::of_paths(&arguments.batch, &[])?;
    let caution = OnceLock::new();
    let standing = |input: &Input| match input.classify() {
        Ok((Kind::Ours(reader), source)) if files::is_recent(reader, &source, &input.path) == Ok(true) => {
            Standing::Yields
        }
        Ok((Kind::Ours(_) | Kind::Foreign(_), _)) => Standing::HasOutput,
        _ => Standing::Unlikely,
    };
    batch.for_each(standing, |input, base| match encode(&batch, &target, input, base, &caution) {
        Ok(outcome) => batch.summary.count(outcome),
        Err(error) if error.is::<NoSound>() && !input.is_named => batch.summary.count(Outcome::SkippedFile),
        Err(error) => {
            batch.summary.fail(input.path.display(), &error);
        }
    });
    batch.summary.closing_lines(&arguments.batch.output, Wording::default()).print();
    if let Some(caution) = caution.get() {
        terminal::say(format_args!("{caution}."));
    }
    Ok(batch.summary.is_success())
}

/// `caution` takes what is to be said once for the whole run.
fn encode(
    batch: &Batch,
    target: &Target,
    input: &Input,
    base: &Path,
    caution: &OnceLock<&'static str>,
) -> Result<Outcome> {
    let mut share = Share::of_input(&batch.summary.bar, input);
    let source = Source::from_file(&input.path, signals::STOP.clone())?;
    let decoding = Decoding::start(&input.path, &source, {
        let target = target.clone();
        move |shape| target.spec_for(shape)
    })?;
    let Some(output) = batch.output(&batch.claim_path(base, target.writer.extension))? else {
        return Ok(Outcome::KeptExisting);
    };
    let (spec, asked_for) = (target.spec_for(decoding.input), target.asked_for(decoding.input));
    let mut remarks = Vec::new();
    if asked_for != (spec.rate, spec.channels.into()) {
        let describe =
            |(rate, channels): (u32, u32)| format!("{rate} Hz with {}", terminal::count(channels as usize, "channel"));
        let (asked_for, written) = (describe(asked_for), describe((spec.rate, spec.channels.into())));
        remarks.push(format!("The format cannot hold {asked_for}, so the sound is converted to {written}"));
    }

    let writer = FileWriter::new(target.writer, spec, Some(target.coding.clone()));
    let looped = output.write(|file| write(&decoding, &source, writer, file, &mut share))?;
    if looped.is_some() && !target.writer.holds_loop {
        remarks.push("The format cannot hold a loop, so that is left out".into());
    }
    for remark in remarks.into_iter().chain(decoding.take_warnings()) {
        batch.summary.warn(&input.path, &remark);
    }
    if let Some(words) = (target.writer.caution)(spec, &target.coding) {
        caution.get_or_init(|| words);
    }
    Ok(Outcome::WroteSound)
}

/// `source` reads the input. Gives its loop, in the frames that are written.
pub fn write(
    decoding: &Decoding,
    source: &Source,
    mut writer: FileWriter,
    file: &mut dyn output::Writer,
    share: &mut Share,
) -> Result<Option<Range<u64>>> {
    let (spec, stored_loop) = (writer.spec, wav::find_loop(source, 0)?);
    file.write_all(&writer.header())?;
    let (mut frames, duration) = (0, decoding.duration());
    while let Some(samples) = decoding.next()? {
        frames += (samples.len() / spec.channels()) as u64;
        share.advance(spec.period() * frames, duration);
        file.write_all(&writer.write(samples.into_iter())?)?;
    }
    if frames == 0 {
        bail!("The sound has no samples");
    }
    file.write_all(&writer.finish()?)?;

    let resampled = |frame: u64| (frame as f64 * f64::from(spec.rate) / f64::from(decoding.input.0)).round() as u64;
    writer.looped =
        stored_loop.or_else(|| decoding.tagged_loop()).map(|looped| resampled(looped.start)..resampled(looped.end));
    file.rewind()?;
    file.write_all(&writer.header())?;
    Ok(writer.looped)
}
