// SPDX-License-Identifier: MPL-2.0

//! Tells a MIX archive, which has no signature, by how well its index fits.

use std::collections::BTreeSet;

use super::index::{ALIGNMENT, Entry, Index};
use crate::media::{Claim, Probe};

const MOST_CHECKED: usize = 64;

pub fn probe(probe: &Probe) -> Claim {
    let Some(index) = Index::read(probe, MOST_CHECKED) else {
        return Claim::No;
    };
    let may_be_protected = index.may_be_protected(probe.size);
    match claim_by_body_size(probe, index) {
        Claim::No | Claim::Possible if may_be_protected && has_packed_members(probe) => Claim::Likely,
        claim => claim,
    }
}

/// With the body's size false and some entries junk, what is left to go by is that most members lie end to end.
fn has_packed_members(probe: &Probe) -> bool {
    let Some(index) = Index::read(probe, usize::MAX) else { return false };
    let room = index.room(probe.size);
    let members: Vec<_> = index.entries.iter().filter(|entry| entry.size > 0 && entry.end() <= room).collect();
    let ends: BTreeSet<_> = members.iter().map(|entry| entry.end()).chain([0]).collect();
    let follows_another =
        |entry: &&&Entry| ends.range(..=entry.offset).next_back().is_some_and(|end| entry.offset - end < ALIGNMENT);
    let packed: BTreeSet<_> = members.iter().filter(follows_another).map(|entry| entry.offset).collect();

    let fills_file = ends.last().is_some_and(|&end| probe.ends_at(index.end - index.body_size + end));
    packed.contains(&0) && 2 * packed.len() >= index.count && (packed.len() >= 4 || fills_file)
}

fn claim_by_body_size(probe: &Probe, Index { count, body_size, end, mut entries, .. }: Index) -> Claim {
    let fitting = entries.iter().filter(|entry| entry.end() <= body_size).count();
    // One mod's archive overstates its body by a byte.
    let size_agrees = probe.size.is_some_and(|size| size.abs_diff(end) <= 1);
    if entries.iter().all(|entry| entry.size == 0) || fitting < entries.len() {
        return if fitting > 2 && 2 * fitting > entries.len() && body_size > 0 {
            Claim::Likely
        } else {
            Claim::Possible
        }
        .when(size_agrees);
    }
    if size_agrees {
        let stored: u64 = entries.iter().map(|entry| entry.size).sum();
        return if count > 4 || 2 * stored > body_size { Claim::Certain } else { Claim::Possible };
    }

    // Cut, padded or of unknown size: the entries alone have to convince.
    let is_sorted = entries.windows(2).all(|pair| pair[0].id.cast_signed() < pair[1].id.cast_signed());
    entries.sort_by_key(|entry| (entry.offset, entry.size));
    entries.dedup_by_key(|entry| (entry.offset, entry.size));
    let mut covered = 0;
    let mut fills_body = true;
    for entry in &entries {
        let Some(gap) = entry.offset.checked_sub(covered) else { return Claim::No };
        fills_body &= gap < ALIGNMENT;
        covered = entry.end();
    }
    let has_real_members =
        body_size >= 32 * count as u64 && entries.iter().filter(|entry| entry.size > 0).count() * 2 > entries.len();
    // Editors leave holes where they have replaced a member, but the last one still ends with the body.
    let stored: u64 = entries.iter().map(|entry| entry.size).sum();
    let has_only_holes = is_sorted && covered == body_size && 2 * stored > body_size;
    match (count > MOST_CHECKED, has_only_holes || (fills_body && body_size - covered < ALIGNMENT)) {
        (true, _) => Claim::Likely.when(is_sorted && has_real_members),
        (false, true) if has_real_members && (count > 1 || probe.ends_at(end)) => Claim::Likely,
        (false, fills_body) => Claim::Possible.when(fills_body || probe.ends_at(end)),
    }
}
