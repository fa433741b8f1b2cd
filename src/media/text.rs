// SPDX-License-Identifier: MPL-2.0

//! Names and titles of the period, as safe UTF-8.

use oem_cp::code_table::DECODING_TABLE_CP437;

use crate::fields::Fields;

/// Code page 437, up to the first NUL.
pub fn dos(bytes: &[u8]) -> String {
    tidy(oem_cp::decode_string_complete_table(Fields::little(bytes).until(0), &DECODING_TABLE_CP437).chars())
}

/// ISO 8859-1, up to the first NUL.
pub fn amiga(bytes: &[u8]) -> String {
    tidy(Fields::little(bytes).until(0).iter().copied().map(char::from))
}

fn tidy(characters: impl Iterator<Item = char>) -> String {
    characters.filter(|character| !character.is_control()).collect::<String>().trim().to_owned()
}

pub fn non_empty(text: String) -> Option<String> {
    (!text.is_empty()).then_some(text)
}

/// Whether `name` could be a file name, which tells a directory from noise.
pub fn is_plausible_name(name: &[u8]) -> bool {
    !name.is_empty() && name.iter().all(|&byte| byte >= b' ' && byte != 0x7F)
}

pub fn has_extension(name: &str, extension: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, found)| found.eq_ignore_ascii_case(extension))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converts_and_drops_control_characters() {
        assert_eq!(dos(b"caf\x82\x1b[2J \0junk"), "café[2J");
        assert_eq!(amiga(b"caf\xe9\x9b\x07"), "café");
    }
}
