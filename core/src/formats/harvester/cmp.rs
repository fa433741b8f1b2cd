// SPDX-License-Identifier: MPL-2.0

//! Harvester's CMP sounds.

use crate::codecs::audio::{AudioSpec, Coding, ima};
use crate::error::Result;
use crate::fields::Fields;
use crate::log;
use crate::media::unframed::{Layout, Unframed};
use crate::media::{Claim, Context, Format, Media, PacketDecoder, Probe, Reader, Run, Sound, is_customary_rate};
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    decoders: &[&DECODER],
    ..Reader::new("cmpdemux", "Harvester CMP demuxer", "Plays the music, speech and effects of Harvester")
};

pub static DECODER: PacketDecoder =
    PacketDecoder::new("imaadpcmdec-cmp", "Harvester IMA ADPCM", "audio/x-harvester-ima", Coding::is_ima)
        .also_taking(&UNFRAMED);

static UNFRAMED: Layout = Layout {
    media_type: "audio/x-adpcm",
    name: "cmp",
    most_channels: 1,
    begin: |description, _| {
        let stream = Unframed::new(Coding::Ima(ima::Variant::LOW_FIRST), description.spec);
        Ok(Unframed { samples_to_mute: 2 * NOISY_BYTES as usize, ..stream })
    },
};

static FORMAT: Format = Format {
    caps: Some("audio/x-harvester-cmp"),
    extensions: &["cmp"],
    signatures: &[(SIGNATURE, 0)],
    probe: Some(probe),
    confirm,
    ..Format::new("Harvester CMP", open)
};

const SIGNATURE: &[u8] = b"FCMP";
const HEADER: u64 = 14;
/// Every file opens with a burst of noise, which the game decodes and then silences.
const NOISY_BYTES: u64 = 25;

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
    log::debug!("CMP header: {data_size} bytes at {rate} Hz");
    let spec = AudioSpec::new(rate, 1, source.absolute(8))?;
    let end = if data_size == 0 { Run::TO_END } else { HEADER + data_size };
    let audible = end.min(HEADER + NOISY_BYTES);

    let run =
        |output, bytes| Run::new(source, Coding::Ima(ima::Variant::LOW_FIRST.with_output(output)), spec, bytes, None);
    Ok(Sound::from_runs(vec![run(ima::Output::Muted, HEADER..audible)?, run(ima::Output::Full, audible..end)?])?.into())
}
