// SPDX-License-Identifier: MPL-2.0

//! The MOD mixer, by measuring its output.

use retromedia_fixtures::protracker::module::{self, C1, C2, Module, Sample};
use retromedia_fixtures::signal::channel;

use crate::support::signal::{amplitude_at, assert_near, decibels, level, pitch};
use crate::support::{PULL, Run, case, ms, song};

const PAL: f64 = 3_546_895.0;
const RATE: f64 = 48000.0;

/// A second of one note on the left channel.
fn tone(sample: Sample, period: u16, effect: u16) -> Module {
    let mut module = Module::protracker().with(0, 0, period, 1, effect).with(8, 1, 0, 0, 0xD00);
    module.samples = vec![sample];
    module
}

fn sides(module: &Module, properties: &str, caps: &str) -> [Vec<i16>; 2] {
    let samples = Run::through(&song(module), PULL, properties, &format!("audio/x-raw{caps} !")).finish().samples();
    [0, 1].map(|side| channel(&samples, 2, side))
}

fn steady_left(module: &Module, properties: &str) -> Vec<i16> {
    sides(module, properties, "")[0][20_000..50_000].to_vec()
}

#[test]
fn the_pitch_is_right_at_any_negotiated_rate() {
    for rate in [8000, 44100, 96000] {
        let [left, _] = sides(&tone(Sample::sine(32), C2, 0), "", &format!(",rate={rate}"));
        assert_near(left.len() as f64, 1.08 * f64::from(rate), 1.0);
        assert_near(pitch(&left[200..rate as usize], rate.into()), PAL / 428.0 / 32.0, 0.02);
    }
    let pc = Module::new(Some(b"8CHN"), 8).with(0, 0, C2, 1, 0);
    assert_near(pitch(&steady_left(&pc, ""), RATE), 8363.4 / 32.0, 0.02);
}

#[test]
fn float_output_is_the_same_sound() {
    let integers = Run::play(case("protracker.mod"), "").samples();
    let words = Run::through(case("protracker.mod"), PULL, "", "audio/x-raw,format=F32LE !").finish().samples();
    let floats: Vec<f32> = bytemuck::pod_collect_to_vec(&words);
    assert_eq!(floats.len(), integers.len());
    assert!(floats.iter().zip(integers).all(|(float, integer)| (float * 32768.0 - f32::from(integer)).abs() <= 0.5));
}

#[test]
fn each_interpolation_leaves_fewer_images_than_the_last() {
    let (source_rate, module) = (PAL / 428.0, tone(Sample::sine(4), C2, 0));
    let [held, linear, sinc] = ["interpolation=none", "interpolation=linear", ""].map(|properties| {
        let left = steady_left(&module, properties);
        decibels(amplitude_at(&left, source_rate * 0.75, RATE) / amplitude_at(&left, source_rate * 0.25, RATE))
    });
    assert_near(held, -9.5, 0.5);
    assert_near(linear, -19.1, 0.5);
    assert!(sinc < -65.0, "{sinc} dB");
}

#[test]
fn a_tone_beyond_a_low_output_rate_does_not_alias() {
    let [left, _] = sides(&tone(Sample::sine(4), 120, 0), "", ",rate=11025");
    assert!(level(&left[1000..10_000]) < 30.0, "{}", level(&left[1000..10_000]));
}

#[test]
fn stereo_separation() {
    for (percent, right_over_left) in [(0, 1.0), (50, 1.0 / 3.0), (100, 0.0)] {
        let [left, right] = sides(&tone(Sample::sine(32), C2, 0), &format!("stereo-separation={percent}"), "");
        assert_near(level(&right) / level(&left), right_over_left, 0.001);
    }
}

#[test]
fn the_loudest_song_does_not_clip() {
    let mut module = (0..32)
        .fold(Module::new(Some(b"32CH"), 32), |module, channel| module.with(0, channel, C2, 1, 0))
        .with(3, 0, 0, 0, 0xD00);
    module.samples = vec![Sample::looping([[127; 16], [-128; 16]].concat())];
    let [left, _] = sides(&module, "", "");
    assert!((30_000..32_767).contains(&left.iter().map(|sample| sample.unsigned_abs()).max().unwrap()));
}

#[test]
fn cuts_volume_steps_and_retriggers_do_not_click() {
    let module = tone(Sample::sine(64), C1, 0)
        .with(1, 0, 0, 0, 0xC00)
        .with(2, 0, 0, 0, 0xC40)
        .with(3, 0, C1, 1, 0xE92)
        .with(4, 0, 0, 0, 0xEC3)
        .with(5, 0, C1, 1, 0);
    let [mut left, _] = sides(&module, "", "");
    left.push(0);
    let largest_step = left.windows(2).map(|pair| pair[0].abs_diff(pair[1])).max().unwrap();
    assert!(largest_step < 500, "{largest_step} of a peak of 11,500");
}

#[test]
fn the_filters_have_the_amigas_response() {
    // About 4.1 kHz.
    let gain = |effect, properties| {
        decibels(
            level(&steady_left(&tone(Sample::sine(4), 214, effect), properties))
                / level(&steady_left(&tone(Sample::sine(4), 214, 0), "")),
        )
    };
    assert_near(gain(0xE00, ""), -6.9, 0.4);
    assert_near(gain(0xE01, ""), 0.0, 0.01);
    assert_near(gain(0, "amiga-model=a500"), -2.7, 0.2);
    assert_near(gain(0, "amiga-model=a1200"), 0.0, 0.05);
    let offset = tone(Sample::looping(vec![100; 32]), C2, 0);
    assert!(level(&steady_left(&offset, "")) > 9000.0 && level(&steady_left(&offset, "amiga-model=a1200")) < 1.0);
}

#[test]
fn a_seek_is_exact_through_the_filters_even_in_floats() {
    let long = song(&module::tune(Some(b"M.K."), 4).with(1, 3, 0, 0, 0xE00));
    for properties in ["amiga-model=a500", "amiga-model=a1200 interpolation=linear", "interpolation=none"] {
        let run = || Run::through(&long, PULL, properties, "audio/x-raw,format=F32LE,rate=44100 !");
        let tail = run().preroll().seek(gst::SeekFlags::FLUSH, ms(5010), None).finish().samples();
        crate::support::assert_same(&tail, &run().finish().samples()[4 * 220_941..]);
    }
}

#[test]
fn it_is_as_loud_as_libopenmpt() {
    for name in ["protracker.mod", "six.mod"] {
        let stock = Run::described(
            case(name),
            &format!("{PULL} ! audio/x-mod,type=mod ! openmptdec ! audio/x-raw,format=S16LE ! fakesink name=audio"),
        );
        assert_near(decibels(level(&Run::play(case(name), "").samples()) / level(&stock.finish().samples())), 0.0, 1.0);
    }
}
