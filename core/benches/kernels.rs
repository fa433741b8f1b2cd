// SPDX-License-Identifier: MPL-2.0

//! The inner loops, without GStreamer: `cargo bench --bench kernels`.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use retromedia_core::codecs::audio::ima::Encoder;
use retromedia_core::formats::READERS;
use retromedia_core::media::Options;
use retromedia_core::playback::{Item, Player};
use retromedia_core::source::Source;
use retromedia_core::tracker::Interpolation;
use retromedia_core::tracker::resample::{resample, resample_portably};
use retromedia_fixtures::{long, signal};

/// Returns the samples or pixels made.
fn play(element: &str, bytes: &bytes::Bytes) -> u64 {
    let reader = READERS.iter().find(|reader| reader.element == element).unwrap();
    let mut player = Player::open(reader, &Source::from_bytes(bytes.clone()), &Options::default()).unwrap();
    let (mut made, mut canvas) = (0, vec![0; 320 * 200 * 4]);
    while let Some(item) = player.next_item().unwrap() {
        made += match (item, player.picture()) {
            (Item::Sound(block), _) => block.frames * block.spec.channels(),
            (_, picture) => picture.map_or(0, |picture| {
                picture.write_plane(0, &mut canvas, 320 * 4);
                320 * 200
            }),
        };
    }
    made as u64
}

fn decoding(criterion: &mut Criterion) {
    const SAMPLES: usize = 2_000_000;
    let files = [
        ("ima-mono", "wwauddemux", long::aud(SAMPLES)),
        ("ima-stereo", "eaasfdemux", long::ea_ima(SAMPLES)),
        ("ima-stereo-wrapping", "apcdemux", long::apc(SAMPLES)),
        ("ea-xa", "eaasfdemux", long::ea_xa(SAMPLES)),
        ("flc", "flidec", long::flc(200)),
        ("vqa-8", "wwvqademux", long::vqa(2, 200)),
        ("vqa-15", "wwvqademux", long::vqa(3, 200)),
        ("mod", "moddec", long::song(8)),
    ];
    let mut group = criterion.benchmark_group("decode");
    for (name, element, bytes) in files {
        let bytes = bytes.into();
        group
            .throughput(Throughput::Elements(play(element, &bytes)))
            .bench_function(name, |bencher| bencher.iter(|| play(element, &bytes)));
    }
}

fn resampling(criterion: &mut Criterion) {
    let window: Vec<_> = signal::music(1024, 1, 1).iter().map(|sample| sample >> 8).collect();
    let mut out = [0.0; 960];
    let mut group = criterion.benchmark_group("resample");
    group.throughput(Throughput::Elements(out.len() as u64));
    for interpolation in [Interpolation::Linear, Interpolation::Sinc] {
        for (path, kernel) in [("chosen", resample as fn(_, _, _, _, &mut _)), ("portable", resample_portably)] {
            group.bench_function(format!("{interpolation:?}/{path}"), |bencher| {
                bencher.iter(|| kernel(interpolation, &window, 0, 0x5861_2345, &mut out))
            });
        }
    }
}

fn encoding(criterion: &mut Criterion) {
    let samples = signal::music(22050, 1, 1);
    let mut group = criterion.benchmark_group("encode");
    group.throughput(Throughput::Elements(samples.len() as u64));
    group.bench_function("ima", |bencher| bencher.iter(|| Encoder::default().encode(&samples)));
}

criterion_group!(benches, decoding, resampling, encoding);
criterion_main!(benches);
