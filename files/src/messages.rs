//! Lines for the user.

use std::io::{self, Write};

/// Writes a line for the user to standard error, if that is open.
pub fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// A count with its noun: "1 frame", "2 frames".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
