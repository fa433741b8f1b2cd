// SPDX-License-Identifier: MPL-2.0

//! Reads the fields of a header from top to bottom.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Endian {
    Little,
    Big,
}

/// A cursor that cannot fail: past the end it yields zeros and empty slices.
///
/// Callers that need the bytes to exist get them from `Source::read_exact`, or ask
/// [`Fields::overran`] afterwards.
#[derive(Clone)]
pub struct Fields<'a> {
    bytes: &'a [u8],
    position: usize,
    endian: Endian,
}

impl<'a> Fields<'a> {
    pub fn new(bytes: &'a [u8], endian: Endian) -> Self {
        Self { bytes, position: 0, endian }
    }

    pub fn little(bytes: &'a [u8]) -> Self {
        Self::new(bytes, Endian::Little)
    }

    pub fn big(bytes: &'a [u8]) -> Self {
        Self::new(bytes, Endian::Big)
    }

    pub fn position(&self) -> usize {
        self.position
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.position..).unwrap_or_default()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.position >= self.bytes.len()
    }

    #[inline]
    pub(crate) fn overran(&self) -> bool {
        self.position > self.bytes.len()
    }

    #[inline]
    pub fn skip(&mut self, count: usize) -> &mut Self {
        self.position = self.position.saturating_add(count);
        self
    }

    /// The next `count` bytes, or as many as there are.
    #[inline]
    pub fn take(&mut self, count: usize) -> &'a [u8] {
        let rest = self.rest();
        self.skip(count);
        &rest[..count.min(rest.len())]
    }

    /// The bytes up to the next `delimiter`, which is consumed too.
    pub fn until(&mut self, delimiter: u8) -> &'a [u8] {
        let rest = self.rest();
        let text = self.take(memchr::memchr(delimiter, rest).unwrap_or(rest.len()));
        self.skip(1);
        text
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> [u8; N] {
        let array = self.rest().first_chunk().copied().unwrap_or([0; N]);
        self.skip(N);
        array
    }

    #[inline]
    pub fn u8(&mut self) -> u8 {
        self.array::<1>()[0]
    }

    #[inline]
    pub fn u16(&mut self) -> u16 {
        match self.endian {
            Endian::Little => u16::from_le_bytes(self.array()),
            Endian::Big => u16::from_be_bytes(self.array()),
        }
    }

    pub(crate) fn u24(&mut self) -> u32 {
        let [first, middle, last] = self.array();
        match self.endian {
            Endian::Little => u32::from_le_bytes([first, middle, last, 0]),
            Endian::Big => u32::from_be_bytes([0, first, middle, last]),
        }
    }

    #[inline]
    pub fn u32(&mut self) -> u32 {
        match self.endian {
            Endian::Little => u32::from_le_bytes(self.array()),
            Endian::Big => u32::from_be_bytes(self.array()),
        }
    }

    /// A 32-bit offset, size or count, widened so that sums of them cannot overflow.
    #[inline]
    pub fn size(&mut self) -> u64 {
        self.u32().into()
    }

    #[inline]
    pub fn i16(&mut self) -> i16 {
        self.u16().cast_signed()
    }

    pub fn i32(&mut self) -> i32 {
        self.u32().cast_signed()
    }
}
