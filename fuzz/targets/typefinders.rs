// SPDX-License-Identifier: MPL-2.0

//! Every probe, with the file's size known and unknown.

#![no_main]

use retromedia_core::formats;
use retromedia_core::media::Probe;
use retromedia_core::source::Source;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let look = |probe: &Probe| {
        for size in [probe.size, None] {
            for format in formats::all() {
                format.claim(&Probe { size, ..*probe });
            }
        }
    };
    Probe::of_source(&Source::from_bytes(data.to_vec()), look).unwrap();
});
