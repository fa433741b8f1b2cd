// SPDX-License-Identifier: MPL-2.0

//! Westwood AUD.

use super::{IMA_DECODER, WS_DECODER};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding, ima};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Media, Place, Probe, Reader, Run, Runs, Sound};
use crate::source::Source;

pub(crate) static READER: Reader = Reader {
    formats: &[&FORMAT],
    libav_caps: &["application/x-gst-av-wsaud", "application/x-wsaud"],
    decoders: &[&IMA_DECODER, &WS_DECODER],
    ..Reader::new("wwauddemux", "Westwood AUD demuxer", "Plays Westwood Studios AUD sounds")
};

pub(crate) const CAPS: &str = "audio/x-westwood-aud";

pub(crate) static FORMAT: Format = Format {
    caps: Some(CAPS),
    extensions: &["aud", "v00", "v01", "v02", "v03"],
    signatures: &[(CHUNK_SIGNATURE, 16), (CHUNK_SIGNATURE, 12)],
    probe: Some(probe),
    confirm: |probe| Header::find(probe.head).is_some_and(|header| probe.holds(header.end())),
    writer_like: |file, sound| {
        let has_long_header = file.read(16, 4).is_ok_and(|bytes| bytes == CHUNK_SIGNATURE);
        super::aud_writer::WRITER.like(sound).filter(|_| has_long_header)
    },
    ..Format::new("Westwood AUD", open)
};

pub(crate) const CHUNK_SIGNATURE: &[u8] = b"\xAF\xDE\0\0";
pub(crate) const CHUNK_HEADER: u64 = 8;
/// The size of every IMA chunk but the last, as Westwood's tools wrote them.
pub(crate) const IMA_CHUNK_BYTES: u64 = 512;
const LONG_HEADER: u64 = 12;
/// Kyrandia 3 leaves out the decoded size.
const SHORT_HEADER: u64 = 8;

pub(crate) const STEREO: u8 = 1;
pub(crate) const SIXTEEN_BITS: u8 = 2;

const UNCOMPRESSED: u8 = 0;
const WS_ADPCM: u8 = 1;
const SONARC: u8 = 33;
pub const IMA: u8 = 99;

#[derive(Debug)]
struct Header {
    length: u64,
    rate: u16,
    stored_bytes: u64,
    decoded_bytes: Option<u64>,
    flags: u8,
    codec: u8,
    has_chunk_signature: bool,
}

impl Header {
    fn read(head: &[u8], length: u64) -> Option<Self> {
        let mut fields = Fields::little(head);
        let (rate, stored_bytes) = (fields.u16(), fields.size());
        let decoded_bytes = (length == LONG_HEADER).then(|| fields.size());
        let (flags, codec) = (fields.u8(), fields.u8());
        let plausible = !fields.overran() && rate > 0 && flags <= STEREO | SIXTEEN_BITS;
        let has_chunk_signature = fields.skip(4).take(4) == CHUNK_SIGNATURE;
        plausible.then_some(Self { length, rate, stored_bytes, decoded_bytes, flags, codec, has_chunk_signature })
    }

    fn find(head: &[u8]) -> Option<Self> {
        let marked = |length| Self::read(head, length).filter(|header| header.has_chunk_signature);
        marked(LONG_HEADER).or_else(|| marked(SHORT_HEADER)).or_else(|| Self::read(head, LONG_HEADER))
    }

    fn end(&self) -> u64 {
        self.length + self.stored_bytes
    }

    /// The frames in the file, if the two sizes fit the usual chunks.
    fn frames(&self, spec: AudioSpec, pcm: Pcm) -> Option<u64> {
        let (decoded, channels) = (self.decoded_bytes?, u64::from(spec.channels));
        let claimed = decoded / pcm.width() / channels;
        if self.codec == WS_ADPCM {
            return Some(claimed);
        }
        let chunks = self.stored_bytes.div_ceil(CHUNK_HEADER + IMA_CHUNK_BYTES);
        let stored = self.stored_bytes.checked_sub(chunks * CHUNK_HEADER)? / channels * 2;
        // The last chunk often counts one sample that it does not store, or pads with one.
        (stored.abs_diff(claimed) <= 1).then_some(stored.min(claimed))
    }
}

