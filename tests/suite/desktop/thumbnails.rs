// SPDX-License-Identifier: MPL-2.0

//! `retromedia thumbnail`.

use image::RgbImage;
use retromedia_fixtures::autodesk::flic;
use retromedia_fixtures::interplay::mve;
use retromedia_fixtures::{Case, bytes, microsoft, signal};

use crate::elements::coded::MPEG;
use crate::support::command::retromedia;
use crate::support::processes::{succeed, text};
use crate::support::{Saved, case, file, for_all_cases};

fn thumbnail(case: &Case, size: usize) -> RgbImage {
    let saved = Saved::new(case);
    // A file manager may have made the file already.
    let output = saved.put_beside("thumbnail", []);
    succeed(retromedia("thumbnail", &saved.path).arg(&output).args(["--size", &size.to_string()]));
    image::load_from_memory(&std::fs::read(output).unwrap()).unwrap().into_rgb8()
}

#[test]
fn every_file_has_one_and_a_video_shows_one_of_its_frames() {
    for_all_cases(|case| {
        let Some(pictures) = &case.pictures else {
            let waveform = thumbnail(case, 64);
            assert_eq!(waveform.dimensions(), (64, 40));
            assert!(waveform.rows().take(10).flatten().any(|pixel| pixel != waveform.get_pixel(0, 0)));
            return;
        };
        let image = thumbnail(case, pictures.width.max(pictures.height));
        assert!(image.pixels().any(|pixel| pixel != image.get_pixel(0, 0)));
        if !pictures.is_yuv() && (image.width() as usize, image.height() as usize) == (pictures.width, pictures.height)
        {
            assert!(pictures.frames.contains(image.as_raw()));
        }
    });
}

#[test]
fn yuv_and_coded_videos_keep_their_brightness() {
    for (case, to_full_range) in [(case("video.mad"), (0.0, 1.0)), (&MPEG, (16.0, 255.0 / 219.0))] {
        let pictures = case.pictures.as_ref().unwrap();
        let image = thumbnail(case, pictures.width);
        let error = |frame: &Vec<u8>| {
            let errors = image.pixels().zip(frame).map(|(pixel, &luma)| {
                let [red, green, blue] = pixel.0.map(f64::from);
                let expected = (f64::from(luma) - to_full_range.0) * to_full_range.1;
                (0.299 * red + 0.587 * green + 0.114 * blue - expected).abs()
            });
            errors.sum::<f64>() / image.pixels().len() as f64
        };
        let least = pictures.frames.iter().map(error).fold(f64::MAX, f64::min);
        assert!(least < 4.0, "{}: {least}", case.name);
    }
}

#[test]
fn blank_frames_are_passed_over() {
    let (rings, palette) = (signal::rings(32, 16, 0), signal::palette(0));
    let frame = |index| {
        let pixels = if index == 1 { rings.clone() } else { vec![0; rings.len()] };
        flic::frame(&[flic::colours(&palette, true), flic::chunk(16, &pixels)])
    };
    let video = bytes![flic::header(0xAF12, 30, 32, 16, 8, 50), (0..30).map(frame).collect::<Vec<_>>()];
    assert!(thumbnail(&file("a.flc", "", video), 32).into_raw() == signal::to_rgb(&rings, &palette));
}

#[test]
fn a_waveform_shows_where_the_sound_is_loud() {
    let samples: Vec<i16> = (0..8000).map(|index| [-100, 100][index % 2] * [0, 20, 0, 10][index / 2000]).collect();
    let wav = microsoft::file(&microsoft::wave_format(8000, 1), &bytes![samples]);
    let image = thumbnail(&file("a.viv", "", retromedia_fixtures::ea::big::file(&[("a.wav", wav)])), 128);
    let height = |x| (0..image.height()).filter(|&y| image.get_pixel(x, y) != image.get_pixel(0, 0)).count();
    assert_eq!([16, 48, 80, 112].map(height), [1, 71, 1, 35]);
}

#[test]
fn an_archive_of_videos_shows_the_first() {
    let library = file("videos.mvl", "", mve::mvl(&[("A.MVE", case("video.mve").bytes.clone())]));
    assert!(thumbnail(&library, 48) == thumbnail(case("video.mve"), 48));
}

#[test]
fn it_replaces_only_a_png_file() {
    let saved = Saved::new(case("xa.asf"));
    let output = retromedia("thumbnail", &saved.path).arg(&saved.path).output().unwrap();
    assert!(text(&output.stderr).contains("not a PNG file") && !output.status.success());
    assert!(std::fs::read(&saved.path).unwrap() == case("xa.asf").bytes);
    for _ in 0..2 {
        succeed(retromedia("thumbnail", &saved.path).arg(saved.folder.path().join("a.png")));
    }
}
