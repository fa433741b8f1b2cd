// SPDX-License-Identifier: MPL-2.0

//! Recognises a module, and reads the header that says where its parts are.

use super::tuning;
use crate::fields::Fields;
use crate::source::padding;

pub const ROWS: usize = 64;
pub const CELL_BYTES: usize = 4;
const TAG_OFFSET: usize = 1080;
const ORDERS: usize = 128;

/// Which program's rules a file follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Soundtracker,
    NoiseTracker,
    Startrekker,
    /// Or one of the many programs that wrote its tag.
    ProTracker,
    /// Not an Amiga with four voices.
    Multichannel,
}

/// How well some bytes pass for a module.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// It has the outline of one, but is damaged.
    Doubtful,
    /// It is one, of this kind, which we would play wrongly.
    Declined(&'static str),
    Good,
}

#[derive(Debug, Clone)]
pub struct SampleHeader {
    pub name: [u8; 22],
    /// All in bytes.
    pub length: usize,
    pub loop_start: usize,
    pub loop_length: usize,
    pub finetune: u8,
    pub volume: u8,
}

#[derive(Debug, Clone)]
pub struct Layout {
    pub family: Family,
    /// Zeros in a Soundtracker file.
    pub tag: [u8; 4],
    pub tracker: &'static str,
    pub channels: usize,
    /// Startrekker stores an 8-channel pattern as two of 4.
    pub has_split_patterns: bool,
    /// PC trackers count periods with the NTSC clock.
    pub is_ntsc: bool,
    pub title: [u8; 20],
    pub samples: Vec<SampleHeader>,
    pub song_length: usize,
    /// Or Soundtracker's tempo.
    pub restart: u8,
    pub orders: [u8; ORDERS],
    pub patterns_offset: usize,
    /// Higher orders are junk.
    highest_order: u8,
}

fn dialect_of(tag: &[u8]) -> Option<(Family, usize, &'static str)> {
    let digit = |byte: &u8| usize::from(byte - b'0');
    Some(match tag {
        b"M.K." | b"M!K!" | b"PATT" | b"NSMS" | b"LARD" => (Family::ProTracker, 4, "ProTracker"),
        b"N.T." => (Family::NoiseTracker, 4, "NoiseTracker"),
        b"M&K!" | b"FEST" => (Family::NoiseTracker, 4, "His Master's NoiseTracker"),
        [b'F', b'L', b'T', count @ (b'4' | b'8')] | [b'E', b'X', b'O', count @ (b'4' | b'8')] => {
            (Family::Startrekker, digit(count), "Startrekker")
        }
        [count @ b'1'..=b'9', b'C', b'H', b'N'] => (Family::Multichannel, digit(count), "FastTracker"),
        [tens @ b'1'..=b'9', ones @ b'0'..=b'9', b'C', b'H'] => {
            (Family::Multichannel, 10 * digit(tens) + digit(ones), "FastTracker")
        }
        [tens @ b'1'..=b'9', ones @ b'0'..=b'9', b'C', b'N'] => {
            (Family::Multichannel, 10 * digit(tens) + digit(ones), "TakeTracker")
        }
        [b'T', b'D', b'Z', count @ b'1'..=b'9'] => (Family::Multichannel, digit(count), "TakeTracker"),
        [b'C', b'D', count @ (b'6' | b'8'), b'1'] => (Family::Multichannel, digit(count), "Octalyser"),
        b"OKTA" | b"OCTA" => (Family::Multichannel, 8, "Oktalyzer"),
        [b'F', b'A', b'0', count @ (b'4' | b'6' | b'8')] => (Family::Multichannel, digit(count), "Digital Tracker"),
        _ => return None,
    })
}

fn period_of(cell: &[u8; CELL_BYTES]) -> u16 {
    u16::from_be_bytes([cell[0] & 15, cell[1]])
}

