// SPDX-License-Identifier: MPL-2.0

//! Coded sound that is one unbroken run of bytes, from another plugin's demuxer or a rip without a header.

use bytes::Bytes;

use super::{Options, Run, cmp, cryo, sol};
use crate::codecs::dpcm::Dpcm;
use crate::codecs::{Coding, Shape, State, ima};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::source::Source;

/// How a decoder's caps name such a stream.
pub struct Layout {
    pub media_type: &'static str,
    pub name: &'static str,
    pub most_channels: u8,
    pub begin: fn(&Description, &Options) -> Result<Unframed>,
}

/// What the caps say.
pub struct Description<'a> {
    pub shape: Shape,
    pub depth: Option<i32>,
    pub codec_data: &'a [u8],
}

/// The name and the `codec_data` are libav's.
pub static WESTWOOD: Layout = Layout {
    media_type: "audio/x-adpcm",
    name: "westwood",
    most_channels: 2,
    begin: |description, _| {
        let vqa_version = Fields::little(description.codec_data).u16();
        let stream = Unframed::new(Coding::Ima(ima::Variant::LOW_FIRST), description.shape);
        Ok(Unframed { is_planar: vqa_version == 3 && description.shape.channels == 2, ..stream })
    },
};

pub static SIERRA: Layout = Layout {
    media_type: "audio/x-dpcm",
    name: "sol",
    most_channels: 2,
    begin: |description, options| match description.depth.unwrap_or(16) {
        16 => Ok(Unframed::new(Coding::Dpcm(Dpcm::Sol16), description.shape)),
        8 => {
            let table = options.sol_table.unwrap_or(sol::USUAL_TABLE);
            let stream = Unframed::new(Coding::Dpcm(Dpcm::Sol8(table)), description.shape);
            Ok(Unframed { awaits_table: options.sol_table.is_none(), ..stream })
        }
        other => Err(Error::unsupported(format!("Sierra DPCM of {other} bits"))),
    },
};

/// The `codec_data`, if any, is the header's two starting predictors.
pub static CRYO: Layout = Layout {
    media_type: "audio/x-adpcm",
    name: "apc",
    most_channels: 2,
    begin: |description, _| {
        let mut fields = Fields::little(description.codec_data);
        let state = [[fields.i32(), 0], [fields.i32(), 0]].into_iter().collect();
        Ok(Unframed { state, ..Unframed::new(cryo::APC_CODING, description.shape) })
    },
};

pub static HARVESTER: Layout = Layout {
    media_type: "audio/x-adpcm",
    name: "cmp",
    most_channels: 1,
    begin: |description, _| {
        let stream = Unframed::new(Coding::Ima(ima::Variant::LOW_FIRST), description.shape);
        Ok(Unframed { samples_to_mute: 2 * cmp::NOISY_BYTES as usize, ..stream })
    },
};

/// Decodes such a stream. The samples do not depend on how it is cut into buffers.
#[derive(Clone)]
pub struct Unframed {
    coding: Coding,
    shape: Shape,
    state: State,
    /// Each buffer holds its left channel and then its right.
    is_planar: bool,
    /// Sierra's 8-bit table has yet to be told from the opening bytes.
    awaits_table: bool,
    samples_to_mute: usize,
}

impl Unframed {
    fn new(coding: Coding, shape: Shape) -> Self {
        Self { coding, shape, state: State::Fresh, is_planar: false, awaits_table: false, samples_to_mute: 0 }
    }

    /// How many of the `waiting` bytes can be decoded now.
    pub fn decodable(&self, waiting: usize, is_at_end: bool) -> usize {
        if self.awaits_table && waiting < sol::LONGEST_TRIAL as usize && !is_at_end {
            return 0;
        }
        let unit = self.coding.bytes_for(1, self.shape.channels()).unwrap_or(1);
        waiting - waiting % unit as usize
    }

    pub fn decode(&mut self, bytes: Bytes) -> Result<Vec<i16>> {
        let (data, source) = (0..bytes.len() as u64, Source::from_bytes(bytes));
        if std::mem::take(&mut self.awaits_table) {
            let table =
                sol::Chooser::new(None).choose(&source, data.clone(), self.shape.channels == 2, sol::USUAL_TABLE)?;
            self.coding = Coding::Dpcm(Dpcm::Sol8(table));
        }
        let planes = Run::shares(data, if self.is_planar { 2 } else { 1 });
        let mut run = Run::from_planes(&source, self.coding.clone(), self.shape, planes, None)?;
        let mut samples = Vec::new();
        run.take(run.frames())?.decode(&mut self.state, &mut samples);

        let muted = self.samples_to_mute.min(samples.len());
        samples[..muted].fill(0);
        self.samples_to_mute -= muted;
        Ok(samples)
    }
}
