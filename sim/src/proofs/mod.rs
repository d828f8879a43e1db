//! Formal proofs about a core's Verilog, with Yosys and the ABC that comes with it.

mod decoders;
mod handshake;
mod prover;

use prover::Prover;
use spacefec_gateware::catalogue::{AnyCore, Spec};
use spacefec_model::stream::Error;

use crate::engines::Verilog;

/// Proves what can be proved of a core, and gives each claim. The error names the one that fails.
///
/// `verilog` must have the ports of the core with these settings.
pub fn prove(spec: &Spec, verilog: &Verilog) -> Result<Vec<String>, Error> {
    let (design, prover) = (spec.design(), Prover::new(verilog)?);
    let mut claims = handshake::prove(&prover, &design)?;
    match &spec.core {
        AnyCore::BchDecoder(spec) => claims.push(decoders::prove_bch(&prover, spec)?),
        AnyCore::GolayDecoder(_) => claims.push(decoders::prove_golay(&prover)?),
        _ => {}
    }
    Ok(claims)
}
