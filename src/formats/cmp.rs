// SPDX-License-Identifier: MPL-2.0

//! Harvester's CMP sounds.

use super::{Claim, Context, Format, Media, Probe, Reader, Run, Sound, decoders, is_customary_rate};
use crate::codecs::{Coding, Shape, ima};
use crate::error::Result;
use crate::fields::Fields;
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    decoders: &[&decoders::HARVESTER],
    ..Reader::new("cmpdemux", "Harvester CMP demuxer", "Plays the music, speech and effects of Harvester")
};

static FORMAT: Format = Format {
    caps: Some("audio/x-harvester-cmp"),
    extensions: &["cmp"],
    marks: &[(SIGNATURE, 0)],
    probe: Some(probe),
    confirm,
    ..Format::new("Harvester CMP", open)
};

const SIGNATURE: &[u8] = b"FCMP";
const HEADER: u64 = 14;
/// Every file opens with a burst of noise, which the game decodes and then silences.
pub const NOISY_BYTES: u64 = 25;

fn probe(probe: &Probe) -> Claim {
    let bits = probe.fields().skip(12).u16();
    if matches!(bits, 8 | 16) { Claim::Certain } else { Claim::Possible }.when(probe.has(0, SIGNATURE))
}

fn confirm(probe: &Probe) -> bool {
    let mut fields = probe.fields();
    let (data_size, rate) = (fields.skip(4).size(), fields.u32());
    data_size > NOISY_BYTES && is_customary_rate(rate)
}

fn open(source: &Source, _: &Context) -> Result<Media> {
    let header = source.read_exact(0, HEADER as usize, "the header")?;
    let mut fields = Fields::little(&header);
    let (data_size, rate) = (fields.skip(4).size(), fields.u32());
    let shape = Shape::new(rate, 1, source.absolute(8))?;
    let end = if data_size == 0 { Run::TO_END } else { HEADER + data_size };
    let audible = end.min(HEADER + NOISY_BYTES);

    let run =
        |output, bytes| Run::new(source, Coding::Ima(ima::Variant::LOW_FIRST.with_output(output)), shape, bytes, None);
    Ok(Sound::from_runs(vec![run(ima::Output::Muted, HEADER..audible)?, run(ima::Output::Full, audible..end)?])?.into())
}
