// SPDX-License-Identifier: MPL-2.0

//! What a bug report with `GST_DEBUG=retromedia*:5` shows.

use retromedia_fixtures::ea::big;
use retromedia_fixtures::{Case, cryo};

use crate::support::processes::{succeed, text, with_plugin};
use crate::support::{Saved, case, file};

fn log_of(case: &Case, pipeline: &str) -> String {
    let saved = Saved::new(case);
    let mut launch = with_plugin("gst-launch-1.0");
    launch.env("GST_DEBUG", "retromedia*:5").env("GST_DEBUG_NO_COLOR", "1");
    text(&succeed(launch.args(pipeline.replace("FILE", saved.path.to_str().unwrap()).split(' '))).stderr)
}

#[track_caller]
fn assert_tells(log: &str, expected: &[&str]) {
    for words in expected {
        assert!(log.contains(words), "{log} lacks {words}");
    }
}

#[test]
fn the_log_tells_the_format_its_header_the_mode_and_each_segment() {
    let log = log_of(case("ima1.aud"), "filesrc location=FILE ! wwauddemux ! fakesink");
    assert_tells(&log, &["Pull mode", "The probe for Westwood AUD says Certain", "rate: 22050", "codec: 99"]);
    let log = log_of(case("ima1.aud"), "filesrc location=FILE ! queue ! wwauddemux ! fakesink");
    assert_tells(&log, &["Push mode", "from Receiving to Draining(Eos)", "Playing Segment"]);
}

#[test]
fn the_log_names_each_skipped_member_however_many_there_are() {
    let names: Vec<_> = (0..100).map(|number| format!("cut{number}.apc")).collect();
    let good = cryo::apc(500, 1).bytes;
    let mut members: Vec<_> = names.iter().map(|name| (&name[..], good[..20].to_vec())).collect();
    members.extend([("readme.txt", b"Thank you for playing".to_vec()), ("empty", vec![]), ("good.apc", good)]);
    let archive = file("a.viv", "gamearchivedemux", big::file(&members));
    let log = log_of(&archive, "filesrc location=FILE ! gamearchivedemux ! fakesink");
    assert_tells(&log, &["Skipped cut99.apc", "Skipped readme.txt: no format claims it", "Skipped empty", "good.apc"]);
}
