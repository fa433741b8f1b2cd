// SPDX-License-Identifier: MPL-2.0

//! The bytes of a new member: those of the user's file, or its sound encoded as the game expects it.

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use indicatif::ProgressBar;
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::formats::westwood::bag;
use retromedia_core::formats::{self, WRITERS};
use retromedia_core::media::archive::{Holds, Listed};
use retromedia_core::media::{Claim, File, FileWriter, Format, Name, Options, Sound, Writer, text};
use retromedia_core::source::Source;

use super::change::Change;
use super::read;
use crate::batch::output::Output;
use crate::batch::progress::Share;
use crate::convert::Target;
use crate::convert::tags::Tags;
use crate::encode::decoding::{Decoding, NoSound};
use crate::members::{self, Found};
use crate::{encode, terminal};

const AS_IT_IS: &str = ", as it is";
const RAW_HINT: &str = "--raw stores a file as it is";

/// The bytes, and the end of a sentence that says how they were made.
type Content = (Source, String);

fn describe(sound: &Sound) -> String {
    format!("{}, {} Hz, {}", sound.codec, sound.spec.rate, terminal::count(sound.spec.channels(), "channel"))
}

/// Its format if that is one of ours, and its sound if it has just one.
fn examine(file: &Source) -> Result<(Option<&'static Format>, Option<Sound>)> {
    let Some(format) = Format::identify(formats::all().iter().copied(), file, Claim::Recognised)? else {
        return Ok((None, None));
    };
    let whole = File {
        name: Name::default(),
        format,
        source: file.clone(),
        neighbours: Default::default(),
        formats: formats::all(),
    };
    let sounds = whole.open(&Options::default()).map(|media| media.sounds).unwrap_or_default();
    Ok((Some(format), <[Sound; 1]>::try_from(sounds).ok().map(|[sound]| sound)))
}

pub fn to_replace(change: &Change, old: &Found, remarks: &mut Vec<String>) -> Result<Content> {
    let (file, member) = (read(change.file)?, old.member);
    let is_media = matches!(member.holds, Holds::Sound(_) | Holds::OtherMedia);
    let Some(format) = member.format.filter(|_| is_media && !change.arguments.raw) else {
        return Ok((file, AS_IT_IS.into()));
    };
    let sound = if let Holds::Sound(sound) = &member.holds { Some(&**sound) } else { None };
    let (own_format, own_sound) = examine(&file)?;

    let (wanted, given) = (sound.map(describe), own_sound.as_ref().map(describe));
    // Nothing but its name shows the format of bare samples.
    let extension = change.file.extension().unwrap_or_default().to_string_lossy();
    let is_bare = format.probe.is_none() && own_format.is_none() && text::has_extension(&old.path, &extension);
    // A file in a game's format was made so on purpose, whereas a WAV is just what an editor saves.
    let is_alike = own_format.is_some_and(|own| own.name == format.name) && (!format.is_common || wanted == given);
    if is_bare || is_alike {
        if let Some((wanted, given)) = wanted.zip(given).filter(|(wanted, given)| wanted != given) {
            remarks.push(format!("{} was {wanted}, and is now {given}", old.path));
        }
        return Ok((file, AS_IT_IS.into()));
    }

    let what = format!("{} ({})", format.name, wanted.unwrap_or("not one sound that we decode".into()));
    let no_encoder = || format!("It is {what}, for which there is no encoder; {RAW_HINT}");
    let sound = sound.with_context(no_encoder)?;
    let common = sound.original.as_ref().and_then(|original| Target::from_str(original.extension, true).ok());
    let spec = match common.filter(|&target| target != Target::Wav) {
        Some(target) => encode_common(change, &file, target, sound)?,
        None => {
            let writer = (format.writer_like)(&member.file.clone()?, sound).with_context(no_encoder)?;
            let spec = writer.spec;
            let has_loop = encode(change, &file, move |_| spec, |_| Some(writer), remarks)?;
            if sound.looped.is_some() && !has_loop {
                remarks.push(format!("{} had a loop, and has none now", old.path));
            }
            spec
        }
    };
    let how = format!(", encoded as {}: {}", format.name, describe(&Sound { spec, ..sound.clone() }));
    Ok((read(change.scratch)?, how))
}

