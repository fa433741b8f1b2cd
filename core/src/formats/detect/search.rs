// SPDX-License-Identifier: MPL-2.0

//! Finds sounds in a file of unknown layout, by the signatures of our formats.

use std::ops::RangeInclusive;

use aho_corasick::{AhoCorasick, packed};
use once_cell::sync::Lazy;

use super::kinds;
use crate::codecs::audio::Coding;
use crate::codecs::audio::pcm::Pcm;
use crate::error::{Error, Result};
use crate::media::{Cause, Claim, Context, File, Format, Leftover, Media, Place, Probe, archive};
use crate::source::{Neighbours, Source};
use crate::{formats, limits, log};

pub static ANY_FILE: Format = Format::new("Unknown archive", open);

const WINDOW: usize = 128 << 10;
/// The rates of real sounds, as opposed to two letters or a small number.
const SANE_RATES: RangeInclusive<u32> = 3000..=192_000;
const LONGEST_SIGNATURE: usize = 32;
/// A sound without a length stops short of the file's end by less than a frame.
const LARGEST_FRAME: u64 = 2 * limits::CHANNELS.most;

type Finder = Box<dyn Fn(&[u8]) -> Option<usize> + Send + Sync>;

/// Gives the position of the first signature.
static FIND_SIGNATURE: Lazy<Finder> = Lazy::new(|| {
    // Four bytes are enough to stop at, and fewer distinct patterns make the search faster.
    let mut patterns: Vec<_> = signatures().map(|(_, signature, _)| &signature[..4]).collect();
    patterns.sort_unstable();
    patterns.dedup();
    match packed::Searcher::new(&patterns) {
        Some(vectorised) => Box::new(move |bytes| vectorised.find(bytes).map(|found| found.start())),
        None => {
            let portable = AhoCorasick::new(&patterns).expect("a few short patterns always build");
            Box::new(move |bytes| portable.find(bytes).map(|found| found.start()))
        }
    }
});

fn signatures() -> impl Iterator<Item = (&'static Format, &'static [u8], u64)> {
    formats::all()
        .iter()
        .copied()
        .flat_map(|format| format.signatures.iter().map(move |&(signature, offset)| (format, signature, offset)))
}

/// Something that has opened as `format`.
struct Hit {
    format: &'static Format,
    start: u64,
    end: u64,
    media: Media,
    warnings: Vec<String>,
}

struct Search<'a> {
    source: &'a Source,
    context: Context<'a>,
    size: u64,
    /// The file is known to be an archive that has lost its end.
    is_cut_archive: bool,
    found: Media,
    /// The bytes of all that has been found.
    found_bytes: u64,
    /// No sound can start before this.
    covered: u64,
    /// A hit that reaches the end of the file. It may have no size of its own, or a false one.
    unbounded: Option<Hit>,
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let size = source.collect()?;
    kinds::refuse_packed_image(&source.read(0, Probe::HEAD)?)?;
    if let Some(media) = open_on_weak_claim(source, context)? {
        return Ok(media);
    }
    // A bank has to be read through its own table.
    if let Some(format) = Format::identify(
        formats::all().iter().copied().filter(|format| format.signatures.is_empty()),
        source,
        Claim::Likely,
    )? {
        return format.read(source, context);
    }

    let (mut media, found_bytes) = find_all(source, context, false)?.ok_or_else(nothing_found)?;
    if context.options.lists_leftovers {
        media.leftovers.push(Leftover::new(size.saturating_sub(found_bytes), Cause::Searched(source.clone())));
    }
    Ok(media)
}

fn nothing_found() -> Error {
    Error::empty("it is no archive that we know, and a search found no sounds in it")
}

/// Pictures and tiles pass for an archive that has no signature. Unless something plays, the attempt leaves no trace.
fn open_on_weak_claim(source: &Source, context: &Context) -> Result<Option<Media>> {
    let archives = formats::ARCHIVE_READER.formats.iter().copied();
    let Some(format) = Format::identify(archives, source, Claim::Possible)? else { return Ok(None) };
    match source.warnings().catch(|| format.read(source, context)) {
        (Ok(media), warnings) if media.has_something_to_play() => {
            for warning in warnings {
                source.warn(warning);
            }
            Ok(Some(media))
        }
        (Err(error @ (Error::Io(_) | Error::Interrupted)), _) => Err(error),
        _ => {
            log::debug!("It gives nothing as {}, so it is searched", format.name);
            Ok(None)
        }
    }
}

/// For a file that is known to be a series of sounds, of which the last may be cut.
pub fn all_of(source: &Source, context: &Context) -> Result<Media> {
    salvage(source, context)?.ok_or_else(nothing_found)
}

/// What is left of an archive that has been cut before its directory.
pub fn salvage(source: &Source, context: &Context) -> Result<Option<Media>> {
    Ok(find_all(source, context, true)?.map(|(media, _)| media))
}

/// With the bytes that the finds take up. `None` if there is neither a sound nor a video.
fn find_all(source: &Source, context: &Context, is_cut_archive: bool) -> Result<Option<(Media, u64)>> {
    let size = source.collect()?;
    let neighbours = &Neighbours::default();
    let (searched_name, depth) = (context.name, context.depth + 1);
    let context =
        Context { place: Place::Found, name: "", searched_name, neighbours, is_on_disc: false, depth, ..*context };
    let mut search = Search {
        source,
        context,
        size,
        is_cut_archive,
        found: Media::default(),
        found_bytes: 0,
        covered: 0,
        unbounded: None,
    };
    let mut offset = 0;
    while offset < size {
        let window = source.read(offset, WINDOW)?;
        let searched = if window.len() < WINDOW { window.len() } else { WINDOW - LONGEST_SIGNATURE };
        let mut from = 0;
        while let Some(at) =
            window.get(from..).and_then(&*FIND_SIGNATURE).map(|at| from + at).filter(|&at| at < searched)
        {
            search.check(offset + at as u64, &window[at..])?;
            from = (at + 1).max(search.covered.saturating_sub(offset).min(WINDOW as u64) as usize);
        }
        offset = search.covered.max(offset + searched.max(1) as u64);
    }
    if let Some(last) = search.unbounded.take() {
        search.accept(last)?;
    }
    Ok(search.found.has_something_to_play().then_some((search.found, search.found_bytes)))
}

