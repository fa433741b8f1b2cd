// SPDX-License-Identifier: MPL-2.0

//! Measurements on sound.

pub fn level(samples: &[i16]) -> f64 {
    (samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len() as f64).sqrt()
}

pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

/// The pitch of a plain tone, from its upward zero crossings.
pub fn pitch(samples: &[i16], rate: f64) -> f64 {
    let crossing = |(index, pair): (usize, &[i16])| {
        (pair[0] < 0 && pair[1] >= 0)
            .then(|| index as f64 + f64::from(pair[0]) / (f64::from(pair[0]) - f64::from(pair[1])))
    };
    let crossings: Vec<_> = samples.windows(2).enumerate().filter_map(crossing).collect();
    rate * (crossings.len() - 1) as f64 / (crossings[crossings.len() - 1] - crossings[0])
}

/// The amplitude at one frequency, through a Hann window.
pub fn amplitude_at(samples: &[i16], frequency: f64, rate: f64) -> f64 {
    use std::f64::consts::TAU;
    let length = samples.len() as f64;
    let sum = |wave: fn(f64) -> f64| -> f64 {
        let term = |(index, &sample): (usize, &i16)| {
            f64::from(sample)
                * (1.0 - (TAU * index as f64 / length).cos())
                * wave(TAU * frequency * index as f64 / rate)
        };
        samples.iter().enumerate().map(term).sum()
    };
    2.0 * sum(f64::sin).hypot(sum(f64::cos)) / length
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

pub fn noise_level(decoded: &[i16], original: &[i16]) -> f64 {
    level(
        &decoded.iter().zip(original).map(|(decoded, original)| decoded.saturating_sub(*original)).collect::<Vec<_>>(),
    )
}
