// SPDX-License-Identifier: MPL-2.0

//! The packet decoder for Sierra's DPCM.

use super::table::{Chooser, LONGEST_TRIAL, USUAL_TABLE};
use crate::codecs::audio::dpcm::Dpcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::media::unframed::{Detection, Layout, Unframed};
use crate::media::{PacketDecoder, Property};
use crate::source::Source;

pub static DECODER: PacketDecoder = PacketDecoder {
    unframed: Some(&UNFRAMED),
    properties: &[Property::Table],
    overrule: |coding, options| {
        if let (Coding::Dpcm(Dpcm::Sol8(table)), Some(chosen)) = (coding, options.delta_table) {
            *table = chosen;
        }
    },
    ..PacketDecoder::new("soladpcmdec", "Sierra SOL DPCM", "audio/x-sierra-dpcm", |coding| {
        matches!(coding, Coding::Dpcm(Dpcm::Sol8(_) | Dpcm::Sol16))
    })
};

static UNFRAMED: Layout = Layout {
    media_type: "audio/x-dpcm",
    name: "sol",
    most_channels: 2,
    begin: |description, options| match (description.depth.unwrap_or(16), options.delta_table) {
        (16, _) => Ok(Unframed::new(Coding::Dpcm(Dpcm::Sol16), description.spec)),
        (8, Some(table)) => Ok(Unframed::new(Coding::Dpcm(Dpcm::Sol8(table)), description.spec)),
        (8, None) => Ok(Unframed {
            detection: Some(Detection { bytes: LONGEST_TRIAL as usize, coding: detect_table }),
            ..Unframed::new(Coding::Dpcm(Dpcm::Sol8(USUAL_TABLE)), description.spec)
        }),
        (other, _) => Err(Error::unsupported(format!("Sierra DPCM of {other} bits"))),
    },
};

fn detect_table(opening: &Source, spec: AudioSpec) -> Result<Coding> {
    let table = Chooser::new(None).choose(opening, 0..opening.collect()?, spec.channels == 2, USUAL_TABLE)?;
    Ok(Coding::Dpcm(Dpcm::Sol8(table)))
}
