// SPDX-License-Identifier: MPL-2.0

//! How a format describes itself to the core.

use super::archive::repack::Repacker;
use super::{Claim, Context, FileWriter, Media, Place, Probe, Sound, text};
use crate::error::Result;
use crate::log;
use crate::source::{Neighbour, Neighbours, Source};

pub type Open = fn(&Source, &Context) -> Result<Media>;

pub type Parts = fn(&Source, &Neighbours) -> Result<Vec<Neighbour>>;

pub struct Format {
    /// Goes out as the container-format tag.
    pub name: &'static str,
    /// What its typefinder suggests; `None` leaves the type to GStreamer's own.
    pub caps: Option<&'static str>,
    /// What it suggests for a file that it only [recognises](Claim::Recognised), to send that to another plugin.
    pub declined_caps: Option<&'static str>,
    /// In lower case. They only decide which typefinder is asked first.
    pub extensions: &'static [&'static str],
    /// Whether a file's name and neighbours show this format, where its content does not tell.
    pub is_known_by_name: fn(&str, &Neighbours) -> Result<bool>,
    /// That counts even if it begins as a file of another format.
    pub name_outranks_content: bool,
    /// The files beside it that it plays, and that need not be converted by themselves.
    pub parts: Option<Parts>,
    /// Bytes that give it away inside an unknown file, and their offset.
    pub signatures: &'static [(&'static [u8], u64)],
    /// What else the header must show for a hit of the search to count. Programs hold signatures as text,
    /// and headers with their sizes left blank. The search itself checks the rate, and that the data fits.
    pub confirm: fn(&Probe) -> bool,
    /// It is played only inside our archives.
    pub is_common: bool,
    /// Its probe looks at the end, as for the tracks of a disc. An archive is not asked for one, which would unpack each member to its end.
    pub is_never_member: bool,
    /// Always a video, so an archive need not open it to leave it out of the timeline.
    pub is_video: bool,
    /// The first releases did not read it, so it must not change the names of other files' outputs.
    pub is_recent: bool,
    /// An archive that the first releases could only search. Its outputs keep their numbers.
    pub was_searched: bool,
    /// For an archive that we can write.
    pub repacker: Option<Repacker>,
    /// What makes another file like this one, which holds that sound: of its variant, codec, rate and channels.
    pub writer_like: fn(&Source, &Sound) -> Option<FileWriter>,
    /// `None` if only the extension can tell.
    pub probe: Option<fn(&Probe) -> Claim>,
    pub open: Open,
}

impl Format {
    pub const fn new(name: &'static str, open: Open) -> Self {
        Self {
            name,
            caps: None,
            extensions: &[],
            is_known_by_name: |_, _| Ok(false),
            name_outranks_content: false,
            parts: None,
            signatures: &[],
            confirm: |_| true,
            declined_caps: None,
            is_common: false,
            is_never_member: false,
            is_video: false,
            is_recent: false,
            was_searched: false,
            repacker: None,
            writer_like: |_, _| None,
            probe: None,
            open,
        }
    }

    pub fn claim(&self, probe: &Probe) -> Claim {
        self.probe.map_or(Claim::No, |claim| claim(probe))
    }

    pub(crate) fn has_extension_of(&self, name: &str) -> bool {
        self.extensions.iter().any(|extension| text::has_extension(name, extension))
    }

    /// Opens `source`, and gives the result and its sounds this format's name where they have none.
    pub fn read(&self, source: &Source, context: &Context) -> Result<Media> {
        log::debug!("Opening {:?} at byte {} as {}", context.name, source.absolute(0), self.name);
        let mut media = (self.open)(source, context)?;
        log::debug!(
            "It has {} sounds, {} videos and the video {:?}",
            media.sounds.len(),
            media.videos.len(),
            media.video.as_ref().map(|video| video.spec)
        );
        // The search may have handed the file on to another format.
        if media.metadata.format.is_empty() {
            media.metadata.format = self.name;
        }
        for sound in media.sounds_and_songs() {
            // An archive's sounds have been through here already.
            if sound.format.is_none() {
                sound.format = Some(self.name);
                let frames = sound.length.map(|length| length.frames);
                let looped = sound.looped.as_ref().map(|looped| looped.start.frames..looped.end.frames);
                log::debug!("Sound: {}, {:?}, {frames:?} frames, loop {looped:?}", sound.codec, sound.spec);
            }
        }
        // Of all members, only the files of a disc were searched.
        if self.was_searched && (context.place == Place::File || context.is_on_disc) {
            media.number_as_found(context.formats);
        }
        Ok(media)
    }

    /// The candidate that is surest of `source`, and at least as sure as `least`.
    pub fn identify(
        candidates: impl Iterator<Item = &'static Self>,
        source: &Source,
        least: Claim,
    ) -> Result<Option<&'static Self>> {
        Probe::of_source(source, |probe| {
            let mut best = None;
            let mut best_claim = Claim::No;
            for format in candidates {
                let claim = format.claim(probe);
                if claim > Claim::No {
                    log::debug!("The probe for {} says {claim:?}", format.name);
                }
                if claim >= least && claim > best_claim {
                    (best, best_claim) = (Some(format), claim);
                }
                if claim == Claim::Certain {
                    break;
                }
            }
            best
        })
    }
}