/// Whether `bytes` are cells of four bytes, each with a possible sample and note. Without a note they must be blank.
pub(crate) fn are_plain_cells(bytes: &[u8]) -> bool {
    let cells = bytes.as_chunks::<CELL_BYTES>().0;
    let is_possible = |period| matches!(period, 0 | 0xFFF) || tuning::is_near_note(period);
    cells.iter().all(|cell| cell[0] & 0xE0 == 0 && is_possible(period_of(cell)))
        && (cells.iter().any(|cell| period_of(cell) != 0) || bytes.iter().all(|&byte| byte == 0))
}

impl Layout {
    /// How many bytes [`Layout::recognise`] needs: a Soundtracker header and one pattern.
    pub(crate) const PROBE_BYTES: usize = 1624;

    pub fn recognise(bytes: &[u8], file_size: Option<u64>) -> Option<(Self, Fit)> {
        let tag = bytes.get(TAG_OFFSET..)?.first_chunk()?;
        let (family, channels, tracker) = dialect_of(tag).unwrap_or((Family::Soundtracker, 4, "Soundtracker"));
        let is_soundtracker = family == Family::Soundtracker;

        let mut fields = Fields::big(bytes);
        let title = fields.array();
        let read_sample = |_| {
            let (name, length, [finetune, volume]) = (fields.array(), 2 * usize::from(fields.u16()), fields.array());
            let loop_start = usize::from(fields.u16()) * if is_soundtracker { 1 } else { 2 };
            SampleHeader { name, length, finetune, volume, loop_start, loop_length: 2 * usize::from(fields.u16()) }
        };
        let samples = (0..if is_soundtracker { 15 } else { 31 }).map(read_sample).collect();
        let (song_length, restart, orders) = (usize::from(fields.u8()), fields.u8(), fields.array());
        let tag_bytes = if is_soundtracker {
            0
        } else if tag.starts_with(b"FA") {
            8
        } else {
            4
        };
        let layout = Self {
            family,
            tag: if is_soundtracker { [0; 4] } else { *tag },
            tracker,
            channels,
            has_split_patterns: family == Family::Startrekker && channels == 8,
            is_ntsc: matches!(tracker, "FastTracker" | "TakeTracker"),
            title,
            samples,
            song_length,
            restart,
            orders,
            patterns_offset: fields.position() + tag_bytes,
            highest_order: 127,
        };
        let cells = bytes.get(layout.patterns_offset..).unwrap_or_default().as_chunks().0;
        let fit =
            if is_soundtracker { layout.fit_as_soundtracker(cells, file_size)? } else { layout.fit_as_tagged(cells) };
        Some((layout, fit))
    }

    fn fit_as_tagged(&self, cells: &[[u8; CELL_BYTES]]) -> Fit {
        let odd_samples = self
            .samples
            .iter()
            .filter(|sample| sample.volume > 64 || (sample.finetune > 15 && self.family != Family::NoiseTracker))
            .count();
        let odd_cells = cells.iter().filter(|cell| cell[0] & 0xE0 != 0).count();
        let has_synthesised_voices =
            self.family == Family::NoiseTracker && self.samples.iter().any(|sample| sample.name.starts_with(b"Mupp"));
        if has_synthesised_voices {
            Fit::Declined("a His Master's Noise module with synthesised voices")
        } else if self.song_length == 0 || odd_samples > 8 {
            Fit::Doubtful
        } else if odd_cells > 16 {
            // Packers keep the tag and change the cells.
            Fit::Declined("a module whose patterns are packed or damaged")
        } else {
            Fit::Good
        }
    }

    /// Whether nothing at all is out of range, and there is something to hear.
    pub(crate) fn is_flawless(&self) -> bool {
        (1..=ORDERS).contains(&self.song_length)
            && self.orders[..self.song_length].iter().all(|&order| order <= self.highest_order)
            && self.samples.iter().all(|sample| sample.volume <= 64 && sample.finetune <= 15)
            && self.samples.iter().any(|sample| sample.length > 2)
    }

    /// His Master's NoiseTracker has a finetune of its own.
    pub(crate) fn is_his_masters(&self) -> bool {
        matches!(&self.tag, b"M&K!" | b"FEST")
    }

