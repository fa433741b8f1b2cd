// SPDX-License-Identifier: MPL-2.0

//! `demuxer ! decoder` gives what the demuxer gives alone.

use gst::prelude::*;
use retromedia_fixtures::Case;

use crate::support::{self, PULL, PUSH, Run, assert_same, case, for_cases};

fn through_decoder(case: &Case, source: &str, properties: &str) -> Run {
    Run::through(case, source, properties, &format!("{} !", case.decoder.unwrap()))
}

#[test]
fn the_samples_are_the_same() {
    for_cases(
        |case| case.decoder.is_some(),
        |case| {
            through_decoder(case, PUSH, "").finish().assert_equals(&Run::play(case, ""));
            through_decoder(case, PULL, "num-loops=2").finish().assert_equals(&Run::play(case, "num-loops=2"));
        },
    );
}

#[test]
fn the_samples_are_the_same_after_seeks() {
    for_cases(
        |case| case.decoder.is_some(),
        |case| {
            let (whole, run) = (Run::play(case, ""), through_decoder(case, PULL, ""));
            for (start, stop) in [(71, 100), (13, 47), (48, 49)] {
                let [start, stop] = [start, stop].map(|percent| run.preroll().duration() * percent / 100);
                assert_same(
                    &run.seek(gst::SeekFlags::FLUSH, start, Some(stop)).finish().samples(),
                    &whole.samples_within(start..stop),
                );
            }
        },
    );
}

#[test]
fn the_wrong_decoder_is_refused_by_name() {
    Run::through(case("ima1.aud"), PULL, "", "wsadpcmdec !").assert_refused("audio/x-westwood-ima");
}

#[test]
fn a_bad_packet_is_an_error() {
    support::init();
    let mut harness = gst_check::Harness::new("eaadpcmdec");
    harness.element().unwrap().set_property("max-errors", 0);
    harness.set_src_caps_str("audio/x-ea-adpcm, rate=22050, channels=2");
    assert_eq!(harness.push(gst::Buffer::from_slice([0xFF; 40])), Err(gst::FlowError::Error));
}
