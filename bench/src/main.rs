//! Runs spacefec beside other decoders on the same data. `docs/evidence/speed.md` gives the method.

mod error_rate;
mod pass;
mod peers;
mod program;
mod race;
mod speed;
mod system;

use std::path::Path;

use anyhow::{Result, bail};

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<&str>>()[..] {
        ["speed", spacefec, libraries] => speed::run(Path::new(spacefec), Path::new(libraries)),
        ["error-rate", ebn0_db, frames] => error_rate::run(ebn0_db.parse()?, frames.parse()?),
        _ => bail!(
            "give `speed SPACEFEC LIBRARIES`, as `make bench` does, or `error-rate DB FRAMES`"
        ),
    }
}
