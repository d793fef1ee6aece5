//! Errors in the content of a text file.

use crate::error::{Error, ErrorCode};

pub(super) fn invalid_file(message: impl Into<String>) -> Error {
    Error::new(ErrorCode::InvalidFile, message)
}
