// SPDX-License-Identifier: MPL-2.0

//! Bink's sound: blocks of a DCT or of a real Fourier transform, which overlap by a sixteenth.

use std::collections::HashMap;
use std::sync::Arc;

use once_cell::sync::Lazy;
use parking_lot::Mutex;
use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner};
use rustdct::TransformType2And3;
use rustdct::algorithm::Type2And3ConvertToFft;
use rustdct::rustfft::FftPlanner;

use super::AudioSpec;
use crate::codecs::video::bits::LowWindow;
use crate::codecs::video::{Damage, Painted};

/// In Hz.
const BAND_EDGES: [usize; 24] = [
    100, 200, 300, 400, 510, 630, 770, 920, 1080, 1270, 1480, 1720, 2000, 2320, 2700, 3150, 3700, 4400, 5300, 6400,
    7700, 9500, 12000, 15500,
];
/// In eights.
const SPANS: [usize; 16] = [2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15, 16, 32, 64];
static STEPS: Lazy<[f32; 96]> =
    Lazy::new(|| std::array::from_fn(|level| (0.152_891_647_872_219_54 * level as f64).exp() as f32));

type Dct = Arc<dyn TransformType2And3<f32>>;

/// The tracks of an archive share the plans for each size.
static DCTS: Lazy<Mutex<HashMap<usize, Dct>>> = Lazy::new(Mutex::default);
static FOURIER_PLANNER: Lazy<Mutex<RealFftPlanner<f32>>> = Lazy::new(|| RealFftPlanner::new().into());

#[derive(Clone)]
enum Transform {
    /// Of each channel.
    Dct(Dct),
    /// Of the interleaved samples.
    Fourier(Arc<dyn ComplexToReal<f32>>),
}

#[derive(Clone)]
pub struct Decoder {
    transform: Transform,
    signals: usize,
    size: usize,
    /// The first coefficient of each band, and then `size`.
    bands: Vec<usize>,
    is_revision_b: bool,
    /// The end of the last block, to be faded out. Empty before the first.
    tail: Vec<f32>,
}

impl Decoder {
    pub fn new(spec: AudioSpec, is_dct: bool, is_revision_b: bool) -> Self {
        let (signals, interleaved) = if is_dct { (spec.channels(), 1) } else { (1, spec.channels()) };
        let base = match spec.rate {
            ..22_050 => 512,
            22_050..44_100 => 1024,
            _ => 2048,
        };
        let size = if is_revision_b { base } else { base * interleaved };
        let highest = (spec.rate as usize * interleaved).div_ceil(2);
        let edges = BAND_EDGES.iter().filter(|&&edge| edge < highest).map(|edge| (edge * size / highest) & !1);
        let bands = [2].into_iter().chain(edges.map(|start| start.max(2))).chain([size]).collect();
        let transform = if is_dct {
            // Unlike the crate's own choice, the way through an FFT has vector code.
            let plan = || Arc::new(Type2And3ConvertToFft::new(FftPlanner::new().plan_fft_forward(size))) as Dct;
            Transform::Dct(DCTS.lock().entry(size).or_insert_with(plan).clone())
        } else {
            Transform::Fourier(FOURIER_PLANNER.lock().plan_fft_inverse(size))
        };
        Self { transform, signals, size, bands, is_revision_b, tail: Vec::new() }
    }

    pub fn name(&self) -> &'static str {
        if matches!(self.transform, Transform::Dct(_)) { "Bink audio, DCT" } else { "Bink audio, RDFT" }
    }

    pub fn memory_size(&self) -> usize {
        size_of_val(&self.tail[..]) + size_of_val(&self.bands[..])
    }

    /// Decodes all blocks of a piece, and fills `out` with up to `most` samples of them.
    pub fn decode(&mut self, data: &[u8], most: usize, out: &mut Vec<i16>) -> Painted {
        let mut bits = LowWindow::new(data);
        let (mut signal, mut block) = (vec![0.0; self.size], vec![0.0; self.size * self.signals]);
        let (overlap, played) = (block.len() / 16, block.len() / 16 * 15);
        while !bits.is_at_end() {
            if let Transform::Dct(_) = self.transform {
                bits.unsigned(2);
            }
            for index in 0..self.signals {
                self.read_coefficients(&mut bits, &mut signal);
                bits.check().map_err(|_| Damage("a block of sound whose data ends too soon"))?;
                self.transform(&mut signal);
                for (frame, value) in block.chunks_exact_mut(self.signals).zip(&signal) {
                    frame[index] = *value;
                }
            }
            bits.align();
            for (index, (value, earlier)) in block.iter_mut().zip(&self.tail).enumerate() {
                *value = (earlier * (overlap - index) as f32 + *value * index as f32) / overlap as f32;
            }
            block[played..].clone_into(&mut self.tail);
            let room = most.saturating_sub(out.len());
            out.extend(block[..played.min(room)].iter().map(|value| (value + 0.5_f32.copysign(*value)) as i16));
        }
        Ok(())
    }

    fn read_float(&self, bits: &mut LowWindow) -> f32 {
        if self.is_revision_b {
            return Some(f32::from_bits(bits.unsigned(32) as u32)).filter(|value| value.is_finite()).unwrap_or(0.0);
        }
        let exponent = bits.unsigned(5) as i32;
        let magnitude = bits.unsigned(23) as f32 * 2_f32.powi(exponent - 23);
        if bits.flag() { -magnitude } else { magnitude }
    }

    fn read_coefficients(&self, bits: &mut LowWindow, coefficients: &mut [f32]) {
        coefficients[0] = self.read_float(bits);
        coefficients[1] = self.read_float(bits);
        let steps: Vec<_> = self.bands[1..].iter().map(|_| STEPS[bits.unsigned(8).min(STEPS.len() - 1)]).collect();
        let mut rest = &mut coefficients[2..];
        while !rest.is_empty() {
            let length = match self.is_revision_b {
                true => 16,
                false if bits.flag() => 8 * SPANS[bits.unsigned(4)],
                false => 8,
            };
            let (span, later) = rest.split_at_mut(length.min(rest.len()));
            match bits.unsigned(4) as u32 {
                0 => span.fill(0.0),
                width => span.fill_with(|| bits.sign_and_magnitude(width) as f32),
            }
            rest = later;
        }
        for (band, step) in self.bands.windows(2).zip(steps) {
            for coefficient in &mut coefficients[band[0]..band[1]] {
                *coefficient *= step;
            }
        }
    }

    fn transform(&self, values: &mut [f32]) {
        let mut scale = (self.size as f32).sqrt().recip();
        match &self.transform {
            Transform::Dct(dct) => {
                (values[0], scale) = (2.0 * values[0], 2.0 * scale);
                dct.process_dct3(values);
            }
            Transform::Fourier(fourier) => {
                let mut bins: Vec<_> =
                    values.as_chunks().0.iter().map(|&[cosine, sine]| Complex::new(cosine, -sine)).collect();
                bins[0].im = 0.0;
                bins.push(values[1].into());
                fourier.process(&mut bins, values).expect("the lengths are the plan's, and the outer bins are real");
            }
        }
        for value in values {
            *value *= scale;
        }
    }
}
