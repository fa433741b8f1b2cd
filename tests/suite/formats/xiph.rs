// SPDX-License-Identifier: MPL-2.0

//! Ogg Vorbis, FLAC and MP3 inside archives.

use std::process::Command;

use retromedia_core::codecs::audio::channel_of;
use retromedia_fixtures::ea::big;
use retromedia_fixtures::signal::music;
use retromedia_fixtures::{Case, bytes, le32, microsoft, xiph};

use crate::support::command::convert;
use crate::support::processes::{ffmpeg_samples, succeed};
use crate::support::{PULL, Run, Saved, assert_same, case, file, ms};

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

fn in_archive(member: Vec<u8>) -> Case {
    file("a.viv", "gamearchivedemux", big::file(&[("member", member)]))
}

/// What the shell command leaves in `out`, given `input` as `in`.
fn made_by(command: &str, input: Vec<u8>) -> Vec<u8> {
    let saved = Saved::new(&file("in", "", input));
    succeed(Command::new("sh").args(["-c", command]).current_dir(saved.folder.path()));
    std::fs::read(saved.folder.path().join("out")).unwrap()
}

/// Clicks make an encoder change between long and short blocks.
fn wav_with_clicks(channels: usize) -> Vec<u8> {
    let planes: Vec<_> = (0..channels).map(|channel| music(60_000, 1, channel as u64)).collect();
    let sample = |index: usize| {
        if index / channels % 7001 < 9 { 30_000 } else { planes[index % channels][index / channels] / 2 }
    };
    let samples: Vec<i16> = (0..60_000 * channels).map(sample).collect();
    microsoft::file(&microsoft::wave_format(44_100, channels), &bytes![samples])
}

fn is_within(ours: &[i16], theirs: &[i16], most: u16) -> bool {
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(ours, theirs)| ours.abs_diff(*theirs) <= most)
}

/// Also that a seek gives the same samples as playing straight through.
#[track_caller]
fn assert_as_libvorbis(ogg: Vec<u8>) {
    let theirs: Vec<i16> = bytemuck::pod_collect_to_vec(&made_by("oggdec -Q --raw in -o out", ogg.clone()));
    let run = Run::new(&in_archive(ogg), PULL, "");
    let ours = run.finish();
    assert_eq!(ours.warnings, [""; 0]);
    assert_eq!(ours.samples().len(), theirs.len());
    // oggdec keeps the stored order.
    let channels = ours.sound[0].channels;
    for channel in 0..channels {
        let own = channel_of(&ours.samples(), channel, channels);
        assert!((0..channels).any(|stored| is_within(&own, &channel_of(&theirs, stored, channels), 1)), "{channel}");
    }
    for start in [150, 310, 640] {
        let tail = run.preroll().seek(gst::SeekFlags::FLUSH, ms(start), None).finish().samples();
        assert!(!tail.is_empty() && ours.samples().ends_with(&tail));
    }
}

#[test]
fn vorbis_equals_libvorbis_in_every_layout_of_channels() {
    for channels in 1..=8 {
        let ogg = made_by("oggenc -Q in -o out", wav_with_clicks(channels));
        assert_as_libvorbis(ogg.clone());

        let saved = Saved::new(&file("a.ogg", "", ogg));
        assert!(convert(&saved, &["--all", "--to", "flac"]).status.success());
        let [ours, theirs] =
            [saved.folder.path().join("out/a.flac"), saved.path.clone()].map(|path| ffmpeg_samples(&path));
        assert!(is_within(&ours[..50_000], &theirs[..50_000], 2), "the order of {channels} channels");
    }
    let uncoupled = "oggenc -Q --advanced-encode-option disable_coupling in -o out";
    assert_as_libvorbis(made_by(uncoupled, wav_with_clicks(2)));
}

#[test]
fn granules_never_cut_or_pad_the_middle() {
    let whole = Run::play(case("music.pbo"), "").samples();
    let changes: [fn(usize, i64) -> i64; 3] = [
        // An encoder of 2001, rounded times, and a stream that starts at 60 s.
        |page, granule| if page == 4 || page == 5 { -1 } else { granule },
        |page, granule| if page == 4 { granule - 9 } else { granule + 7 * i64::from(page == 6) },
        |_, granule| if granule > 0 { granule + 60 * 22_050 } else { 0 },
    ];
    for change in changes {
        let mut pages = xiph::pages(xiph::TONES);
        for (index, page) in pages.iter_mut().enumerate() {
            let granule = change(index, i64::from_le_bytes(page[6..14].try_into().unwrap()));
            page[6..14].copy_from_slice(&granule.to_le_bytes());
        }
        assert_same(&Run::play(&in_archive(pages.concat()), "").samples(), &whole);
    }
    let by_way_of_webm =
        "ffmpeg -i in -c:a libvorbis a.webm && ffmpeg -i a.webm -c:a copy -page_duration 50000 -f ogg out";
    assert_as_libvorbis(made_by(by_way_of_webm, wav_with_clicks(2)));
}

#[test]
fn all_links_of_a_chain_play_and_a_skeleton_is_passed_over() {
    assert_same(&Run::play(case("chained.pbo"), "").samples(), &Run::play(case("music.pbo"), "").samples().repeat(2));
    assert_as_libvorbis(made_by("oggenc -Q --skeleton in -o out", wav_with_clicks(2)));
}

#[test]
fn members_keep_their_loops() {
    let wav = microsoft::wav(9000, 1).bytes;
    let sampler = bytes![b"smpl", 60_u32, [0_u32; 7], [1_u32, 0, 0, 0, 100, 4099, 0, 0]];
    let members = [
        bytes![b"RIFF", le32(wav.len() - 8 + sampler.len()), wav[8..], sampler],
        made_by("oggenc -Q -c LOOPSTART=100 -c LOOPLENGTH=4000 in -o out", wav.clone()),
        xiph::flac(&music(9000, 2, 1), &["loopstart=100", "LOOPEND=4100"]),
    ];
    for member in members {
        assert_eq!(Run::play(&in_archive(member), "").tag("extended-comment"), ["LOOPSTART=100", "LOOPLENGTH=4000"]);
    }
}

#[test]
fn flac_and_mp3_members_equal_ffmpeg() {
    for (options, most) in [
        ("-f flac", 0),
        ("-sample_fmt s32 -ar 96000 -f flac", 0),
        ("-f mp3", 2),
        ("-ar 22050 -ac 1 -q:a 5 -f mp3", 2),
        ("-write_xing 0 -id3v2_version 0 -write_id3v1 1 -metadata title=a -f mp3", 2),
    ] {
        let member = made_by(&format!("ffmpeg -i in {options} out"), wav_with_clicks(2));
        let theirs = ffmpeg_samples(&Saved::new(&file("a", "", member.clone())).path);
        let ours = Run::play(&in_archive(member), "");
        assert_eq!(ours.warnings, [""; 0]);
        assert!(is_within(&ours.samples(), &theirs, most), "{options}");
    }
}