fn probe(probe: &Probe) -> Claim {
    let Some(header) = Header::find(probe.head) else {
        return Claim::No;
    };
    let sizes_agree = header.decoded_bytes == Some(header.stored_bytes) && header.stored_bytes > 0;
    match header.codec {
        IMA | WS_ADPCM if header.has_chunk_signature => Claim::Certain,
        UNCOMPRESSED if sizes_agree && header.rate >= 4000 && probe.ends_at(header.end()) => Claim::Likely,
        UNCOMPRESSED => Claim::Possible.when(sizes_agree || probe.size.is_none_or(|size| size == header.end())),
        _ if header.has_chunk_signature => Claim::Recognised,
        IMA | WS_ADPCM | SONARC => Claim::Possible,
        _ => Claim::No,
    }
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let header = Header::find(&source.read(0, 20)?).ok_or_else(|| source.malformed("no AUD header", 0))?;
    log::debug!("{header:?}");
    let spec = AudioSpec::new(header.rate.into(), 1 + u32::from(header.flags & STEREO), source.absolute(0))?;
    let pcm = Pcm::conventional(header.flags & SIXTEEN_BITS != 0);
    let coding = match header.codec {
        UNCOMPRESSED => {
            let run = Run::new(source, Coding::Pcm(pcm), spec, header.length..header.end(), None)?;
            return Ok(Sound::from_run(run)?.into());
        }
        WS_ADPCM => Coding::WsAdpcm,
        IMA if pcm == Pcm::U8 => Coding::Ima(ima::Variant::LOW_FIRST.with_output(ima::Output::TopByte)),
        IMA => Coding::Ima(ima::Variant::LOW_FIRST),
        SONARC => return Err(Error::unsupported("the Sonarc codec (AUD codec 33)")),
        other => return Err(Error::unsupported(format!("AUD codec {other}"))),
    };
    if header.stored_bytes == 0 && !header.has_chunk_signature {
        return Err(Error::empty("the sound has no samples"));
    }

    let pcm = if header.codec == WS_ADPCM { Pcm::U8 } else { pcm };
    let codec = coding.name();
    let mut chunks =
        Chunks { source: source.clone(), offset: header.length, stated_end: header.end(), coding, pcm, spec };
    let is_whole = source.size().is_some_and(|size| size >= header.end());
    let sound = match header.frames(spec, pcm) {
        Some(frames @ 1..) if is_whole && context.place != Place::Found => Sound::trusting(chunks, Some(frames))?,
        exact => {
            let rough = header.decoded_bytes.map(|bytes| bytes / pcm.width() / u64::from(spec.channels));
            let by_size = chunks
                .coding
                .frames_in(header.stored_bytes * IMA_CHUNK_BYTES / (IMA_CHUNK_BYTES + CHUNK_HEADER), spec.channels());
            Sound::walking(source, &mut chunks, exact.or(rough).or(by_size))?
        }
    };
    // Every chunk has the signature, so what precedes one can look like a header by chance.
    if context.place == Place::Found && sound.end.is_some_and(|end| end != header.end() && is_whole) {
        return Err(source.malformed(format!("stored size {}", header.stored_bytes), 2));
    }
    Ok(Sound { codec, ..sound }.into())
}

#[derive(Clone)]
struct Chunks {
    source: Source,
    offset: u64,
    stated_end: u64,
    coding: Coding,
    /// What the chunks' decoded sizes count, and what a plain chunk holds.
    pcm: Pcm,
    spec: AudioSpec,
}

impl Runs for Chunks {
    fn next(&mut self) -> Result<Option<Run>> {
        // Like the engine, go by the chunks: a writer that could not seek leaves the sizes wrong.
        let header = self.source.read(self.offset, CHUNK_HEADER as usize)?;
        let mut fields = Fields::little(&header);
        let (stored, decoded) = (u64::from(fields.u16()), u64::from(fields.u16()));
        match fields.take(4) {
            CHUNK_SIGNATURE => {}
            _ if self.offset >= self.stated_end => return Ok(None),
            _ if fields.overran() => {
                return Err(self.source.truncated("a chunk header", self.offset));
            }
            signature => {
                return Err(self.source.malformed(format!("chunk mark {signature:02X?}"), self.offset + 4));
            }
        }

        let data = self.offset + CHUNK_HEADER;
        self.offset = data + stored;
        let coding = if stored == decoded { Coding::Pcm(self.pcm) } else { self.coding.clone() };
        let frames = decoded / self.pcm.width() / u64::from(self.spec.channels);
        Run::new(&self.source, coding, self.spec, data..self.offset, Some(frames)).map(Some)
    }

    fn offset(&self) -> u64 {
        self.offset
    }
}
