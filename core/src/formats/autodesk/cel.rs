// SPDX-License-Identifier: MPL-2.0

//! The CEL of the first Autodesk Animator: one picture, unpacked. Animator Pro's is an FLC.

use super::flic;
use crate::codecs::video::picture::{Depth, Picture};
use crate::error::Result;
use crate::fields::Fields;
use crate::limits;
use crate::media::{Claim, Context, Format, Frames, Media, Probe, Video};
use crate::source::Source;

pub static FORMAT: Format = Format {
    caps: Some(flic::CAPS),
    extensions: &["cel"],
    is_video: true,
    probe: Some(probe),
    ..Format::new("Autodesk Animator CEL", open)
};

const MAGIC: u16 = 0x9119;
const HEADER: u64 = 32;
const PALETTE: usize = 768;
const PIXELS: u64 = HEADER + PALETTE as u64;

/// Two bytes are little to go by, but the palette has only six bits to a value.
fn probe(probe: &Probe) -> Claim {
    let mut fields = probe.fields();
    if fields.u16() != MAGIC {
        return Claim::No;
    }
    let (width, height) = (u64::from(fields.u16()), u64::from(fields.u16()));
    let has_size = width * height > 0 && width.max(height) <= limits::PICTURE_SIDE.most;
    let has_palette = probe.bytes(HEADER, PALETTE).is_some_and(|palette| palette.iter().all(|&value| value < 64));
    if !has_size || !has_palette {
        Claim::Possible
    } else if probe.ends_at(PIXELS + width * height) {
        Claim::Certain
    } else {
        Claim::Likely
    }
}

fn open(source: &Source, _: &Context) -> Result<Media> {
    source.collect()?;
    let header = source.read_exact(0, PIXELS as usize, "the header")?;
    let mut fields = Fields::little(&header);
    let (width, height) = (fields.skip(2).u16(), fields.u16());
    let mut picture = Picture::new(width.into(), height.into(), Depth::Indexed, source.absolute(2))?;
    picture.set_colours(0, &header[HEADER as usize..], 6);

    let rows = picture.rows_mut(0, height.into());
    let pixels = source.read(PIXELS, rows.len())?;
    if pixels.len() < rows.len() {
        let cut = source.truncated("the picture", PIXELS + pixels.len() as u64);
        if pixels.is_empty() {
            return Err(cut);
        }
        source.warn(cut);
    }
    rows[..pixels.len()].copy_from_slice(&pixels);
    let video = Video::new("Animator picture (8-bit)", Still(picture), flic::DEFAULT_FRAME_RATE, 1)?;
    Ok(Media { video: Some(video), ..Media::default() })
}

#[derive(Clone)]
struct Still(Picture);

impl Frames for Still {
    fn advance(&mut self) -> Result<bool> {
        Ok(true)
    }

    fn picture(&self) -> &Picture {
        &self.0
    }

    fn offset(&self) -> u64 {
        PIXELS
    }

    fn memory_size(&self) -> usize {
        self.0.memory_size()
    }
}
