// SPDX-License-Identifier: MPL-2.0

//! WSA's header, of which only the table of offsets shows the form.

use crate::fields::Fields;
use crate::media::Probe;

pub const PALETTE: u64 = 768;
const AMIGA: u16 = 0x8000;

#[derive(Debug)]
pub struct Header {
    pub width: u16,
    pub height: u16,
    pub is_for_amiga: bool,
    /// Where its own palette is, if it has one.
    pub palette: Option<u64>,
    /// Frame 0 is whatever the game has left on the screen.
    pub continues: bool,
    /// Of each frame, and then the end of the last. The ring frame is left out.
    pub starts: Vec<u64>,
}

impl Header {
    pub fn find(probe: &Probe) -> Option<Self> {
        [14, 10, 8].into_iter().find_map(|size| Self::of_size(probe, size))
    }

    fn of_size(probe: &Probe, size: usize) -> Option<Self> {
        let mut fields = probe.fields();
        let word = fields.u16();
        let (width, height) = (fields.skip(if size == 14 { 4 } else { 0 }).u16(), fields.u16());
        let (flags, count) = (if size == 8 { 0 } else { fields.skip(2).u16() }, usize::from(word & !AMIGA));
        let table_end = (size + 4 * (count + 2)) as u64;
        let mut first_offsets = Fields::little(probe.head.get(size..)?);
        let continues = match [first_offsets.size(), first_offsets.size()] {
            [first, _] if first == table_end => false,
            [0, second] if second == table_end => true,
            _ => return None,
        };
        if count == 0 || flags > 3 || ![width, height].iter().all(|side| (1..=4096).contains(side)) {
            return None;
        }
        let table = probe.bytes(size as u64, 4 * (count + 2))?;
        let mut offsets: Vec<_> = table.chunks(4).map(|offset| Fields::little(offset).size()).collect();
        offsets.pop_if(|ring_end| *ring_end == 0);
        let stored = &offsets[usize::from(continues)..];
        let palette_size = if flags & 1 != 0 { PALETTE } else { 0 };
        let opens_as_lcw =
            || matches!(probe.bytes(table_end + palette_size, 1).as_deref(), Some([0 | 0xFE | 0x81..=0xBF]));
        if stored.len() < 2 || stored.windows(2).any(|pair| pair[1] < pair[0] + 5) || !opens_as_lcw() {
            return None;
        }
        let starts = offsets[..=count].iter().map(|offset| offset.max(&table_end) + palette_size).collect();
        let palette = (palette_size > 0).then_some(table_end);
        Some(Self { width, height, is_for_amiga: word & AMIGA != 0, palette, continues, starts })
    }
}
