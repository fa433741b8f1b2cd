// SPDX-License-Identifier: MPL-2.0

//! The one error type of everything below the elements.

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("Malformed file: {what} at byte {offset}")]
    Malformed { what: String, offset: u64 },
    #[error("Malformed file: line {number}, \"{text}\": {fault}")]
    BadLine { number: usize, text: String, fault: &'static str },
    #[error("The file is cut short: it ends in {what} at byte {offset}")]
    Truncated { what: &'static str, offset: u64 },
    #[error("Not supported: {0}")]
    Unsupported(String),
    #[error("Over the limit of {limit} {unit}: {value}")]
    OverLimit { unit: &'static str, limit: u64, value: u64, is_local: bool },
    #[error("Not a file that {element} reads: {found}")]
    WrongFormat { element: &'static str, found: String },
    #[error("Nothing to play: {0}")]
    Empty(String),
    /// A property names something that the file does not have.
    #[error("{0}")]
    NotFound(String),
    /// A file needs another beside it.
    #[error("{0}")]
    Missing(String),
    /// An archive cannot be written as was asked.
    #[error("{0}")]
    Refused(String),
    #[error("Could not read the input: {0}")]
    Io(String),
    /// A flush or a state change wants the streaming thread back.
    #[error("Interrupted")]
    Interrupted,
}

impl Error {
    pub fn malformed(what: impl Into<String>, offset: u64) -> Self {
        Self::Malformed { what: what.into(), offset }
    }

    pub fn unsupported(what: impl Into<String>) -> Self {
        Self::Unsupported(what.into())
    }

    pub fn empty(why: impl Into<String>) -> Self {
        Self::Empty(why.into())
    }

    /// Whether only one sound is lost, so that the rest of the file is worth playing.
    pub fn is_local(&self) -> bool {
        matches!(
            self,
            Self::Malformed { .. }
                | Self::BadLine { .. }
                | Self::Truncated { .. }
                | Self::Unsupported(_)
                | Self::WrongFormat { .. }
                | Self::Empty(_)
                | Self::Missing(_)
                | Self::OverLimit { is_local: true, .. }
        )
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error.to_string())
    }
}
