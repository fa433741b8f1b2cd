// SPDX-License-Identifier: MPL-2.0

//! Replaces the hashes in the paths of an opened file with names: from the user's lists, or made of the game's words.

use std::collections::HashMap;
use std::path::Path;

use super::hash::Prefix;
use super::words::Harvest;
use super::{MIX, hash, lists};
use crate::error::Result;
use crate::formats::microsoft::wav;
use crate::formats::westwood::{aud, vqa};
use crate::log;
use crate::media::{Context, Format, Media, Word, archive};
use crate::source::Source;

/// The older hash collides easily, so a member is tried only with the extensions that suit its content.
static EXTENSIONS: [(&Format, &[&str]); 4] = [
    (&aud::FORMAT, &["AUD", "V00", "V01", "V02", "V03", "R00", "R01", "R02", "R03", "JUV", "VAR"]),
    (&wav::FORMAT, &["WAV"]),
    (&vqa::FORMAT, &["VQA"]),
    (&MIX, &["MIX"]),
];

pub fn look_up(media: &mut Media, source: &Source, context: &Context) -> Result<()> {
    let listed = lists::load(&context.options.names, source)?;
    let mut unlisted = context.archives.naming.borrow().hashed.clone();
    unlisted.retain(|(id, format)| {
        !listed.contains_key(id) && EXTENSIONS.iter().any(|(known, _)| std::ptr::eq(*known, *format))
    });
    let guessed = if unlisted.is_empty() { HashMap::new() } else { guess(&unlisted, source, context)? };
    log::debug!("Words have named {} of {} members", guessed.len(), unlisted.len());
    if listed.is_empty() && guessed.is_empty() {
        return Ok(());
    }

    let name_of = |part: &str| {
        let id = u32::from_str_radix(part, 16).ok().filter(|&id| hash::spell(id) == part)?;
        Some(listed.get(&id).or(guessed.get(&id))?.replace('\\', "/"))
    };
    let of_sounds = media.sounds.iter_mut().map(|sound| &mut sound.name);
    let of_videos = media.videos.iter_mut().map(|video| &mut video.name);
    let names = of_sounds.chain(of_videos).chain(media.leftovers.iter_mut().map(|leftover| &mut leftover.name));
    let mut names: Vec<_> = names.collect();
    for member in &mut media.members {
        member.collect_names(&mut names);
    }
    for path in names.into_iter().filter_map(|name| name.real.as_mut()) {
        *path =
            path.split('/').map(|part| name_of(part).unwrap_or_else(|| part.to_owned())).collect::<Vec<_>>().join("/");
        source.charge(archive::NAME_CHARGE * path.len() as u64)?;
    }
    archive::tell_videos_apart(media);
    Ok(())
}

/// The words of this file's own members, and of the files around it.
fn own_words(source: &Source, context: &Context) -> Result<Vec<Word>> {
    let (mut harvest, naming) = (Harvest::default(), context.archives.naming.borrow());
    if !context.options.names.replaces_own_folder
        && let Some(folder) = context.options.path.as_deref().and_then(Path::parent)
    {
        harvest.add_own_folder(&Path::new(".").join(folder), source)?;
    }
    for (name, file) in &naming.disc_files {
        harvest.add_file(name, file)?;
    }
    for member in &naming.other_members {
        harvest.add_member(member)?;
    }
    Ok(harvest.into_words())
}

/// The name of each member that exactly one word fits.
fn guess(members: &[(u32, &Format)], source: &Source, context: &Context) -> Result<HashMap<u32, String>> {
    let sources = &context.options.names;
    let shared_words = sources.words.get_or_try_init(|| -> Result<_> {
        let mut harvest = Harvest::default();
        for path in &sources.locations {
            harvest.add_location(path, source)?;
        }
        Ok(harvest.into_words())
    })?;
    let own_words = own_words(source, context)?;

    let mut candidates = HashMap::<u32, Vec<String>>::new();
    for (format, extensions) in EXTENSIONS {
        let wanted = Ids::new(members.iter().filter(|(_, of)| std::ptr::eq(*of, format)).map(|&(id, _)| id).collect());
        if wanted.sorted.is_empty() {
            continue;
        }
        for word in shared_words.iter().chain(&own_words) {
            source.cancellable().check()?;
            for (id, name) in matches(word, extensions, &wanted) {
                let names = candidates.entry(id).or_default();
                // Two are enough to know that neither can be trusted.
                if names.len() < 2 && !names.contains(&name) {
                    names.push(name);
                }
            }
        }
    }
    Ok(candidates
        .into_iter()
        .filter(|(_, names)| names.len() == 1)
        .map(|(id, mut names)| (id, names.remove(0)))
        .collect())
}

/// The names of `word` and one of `extensions` that have a wanted id.
fn matches(word: &Word, extensions: &[&str], wanted: &Ids) -> Vec<(u32, String)> {
    let stem = &word[..word.iter().position(|&letter| letter == 0).unwrap_or(word.len())];
    let (whole_words, tail) = stem.as_chunks::<4>();
    let prefix = Prefix::default().followed_by(whole_words);
    let mut ending = [b'.'; 7];
    ending[..tail.len()].copy_from_slice(tail);
    let (ending, mut found) = (&mut ending[..tail.len() + 4], Vec::new());
    for extension in extensions {
        ending[tail.len() + 1..].copy_from_slice(extension.as_bytes());
        for id in prefix.ids(ending) {
            if wanted.contains(id) {
                found.push((id, format!("{}.{extension}", stem.escape_ascii())));
            }
        }
    }
    found
}

/// A set that is asked millions of times, and nearly always says no.
struct Ids {
    sorted: Vec<u32>,
    may_contain: Vec<bool>,
}

impl Ids {
    const SLOT_BITS: u32 = 18;

    fn new(mut sorted: Vec<u32>) -> Self {
        sorted.sort_unstable();
        let mut may_contain = vec![false; 1 << Self::SLOT_BITS];
        for &id in &sorted {
            may_contain[Self::slot(id)] = true;
        }
        Self { sorted, may_contain }
    }

    fn slot(id: u32) -> usize {
        (id.wrapping_mul(0x9E37_79B1) >> (32 - Self::SLOT_BITS)) as usize
    }

    fn contains(&self, id: u32) -> bool {
        self.may_contain[Self::slot(id)] && self.sorted.binary_search(&id).is_ok()
    }
}