    /// The bytes of the patterns, if the file has the size that UNIC Tracker's cells of three bytes would give it.
    pub(crate) fn unic_pattern_bytes(&self, file_size: u64) -> Option<usize> {
        const UNIC_PATTERN: usize = ROWS * 4 * 3;
        if &self.tag != b"M.K." {
            return None;
        }
        let counts = [ORDERS, self.song_length].map(|orders| self.stored_patterns(orders));
        let fits = |bytes: &usize| padding::ends_at(file_size, self.size_with(0) + *bytes as u64);
        counts.map(|count| count * UNIC_PATTERN).into_iter().find(fits)
    }

    /// With no tag, everything has to be in range.
    fn fit_as_soundtracker(&self, cells: &[[u8; CELL_BYTES]], file_size: Option<u64>) -> Option<Fit> {
        let samples = || self.samples.iter();
        let samples_fit = samples().all(|sample| sample.volume <= 64 && sample.length <= 74_000)
            && samples().any(|sample| sample.length > 0)
            && samples().any(|sample| sample.volume > 0);
        let song_fits = (1..=ORDERS).contains(&self.song_length)
            && self.restart <= 220
            && self.orders.iter().all(|&order| order <= 63);
        if !samples_fit || !song_fits {
            return None;
        }

        let odd_letters = samples()
            .flat_map(|sample| sample.name)
            .chain(self.title)
            .filter(|byte| !matches!(byte, 0 | 32..=127))
            .count();
        let first_pattern = cells.get(..ROWS * 4)?;
        let periods = first_pattern.iter().map(period_of).filter(|period| !matches!(period, 0 | 0xFFF));
        let (notes, others): (Vec<_>, Vec<_>) = periods.partition(|&period| tuning::is_near_amiga_note(period));
        let text_score = odd_letters + 16 * samples().filter(|sample| sample.finetune != 0).count();
        let pattern_score = first_pattern.iter().filter(|cell| cell[0] > 15).count() + 2 * others.len();
        if text_score > 48 || pattern_score > 16 || notes.is_empty() {
            return None;
        }
        let is_mostly_there =
            file_size.is_none_or(|size| size + 65536 >= self.size_with(self.stored_patterns(self.song_length)));
        Some(if is_mostly_there { Fit::Good } else { Fit::Doubtful })
    }

    pub(crate) fn pattern_bytes(&self) -> usize {
        ROWS * CELL_BYTES * self.channels
    }

    /// The number of patterns that the first `orders` entries imply.
    pub(crate) fn stored_patterns(&self, orders: usize) -> usize {
        let highest = self
            .orders
            .iter()
            .take(orders)
            .filter(|&&order| order <= self.highest_order)
            .max()
            .map_or(0, |&order| usize::from(order));
        1 + highest / if self.has_split_patterns { 2 } else { 1 }
    }

    pub(crate) fn size_with(&self, patterns: usize) -> u64 {
        (self.patterns_offset
            + patterns * self.pattern_bytes()
            + self.samples.iter().map(|sample| sample.length).sum::<usize>()) as u64
    }

    /// Orders from 128 on name stored patterns only if the file's size says so.
    pub(crate) fn admit_high_orders(&mut self, file_size: u64) {
        let admitting = Self { highest_order: u8::MAX, ..self.clone() };
        if padding::ends_at(file_size, admitting.size_with(admitting.stored_patterns(ORDERS))) {
            *self = admitting;
        }
    }

    /// Mod's Grave wrote eight channels under the tag for four.
    pub(crate) fn unmask_mods_grave(&mut self, file_size: u64) {
        let is_plain = |sample: &SampleHeader| sample.finetune == 0 && (sample.length == 0 || sample.volume == 64);
        let [as_four, as_eight] = [1, 2].map(|factor| self.size_with(factor * self.stored_patterns(ORDERS)));
        let is_padded_eight = padding::ends_at(file_size, as_eight) && !padding::ends_at(file_size, as_four);
        if self.family == Family::ProTracker
            && self.restart == 0
            && self.samples.iter().all(is_plain)
            && (file_size & !1 == as_eight || is_padded_eight)
        {
            (self.family, self.channels, self.tracker, self.is_ntsc) = (Family::Multichannel, 8, "Mod's Grave", true);
        }
    }
}
