//! Runs Yosys and ABC on a core inside a harness.

use std::fs;

use spacefec_flow::tools::{Tool, YOSYS, scratch_error};
use spacefec_model::stream::Error;
use tempfile::TempDir;

use crate::engines::Verilog;

const ABC: Tool = Tool::new(&["yosys-abc", "berkeley-abc"], "sudo apt-get install yosys");
/// The processor time after which ABC gives an unbounded proof up.
const MOST_SECONDS: u32 = 600;

/// How to show that the harness's output `broken` stays low.
#[derive(Clone, Copy)]
pub(super) enum Method {
    /// For ever, by finding an invariant. Retiming first spares it one clause for each data bit.
    Invariant,
    /// In so many clocks, by a SAT solver.
    Sat(usize),
    /// In so many clocks, by decision diagrams, which suit sums of many bits.
    Diagrams(usize),
}

/// A working folder that holds a core.
pub(super) struct Prover {
    folder: TempDir,
    pub module: String,
}

impl Prover {
    pub fn new(verilog: &Verilog) -> Result<Self, Error> {
        let folder = tempfile::tempdir().map_err(scratch_error)?;
        fs::write(folder.path().join("core.v"), &verilog.text).map_err(scratch_error)?;
        Ok(Self { folder, module: verilog.module.clone() })
    }

    /// Flattens the module `proof` of `harness`, and runs `script`. A failed assertion in that is
    /// the refutation of `claim`.
    pub fn script(&self, claim: &str, harness: &str, script: &str) -> Result<(), Error> {
        fs::write(self.folder.path().join("proof.v"), harness).map_err(scratch_error)?;
        let script = format!(
            "read_verilog core.v proof.v; hierarchy -check -top proof; proc -norom; flatten; \
             memory_collect; opt_clean; {script}"
        );
        match YOSYS.attempt(self.folder.path(), &["-q", "-p", &script])? {
            (true, _) => Ok(()),
            (_, log) if log.contains("proof did fail") || log.contains("Assertion failed") => {
                Err(refuted(claim, ""))
            }
            (_, log) => Err(YOSYS.failure(&log)),
        }
    }

    /// Shows that `broken` stays low, whatever the registers start with and the memories give.
    pub fn check(&self, claim: &str, harness: &str, method: Method) -> Result<(), Error> {
        let to_gates = "cutpoint t:$mem_v2; opt_clean; techmap; opt_expr; opt_clean; dffunmap; \
             setundef -undriven -anyseq; aigmap; opt_clean; write_aiger -zinit proof.aig";
        self.script(claim, harness, to_gates)?;
        let steps = match method {
            Method::Invariant => {
                format!("scleanup; dretime; strash; scleanup; pdr -T {MOST_SECONDS}")
            }
            Method::Sat(clocks) => format!("frames -F {clocks} -i; orpos; iprove"),
            Method::Diagrams(clocks) => {
                format!("frames -F {clocks} -i; orpos; trim; collapse; strash; iprove")
            }
        };
        let log =
            ABC.run(self.folder.path(), &["-c", &format!("read proof.aig; strash; {steps}")])?;
        let says = |start: &str| log.lines().any(|line| line.starts_with(start));
        match log.split_once("was asserted in frame ") {
            Some((_, rest)) => {
                let clock = rest.split('.').next().unwrap_or_default();
                Err(refuted(claim, &format!(", {clock} clocks from power-up")))
            }
            None if says("SATISFIABLE") => Err(refuted(claim, "")),
            None if says("Property proved") || says("UNSATISFIABLE") => Ok(()),
            None => Err(Error::Engine(format!("not proved that {claim}: {}", ABC.failure(&log)))),
        }
    }
}

fn refuted(claim: &str, when: &str) -> Error {
    Error::Engine(format!("not proved that {claim}: there is a counterexample{when}"))
}
