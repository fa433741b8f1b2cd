// SPDX-License-Identifier: MPL-2.0

//! Notes as periods.

use std::ops::RangeInclusive;

pub const AMIGA_PERIODS: RangeInclusive<u16> = 113..=856;

/// Three octaves and a closing zero.
const ROW: usize = 37;

/// ProTracker's table, a row per finetune. Its rounding follows no formula. An arpeggio reads on
/// past a row's end, and past the last row into what follows the table in ProTracker's memory.
#[rustfmt::skip]
static AMIGA: [u16; 16 * ROW + 15] = [
    856, 808, 762, 720, 678, 640, 604, 570, 538, 508, 480, 453, 428, 404, 381, 360, 339, 320,
    302, 285, 269, 254, 240, 226, 214, 202, 190, 180, 170, 160, 151, 143, 135, 127, 120, 113, 0,
    850, 802, 757, 715, 674, 637, 601, 567, 535, 505, 477, 450, 425, 401, 379, 357, 337, 318,
    300, 284, 268, 253, 239, 225, 213, 201, 189, 179, 169, 159, 150, 142, 134, 126, 119, 113, 0,
    844, 796, 752, 709, 670, 632, 597, 563, 532, 502, 474, 447, 422, 398, 376, 355, 335, 316,
    298, 282, 266, 251, 237, 224, 211, 199, 188, 177, 167, 158, 149, 141, 133, 125, 118, 112, 0,
    838, 791, 746, 704, 665, 628, 592, 559, 528, 498, 470, 444, 419, 395, 373, 352, 332, 314,
    296, 280, 264, 249, 235, 222, 209, 198, 187, 176, 166, 157, 148, 140, 132, 125, 118, 111, 0,
    832, 785, 741, 699, 660, 623, 588, 555, 524, 495, 467, 441, 416, 392, 370, 350, 330, 312,
    294, 278, 262, 247, 233, 220, 208, 196, 185, 175, 165, 156, 147, 139, 131, 124, 117, 110, 0,
    826, 779, 736, 694, 655, 619, 584, 551, 520, 491, 463, 437, 413, 390, 368, 347, 328, 309,
    292, 276, 260, 245, 232, 219, 206, 195, 184, 174, 164, 155, 146, 138, 130, 123, 116, 109, 0,
    820, 774, 730, 689, 651, 614, 580, 547, 516, 487, 460, 434, 410, 387, 365, 345, 325, 307,
    290, 274, 258, 244, 230, 217, 205, 193, 183, 172, 163, 154, 145, 137, 129, 122, 115, 109, 0,
    814, 768, 725, 684, 646, 610, 575, 543, 513, 484, 457, 431, 407, 384, 363, 342, 323, 305,
    288, 272, 256, 242, 228, 216, 204, 192, 181, 171, 161, 152, 144, 136, 128, 121, 114, 108, 0,
    907, 856, 808, 762, 720, 678, 640, 604, 570, 538, 508, 480, 453, 428, 404, 381, 360, 339,
    320, 302, 285, 269, 254, 240, 226, 214, 202, 190, 180, 170, 160, 151, 143, 135, 127, 120, 0,
    900, 850, 802, 757, 715, 675, 636, 601, 567, 535, 505, 477, 450, 425, 401, 379, 357, 337,
    318, 300, 284, 268, 253, 238, 225, 212, 200, 189, 179, 169, 159, 150, 142, 134, 126, 119, 0,
    894, 844, 796, 752, 709, 670, 632, 597, 563, 532, 502, 474, 447, 422, 398, 376, 355, 335,
    316, 298, 282, 266, 251, 237, 223, 211, 199, 188, 177, 167, 158, 149, 141, 133, 125, 118, 0,
    887, 838, 791, 746, 704, 665, 628, 592, 559, 528, 498, 470, 444, 419, 395, 373, 352, 332,
    314, 296, 280, 264, 249, 235, 222, 209, 198, 187, 176, 166, 157, 148, 140, 132, 125, 118, 0,
    881, 832, 785, 741, 699, 660, 623, 588, 555, 524, 494, 467, 441, 416, 392, 370, 350, 330,
    312, 294, 278, 262, 247, 233, 220, 208, 196, 185, 175, 165, 156, 147, 139, 131, 123, 117, 0,
    875, 826, 779, 736, 694, 655, 619, 584, 551, 520, 491, 463, 437, 413, 390, 368, 347, 328,
    309, 292, 276, 260, 245, 232, 219, 206, 195, 184, 174, 164, 155, 146, 138, 130, 123, 116, 0,
    868, 820, 774, 730, 689, 651, 614, 580, 547, 516, 487, 460, 434, 410, 387, 365, 345, 325,
    307, 290, 274, 258, 244, 230, 217, 205, 193, 183, 172, 163, 154, 145, 137, 129, 122, 115, 0,
    862, 814, 768, 725, 684, 646, 610, 575, 543, 513, 484, 457, 431, 407, 384, 363, 342, 323,
    305, 288, 272, 256, 242, 228, 216, 203, 192, 181, 171, 161, 152, 144, 136, 128, 121, 114, 0,
    774, 1800, 2314, 3087, 4113, 4627, 5400, 6426, 6940, 7713, 8739, 9253, 24625, 12851, 13365,
];