/// ScummVM holds a whole VOC header, length and all. What follows is full of zeros, the lowest level of unsigned
/// PCM. A recording that rests there so often either swings high too, or gets there in small steps (Dune II).
fn holds_program_data(media: &Media) -> Result<bool> {
    const LOOKED_AT: u64 = 4096;
    const HIGH: u8 = 0xC0;
    const SMALL_STEP: usize = 12;
    let Some(sound) = media.sounds.first() else { return Ok(false) };
    let Ok(Some(run)) = sound.runs.clone().next() else { return Ok(false) };
    if run.coding != Coding::Pcm(Pcm::U8) {
        return Ok(false);
    }
    let levels = run.source().read(run.offset(), (run.end() - run.offset()).min(LOOKED_AT) as usize)?;
    let pairs = |holds: fn(u8) -> bool| levels.windows(2).filter(|pair| holds(pair[0]) && holds(pair[1])).count();
    let (lowest, high) = (pairs(|level| level == 0), pairs(|level| level >= HIGH));
    let steps: usize = levels.windows(2).map(|pair| usize::from(pair[0].abs_diff(pair[1]))).sum();
    let is_gentle = (1..SMALL_STEP * levels.len()).contains(&steps);
    Ok(lowest > levels.len() / 64 && lowest > 4 * high && !is_gentle)
}

impl Search<'_> {
    /// Tries each format whose signature `bytes`, at `position`, begin with.
    fn check(&mut self, position: u64, bytes: &[u8]) -> Result<()> {
        for (format, _, offset) in signatures().filter(|(_, signature, _)| bytes.starts_with(signature)) {
            let Some(start) = position.checked_sub(offset).filter(|&start| start >= self.covered) else { continue };
            let Some(hit) = self.try_open(format, start, self.size)? else { continue };
            if let Some(earlier) = self.unbounded.take()
                && let Some(bounded) =
                    self.try_open(earlier.format, earlier.start, start)?.filter(|hit| hit.warnings.is_empty())
            {
                self.accept(bounded)?;
            }
            // A video or an XMI that runs to the end holds headers of its own, which are no further finds.
            let has_parts = format.is_video || hit.media.is_video || !hit.media.songs.is_empty();
            if !self.reaches_end(&hit) || (has_parts && hit.warnings.is_empty()) {
                self.covered = hit.end;
                return self.accept(hit);
            }
            (self.covered, self.unbounded) = (position + LONGEST_SIGNATURE as u64, Some(hit));
            break;
        }
        Ok(())
    }

    fn try_open(&self, format: &'static Format, start: u64, limit: u64) -> Result<Option<Hit>> {
        let candidate = self.source.window(start, limit - start);
        // A file that begins with a header is what that says, however odd.
        let is_doubted = start > 0;
        let has_header =
            |probe: &Probe| format.claim(probe) == Claim::Certain && (!is_doubted || (format.confirm)(probe));
        if !Probe::of_source(&candidate, has_header)? {
            return Ok(None);
        }
        let (media, warnings) = match self.source.warnings().catch(|| format.read(&candidate, &self.context)) {
            (Ok(media), warnings) => (media, warnings),
            (Err(error), _) if error.is_local() => return Ok(None),
            (Err(error), _) => return Err(error),
        };
        let end = start.saturating_add(media.end().unwrap_or(1));
        let hit = Hit { format, start, end, media, warnings };
        if is_doubted && (!self.is_believable(&hit) || holds_program_data(&hit.media)?) {
            return Ok(None);
        }
        Ok(Some(hit))
    }

    fn is_believable(&self, hit: &Hit) -> bool {
        let sounds = &hit.media.sounds;
        // Some silent videos, and MicroTalk, have no known end.
        let may_reach_end = self.reaches_end(hit) || hit.media.end().is_none();
        let overruns = (may_reach_end || !hit.media.songs.is_empty()) && !hit.warnings.is_empty();
        sounds.iter().all(|sound| SANE_RATES.contains(&sound.spec.rate)) && (!overruns || self.is_cut_archive)
    }

    fn reaches_end(&self, hit: &Hit) -> bool {
        self.size.saturating_sub(hit.end) < LARGEST_FRAME
    }

    fn accept(&mut self, Hit { format, start, end, mut media, warnings }: Hit) -> Result<()> {
        self.found_bytes += end.min(self.size).saturating_sub(start);
        for warning in warnings.iter() {
            self.source.warn(warning);
        }
        if format.is_video || media.is_video {
            let length = media.video.as_ref().and_then(|video| video.end).and(media.end());
            media =
                File::in_archive(format, self.source.window(start, length.unwrap_or(u64::MAX)), &self.context).into();
        }
        let count = |media: &Media| media.sounds.len() + media.songs.len() + media.videos.len();
        limits::SOUNDS.check((count(&self.found) + count(&media)) as u64)?;
        archive::adopt(&mut self.found, media, None, self.source)
    }
}
