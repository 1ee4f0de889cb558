//! The time, as `now()` gives it.

use std::time::{SystemTime, UNIX_EPOCH};

use crate::diagnostic::{Diagnostic, codes, quote};

/// Seconds since 1970. `SOURCE_DATE_EPOCH` stands in for the clock, so that a target can be made again.
pub(super) fn now() -> Result<i64, Diagnostic> {
    let Some(fixed) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|it| !it.is_empty()) else {
        return Ok(SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .map_or(0, |it| it.as_secs() as i64));
    };
    let fixed = fixed.to_string_lossy();
    fixed.trim().parse().map_err(|_| {
        let message = format!("SOURCE_DATE_EPOCH is {}, which is no integer", quote(&fixed));
        Diagnostic::new(codes::TYPE, message).help("set it to the seconds since 1970, or unset it")
    })
}