/// A sound gets the format that its new name stands for, with that format's usual codec.
pub fn to_add(change: &Change, archive: &Listed, name: &str, remarks: &mut Vec<String>) -> Result<Content> {
    let file = read(change.file)?;
    let is_named_for = |writer: &&Writer| {
        let mut formats = formats::all().iter().filter(|format| format.caps == Some(writer.caps));
        formats.any(|format| format.extensions.iter().any(|extension| text::has_extension(name, extension)))
    };
    // Most extensions of EA's streams are for videos.
    let writer = WRITERS
        .iter()
        .copied()
        .find(is_named_for)
        .filter(|writer| writer.extension != "asf" || text::has_extension(name, "asf"));
    let stereo = |(rate, channels): (u32, u32)| AudioSpec {
        rate,
        channels: channels.min(Writer::MOST_CHANNELS.into()) as u8,
        float: false,
    };
    match writer {
        _ if change.arguments.raw => return Ok((file, AS_IT_IS.into())),
        _ if members::is_bag(archive) => encode(change, &file, stereo, bag::new_sound_writer, remarks)?,
        Some(writer) if examine(&file)?.0.is_none_or(|format| format.caps != Some(writer.caps)) => {
            let target = encode::Target::usual(writer);
            encode(
                change,
                &file,
                move |shape| target.spec_for(shape),
                |spec| Some(FileWriter::new(writer, spec, None)),
                remarks,
            )?
        }
        _ => return Ok((file, AS_IT_IS.into())),
    };
    let encoded = read(change.scratch)?;
    let (format, sound) = examine(&encoded)?;
    let (format, sound) = format.zip(sound).context("The encoded sound does not read back")?;
    let name = if members::is_bag(archive) { bag::NAME } else { format.name };
    Ok((encoded, format!(", encoded as {name}: {}", describe(&sound))))
}

fn decode(
    change: &Change,
    file: &Source,
    spec_for: impl Fn((u32, u32)) -> AudioSpec + Send + Sync + 'static,
) -> Result<Decoding> {
    match Decoding::start(change.file, file, spec_for) {
        Err(error) if error.is::<NoSound>() => bail!("{}: {error}; {RAW_HINT}", change.file.display()),
        started => started.with_context(|| change.file.display().to_string()),
    }
}

/// Into the scratch file. Says whether that has a loop.
fn encode(
    change: &Change,
    file: &Source,
    spec_for: impl Fn((u32, u32)) -> AudioSpec + Clone + Send + Sync + 'static,
    writer_for: impl FnOnce(AudioSpec) -> Option<FileWriter>,
    remarks: &mut Vec<String>,
) -> Result<bool> {
    let decoding = decode(change, file, spec_for.clone())?;
    let writer = writer_for(spec_for(decoding.input)).context("There is no encoder for such a sound")?;
    let (holds_loop, bar) = (writer.holds_loop, ProgressBar::hidden());
    let output = Output { path: change.scratch.into(), may_replace: false };
    let looped = output.write(|out| encode::write(&decoding, file, writer, out, &mut Share::nothing(&bar)))?;
    if looped.is_some() && !holds_loop {
        remarks.push(format!("The loop of {} is left out", change.file.display()));
    }
    remarks.extend(decoding.take_warnings());
    Ok(looped.is_some() && holds_loop)
}

/// To Ogg Vorbis, FLAC or MP3.
fn encode_common(change: &Change, file: &Source, target: Target, like: &Sound) -> Result<AudioSpec> {
    let spec = like.spec;
    let (decoding, output) =
        (decode(change, file, move |_| spec)?, Output { path: change.scratch.into(), may_replace: false });
    let title = terminal::printable(change.file.file_stem().unwrap_or_default().display());
    let tags = Tags { title, album: None, track: None, comment: None, looped: None };
    target.encode(like, tags, &output, |mut encoder| {
        while let Some(samples) = decoding.next()? {
            encoder.write(samples)?;
        }
        encoder.finish()
    })?;
    Ok(spec)
}
