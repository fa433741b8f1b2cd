// SPDX-License-Identifier: MPL-2.0

//! APC: a header and one unbroken run of IMA.

use crate::codecs::audio::{AudioSpec, Coding, State, ima};
use crate::error::Result;
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Media, Probe, Run, Sound, is_customary_rate};
use crate::source::Source;

pub static FORMAT: Format = Format {
    caps: Some("audio/x-cryo-apc"),
    extensions: &["apc"],
    signatures: &[(SIGNATURE, 0)],
    probe: Some(probe),
    confirm,
    ..Format::new("Cryo APC", open)
};

const SIGNATURE: &[u8] = b"CRYO_APC";
pub const HEADER: u64 = 32;
pub const CODING: Coding = Coding::Ima(ima::Variant { wraps: true, ..ima::Variant::HIGH_FIRST });

pub struct Header {
    pub frames: u64,
    pub spec: AudioSpec,
    pub state: State,
}

pub fn read_header(source: &Source, offset: u64) -> Result<Header> {
    let bytes = source.read_exact(offset, HEADER as usize, "an APC header")?;
    let mut fields = Fields::little(&bytes);
    if fields.take(SIGNATURE.len()) != SIGNATURE {
        return Err(source.malformed("no APC header", offset));
    }
    let (frames, rate, predictors) = (fields.skip(4).size(), fields.u32(), [fields.i32(), fields.i32()]);
    log::debug!("APC header: {frames} frames at {rate} Hz, predictors {predictors:?}");
    let spec = AudioSpec::new(rate, 1 + (fields.u32() & 1), source.absolute(offset))?;
    Ok(Header { frames, spec, state: predictors.into_iter().map(|predictor| [predictor, 0]).collect() })
}

fn probe(probe: &Probe) -> Claim {
    let has_version = matches!(probe.fields().skip(8).array(), [b'0'..=b'9', b'.']);
    if has_version { Claim::Certain } else { Claim::Possible }.when(probe.has(0, SIGNATURE))
}

fn confirm(probe: &Probe) -> bool {
    let mut fields = probe.fields();
    let (rate, predictors) = (fields.skip(16).u32(), [fields.i32(), fields.i32()]);
    is_customary_rate(rate) && predictors.into_iter().all(|predictor| i16::try_from(predictor).is_ok())
}

fn open(source: &Source, _: &Context) -> Result<Media> {
    let Header { frames, spec, state } = read_header(source, 0)?;
    Ok(Sound::from_run(Run::new(source, CODING, spec, HEADER..Run::TO_END, Some(frames))?.starting_from(state))?.into())
}
