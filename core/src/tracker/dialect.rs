// SPDX-License-Identifier: MPL-2.0

//! Rewrites other trackers' effects as ProTracker's, so that one sequencer plays them all.

use super::layout::{Family, Layout};
use super::module::Cell;

pub fn translate(cells: &mut [Cell], layout: &Layout, is_amiga: bool) {
    let uses = |effects: &[u8]| cells.iter().any(|cell| effects.contains(&cell.effect));
    let is_ultimate = !uses(&[0xC, 0xD, 0xE, 0xF]) && layout.samples.iter().all(|sample| sample.length <= 9999);
    let has_speed = uses(&[0xF]);
    let panning = Panning::of(cells, layout.family, is_amiga);

    for cell in cells {
        let (high, low) = cell.nibbles();
        (cell.effect, cell.parameter) = match (layout.family, cell.effect) {
            (Family::Soundtracker, 1) if is_ultimate => (0, cell.parameter),
            (Family::Soundtracker, 2) if is_ultimate && high > 0 => (2, high),
            (Family::Soundtracker, 2) if is_ultimate => (1, low),
            (Family::Soundtracker, _) if is_ultimate => (0, 0),
            (Family::Soundtracker, 0xD) if !has_speed => (0xA, cell.parameter),
            (Family::Soundtracker | Family::NoiseTracker, 0xD) => (0xD, 0),
            (Family::Soundtracker | Family::NoiseTracker | Family::Startrekker, 0xF) if cell.parameter == 0 => (0, 0),
            (Family::Startrekker, 0xE) => (0, 0),
            (Family::Startrekker, 0xF) => (0xF, cell.parameter.min(31)),
            // A PC has no LED filter.
            (Family::Multichannel, 0xE) if high == 0 => (0, 0),
            (_, 8) => panning.translate(cell.parameter),
            (family, 0xE) if high == 8 && (family == Family::ProTracker || !is_amiga) => (8, low * 17),
            (_, effect) => (effect, cell.parameter),
        };
    }
}

/// What a song means by effect 8.
#[derive(Clone, Copy)]
enum Panning {
    /// Marks for a demo to keep time by.
    Marks,
    /// 0x80 is hard right.
    Half,
    Full,
}

impl Panning {
    const SURROUND: u8 = 0xA4;

    fn of(cells: &[Cell], family: Family, is_amiga: bool) -> Self {
        let values = || {
            cells.iter().filter(|cell| cell.effect == 8 && cell.parameter != Self::SURROUND).map(|cell| cell.parameter)
        };
        match values().max().unwrap_or(0) {
            _ if is_amiga && family != Family::ProTracker => Self::Marks,
            ..0x30 if is_amiga => Self::Marks,
            0x30..=0x8F if values().any(|value| value < 0x80) => Self::Half,
            _ => Self::Full,
        }
    }

    fn translate(self, value: u8) -> (u8, u8) {
        match self {
            // Like any effect that does nothing, it still restores the period after a vibrato.
            Self::Marks => (0xA, 0),
            Self::Half if value == Self::SURROUND => (8, 0x80),
            Self::Half => (8, value.saturating_mul(2)),
            Self::Full => (8, value),
        }
    }
}
