// SPDX-License-Identifier: MPL-2.0

//! Names and titles of the period, as safe UTF-8.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use oem_cp::code_table::DECODING_TABLE_CP437;

use crate::fields::Fields;

/// Code page 437, up to the first NUL.
pub(crate) fn dos(bytes: &[u8]) -> String {
    tidy(oem_cp::decode_string_complete_table(Fields::little(bytes).until(0), &DECODING_TABLE_CP437).chars())
}

/// ISO 8859-1, up to the first NUL.
pub fn amiga(bytes: &[u8]) -> String {
    tidy(Fields::little(bytes).until(0).iter().copied().map(char::from))
}

/// UTF-8 if it is valid as that, else Windows-1252.
pub fn windows(bytes: &[u8]) -> String {
    tidy(utf8_or_windows(bytes).chars())
}

fn utf8_or_windows(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// The lines of a file that somebody has typed, in UTF-8, UTF-16 or Windows-1252 and with any line ending.
pub(crate) fn typed_lines(bytes: &[u8]) -> Vec<String> {
    let (encoding, mark_length) = match (Encoding::for_bom(bytes), bytes) {
        (Some(marked), _) => marked,
        (None, [1..=255, 0, 1..=255, 0, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=255, 0, 1..=255, ..]) => (UTF_16BE, 0),
        (None, _) => (UTF_8, 0),
    };
    let bytes = &bytes[mark_length..];
    let text = if encoding == UTF_8 { utf8_or_windows(bytes) } else { encoding.decode_without_bom_handling(bytes).0 };
    // DOS ends a text with Ctrl-Z. Joined files have a byte order mark in their middle.
    let is_blank =
        |character: char| character.is_whitespace() || matches!(character, '\0' | '\x1A' | '\u{FEFF}' | '\u{200B}');
    text.replace("\r\n", "\n").split(['\n', '\r']).map(|line| line.trim_matches(is_blank).to_owned()).collect()
}

pub(crate) fn tidy(characters: impl Iterator<Item = char>) -> String {
    characters.filter(|character| !character.is_control()).collect::<String>().trim().to_owned()
}

pub(crate) fn non_empty(text: String) -> Option<String> {
    (!text.is_empty()).then_some(text)
}

/// Whether `name` could be a file name, which tells a directory from noise.
pub(crate) fn is_plausible_name(name: &[u8]) -> bool {
    !name.is_empty() && name.iter().all(|&byte| byte >= b' ' && byte != 0x7F)
}

/// The last part of a path.
pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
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
