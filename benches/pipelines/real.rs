// SPDX-License-Identifier: MPL-2.0

//! The races on real files, where `RETROMEDIA_CORPUS` names a folder that has them.

use std::path::PathBuf;

use crate::peers::{FFMPEG, OPENMPT, OPENMPT_LINEAR, XMP, race};
use crate::{input, is_chosen};

pub fn speed() {
    if !is_chosen("real") {
        return;
    }
    let Some(corpus) = std::env::var_os("RETROMEDIA_CORPUS").map(PathBuf::from) else {
        eprintln!("Without RETROMEDIA_CORPUS, the rows for real files are left out.");
        return;
    };
    let stream = input("real.as4", || repeat_blocks(&std::fs::read(corpus.join("ea/real/ROCK1.AS4")).unwrap(), 14));
    race("1SNh, IMA stereo, a real song 14 times", &[stream], "eaasfdemux", &[FFMPEG]);

    let folder = corpus.join("mod/real");
    let linear = "moddec interpolation=linear";
    race("MOD, linear, the real nebulos.mod", &[folder.join("nebulos.mod")], linear, &[XMP, OPENMPT_LINEAR]);
    let songs: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    race(&format!("MOD, linear, {} real songs", songs.len()), &songs, linear, &[XMP]);
    race("MOD, default quality, the real nebulos.mod", &[folder.join("nebulos.mod")], "moddec", &[OPENMPT]);
}

fn repeat_blocks(mut stream: &[u8], count: usize) -> Vec<u8> {
    let mut blocks = Vec::new();
    while let Some(size) = stream.get(4..8) {
        blocks.extend(stream.split_off(..u32::from_le_bytes(size.try_into().unwrap()) as usize));
    }
    let data: Vec<_> = blocks.iter().copied().filter(|block| block.starts_with(b"1SNd")).collect();
    [blocks[0], &data.concat().repeat(count), blocks[blocks.len() - 1]].concat()
}
