// SPDX-License-Identifier: MPL-2.0

//! What came out of a pipeline, and comparisons on it.

use std::ops::Range;

use gst::ClockTime;
use gst::prelude::*;
use retromedia_fixtures::Case;

use super::assert_same;

#[derive(Clone, PartialEq)]
pub struct Frame {
    pub time: ClockTime,
    /// Packed RGB, the planes of I420, or a coded frame.
    pub pixels: Vec<u8>,
}

#[derive(Clone)]
pub struct Piece {
    pub time: ClockTime,
    pub rate: u32,
    pub channels: usize,
    pub samples: Vec<i16>,
}

/// All since the last flush.
#[derive(Default, Clone)]
pub struct Output {
    pub sound: Vec<Piece>,
    pub frames: Vec<Frame>,
    pub events: Vec<gst::Event>,
    pub warnings: Vec<String>,
}

impl Output {
    pub(super) fn record(&mut self, caps: &gst::Caps, buffer: &gst::Buffer) {
        let time = buffer.pts().expect("every buffer has a time");
        if let Ok(info) = gst_audio::AudioInfo::from_caps(caps) {
            let samples =
                buffer.map_readable().unwrap().as_chunks().0.iter().copied().map(i16::from_le_bytes).collect();
            self.sound.push(Piece { time, rate: info.rate(), channels: info.channels() as usize, samples });
            return;
        }
        use gst_video::prelude::*;
        let info = gst_video::VideoInfo::from_caps(caps).unwrap();
        if info.format() == gst_video::VideoFormat::Encoded {
            return self.frames.push(Frame { time, pixels: buffer.map_readable().unwrap().to_vec() });
        }
        let frame = gst_video::VideoFrameRef::from_buffer_ref_readable(buffer, &info).unwrap();
        let plane = |index: u32| {
            let rows = frame.plane_data(index).unwrap().chunks(frame.plane_stride()[index as usize] as usize);
            let row_bytes = frame.comp_width(index) as usize * frame.comp_pstride(index) as usize;
            rows.take(frame.comp_height(index) as usize).flat_map(move |row| &row[..row_bytes]).copied()
        };
        let mut pixels: Vec<_> = (0..info.n_planes()).flat_map(plane).collect();
        if info.format() != gst_video::VideoFormat::I420 {
            assert_eq!(info.format(), gst_video::VideoFormat::Bgrx);
            pixels = pixels.chunks(4).flat_map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect();
        }
        self.frames.push(Frame { time, pixels });
    }

    pub fn samples(&self) -> Vec<i16> {
        self.sound.iter().flat_map(|piece| &piece.samples).copied().collect()
    }

    pub fn pictures(&self) -> Vec<Vec<u8>> {
        self.frames.iter().map(|frame| frame.pixels.clone()).collect()
    }

    /// The rate and channels of each sample.
    fn shapes(&self) -> Vec<(u32, usize)> {
        self.sound
            .iter()
            .flat_map(|piece| std::iter::repeat_n((piece.rate, piece.channels), piece.samples.len()))
            .collect()
    }

    /// When the sound ends, in nanoseconds, having checked that it has no holes.
    pub fn sound_end(&self) -> f64 {
        self.sound.iter().fold(0.0, |clock, piece| {
            assert!(
                (piece.time.nseconds() as f64 - clock).abs() < 1.5,
                "a buffer at {clock} ns is stamped {}",
                piece.time
            );
            clock + (piece.samples.len() / piece.channels) as f64 * 1e9 / f64::from(piece.rate)
        })
    }

    /// What a seek to `span` should give: from the sample that contains its start,
    /// up to the sample that contains its end.
    pub fn samples_within(&self, span: Range<ClockTime>) -> Vec<i16> {
        let mut clock = 0.0;
        let mut within = Vec::new();
        for piece in &self.sound {
            let period = 1e9 / f64::from(piece.rate);
            let index = |time: ClockTime| ((time.nseconds() as f64 + 0.999 - clock) / period) as usize;
            within.extend(piece.samples.chunks(piece.channels).take(index(span.end)).skip(index(span.start)).flatten());
            clock += (piece.samples.len() / piece.channels) as f64 * period;
        }
        within
    }

    /// The frames that are on screen during `span`, given that the last lasts as long as the first.
    pub fn frames_within(&self, span: Range<ClockTime>) -> Vec<Frame> {
        let end = |index: usize| {
            self.frames.get(index + 1).map_or_else(|| self.frames[index].time + self.frames[1].time, |next| next.time)
        };
        self.frames
            .iter()
            .enumerate()
            .filter(|(index, frame)| end(*index) > span.start && frame.time < span.end)
            .map(|(_, frame)| frame.clone())
            .collect()
    }

    #[track_caller]
    pub fn assert_is_part_of(&self, whole: &Self, span: Range<ClockTime>) {
        assert_same(&self.samples(), &whole.samples_within(span.clone()));
        assert_same(&self.frames, &whole.frames_within(span.clone()));
        if let Some(first) = self.sound.first() {
            assert!(
                first.time <= span.start && span.start - first.time <= ClockTime::SECOND / u64::from(first.rate),
                "starts at {}",
                first.time
            );
        }
    }

    #[track_caller]
    pub fn assert_equals(&self, other: &Self) {
        assert_same(&self.samples(), &other.samples());
        assert_same(&self.shapes(), &other.shapes());
        assert_same(&self.frames, &other.frames);
    }

    #[track_caller]
    pub fn assert_matches(&self, case: &Case) {
        match &case.sounds {
            Some(sounds) => {
                assert_same(&self.samples(), &case.samples());
                let shapes = sounds
                    .iter()
                    .flat_map(|sound| std::iter::repeat_n((sound.rate, sound.channels), sound.samples.len()));
                assert_same(&self.shapes(), &shapes.collect::<Vec<_>>());
            }
            None => assert!(self.samples().iter().any(|sample| sample.unsigned_abs() > 200), "it is silent"),
        }
        assert_same(&self.pictures(), case.pictures.as_ref().map_or(&[], |pictures| &pictures.frames));
    }

    /// The values of a tag, in the order in which they came, without immediate repeats.
    pub fn tag(&self, name: &str) -> Vec<String> {
        let lists = self.events.iter().filter_map(|event| match event.view() {
            gst::EventView::Tag(tags) => Some(tags.tag_owned()),
            _ => None,
        });
        let text =
            |value: &gst::glib::SendValue| value.get().unwrap_or_else(|_| value.serialize().unwrap().to_string());
        let mut values: Vec<_> = lists
            .flat_map(|list| {
                list.iter_tag_generic(gst::glib::GString::from(name).as_gstr()).map(text).collect::<Vec<_>>()
            })
            .collect();
        values.dedup();
        values
    }

    pub fn chapters(&self) -> Vec<gst::TocEntry> {
        let toc = self.events.iter().rev().find_map(|event| match event.view() {
            gst::EventView::Toc(toc) => Some(toc.toc_owned().0),
            _ => None,
        });
        toc.map_or(vec![], |toc| toc.entries())
    }

    pub fn chapter_titles(&self) -> Vec<String> {
        self.chapters()
            .iter()
            .map(|entry| entry.tags().unwrap().get::<gst::tags::Title>().unwrap().get().to_owned())
            .collect()
    }
}
