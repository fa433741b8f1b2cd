// SPDX-License-Identifier: MPL-2.0

//! The kinds of file that are not ours, and what their owner can do with each.

use crate::error::{Error, Result};
use crate::formats::mpeg::mp3;
use crate::media::{Probe, text};
use crate::source::Source;

#[derive(Debug)]
pub struct Foreign {
    /// With its article. An `s` makes the plural.
    pub name: &'static str,
    pub remedy: Remedy,
    test: Test,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Remedy {
    /// Any player takes it. The first extension is the usual one.
    Playable(&'static [&'static str]),
    /// It is or may hold sound or video, which this advice leads to.
    Advice(&'static str),
    /// It has neither sound nor video.
    Needless,
}

#[derive(Debug)]
enum Test {
    /// All of these, each at its offset.
    Marks(&'static [(usize, &'static [u8])]),
    Head(fn(&[u8]) -> bool),
    Content(fn(&Probe) -> bool),
    Extension(&'static [&'static str]),
}

use Remedy::{Advice, Needless, Playable};
use Test::{Content, Extension, Head, Marks};

const fn kind(name: &'static str, test: Test, remedy: Remedy) -> Foreign {
    Foreign { name, remedy, test }
}

const UNPACK: Remedy = Advice("Unpack such a file, as with 7-Zip, and convert the folder.");
const ADLIB: Remedy = Advice("That is notes for an FM chip: AdPlug plays them.");
const FFMPEG: Remedy = Advice("FFmpeg and VLC play such a file, once it is outside any archive.");
const VGMSTREAM: Remedy = Advice("vgmstream plays such a file, once it is outside any archive.");
const SCUMMVM: Remedy = Advice("This variant is not read; the game shows it in DOSBox or ScummVM.");
const RAD: Remedy = Advice("RAD's own Video Tools play it.");

/// These are told before any weak probe of ours is asked, and are never searched.
static COMMON: &[Foreign] = &[
    kind("a RIFF WAV file", Marks(&[(8, b"WAVE")]), Playable(&["wav"])),
    kind("an AVI video", Marks(&[(8, b"AVI ")]), Playable(&["avi"])),
    kind("an AIFF file", Marks(&[(8, b"AIFF")]), Playable(&["aiff", "aif"])),
    kind("a Microsoft ASF file", Marks(&[(0, b"\x30\x26\xB2\x75\x8E\x66\xCF\x11")]), Playable(&["asf", "wmv", "wma"])),
    kind("an Ogg Theora video", Marks(&[(0, b"OggS"), (28, b"\x80theora")]), Playable(&["ogv", "ogg"])),
    kind("an Ogg Opus file", Marks(&[(0, b"OggS"), (28, b"OpusHead")]), Playable(&["opus", "ogg"])),
    kind("an Ogg file", Marks(&[(0, b"OggS")]), Playable(&["ogg", "oga", "ogv"])),
    kind("a FLAC file", Marks(&[(0, b"fLaC")]), Playable(&["flac"])),
    kind(MP3, Marks(&[(0, b"ID3")]), Playable(&["mp3", "mp2"])),
    kind("an MP4 file", Marks(&[(4, b"ftyp")]), Playable(&["mp4", "m4a", "m4v", "mov"])),
    kind("a MIDI file", Marks(&[(0, b"MThd")]), Playable(&["mid", "midi"])),
    kind("a RIFF MIDI file", Marks(&[(0, b"RIFF"), (8, b"RMID")]), Playable(&["rmi"])),
    kind("an XM module", Marks(&[(0, b"Extended Module")]), Playable(&["xm"])),
    kind("an IT module", Marks(&[(0, b"IMPM")]), Playable(&["it"])),
    kind("an S3M module", Marks(&[(44, b"SCRM")]), Playable(&["s3m"])),
    kind("a GIMP pattern", Marks(&[(20, b"GPAT")]), Needless),
    kind("a MikuMikuDance motion", Marks(&[(0, b"Vocaloid Motion Data")]), Needless),
    kind("a Wing Commander III video", Marks(&[(8, b"MOVE")]), FFMPEG),
    kind("a Wwise sound bank", Marks(&[(0, b"BKHD")]), VGMSTREAM),
];

