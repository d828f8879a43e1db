//! `spacefec ber`.

use crate::commands::Subcommand;

/// The command of this module.
pub const COMMANDS: &[Subcommand] = &[];
