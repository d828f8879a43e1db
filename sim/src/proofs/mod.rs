//! Formal proofs about a core's Verilog, with Yosys and the ABC that comes with it.

mod decoders;
mod handshake;
mod prover;

use spacefec_gateware::catalogue::Entry;
use spacefec_model::options::Options;
use spacefec_model::stream::Error;

use crate::engines::Verilog;
use prover::Prover;

/// Proves what can be proved of a core, and gives each claim. The error names the one that fails.
///
/// `verilog` must have the ports of the core with these settings.
pub fn prove(entry: &Entry, options: &Options, verilog: &Verilog) -> Result<Vec<String>, Error> {
    let (design, prover) = ((entry.build)(options)?, Prover::new(verilog)?);
    let mut claims = handshake::prove(&prover, &design)?;
    match entry.name {
        "bch-decoder" => claims.push(decoders::prove_bch(&prover, options)?),
        "golay-decoder" => claims.push(decoders::prove_golay(&prover)?),
        _ => {}
    }
    Ok(claims)
}
