//! The settings that both frame synchronizers have.

use crate::options::{Options, SettingsError};
use crate::refuse;
use crate::setting::Key;

/// `--search-errors`.
pub const SEARCH_ERRORS: Key<Option<usize>> =
    Key::new("search-errors", "Wrong bits allowed in a marker found anywhere")
        .usually("3 of 32; turbo and LDPC 8 of 64, weighted by magnitude");
/// `--lock-errors`.
pub const LOCK_ERRORS: Key<Option<usize>> =
    Key::new("lock-errors", "Wrong bits allowed in a marker where one is due")
        .usually("6 of 32; turbo and LDPC 16 of 64, weighted by magnitude");
/// `--flywheel`.
pub const FLYWHEEL: Key<usize> =
    Key::new("flywheel", "Missing markers in a row that lock outlasts").within(0..=15).or("3");

/// The errors allowed in search and in lock, of `marker_bits`. Each default gives way to the other
/// setting.
pub(super) fn read(
    options: &Options,
    marker_bits: usize,
    (usual_search, usual_lock): (usize, usize),
) -> Result<(usize, usize), SettingsError> {
    let lock = LOCK_ERRORS.within(0..=marker_bits / 2 - 1).read(options)?;
    let search = SEARCH_ERRORS.within(0..=marker_bits / 2 - 1).read(options)?;
    let search = search.unwrap_or(usual_search.min(lock.unwrap_or(usize::MAX)));
    let lock = lock.unwrap_or(usual_lock.max(search));
    if lock < search {
        refuse!("--lock-errors cannot be {lock}: use --search-errors, {search}, or more");
    }
    Ok((search, lock))
}

/// The flags that give these thresholds.
pub(super) fn options(search: usize, lock: usize, flywheel: usize) -> Options {
    let errors = Options::default().and(SEARCH_ERRORS, Some(search)).and(LOCK_ERRORS, Some(lock));
    errors.and(FLYWHEEL, flywheel)
}
