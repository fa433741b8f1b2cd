// SPDX-License-Identifier: MPL-2.0

//! Finds the palette of an animation that has none, where Dune II and the Kyrandia games keep it.

use std::ffi::OsStr;
use std::path::Path;

use bytes::Bytes;

use super::header::PALETTE;
use crate::codecs::compression::lcw;
use crate::codecs::video::picture::Picture;
use crate::error::Result;
use crate::fields::Fields;
use crate::formats::westwood::pak;
use crate::media::{Context, archive};
use crate::source::{Neighbour, Neighbours, Source};

const KYRANDIA: &str = "PALETTE.COL";

/// For the animation whose name in upper case is `stem`: palette files, each with the archive that has it.
fn games_palettes(stem: &str) -> impl Iterator<Item = (&'static str, Option<&'static str>)> {
    let is_intro = stem.starts_with("INTRO") || stem.contains("FINAL") || stem == "MEANWHIL";
    let rows = [
        (is_intro, "INTRO.PAL", Some("INTRO.PAK")),
        (matches!(stem, "FARTR" | "FHARK" | "FORDOS"), "BENE.PAL", Some("DUNE.PAK")),
        (matches!(stem, "TREE1" | "TREE2"), "TREE_EXP.COL", None),
        (true, "IBM.PAL", Some("DUNE.PAK")),
        (true, KYRANDIA, Some("OTHER.PAK")),
    ];
    rows.into_iter().filter(|(fits, ..)| *fits).map(|(_, file, archive)| (file, archive))
}

/// Gives `picture` the colours of the animation called `name`, or grey with a warning.
pub fn look_for(picture: &mut Picture, name: &str, source: &Source, context: &Context) -> Result<()> {
    const ROOM_COLOURS: usize = 128;
    for extension in ["PAL", "COL"] {
        let own = context.neighbours.named(Path::new(name).with_extension(extension).as_os_str());
        if let Some(colours) = as_palette(source.end_at_damage(own)?)? {
            picture.set_colours(0, &colours, 6);
            return Ok(());
        }
    }
    if !source.end_at_damage(use_games_palette(picture, name, context))? {
        source.warn("No palette was found for the animation, so it is grey");
        picture.set_grey();
    }
    if let Some(room) = source.end_at_damage(room_palette(context.neighbours))? {
        picture.set_colours(0, &[0; 3], 6);
        picture.set_colours(1, &room[3..3 * ROOM_COLOURS], 6);
    }
    Ok(())
}

fn as_palette(file: Option<Neighbour>) -> Result<Option<Bytes>> {
    file.filter(|file| file.source.size() == Some(PALETTE))
        .map(|file| file.source.read(0, PALETTE as usize))
        .transpose()
}

/// Beside the animation, beside its archive, or in the PAK called `archive` in either place.
fn find(name: &OsStr, archive: Option<&str>, context: &Context) -> Result<Option<Neighbour>> {
    let beside =
        |name| context.neighbours.outwards().find_map(|neighbours| neighbours.named(name).transpose()).transpose();
    match (beside(name)?, archive) {
        (None, Some(archive)) => match beside(OsStr::new(archive))? {
            Some(archive) => archive::look_inside(&archive.source, context, pak::list_pak)?.named(name),
            None => Ok(None),
        },
        (found, _) => Ok(found),
    }
}

fn use_games_palette(picture: &mut Picture, name: &str, context: &Context) -> Result<bool> {
    let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy().to_uppercase();
    for (file, archive) in games_palettes(&stem) {
        if let Some(colours) = as_palette(find(OsStr::new(file), archive, context)?)? {
            picture.set_colours(0, &colours, 6);
            if file == KYRANDIA {
                use_room_colours(picture, name, context)?;
            }
            return Ok(true);
        }
    }
    // Command & Conquer's installer has no names.
    let only = as_palette(context.neighbours.only_of_size(PALETTE)?)?;
    let only = only.filter(|colours| colours.iter().all(|&level| level < 64));
    Ok(only.map(|colours| picture.set_colours(0, &colours, 6)).is_some())
}

/// Kyrandia 2 keeps each room in an archive, with a packed palette.
fn room_palette(neighbours: &Neighbours) -> Result<Option<Vec<u8>>> {
    const LARGEST: usize = 2048;
    if neighbours.of_archive().is_none() {
        return Ok(None);
    }
    for name in neighbours.with_extension("col")? {
        let Some(file) = neighbours.named(&name)? else { continue };
        if let [_, _, 4, 0, 0, 3, 0, 0, 0, 0, packed @ ..] = &file.source.read(0, LARGEST)?[..] {
            let mut colours = Vec::new();
            lcw::unpack(packed, PALETTE as usize, file.source.absolute(10), &mut colours)?;
            return Ok(Some(colours).filter(|colours| colours.len() == PALETTE as usize));
        }
    }
    Ok(None)
}

/// Kyrandia 1 takes twenty colours from the room whose script names the animation.
fn use_room_colours(picture: &mut Picture, name: &str, context: &Context) -> Result<()> {
    const MOST_SCRIPTS: usize = 256;
    const LARGEST_SCRIPT: u64 = 64 << 10;
    let mut scripts = Vec::new();
    for neighbours in context.neighbours.outwards() {
        scripts.extend(neighbours.with_extension("emc")?.into_iter().map(|script| (neighbours, script)));
    }
    for (neighbours, script) in scripts.into_iter().take(MOST_SCRIPTS) {
        let Some(file) = neighbours.named(&script)?.filter(|file| file.source.size() <= Some(LARGEST_SCRIPT)) else {
            continue;
        };
        if has_string(&file.source.read(0, LARGEST_SCRIPT as usize)?, name) {
            let room = find(Path::new(&script).with_extension("DAT").as_os_str(), Some("DAT.PAK"), context)?;
            let colours = room.map(|room| room.source.read(23, 60)).transpose()?;
            picture.set_colours(228, &colours.filter(|colours| colours.len() == 60).unwrap_or_default(), 6);
            break;
        }
    }
    Ok(())
}

fn has_string(script: &[u8], wanted: &str) -> bool {
    let Some(chunk) = memchr::memmem::find(script, b"TEXT") else { return false };
    let mut fields = Fields::big(&script[chunk + 4..]);
    let size = fields.u32() as usize;
    let body = fields.take(size);
    let strings = body.get(usize::from(Fields::big(body).u16())..).unwrap_or_default();
    strings.split(|&byte| byte == 0).any(|string| string.eq_ignore_ascii_case(wanted.as_bytes()))
}
