//! The Attached Sync Markers (5.3, 5.6).

use crate::codes::turbo::Rate;
use crate::options::SettingsError;
use crate::refuse;

/// The marker of uncoded, convolutional, Reed-Solomon and rate 7/8 LDPC links.
pub const STANDARD: [u8; 4] = [0x1A, 0xCF, 0xFC, 0x1D];
/// The marker of a stream embedded in another (5.6).
pub const EMBEDDED: [u8; 4] = [0x35, 0x2E, 0xF8, 0x53];
/// The marker of the rate 1/2 turbo code and of the AR4JA codes.
pub const LONG: [u8; 8] = [0x03, 0x47, 0x76, 0xC7, 0x27, 0x28, 0x95, 0xB0];
/// The marker of the rate 1/3 turbo code.
const THIRD: [u8; 12] = [0x25, 0xD5, 0xC0, 0xCE, 0x89, 0x90, 0xF6, 0xC9, 0x46, 0x1B, 0xF7, 0x9C];

/// The length of the longest marker, that of the rate 1/6 turbo code.
pub const MOST_BYTES: usize = 24;

/// The marker of a turbo code. At rates 1/4 and 1/6 it is a shorter one and its complement.
pub fn turbo(rate: Rate) -> Vec<u8> {
    let doubled = |half: &[u8]| half.iter().copied().chain(half.iter().map(|byte| !byte)).collect();
    match rate {
        Rate::Half => LONG.to_vec(),
        Rate::Third => THIRD.to_vec(),
        Rate::Quarter => doubled(&LONG),
        Rate::Sixth => doubled(&THIRD),
    }
}

/// Reads the value of `--asm`: hexadecimal bytes, or `embedded`.
pub(super) fn parse(text: &str) -> Result<Vec<u8>, SettingsError> {
    let text_in_lower_case = text.to_ascii_lowercase();
    if text_in_lower_case == "embedded" {
        return Ok(EMBEDDED.to_vec());
    }
    let digits = text_in_lower_case.replace("0x", "").replace([' ', '_', ':', '-', ','], "");
    match hex::decode(digits).ok().filter(|marker| (2..=MOST_BYTES).contains(&marker.len())) {
        Some(marker) if [0, 0xFF].iter().any(|dead| marker.iter().all(|byte| byte == dead)) => {
            refuse!("--asm cannot be {text:?}: a marker needs both ones and zeros, as 1ACFFC1D has")
        }
        Some(marker) => Ok(marker),
        None => refuse!(
            "--asm cannot be {text:?}: use 2 to {MOST_BYTES} bytes in hexadecimal, \
             such as 1ACFFC1D, or the word embedded"
        ),
    }
}
