// SPDX-License-Identifier: MPL-2.0

//! Dune's packed files. A few are sound effects, and the rest have nothing to play.

use bytes::Bytes;

use crate::codecs::compression::hsq;
use crate::error::Result;
use crate::formats::creative::voc;
use crate::media::{Claim, Context, Format, Media, Probe};
use crate::source::Source;

pub static FORMAT: Format = Format {
    caps: Some("application/x-cryo-hsq"),
    extensions: &["hsq"],
    probe: Some(probe),
    is_recent: true,
    ..Format::new("Cryo HSQ", open)
};

fn probe(probe: &Probe) -> Claim {
    let mut fields = probe.fields();
    let (zero, packed_size) = (fields.skip(2).u8(), fields.u16());
    let is_packed = hsq::sum(probe.head) == Some(hsq::HSQ)
        && zero == 0
        && probe.size.is_none_or(|size| size == u64::from(packed_size));
    let start = is_packed.then(|| hsq::unpack_start(probe.head, voc::SIGNATURE.len())).flatten();
    Claim::Likely.when(start.is_some_and(|start| start.starts_with(voc::SIGNATURE)))
}

pub(super) fn unpack(source: &Source) -> Result<Bytes> {
    let packed = source.read(0, u16::MAX.into())?;
    let unpacked = hsq::unpack(&packed).ok_or_else(|| source.malformed("HSQ data that does not unpack", 0))?;
    source.charge(unpacked.len() as u64).map(|()| unpacked.into())
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    source.collect()?;
    (voc::FORMAT.open)(&source.derive(unpack(source)?), context)
}