/// A search of these would find sounds, and ruin them from their second sector on.
static PACKED_IMAGES: &[Foreign] = &[
    kind("an ECM-packed disc image", Marks(&[(0, b"ECM\0")]), Advice("Unpack it with unecm, and convert the result.")),
    kind(
        "a CHD disc image",
        Marks(&[(0, b"MComprHD")]),
        Advice("Unpack it with \"chdman extractcd\", and convert the sheet."),
    ),
];

const MP3: &str = "an MP3 file";

/// These are asked only of a file that no format of ours has taken. The first that fits counts.
static OTHERS: &[Foreign] = &[
    kind(MP3, Content(|probe| mp3::first_frame(probe).is_some()), Playable(&["mp3", "mp2"])),
    kind("an AIFF file", Marks(&[(0, b"FORM"), (8, b"AIFC")]), Playable(&["aifc", "aiff", "aif"])),
    kind("an Amiga 8SVX sound", Marks(&[(0, b"FORM"), (8, b"8SVX")]), Playable(&["8svx", "iff"])),
    kind("a Sun AU file", Marks(&[(0, b".snd\0")]), Playable(&["au"])),
    kind("an MPEG video", Head(|head| matches!(head, [0, 0, 1, 0xBA | 0xB3, ..])), Playable(&["mpg", "mpeg", "vob"])),
    kind("a QuickTime video", Head(|head| matches!(head.get(4..8), Some(b"moov" | b"mdat"))), Playable(&["mov"])),
    kind("a Matroska file", Marks(&[(0, b"\x1A\x45\xDF\xA3")]), Playable(&["mkv", "webm", "mka"])),
    kind("a PSM module", Head(|head| matches!(head, [b'P', b'S', b'M', 0x20 | 0xFE, ..])), Playable(&["psm"])),
    kind("an MTM module", Marks(&[(0, b"MTM\x10")]), Playable(&["mtm"])),
    kind("an STM module", Marks(&[(20, b"!Scream!\x1A")]), Playable(&["stm"])),
    kind("an ULT module", Marks(&[(0, b"MAS_UTrack_V00")]), Playable(&["ult"])),
    kind("a MED module", Head(|head| matches!(head, [b'M', b'M', b'D', b'0'..=b'3', 0, ..])), Playable(&["med"])),
    kind("an AMF module", Head(|head| matches!(head, [b'A', b'M', b'F', 8..=14, ..])), Playable(&["amf"])),
    kind("a DSM module", Marks(&[(0, b"RIFF"), (8, b"DSMF")]), Playable(&["dsm"])),
    kind("an AdLib song", Marks(&[(0, b"CTMF")]), ADLIB),
    kind("an early Bink video", Head(|head| matches!(head, [b'B', b'I', b'K', b'a' | b'c'..=b'e', ..])), RAD),
    kind("a Bink 2 video", Marks(&[(0, b"KB2")]), RAD),
    kind("a 7z archive", Marks(&[(0, b"7z\xBC\xAF\x27\x1C")]), UNPACK),
    kind("a RAR archive", Marks(&[(0, b"Rar!\x1A\x07")]), UNPACK),
    kind("a gzip file", Marks(&[(0, b"\x1F\x8B\x08")]), UNPACK),
    kind("a bzip2 file", Marks(&[(0, b"BZh"), (4, b"1AY&SY")]), UNPACK),
    kind("an xz file", Marks(&[(0, b"\xFD7zXZ\0")]), UNPACK),
    kind("a TAR archive", Content(|probe| probe.bytes(257, 5).is_some_and(|mark| mark == b"ustar"[..])), UNPACK),
    kind("an LHA archive", Marks(&[(2, b"-lh"), (6, b"-")]), UNPACK),
    kind("a CAB archive", Marks(&[(0, b"MSCF\0\0\0\0")]), Advice("Install the game, or unpack it with cabextract.")),
    kind(
        "an InstallShield archive",
        Head(|head| matches!(head.get(..4), Some(b"ISc(" | b"\x13\x5D\x65\x8C"))),
        Advice("Install the game, or unpack it with unshield."),
    ),
    kind("an Inno Setup installer", Content(is_inno_setup), Advice("Install the game, or unpack it with innoextract.")),
    kind("a WSA animation", Extension(&["wsa"]), SCUMMVM),
    kind("an HNM video", Extension(&["hnm"]), SCUMMVM),
    kind("a SEQ video", Extension(&["seq"]), FFMPEG),
    kind("an AdLib song", Extension(&["adl", "imf"]), ADLIB),
    // Beside a Windows driver, with the extension of the next.
    kind("a certificate", Marks(&[(0, b"\x30\x82")]), Needless),
    kind(
        "an X-COM CAT file",
        Extension(&["cat"]),
        Advice("Its songs are for the AdLib or the MT-32; OpenXcom plays the former."),
    ),
    kind("a program", Content(is_program), Needless),
    kind("a picture", Head(is_picture), Needless),
    kind("a document", Marks(&[(0, b"%PDF")]), Needless),
    kind("a text file", Content(is_text), Needless),
];

