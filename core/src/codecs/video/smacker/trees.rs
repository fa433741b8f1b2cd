// SPDX-License-Identifier: MPL-2.0

//! Smacker's Huffman trees, as tables that settle several bits at once.

use crate::codecs::video::bits::LowWindow;
use crate::codecs::video::{Damage, Painted};

/// Of each table after the first.
const FURTHER_BITS: u32 = 4;
const DEEPEST: u32 = 500;
const BYTE_TABLE_BITS: u32 = 8;
/// With 14, nine in ten reads of real videos need no second table.
const WORD_TABLE_BITS: u32 = 14;
/// Twice as many as there are words.
const MOST_WORD_FORKS: u32 = 1 << 17;

/// An entry has the bits that it takes at the bottom, then this flag, and above them a leaf or a table's offset.
const IS_TABLE: u32 = 0x80;
const PAYLOAD_SHIFT: u32 = 8;

/// `BITS` index its first table.
#[derive(Default, Clone)]
struct Tree<const BITS: u32> {
    entries: Vec<u32>,
}

/// A node, by the table in which it lies and the bits that lead to it there.
#[derive(Clone, Copy)]
struct Node {
    table: usize,
    table_bits: u32,
    code: usize,
    length: u32,
    depth: u32,
}

impl<const BITS: u32> Tree<BITS> {
    /// One that gives `leaf` and takes no bits.
    fn reset(&mut self, leaf: u32) {
        self.entries.clear();
        self.entries.resize(1 << BITS, leaf << PAYLOAD_SHIFT);
    }

    fn read_shape(&mut self, bits: &mut LowWindow, most_forks: u32, leaf: impl Fn(&mut LowWindow) -> u32) -> Painted {
        let (mut pending, mut forks) = (vec![Node { table: 0, table_bits: BITS, code: 0, length: 0, depth: 0 }], 0);
        while let Some(mut node) = pending.pop() {
            bits.check()?;
            if !bits.flag() {
                let table = &mut self.entries[node.table..][..1 << node.table_bits];
                let entry = leaf(bits) << PAYLOAD_SHIFT | node.length;
                for place in table[node.code..].iter_mut().step_by(1 << node.length) {
                    *place = entry;
                }
                continue;
            }
            forks += 1;
            if forks > most_forks || node.depth >= DEEPEST {
                return Err(Damage("a tree that is too large or too deep"));
            }
            if node.length == node.table_bits {
                let table = self.entries.len();
                self.entries[node.table + node.code] = (table as u32) << PAYLOAD_SHIFT | IS_TABLE | node.length;
                self.entries.resize(table + (1 << FURTHER_BITS), 0);
                node = Node { table, table_bits: FURTHER_BITS, code: 0, length: 0, ..node };
            }
            let child = |bit: usize| Node {
                code: node.code | bit << node.length,
                length: node.length + 1,
                depth: node.depth + 1,
                ..node
            };
            pending.extend([child(1), child(0)]);
        }
        bits.flag();
        bits.check()
    }

    /// It needs `BITS` bits to be available, and leaves fewer only by as many.
    #[inline(always)]
    fn read(&self, bits: &mut LowWindow) -> u32 {
        let mut entry = self.entries[bits.peek(BITS)];
        while entry & IS_TABLE != 0 {
            bits.skip(entry & 63);
            bits.refill();
            entry = self.entries[(entry >> PAYLOAD_SHIFT) as usize + bits.peek(FURTHER_BITS)];
        }
        bits.skip(entry & 63);
        entry >> PAYLOAD_SHIFT
    }
}

#[derive(Default, Clone)]
pub struct ByteTree(Tree<BYTE_TABLE_BITS>);

impl ByteTree {
    pub fn parse(bits: &mut LowWindow) -> Painted<Self> {
        let mut tree = Tree::default();
        tree.reset(0);
        if bits.flag() {
            tree.read_shape(bits, 255, |bits| bits.unsigned(8) as u32)?;
        }
        Ok(Self(tree))
    }

    #[inline(always)]
    pub fn read(&self, bits: &mut LowWindow) -> u8 {
        bits.refill();
        self.0.read(bits) as u8
    }
}

/// The last three values of a [`WordTree`], the latest in the lowest 16 bits.
#[derive(Default, Clone, Copy)]
pub struct Recent(u64);

/// A leaf has its value above a byte that says how far to shift [`Recent`]. One of the two yields 0.
pub struct WordTree(Tree<WORD_TABLE_BITS>);

impl WordTree {
    const NOT_RECENT: u32 = 48;

    pub fn parse(bits: &mut LowWindow) -> Painted<Self> {
        let mut tree = Tree::default();
        tree.reset(Self::NOT_RECENT);
        if bits.flag() {
            let (low, high) = (ByteTree::parse(bits)?, ByteTree::parse(bits)?);
            let marks = [(); 3].map(|()| bits.unsigned(16) as u16);
            tree.read_shape(bits, MOST_WORD_FORKS, |bits| {
                let value = u16::from_le_bytes([low.read(bits), high.read(bits)]);
                match marks.iter().position(|&mark| mark == value) {
                    Some(index) => 16 * index as u32,
                    None => u32::from(value) << 8 | Self::NOT_RECENT,
                }
            })?;
        }
        bits.check().map(|()| Self(tree))
    }

    /// A refill serves three reads.
    #[inline(always)]
    pub fn read(&self, bits: &mut LowWindow, recent: &mut Recent) -> u16 {
        let leaf = self.0.read(bits);
        let value = (leaf >> 8) as u16 | (recent.0 >> (leaf & 63)) as u16;
        let pushed = (recent.0 << 16 | u64::from(value)) & ((1 << Self::NOT_RECENT) - 1);
        recent.0 = std::hint::select_unpredictable(value == recent.0 as u16, recent.0, pushed);
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_marked_leaf_stands_for_a_recent_value() -> Painted {
        let stored = b"\x97\x9B\x80\x02\x8B\x2C\xC0\x80\x33\x91\xDC\xC8\x79\xEC\xAA\x07";
        let tree = WordTree::parse(&mut LowWindow::new(stored))?;
        // The codes 0, 10, 11 and 11.
        let (mut bits, mut recent) = (LowWindow::new(&[0b111_1010]), Recent::default());
        bits.refill();
        assert_eq!([(); 4].map(|()| tree.read(&mut bits, &mut recent)), [0x0102, 0x0305, 0x0102, 0x0305]);
        Ok(())
    }
}
