// SPDX-License-Identifier: MPL-2.0

//! Reads the numbers and messages that most formats store as a Standard MIDI File does.

use super::{Message, Voice};
use crate::error::{Error, Result};
use crate::fields::Fields;

pub enum Stored<'a> {
    Message(Message),
    Meta { kind: u8, data: &'a [u8] },
    End,
}

#[derive(Clone)]
pub struct Track<'a> {
    fields: Fields<'a>,
    /// Of its first byte in the input, for messages.
    start: u64,
    running_status: Option<u8>,
}

impl<'a> Track<'a> {
    pub const EXCLUSIVE: u8 = 0xF0;
    pub const END_OF_EXCLUSIVE: u8 = 0xF7;
    pub const META: u8 = 0xFF;
    pub const END_OF_TRACK: u8 = 0x2F;

    pub fn new(bytes: &'a [u8], start: u64) -> Self {
        Self { fields: Fields::little(bytes), start, running_status: None }
    }

    pub fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }

    pub fn position(&self) -> usize {
        self.fields.position()
    }

    pub fn peek(&self) -> Option<u8> {
        self.fields.rest().first().copied()
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        if count > self.fields.rest().len() {
            return Err(Error::Truncated { what: "a song's track", offset: self.start + self.position() as u64 });
        }
        Ok(self.fields.take(count))
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    /// Seven bits a byte, the highest first.
    pub fn number(&mut self) -> Result<u32> {
        let mut number = 0_u32;
        for _ in 0..5 {
            let byte = self.byte()?;
            number = number.saturating_mul(128).saturating_add((byte & 127).into());
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(self.malformed("a number without an end".into()))
    }

    /// The next one, or the last if a data byte stands in its place.
    pub fn status(&mut self) -> Result<u8> {
        if let Some(data @ ..0x80) = self.peek() {
            return self.running_status.ok_or_else(|| self.bad_status(data));
        }
        let status = self.byte()?;
        if status < Self::EXCLUSIVE {
            self.running_status = Some(status);
        }
        Ok(status)
    }

    pub fn malformed(&self, what: String) -> Error {
        Error::malformed(what, self.start + self.position() as u64)
    }

    pub fn bad_status(&self, status: u8) -> Error {
        self.malformed(format!("a song's message with the status {status:#04X}"))
    }

    /// What follows a `status` below 0xF0.
    pub fn voice(&mut self, status: u8) -> Result<Voice> {
        let data = self.take(Voice::data_length(status))?;
        Ok(Voice::new(status, status, [data[0], data.get(1).copied().unwrap_or(0)]))
    }

    /// What follows `status`.
    pub fn message(&mut self, status: u8) -> Result<Stored<'a>> {
        Ok(match status {
            ..Self::EXCLUSIVE => Stored::Message(Message::Voice(self.voice(status)?)),
            Self::EXCLUSIVE | Self::END_OF_EXCLUSIVE => {
                Stored::Message(Message::Exclusive { status, data: self.counted()?.into() })
            }
            Self::META => match (self.byte()?, self.counted()?) {
                (Self::END_OF_TRACK, _) => Stored::End,
                (kind, data) => Stored::Meta { kind, data },
            },
            _ => return Err(self.bad_status(status)),
        })
    }

    fn counted(&mut self) -> Result<&'a [u8]> {
        let length = self.number()?;
        self.take(length as usize)
    }
}
