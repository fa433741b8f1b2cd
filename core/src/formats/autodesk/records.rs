// SPDX-License-Identifier: MPL-2.0

//! The records that follow a FLIC's header.

use std::ops::Range;

use crate::error::Result;
use crate::fields::Fields;
use crate::limits;
use crate::source::Source;

const HEADER: u64 = 6;
pub const FRAME: u16 = 0xF1FA;
pub const OTHER_FRAME: u16 = 0xF5FA;
pub const PREFIX: u16 = 0xF100;
pub const XCOM_SOUND: u16 = 0xAAAA;
/// Which its size leaves out.
pub const XCOM_SOUND_HEADER: u64 = 16;

#[derive(Clone)]
pub struct Records {
    pub source: Source,
    pub offset: u64,
}

impl Records {
    /// The next one's kind and bytes; `None` at the end of the file or in its padding.
    pub fn next(&mut self) -> Result<Option<(u16, Range<u64>)>> {
        let start = self.offset;
        let header = self.source.read(start, HEADER as usize)?;
        let mut fields = Fields::little(&header);
        let (size, kind) = (fields.size(), fields.u16());
        if fields.overran() || (size, kind) == (0, 0) {
            return Ok(None);
        }
        self.offset += match size {
            _ if kind == XCOM_SOUND => XCOM_SOUND_HEADER + size,
            ..HEADER => return Err(self.source.malformed(format!("record size {size}"), start)),
            _ => size,
        };
        Ok(Some((kind, start..self.offset)))
    }

    pub fn next_frame(&mut self) -> Result<Option<Range<u64>>> {
        while let Some((kind, bytes)) = self.next()? {
            if matches!(kind, FRAME | OTHER_FRAME) {
                // A last frame may lack its pad byte.
                if self.source.size().is_some_and(|size| bytes.end > size + 1) {
                    return Err(self.source.truncated("a frame", bytes.start));
                }
                limits::CODED_FRAME.check(bytes.end - bytes.start)?;
                return Ok(Some(bytes));
            }
        }
        Ok(None)
    }
}
