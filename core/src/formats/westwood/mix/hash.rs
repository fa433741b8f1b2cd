// SPDX-License-Identifier: MPL-2.0

//! The two hashes by which the games know a member. Both take the name in upper case, four bytes at a time.

/// The state after the whole words of a name's beginning, from which names that share it can go on.
#[derive(Clone, Copy, Default)]
pub struct Prefix {
    rolled: u32,
    crc: u32,
}

impl Prefix {
    pub fn followed_by(self, words: &[[u8; 4]]) -> Self {
        let mut crc = crc32fast::Hasher::new_with_initial(self.crc);
        crc.update(words.as_flattened());
        Self { rolled: roll(self.rolled, words), crc: crc.finalize() }
    }

    /// The ids of the name that ends with `rest`: in the games up to Red Alert, and in those from Tiberian Sun on.
    pub fn ids(self, rest: &[u8]) -> [u32; 2] {
        let (words, tail) = rest.as_chunks::<4>();
        let (mut rolled, mut crc) = (roll(self.rolled, words), crc32fast::Hasher::new_with_initial(self.crc));
        crc.update(words.as_flattened());
        if let Some(&first) = tail.first() {
            let (mut zero_padded, mut self_padded) = ([0; 4], [first; 4]);
            zero_padded[..tail.len()].copy_from_slice(tail);
            self_padded[..tail.len()].copy_from_slice(tail);
            self_padded[tail.len()] = tail.len() as u8;
            rolled = roll(rolled, &[zero_padded]);
            crc.update(&self_padded);
        }
        [rolled, crc.finalize()]
    }
}

fn roll(hash: u32, words: &[[u8; 4]]) -> u32 {
    words.iter().fold(hash, |hash, &word| hash.rotate_left(1).wrapping_add(u32::from_le_bytes(word)))
}

pub fn ids(name: &[u8]) -> [u32; 2] {
    Prefix::default().ids(&name.to_ascii_uppercase())
}

/// What a member without a name is called.
pub fn spell(id: u32) -> String {
    format!("{id:08X}")
}

/// The reverse, in any letter case.
pub fn parse(name: &str) -> Option<u32> {
    u32::from_str_radix(name, 16).ok().filter(|&id| spell(id).eq_ignore_ascii_case(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hashes_names_both_ways() {
        assert_eq!(ids(b"rules.ini"), [0xB1C3_B238, 0xF025_A96C]);
        assert_eq!(ids(b"local mix database.dat"), [0x54C2_D545, 0x366E_051F]);
    }
}
