// SPDX-License-Identifier: MPL-2.0

//! Moves a WebM file's index in front of its data, where webmmux cannot write it, so that a browser seeks at once.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};

const SEGMENT: u64 = 0x1853_8067;
const SEEK_HEAD: u64 = 0x114D_9B74;
const SEEK: u64 = 0x4DBB;
const SEEK_POSITION: u64 = 0x53AC;
const CLUSTER: u64 = 0x1F43_B675;
const CUES: u64 = 0x1C53_BB6B;
const CUE_POINT: u64 = 0xBB;
const CUE_TRACK_POSITIONS: u64 = 0xB7;
const CUE_CLUSTER_POSITION: u64 = 0xF1;

const LONGEST_HEADER: u64 = 12;
const DAMAGED: &str = "webmmux has written a damaged file";

struct Element {
    id: u64,
    start: u64,
    body: Range<u64>,
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The element at `start`, with which `bytes` begin.
fn parse(bytes: &[u8], start: u64) -> Option<Element> {
    // The zeros before the first one tell a number's length.
    let (id, rest) = bytes.split_at_checked(bytes.first()?.leading_zeros() as usize + 1)?;
    let size = rest.get(..rest.first()?.leading_zeros() as usize + 1)?;
    let body = start + (id.len() + size.len()) as u64;
    Some(Element { id: number(id), start, body: body..body + (number(size) & ((1 << (7 * size.len())) - 1)) })
}

fn read(file: &mut File, range: Range<u64>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(range.start))?;
    file.take(range.end - range.start).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn write(file: &mut File, offset: u64, bytes: &[u8]) -> Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    Ok(file.write_all(bytes)?)
}

fn children(file: &mut File, mut range: Range<u64>) -> Result<Vec<Element>> {
    let mut elements = Vec::new();
    while !range.is_empty() {
        let element = parse(&read(file, range.start..range.start + LONGEST_HEADER)?, range.start).context(DAMAGED)?;
        range.start = element.body.end;
        elements.push(element);
    }
    Ok(elements)
}

/// The same elements with each position `moved`. All sizes and positions get eight bytes, so that the length is known.
fn rewrite(mut bytes: &[u8], moved: &dyn Fn(u64) -> u64) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    while !bytes.is_empty() {
        let Element { id, body, .. } = parse(bytes, 0)?;
        let old = bytes.get(body.start as usize..body.end as usize)?;
        let new = match id {
            SEEK_HEAD | SEEK | CUES | CUE_POINT | CUE_TRACK_POSITIONS => rewrite(old, moved)?,
            SEEK_POSITION | CUE_CLUSTER_POSITION => moved(number(old)).to_be_bytes().into(),
            _ => old.into(),
        };
        out.extend(&id.to_be_bytes()[id.leading_zeros() as usize / 8..]);
        out.extend(size_field(new.len() as u64));
        out.extend(new);
        bytes = &bytes[body.end as usize..];
    }
    Some(out)
}

fn size_field(size: u64) -> [u8; 8] {
    (1 << 56 | size).to_be_bytes()
}

pub fn move_to_front(path: &Path) -> Result<()> {
    let file = &mut File::options().read(true).write(true).open(path)?;
    let size = file.metadata()?.len();
    let segment = children(file, 0..size)?.into_iter().find(|element| element.id == SEGMENT).context(DAMAGED)?;
    let parts = children(file, segment.body.clone())?;
    let find = |id| parts.iter().find(|part| part.id == id).map(|part| part.start..part.body.end);
    let (Some(head), Some(cluster), Some(cues)) = (find(SEEK_HEAD), find(CLUSTER), find(CUES)) else { return Ok(()) };
    let origin = segment.body.start;
    ensure!(head.start == origin && cluster.start < cues.start && origin == segment.start + 12, DAMAGED);

    // Only the seek head, the cues and the segment's size change. All else keeps its bytes and its order.
    let (headers, clusters) = (head.end..cluster.start, cluster.start..cues.start);
    let (old_head, old_cues) = (read(file, head)?, read(file, cues.clone())?);
    let (header_bytes, tail) = (read(file, headers.clone())?, read(file, cues.end..size)?);
    let rewritten = |index: &[u8], moved: &dyn Fn(u64) -> u64| rewrite(index, moved).context(DAMAGED);
    let new_headers = origin + rewritten(&old_head, &|position| position)?.len() as u64;
    let new_cues = new_headers + header_bytes.len() as u64;
    let new_clusters = new_cues + rewritten(&old_cues, &|position| position)?.len() as u64;
    let new_tail = new_clusters + (clusters.end - clusters.start);
    let moves = [
        (headers, new_headers),
        (clusters.clone(), new_clusters),
        (cues.clone(), new_cues),
        (cues.end..size, new_tail),
    ];
    let moved = |position: u64| {
        let old = position.saturating_add(origin);
        moves
            .iter()
            .find(|(part, _)| part.contains(&old))
            .map_or(position, |(part, new)| old - part.start + new - origin)
    };

    write(file, new_tail, &tail)?;
    shift_up(file, clusters.clone(), new_clusters - clusters.start)?;
    let segment_size = size_field(new_tail + tail.len() as u64 - origin).to_vec();
    let front = [segment_size, rewritten(&old_head, &moved)?, header_bytes, rewritten(&old_cues, &moved)?];
    write(file, origin - 8, &front.concat())
}

fn shift_up(file: &mut File, mut range: Range<u64>, distance: u64) -> Result<()> {
    const PIECE: u64 = 1 << 20;
    while !range.is_empty() {
        let start = range.end.saturating_sub(PIECE).max(range.start);
        let piece = read(file, start..range.end)?;
        write(file, start + distance, &piece)?;
        range.end = start;
    }
    Ok(())
}
