// SPDX-License-Identifier: MPL-2.0

//! Westwood's WSA animations.

mod header;
mod palette;

use std::ffi::OsStr;
use std::sync::Arc;

use self::header::Header;
use crate::codecs::compression::lcw;
use crate::codecs::video::picture::{Depth, Picture};
use crate::codecs::video::wsa;
use crate::error::{Error, Result};
use crate::limits;
use crate::media::{
    Claim, Context, Format, FrameRate, Frames, Media, Probe, Reader, Video, VideoFormat, VideoSpec, text,
};
use crate::source::{Neighbours, Source};

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    video_formats: &[VideoFormat::Bgrx],
    ..Reader::new("wsademux", "Westwood WSA demuxer", "Plays Westwood Studios WSA animations")
};

static FORMAT: Format = Format {
    caps: Some("application/x-westwood-wsa"),
    extensions: &["wsa"],
    is_video: true,
    is_recent: true,
    probe: Some(probe),
    ..Format::new("Westwood WSA", open)
};

/// Our choice: the game's code sets one for each animation.
const FRAME_RATE: FrameRate = (10, 1);

fn probe(probe: &Probe) -> Claim {
    match Header::find(probe) {
        Some(Header { is_for_amiga: true, .. }) => Claim::Recognised,
        Some(_) => Claim::Likely,
        None => Claim::No,
    }
}

fn read_header(source: &Source) -> Result<Header> {
    match Probe::of_source(source, Header::find)? {
        Some(Header { is_for_amiga: true, .. }) => Err(Error::unsupported("a WSA for the Amiga, in bit planes")),
        header => header.ok_or_else(|| source.malformed("no WSA header", 0)),
    }
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let (mut header, name) = (read_header(source)?, text::file_name(context.name));
    let size = source.size().unwrap_or(u64::MAX);
    if let Some(cut) = header.starts.iter().position(|&start| start > size) {
        if cut < 2 {
            return Err(source.truncated("the first frame", size));
        }
        source.warn(source.truncated("the frames", size));
        header.starts.truncate(cut);
    }
    let mut painter = Painter::new(source, &header, name, context.neighbours)?;
    match header.palette {
        Some(offset) => {
            painter.picture.set_colours(0, &source.read_exact(offset, header::PALETTE as usize, "the palette")?, 6)
        }
        None => palette::look_for(&mut painter.picture, name, source, context)?,
    }
    let mut video = Video::new("Westwood WSA", painter, FRAME_RATE, header.starts.len() as u64 - 1)?;
    if header.width <= 320 && header.height <= 200 {
        video.spec.pixel_aspect = VideoSpec::VGA_PIXEL;
    }
    Media::default().with_video(source, Ok(video))
}

/// `INTRO7A.WSA` for `INTRO7B.WSA`.
fn earlier_name(name: &str) -> Option<String> {
    let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));
    let letter = stem.bytes().last().filter(|letter| matches!(letter, b'B'..=b'Z' | b'b'..=b'z'))?;
    Some(format!("{}{}{extension}", &stem[..stem.len() - 1], char::from(letter - 1)))
}

/// Of the animation that the one called `name` continues.
fn last_picture_before(header: &Header, name: &str, neighbours: &Neighbours) -> Result<Picture> {
    let missing = || Error::empty("no earlier animation fits");
    let name = earlier_name(name).ok_or_else(missing)?;
    let earlier = neighbours.named(OsStr::new(&name))?.ok_or_else(missing)?.source;
    let earlier_header = read_header(&earlier)?;
    if (earlier_header.width, earlier_header.height) != (header.width, header.height) {
        return Err(missing());
    }
    let mut painter = Painter::new(&earlier, &earlier_header, &name, neighbours)?;
    while painter.advance()? {}
    Ok(painter.picture)
}

#[derive(Clone)]
struct Painter {
    source: Source,
    starts: Arc<[u64]>,
    next: usize,
    picture: Picture,
}

impl Painter {
    fn new(source: &Source, header: &Header, name: &str, neighbours: &Neighbours) -> Result<Self> {
        let mut picture = Picture::new(header.width.into(), header.height.into(), Depth::Indexed, source.absolute(2))?;
        if header.continues {
            match last_picture_before(header, name, neighbours) {
                Err(error) if error.is_local() => {
                    source.warn("The animation continues a picture that is not there, so its colours are false")
                }
                earlier => picture = earlier?,
            }
        }
        Ok(Self { source: source.clone(), starts: header.starts[..].into(), next: 0, picture })
    }
}

impl Frames for Painter {
    fn advance(&mut self) -> Result<bool> {
        let Some(&[start, end]) = self.starts.get(self.next..self.next + 2) else { return Ok(false) };
        limits::CODED_FRAME.check(end - start)?;
        let packed = self.source.read_exact(start, (end - start) as usize, "a frame")?;
        let (longest, mut commands) = (4 * self.picture.pixels_mut().len() + 1024, Vec::new());
        lcw::unpack(&packed, longest + 1, self.source.absolute(start), &mut commands)?;
        if commands.len() > longest {
            return Err(self.source.malformed("a frame with more changes than the picture can take", start));
        }
        // A command of four bytes may change thousands of pixels, but none twice.
        self.source.charge((commands.len() + longest / 64) as u64)?;
        wsa::paint(self.picture.pixels_mut(), &commands).map_err(|damage| self.source.damaged(damage, start))?;
        self.next += 1;
        Ok(true)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    fn offset(&self) -> u64 {
        self.starts[self.next]
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size()
    }
}
