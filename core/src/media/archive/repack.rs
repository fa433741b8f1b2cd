// SPDX-License-Identifier: MPL-2.0

//! What the writers of all archives share. A new archive is a [`Source`] made of pieces of the old one.

use std::collections::BTreeMap;
use std::ops::Range;

use sha1::{Digest, Sha1};

use super::directory::{Directory, Member};
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::media::context::ArchiveState;
use crate::media::{Context, Options, Place};
use crate::source::{Chain, Neighbours, Source};

/// The engines' offsets are signed.
const ARCHIVE: Limit = Limit::new(i32::MAX as u64, "bytes (2 GiB) for a game's archive");

/// The games whose MIX archives differ, with their numbers in a table of names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Game {
    CommandAndConquer = 0,
    RedAlert = 1,
    TiberianSun = 2,
    RedAlert2 = 5,
    YurisRevenge = 6,
}

#[derive(Default, Clone)]
pub struct Changes {
    /// By place in the directory.
    pub replaced: BTreeMap<usize, Source>,
    pub added: Vec<(String, Source)>,
    /// That of the archive itself.
    pub name: String,
    /// The real names of its members, as far as they are known.
    pub known_names: Vec<String>,
    pub game: Option<Game>,
    /// The new members of a BAG are bare data, and not WAV files.
    pub are_raw: bool,
}

#[derive(Clone, Copy)]
pub struct Repacker {
    pub(crate) list: fn(&mut Directory) -> Result<()>,
    /// Gets the directory as `list` has left it, with every member whole.
    pub(crate) write: fn(&mut Directory, &Changes) -> Result<Repacked>,
}

pub struct Repacked {
    pub file: Source,
    /// What the user should know.
    pub remarks: Vec<String>,
    /// What a reader must find, in its order: each member's name, where the format has one, and its stored bytes.
    pub(crate) members: Vec<(Option<String>, Source)>,
}

impl Repacker {
    pub fn repack(self, archive: &Source, changes: &Changes) -> Result<Repacked> {
        self.with_directory(archive, |directory| (self.write)(directory, changes))
    }

    /// Reads `written`, which should be the file of `repacked`, as any other archive.
    pub fn check(self, repacked: &Repacked, written: &Source) -> Result<()> {
        let is_right = self.with_directory(written, |directory| {
            for (member, (name, bytes)) in directory.members.iter().zip(&repacked.members) {
                let has_name = name.as_ref().is_none_or(|name| name.replace('\\', "/") == member.name);
                if !has_name || !stored(written, member).has_same_bytes(bytes)? {
                    return Ok(false);
                }
            }
            Ok(directory.members.len() == repacked.members.len() && written.size() == repacked.file.size())
        });
        check_reading(is_right)
    }

    fn with_directory<T>(self, archive: &Source, take: impl FnOnce(&mut Directory) -> Result<T>) -> Result<T> {
        let context = Context {
            formats: &[],
            options: &Options::default(),
            place: Place::File,
            name: "",
            searched_name: "",
            neighbours: &Neighbours::default(),
            is_on_disc: false,
            depth: 0,
            archives: &ArchiveState::default(),
        };
        let mut directory = Directory::new(archive, &context)?;
        whole(archive, || (self.list)(&mut directory))?;
        if directory.members.iter().any(|member| !member.bytes.is_empty() && member.bytes.end > directory.size) {
            return Err(archive.truncated("a member", directory.size));
        }
        take(&mut directory)
    }
}

/// What `read` gives, unless it warns of damage.
pub(crate) fn whole<T>(source: &Source, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let (result, mut warnings) = source.warnings().catch(read);
    warnings.pop().map_or(result, |damage| Err(Error::Refused(damage)))
}

pub(crate) fn check_reading(is_right: Result<bool>) -> Result<()> {
    const WRONG: &str = "The new archive does not read back as it was written";
    match is_right {
        Ok(true) => Ok(()),
        Ok(false) => Err(Error::Refused(WRONG.into())),
        Err(Error::Interrupted) => Err(Error::Interrupted),
        Err(error) => Err(Error::Refused(format!("{WRONG}. {error}"))),
    }
}