/// Seven octaves, as PC trackers write them.
#[rustfmt::skip]
static WIDE: [u16; 84] = [
    3424, 3232, 3048, 2880, 2712, 2560, 2416, 2280, 2152, 2032, 1920, 1814,
    1712, 1616, 1524, 1440, 1356, 1280, 1208, 1140, 1076, 1016, 960, 907,
    856, 808, 762, 720, 678, 640, 604, 570, 538, 508, 480, 453,
    428, 404, 381, 360, 339, 320, 302, 285, 269, 254, 240, 226,
    214, 202, 190, 180, 170, 160, 151, 143, 135, 127, 120, 113,
    107, 101, 95, 90, 85, 80, 75, 71, 67, 63, 60, 56,
    53, 50, 47, 45, 42, 40, 37, 35, 33, 31, 30, 28,
];

pub fn is_near_amiga_note(period: u16) -> bool {
    AMIGA[..ROW - 1].iter().any(|note| note.abs_diff(period) <= 1)
}

pub fn is_near_note(period: u16) -> bool {
    WIDE.iter().any(|note| note.abs_diff(period) <= 1)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tuning {
    /// Whole periods from ProTracker's table.
    Amiga,
    Wide,
}

/// The place of the first entry that is no higher than `period`, in the row for `finetune`.
fn amiga_place(finetune: u8, period: f32) -> usize {
    AMIGA[usize::from(finetune) * ROW..][..ROW].iter().position(|&entry| f32::from(entry) <= period).unwrap_or(ROW - 1)
}

fn amiga_entry(finetune: u8, place: usize) -> f32 {
    AMIGA[usize::from(finetune) * ROW + place].into()
}

fn finetune_factor(finetune: u8) -> f32 {
    (-f32::from((finetune << 4).cast_signed() >> 4) / 96.0).exp2()
}

/// Cells can be off by one.
fn nearest_wide_note(period: f32) -> f32 {
    let below = WIDE.partition_point(|&entry| f32::from(entry) > period).min(WIDE.len() - 1);
    let [lower, higher] = [below, below.saturating_sub(1)].map(|place| f32::from(WIDE[place]));
    if period - lower <= higher - period { lower } else { higher }
}

impl Tuning {
    /// The period that a cell's note starts at.
    pub fn note(self, cell_period: u16, finetune: u8) -> f32 {
        match self {
            Self::Amiga => amiga_entry(finetune, amiga_place(0, cell_period.into())),
            Self::Wide => nearest_wide_note(cell_period.into()) * finetune_factor(finetune),
        }
    }

    /// The period that a cell's note is slid to.
    pub(crate) fn slide_target(self, cell_period: u16, finetune: u8) -> f32 {
        match self {
            Self::Amiga => amiga_entry(
                finetune,
                amiga_place(finetune, cell_period.into()).saturating_sub(usize::from(finetune >= 8)),
            ),
            Self::Wide => self.note(cell_period, finetune),
        }
    }

    pub fn transpose(self, period: f32, finetune: u8, semitones: u8) -> f32 {
        match self {
            Self::Amiga => amiga_entry(finetune, amiga_place(finetune, period) + usize::from(semitones)),
            Self::Wide => period * (-f32::from(semitones) / 12.0).exp2(),
        }
    }

    /// For a glissando.
    pub(crate) fn round_to_note(self, period: f32, finetune: u8) -> f32 {
        match self {
            Self::Amiga => self.transpose(period, finetune, 0),
            Self::Wide => nearest_wide_note(period / finetune_factor(finetune)) * finetune_factor(finetune),
        }
    }

    pub(crate) fn slide(self, period: f32, change: i16) -> f32 {
        let moved = period + f32::from(change);
        match self {
            // ProTracker looks at 12 bits only, so a slide past zero escapes the limit.
            Self::Amiga if change < 0 => moved.rem_euclid(4096.0).max((*AMIGA_PERIODS.start()).into()),
            Self::Amiga if change > 0 => moved.rem_euclid(4096.0).min((*AMIGA_PERIODS.end()).into()),
            Self::Amiga => period,
            Self::Wide => moved.clamp(14.0, 3424.0),
        }
    }

    /// The period that is heard when `period` is sent.
    pub(crate) fn audible(self, period: f32) -> f32 {
        match self {
            _ if period <= 0.0 => 65536.0,
            // Paula cannot fetch bytes any faster.
            Self::Amiga => period.max((*AMIGA_PERIODS.start()).into()),
            Self::Wide => period.max(14.0),
        }
    }
}
