// SPDX-License-Identifier: MPL-2.0

//! Alcohol 120%'s `.mds`: the tracks of the `.mdf` beside it.

use super::sheets::{self, Sheet};
use super::tracks::{Disc, MOST_TRACKS, Track};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::{Claim, Format};
use crate::source::{Neighbours, Source};

pub static FORMAT: Format = Format {
    extensions: &["mds"],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, SIGNATURE))),
    parts: Some(|source, neighbours| SHEET.files(source, neighbours)),
    is_never_member: true,
    ..Format::new("Alcohol 120% sheet", |source, context| SHEET.open(source, context))
};

pub static SHEET: Sheet = Sheet { format: &FORMAT, read };

const SIGNATURE: &[u8] = b"MEDIA DESCRIPTOR";
const HEADER: usize = 84;
const SESSION: usize = 24;
const BLOCK: usize = 80;
const DATA: u8 = 4;

fn read(source: &Source, neighbours: &Neighbours) -> Result<Disc> {
    source.collect()?;
    let header = source.read_exact(0, HEADER, "the header")?;
    let version = header[SIGNATURE.len()];
    if version != 1 {
        return Err(Error::unsupported(format!("an Alcohol 120% sheet of version {version}")));
    }
    let session = source.read_exact(Fields::little(&header).skip(80).size(), SESSION, "a session")?;
    let mut fields = Fields::little(&session);
    let (count, first_block) = (usize::from(fields.skip(10).u8()), fields.skip(9).size());

    let mut tracks = Vec::new();
    for block in source.read_exact(first_block, count * BLOCK, "the list of tracks")?.chunks_exact(BLOCK) {
        let mut fields = Fields::little(block);
        let (control, number) = (fields.skip(2).u8(), fields.skip(1).u8());
        let (lengths, sector_size) = (fields.skip(7).size(), u64::from(fields.u16()));
        let start = u64::from_le_bytes(fields.skip(22).array());
        if (1..=MOST_TRACKS).contains(&usize::from(number)) {
            // The pause comes first, and is not in the image.
            let sectors = Fields::little(&source.read_exact(lengths, 8, "a track's length")?).skip(4).size();
            let bytes = start..start.saturating_add(sectors * sector_size);
            tracks.push(Track::in_image(number.into(), control & DATA == 0, sector_size, bytes));
        }
    }
    Ok(Disc::of_image(sheets::image_beside(neighbours, "mdf"), tracks))
}
