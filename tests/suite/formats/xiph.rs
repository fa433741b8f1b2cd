// SPDX-License-Identifier: MPL-2.0

//! Ogg Vorbis inside archives.

use retromedia_fixtures::ea::big;
use retromedia_fixtures::xiph;

use crate::support::command::convert;
use crate::support::processes::ffmpeg_samples;
use crate::support::{Run, Saved, assert_same, case, file};

#[test]
fn a_member_is_within_rounding_of_ffmpeg() {
    let ours = Run::play(case("music.pbo"), "").samples();
    let theirs = ffmpeg_samples(&Saved::new(&file("a.ogg", "", xiph::TONES.to_vec())).path);
    // FFmpeg's versions disagree about the last packet.
    assert!(ours.len() == 2 * 22050 && theirs.len() > 40_000);
    assert!(ours.iter().zip(theirs).all(|(ours, theirs)| ours.abs_diff(theirs) <= 1));
}

#[test]
fn a_cut_member_plays_its_whole_pages() {
    let cut = big::file(&[("a.ogg", xiph::TONES[..xiph::TONES.len() - 500].to_vec())]);
    let (part, whole) = (Run::play(&file("a", "gamearchivedemux", cut), ""), Run::play(case("music.pbo"), ""));
    assert!(part.samples().len() > 20_000 && whole.samples().starts_with(&part.samples()));
    assert_eq!(part.warnings.len(), 1);
}

#[test]
fn converting_to_ogg_copies_the_member() {
    let saved = Saved::new(case("music.pbo"));
    assert!(convert(&saved, &["--to", "ogg"]).status.success());
    assert_same(&std::fs::read(saved.folder.path().join("out/music/tones.ogg")).unwrap(), xiph::TONES);
}
