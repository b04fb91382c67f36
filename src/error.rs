//! Why something could not be done.

use std::path::PathBuf;
use std::{fmt, io};

/// Why a file could not be read, solved or written. Its `Display` is a complete message.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The request makes no sense whatever the file holds, such as a format that does not exist.
    Usage(String),
    /// The work cannot be done with this model.
    Refused(String),
    /// A file could not be opened or written.
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

impl Error {
    pub(crate) fn io(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::Io { path: path.into(), cause }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usage(message) | Self::Refused(message) => message.fmt(f),
            Self::Io { path, cause } => write!(f, "{}: {cause}", path.display()),
        }
    }
}

impl std::error::Error for Error {}