impl Foreign {
    /// Its name without the article.
    pub fn noun(&self) -> &'static str {
        self.name.split_once(' ').map_or(self.name, |(_, noun)| noun)
    }

    /// Whether only the name speaks for it.
    pub fn is_guess(&self) -> bool {
        matches!(self.test, Extension(_))
    }

    fn has_head(&self, head: &[u8]) -> bool {
        let has = |&(offset, mark): &(usize, &[u8])| head.get(offset..).is_some_and(|rest| rest.starts_with(mark));
        match self.test {
            Marks(marks) => marks.iter().all(has),
            Head(test) => test(head),
            Content(_) | Extension(_) => false,
        }
    }

    fn fits(&self, probe: &Probe, name: &str) -> bool {
        match self.test {
            Marks(_) | Head(_) => self.has_head(probe.head),
            Content(test) => test(probe),
            Extension(extensions) => extensions.iter().any(|extension| text::has_extension(name, extension)),
        }
    }
}

/// The name of a common format that other software is for.
pub(crate) fn common_format(head: &[u8]) -> Option<&'static str> {
    COMMON.iter().chain(PACKED_IMAGES).find(|kind| kind.has_head(head)).map(|kind| kind.name)
}

pub(crate) fn refuse_packed_image(head: &[u8]) -> Result<()> {
    match PACKED_IMAGES.iter().find(|kind| kind.has_head(head)) {
        Some(Foreign { name, remedy: Advice(advice), .. }) => Err(Error::unsupported(format!("{name}. {advice}"))),
        _ => Ok(()),
    }
}

/// `source` reads a file or member called `name`, which no format of ours has taken.
pub fn identify(source: &Source, name: &str) -> Result<Option<&'static Foreign>> {
    Probe::of_source(source, |probe| {
        COMMON.iter().chain(PACKED_IMAGES).chain(OTHERS).find(|kind| kind.fits(probe, name))
    })
}

/// The loader's table lies among its resources, before the packed game. A large game goes on in `.bin` files.
fn is_inno_setup(probe: &Probe) -> bool {
    const LOADER: u64 = 4 << 20;
    if probe.has(0, b"idska32\x1A") || probe.has(0, b"idska16\x1A") {
        return true;
    }
    let loader = || probe.bytes(0, probe.size?.min(LOADER) as usize);
    probe.has(0, b"MZ") && loader().is_some_and(|bytes| memchr::memmem::find(&bytes, b"rDlPtS").is_some())
}

/// A larger one is likely to carry a game's data.
fn is_program(probe: &Probe) -> bool {
    const LARGEST: u64 = 8 << 20;
    (probe.has(0, b"MZ") || probe.has(0, b"\x7FELF")) && !probe.holds(LARGEST)
}

fn is_picture(head: &[u8]) -> bool {
    let is_bmp = matches!(head, [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..]);
    let is_pcx = matches!(head, [10, 0..=5, 1, 1 | 8, ..]);
    let is_iff = head.starts_with(b"FORM") && matches!(head.get(8..12), Some(b"ILBM" | b"PBM "));
    let marks = [&b"\x89PNG"[..], b"\xFF\xD8\xFF", b"GIF8", b"DDS "];
    is_bmp || is_pcx || is_iff || marks.iter().any(|mark| head.starts_with(mark))
}

/// Many archives open with a notice, and quiet samples pass for letters, so a large file is not believed.
fn is_text(probe: &Probe) -> bool {
    const LARGEST: u64 = 1 << 20;
    const LOOKED_AT: u64 = 4096;
    let Some(size @ ..LARGEST) = probe.size else { return false };
    let bytes = probe.bytes(0, size.min(LOOKED_AT) as usize).unwrap_or_default();
    let has_controls = bytes.iter().any(|byte| *byte < b' ' && !b"\t\n\r\x0C\x1A".contains(byte));
    let has_lines = size < LOOKED_AT || bytes.contains(&b'\n');
    !has_controls && has_lines
}
