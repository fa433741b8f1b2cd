// SPDX-License-Identifier: MPL-2.0

//! An IDX and its BAG on disk, which agree with each other at every moment.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use retromedia_core::formats::westwood::bag::Pair;
use retromedia_core::media::text;
use retromedia_core::source::Source;

use super::{read, save};
use crate::batch::output::Output;

/// The file that differs from `path` in having `extension`, in whichever letter case it exists.
fn namesake(path: &Path, extension: &str) -> PathBuf {
    let name = path.to_string_lossy();
    if text::has_extension(&name, extension) {
        return path.into();
    }
    let is_upper_case = name.ends_with(|letter: char| letter.is_ascii_uppercase());
    let wanted = path.with_extension(if is_upper_case { extension.to_uppercase() } else { extension.into() });
    let mut names = path.with_file_name(".").read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
    let existing = names.find(|name| wanted.file_name().is_some_and(|wanted| wanted.eq_ignore_ascii_case(name)));
    existing.filter(|_| !wanted.exists()).map_or(wanted, |name| path.with_file_name(name))
}

/// The index, and the bag. `path` is either.
pub fn output_paths(path: &Path) -> Result<[PathBuf; 2]> {
    if !["idx", "bag"].iter().any(|extension| text::has_extension(&path.to_string_lossy(), extension)) {
        bail!("An IDX and its BAG are written together, so the output must end with .idx or .bag");
    }
    Ok([namesake(path, "idx"), namesake(path, "bag")])
}

pub fn open(path: &Path) -> Result<Pair> {
    let is_bag = text::has_extension(&path.to_string_lossy(), "bag");
    Ok(Pair {
        index: read(&if is_bag { namesake(path, "idx") } else { path.into() })?,
        bag: read(&namesake(path, "bag"))?,
    })
}

pub fn write(new: &Pair, index: &Output, bag: &Output) -> Result<()> {
    if index.may_replace && index.path.is_file() && bag.path.is_file() {
        return write_over(new, index, bag);
    }
    let (new_index, new_bag) = (index.begin()?, bag.begin()?);
    save(&new.index, new_index.as_file())?;
    save(&new.bag, new_bag.as_file())?;
    new.check(&Pair { index: read(new_index.path())?, bag: read(new_bag.path())? })?;
    // An index that has lost its bag must not meet the new one.
    if index.may_replace && index.path.is_file() {
        fs::remove_file(&index.path)?;
    }
    bag.finish(new_bag)?;
    // The first error is the one to tell.
    index.finish(new_index).inspect_err(|_| _ = fs::remove_file(&bag.path))
}

/// Two files cannot be renamed at once. So for a while the bag holds the old data and then the new, and each step
/// changes either the index or bytes that the index does not point to. All the room that this takes is taken first.
fn write_over(new: &Pair, index: &Output, bag: &Output) -> Result<()> {
    let (old_bag, new_size) = (read(&bag.path)?, new.bag.size().unwrap_or(0));
    let distance = old_bag.size().unwrap_or(0).max(new_size);
    let (both, shifted_index, final_index) = (bag.begin()?, index.begin()?, index.begin()?);
    let mut file = both.reopen()?;
    save(&old_bag, &file)?;
    let gap = distance - file.stream_position()?;
    io::copy(&mut io::repeat(0).take(gap), &mut file)?;
    save(&new.bag, &file)?;
    save(&Source::from_bytes(new.shifted_index(distance.try_into()?)?), shifted_index.as_file())?;
    save(&new.index, final_index.as_file())?;
    new.check(&Pair { index: read(shifted_index.path())?, bag: read(both.path())? })?;

    bag.finish(both)?;
    sync_folder(&bag.path);
    index.finish(shifted_index)?;
    sync_folder(&index.path);
    let mut later_copy = File::open(&bag.path)?;
    later_copy.seek(SeekFrom::Start(distance))?;
    file.rewind()?;
    io::copy(&mut later_copy, &mut file)?;
    file.sync_all()?;
    index.finish(final_index)?;
    sync_folder(&index.path);
    Ok(file.set_len(new_size)?)
}

/// So that the steps reach the disk in their order. Not every system can.
fn sync_folder(file: &Path) {
    let _ = File::open(file.with_file_name(".")).and_then(|folder| folder.sync_all());
}
