// SPDX-License-Identifier: MPL-2.0

//! Bohemia Interactive WSS.

use super::{Claim, Context, Format, Media, Reader, Run, Sound, wav};
use crate::codecs::Coding;
use crate::codecs::dpcm::Dpcm;
use crate::error::{Error, Result};
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    ..Reader::new("wssdemux", "Bohemia WSS demuxer", "Plays the WSS sounds of Operation Flashpoint and Arma")
};

static FORMAT: Format = Format {
    caps: Some("audio/x-bohemia-wss"),
    extensions: &["wss"],
    marks: &[(SIGNATURE, 0)],
    probe: Some(|probe| {
        match probe.fields().skip(4).array() {
            [PCM | NIBBLES | BYTES, _, _, _, 1, 0] => Claim::Certain,
            _ => Claim::Possible,
        }
        .when(probe.has(0, SIGNATURE))
    }),
    ..Format::new("Bohemia WSS", open)
};

const SIGNATURE: &[u8] = b"WSS0";
const PCM: u8 = 0;
const NIBBLES: u8 = 4;
const BYTES: u8 = 8;
const HEADER: u64 = 26;
/// Some third-party tools leave out the last field of the format.
const SHORT_HEADER: u64 = 24;

fn open(source: &Source, _: &Context) -> Result<Media> {
    let header = source.read_exact(0, SHORT_HEADER as usize, "the header")?;
    let (pcm, shape) = wav::read_format(&header[8..], source.absolute(8))?;
    let (coding, start) = match header[4] {
        PCM => {
            let frame_bytes = pcm.bytes_for(1, shape.channels()).unwrap_or(1);
            // Only the file's size tells the two headers apart, and only when a frame is long enough.
            let size = || source.size().map_or_else(|| source.collect(), Ok);
            let is_short = frame_bytes > 2 && size()?.saturating_sub(SHORT_HEADER).is_multiple_of(frame_bytes);
            (pcm, if is_short { SHORT_HEADER } else { HEADER })
        }
        NIBBLES => (Coding::Dpcm(Dpcm::WssNibble), HEADER),
        BYTES => (Coding::Dpcm(Dpcm::WssByte), HEADER),
        other => return Err(Error::unsupported(format!("WSS compression {other}"))),
    };
    Ok(Sound::from_run(Run::new(source, coding, shape, start..Run::TO_END, None)?)?.into())
}