fn stored(archive: &Source, member: &Member) -> Source {
    archive.window(member.bytes.start, member.bytes.end - member.bytes.start)
}

/// The stored bytes of the old members, changed or not, and then of the added ones.
pub(crate) fn contents(directory: &Directory, changes: &Changes) -> Vec<Source> {
    let own =
        |(place, member)| changes.replaced.get(&place).cloned().unwrap_or_else(|| stored(directory.source, member));
    let added = changes.added.iter().map(|(_, file)| file.clone());
    directory.members.iter().enumerate().map(own).chain(added).collect()
}

/// Lays `contents` out from the start of a chain, for a directory of offsets. Gives each one's offset and size.
///
/// The first ones lay at `old`, and keep that order. Those that shared their bytes still do, unless they are replaced.
pub(crate) fn lay_out(
    old: &[Range<u64>],
    changes: &Changes,
    contents: &[Source],
    alignment: u64,
) -> Result<(Chain, Vec<(u32, u32)>)> {
    let mut order: Vec<_> = (0..contents.len()).collect();
    order[..old.len()].sort_by_key(|&place| (old[place].start, old[place].end));
    let (mut data, mut spans, mut last_kept) = (Chain::default(), vec![(0, 0); contents.len()], None);
    for place in order {
        let kept = old.get(place).filter(|_| !changes.replaced.contains_key(&place));
        if let Some(twin) = last_kept.filter(|&twin: &usize| kept == Some(&old[twin])) {
            spans[place] = spans[twin];
            continue;
        }
        data.align(alignment);
        let start = data.end();
        data.push(contents[place].clone());
        check_size(data.end())?;
        (spans[place], last_kept) = ((start as u32, (data.end() - start) as u32), kept.map(|_| place).or(last_kept));
    }
    Ok((data, spans))
}

pub(crate) fn check_size(bytes: u64) -> Result<u32> {
    ARCHIVE.check(bytes).map(|()| bytes as u32)
}

pub(crate) fn size_of(file: &Source) -> Result<u32> {
    check_size(file.size().unwrap_or(0))
}

/// `parts` one after the other, as a new form of `archive`.
pub(crate) fn join(archive: &Source, parts: impl IntoIterator<Item = Source>) -> Result<Source> {
    let mut chain = Chain::default();
    for part in parts {
        chain.push(part);
    }
    check_size(chain.end())?;
    Ok(archive.derive(chain))
}

pub(crate) fn sha1(file: &Source) -> Result<Vec<u8>> {
    let mut digest = Sha1::new();
    for piece in file.pieces() {
        digest.update(piece?);
    }
    Ok(digest.finalize().to_vec())
}

/// A new member's name, with the backslashes of the games. `archive` is such as "a HOG".
pub(crate) fn new_name(name: &str, longest: usize, archive: &str) -> Result<String> {
    let is_part = |part: &str| !matches!(part, "" | "." | "..") && part.trim() == part;
    if !name.split(['/', '\\']).all(is_part) || !name.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return Err(Error::Refused(format!("\"{name}\" is no plain path in ASCII, as a game needs it")));
    }
    if name.len() > longest {
        return Err(Error::Refused(format!(
            "A name in {archive} has at most {longest} letters, and \"{name}\" has more"
        )));
    }
    Ok(name.replace('/', "\\"))
}

/// As [`new_name`], for an archive without folders.
pub(crate) fn new_file_name(name: &str, longest: usize, archive: &str) -> Result<String> {
    if name.contains(['/', '\\']) {
        return Err(Error::Refused(format!("\"{name}\" leads into no nested archive, and {archive} has no folders")));
    }
    new_name(name, longest, archive)
}

/// For [`Repacked::members`], where they keep the order of `contents`.
pub(crate) fn named(
    directory: &Directory,
    new_names: Vec<String>,
    contents: Vec<Source>,
) -> Vec<(Option<String>, Source)> {
    let old_names = directory.members.iter().map(|member| member.name.clone());
    old_names.chain(new_names).map(Some).zip(contents).collect()
}

pub(crate) fn ranges(directory: &Directory) -> Vec<Range<u64>> {
    directory.members.iter().map(|member| member.bytes.clone()).collect()
}
