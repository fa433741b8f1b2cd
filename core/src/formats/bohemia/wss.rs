// SPDX-License-Identifier: MPL-2.0

//! Bohemia Interactive WSS.

use crate::codecs::audio::Coding;
use crate::codecs::audio::dpcm::Dpcm;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::microsoft::wav;
use crate::log;
use crate::media::{Claim, Context, Format, Media, Reader, Run, Sound};
use crate::source::{Source, padding};

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    ..Reader::new("wssdemux", "Bohemia WSS demuxer", "Plays the WSS sounds of Operation Flashpoint and Arma")
};

static FORMAT: Format = Format {
    caps: Some(CAPS),
    extensions: &["wss"],
    signatures: &[(SIGNATURE, 0)],
    probe: Some(|probe| {
        match probe.fields().skip(4).array() {
            [PCM | NIBBLES | BYTES, _, _, _, 1, 0] => Claim::Certain,
            _ => Claim::Possible,
        }
        .when(probe.has(0, SIGNATURE))
    }),
    confirm: |probe| probe.head.get(8..).is_some_and(wav::is_consistent),
    writer_like: |_, sound| super::wss_writer::WRITER.like(sound),
    ..Format::new("Bohemia WSS", open)
};

pub const CAPS: &str = "audio/x-bohemia-wss";
pub const SIGNATURE: &[u8] = b"WSS0";
pub const PCM: u8 = 0;
pub const NIBBLES: u8 = 4;
pub const BYTES: u8 = 8;
const HEADER: u64 = 26;
/// Some third-party tools leave out the last field of the format.
const SHORT_HEADER: u64 = 24;

fn open(source: &Source, _: &Context) -> Result<Media> {
    let header = source.read_exact(0, SHORT_HEADER as usize, "the header")?;
    let (wav::Encoding::Pcm(pcm), spec) = wav::read_format(&header[8..], source.absolute(8))? else {
        return Err(Error::unsupported("ADPCM in a WSS"));
    };
    log::debug!("WSS header: compression {}", header[4]);
    let (coding, start) = match header[4] {
        PCM => {
            let frame_bytes = pcm.width() * u64::from(spec.channels);
            // With shorter frames the two headers cannot be told apart, and a wrong guess costs only a sample or two.
            (Coding::Pcm(pcm), if frame_bytes > 2 { header_length(source, frame_bytes)? } else { HEADER })
        }
        NIBBLES => (Coding::Dpcm(Dpcm::WssNibble), HEADER),
        BYTES => (Coding::Dpcm(Dpcm::WssByte), HEADER),
        other => return Err(Error::unsupported(format!("WSS compression {other}"))),
    };
    Ok(Sound::from_run(Run::new(source, coding, spec, start..Run::TO_END, None)?)?.into())
}

/// The header after which the file is whole frames. The wrong one would swap the channels.
fn header_length(source: &Source, frame_bytes: u64) -> Result<u64> {
    const STEREO_FRAME: u64 = 4;
    let size = source.size().map_or_else(|| source.collect(), Ok)?;
    let is_short = size.saturating_sub(SHORT_HEADER).is_multiple_of(frame_bytes);
    let [by_size, other] = if is_short { [SHORT_HEADER, HEADER] } else { [HEADER, SHORT_HEADER] };

    // The size of a padded or cut file says nothing, but samples of one instant are usually more alike.
    let is_doubtful = frame_bytes == STEREO_FRAME && (size % 2 == 1 || padding::is_whole_sectors(size));
    let is_misled = is_doubtful && 11 * channel_difference(source, other)? < 10 * channel_difference(source, by_size)?;
    Ok(if is_misled { other } else { by_size })
}

/// How much left and right differ in the opening of 16-bit stereo that begins at `start`.
fn channel_difference(source: &Source, start: u64) -> Result<u64> {
    let difference = |frame: &[u8]| {
        let mut fields = Fields::little(frame);
        u64::from(fields.i16().abs_diff(fields.i16()))
    };
    Ok(source.read(start, 64 << 10)?.chunks_exact(4).map(difference).sum())
}
