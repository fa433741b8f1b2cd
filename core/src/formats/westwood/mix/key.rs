// SPDX-License-Identifier: MPL-2.0

//! The encryption of a MIX index: Blowfish, with a key that the game's public RSA key reveals.

use blowfish::Blowfish;
use blowfish::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit};
use num_bigint::BigUint;

pub const KEY_AREA: usize = 80;
pub const BLOCK: usize = 8;
/// Deriving a key takes about as long as reading this many bytes.
pub const CHARGE: u64 = 64 << 10;

const MODULUS: &[u8] = b"51bcda086d39fce4565160d651713fa2e8aa54fa6682b04aabdd0e6af8b0c1e6d1fb4f3daa437f15";
const EXPONENT: u32 = 65537;
const PLAIN_BLOCK: usize = 39;
const KEY: usize = 56;

pub struct Cipher(Blowfish);

impl Cipher {
    pub fn new(key_area: &[u8]) -> Option<Self> {
        let modulus = BigUint::parse_bytes(MODULUS, 16)?;
        let mut key = Vec::new();
        for block in key_area.chunks(KEY_AREA / 2) {
            let mut plain = BigUint::from_bytes_le(block).modpow(&EXPONENT.into(), &modulus).to_bytes_le();
            plain.resize(PLAIN_BLOCK, 0);
            key.extend(plain);
        }
        Blowfish::new_from_slice(key.get(..KEY)?).ok().map(Self)
    }

    /// Decrypts all whole blocks.
    pub fn decrypt(&self, encrypted: &[u8]) -> Vec<u8> {
        let mut bytes = encrypted.to_vec();
        for block in bytes.as_chunks_mut::<BLOCK>().0.iter_mut() {
            self.0.decrypt_block(block.into());
        }
        bytes
    }

    /// Fills the last block up with zeros.
    pub fn encrypt(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        bytes.resize(bytes.len().next_multiple_of(BLOCK), 0);
        for block in bytes.as_chunks_mut::<BLOCK>().0.iter_mut() {
            self.0.encrypt_block(block.into());
        }
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derives_the_key() {
        let key_area: Vec<u8> = (1..=80).collect();
        let plain = Cipher::new(&key_area).map(|cipher| cipher.decrypt(&[0; 8]));
        assert_eq!(plain, Some(vec![0xD1, 0xF6, 0x63, 0xE5, 0x47, 0x62, 0x95, 0xA3]));
    }
}
