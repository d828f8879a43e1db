//! What a campaign has found, as a page for a review.

use std::collections::BTreeMap;
use std::fmt;

use spacefec_gateware::catalogue::Spec;
use spacefec_gateware::upsets::Harden;

/// The registers that the page lists for each kind of fault.
const MOST_LISTED: usize = 20;

const METHOD: &str = "\
Each upset inverts one bit of the netlist before one clock. A memory's bit is inverted just before
it is read, or in the RAM's read register just after. Without an upset, the netlist gave every
output of the unhardened core in every clock of the run, from a random state at power-up.

An upset *escaped* if any stream output differed afterwards, a `tready` or a `tvalid` included. It
is *gone* if all that can reach a stream was again as without it, and all copies agreed. Otherwise
it was still *latent* at the end of the run. It was *counted* if `corrected_upsets` showed it.";

const LEFT: &str = "\
- The FPGA's configuration memory, which needs a scrubber of its own.
- The clocks, the reset and the inputs, which all copies share.
- The voters of the outputs, and each memory's voters, encoder and decoder, which are there once.
- Transients in logic, several upsets at once, and the netlists of other tools.
- Radiation. These upsets are simulated, and nothing was irradiated.";

/// How an upset ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It changed a stream output.
    Escaped,
    /// It changed none, and left no trace.
    Gone,
    /// It changed none, and was still there at the end.
    Latent,
}

/// One flipped bit.
#[derive(Clone, Debug)]
pub struct Upset {
    /// Its register or its memory.
    pub name: String,
    /// Which of the two.
    pub is_in_memory: bool,
    /// How it ended.
    pub fate: Fate,
    /// Whether `corrected_upsets` showed it.
    pub is_counted: bool,
    /// Whether it was in a flip-flop that was right again after one clock.
    pub is_repaired: bool,
}

/// The outcome of a campaign.
#[derive(Clone, Debug)]
pub struct Report {
    /// The core.
    pub spec: Spec,
    /// The digest of its Verilog.
    pub sha256: String,
    /// The version of Yosys.
    pub yosys: String,
    /// The seed of the run and of the upsets.
    pub seed: u64,
    /// The length of the run.
    pub clocks: usize,
    /// The flip-flops of the netlist.
    pub flip_flops: usize,
    /// Those that were flipped at least once.
    pub flipped: usize,
    /// The register of each flip-flop that lacks its two copies.
    pub alone: Vec<String>,
    /// The block RAMs of the netlist.
    pub block_rams: usize,
    /// Every upset.
    pub upsets: Vec<Upset>,
}

impl Report {
    /// The upsets of flip-flops or of memories.
    pub fn of(&self, is_in_memory: bool) -> impl Iterator<Item = &Upset> {
        self.upsets.iter().filter(move |upset| upset.is_in_memory == is_in_memory)
    }

    /// Those of them that ended so.
    pub fn count(&self, is_in_memory: bool, fate: Fate) -> usize {
        self.of(is_in_memory).filter(|upset| upset.fate == fate).count()
    }

    /// The flips of flip-flops that outlasted the next clock, or never left the others.
    fn lasting(&self) -> impl Iterator<Item = &Upset> {
        self.of(false).filter(|upset| !upset.is_repaired || upset.fate == Fate::Latent)
    }

    /// Why the core fails, if it does.
    pub fn faults(&self) -> Vec<String> {
        let escaped = self.count(false, Fate::Escaped) + self.count(true, Fate::Escaped);
        let mut faults = vec![(escaped, format!("of {} upsets escaped", self.upsets.len()))];
        if self.spec.harden == Some(Harden::Full) {
            faults.push((self.lasting().count(), "flips were not repaired in a clock".to_owned()));
            faults.push((self.alone.len(), "flip-flops lack their two copies".to_owned()));
        }
        let faults = faults.into_iter().filter(|(count, _)| *count > 0);
        faults.map(|(count, what)| format!("{count} {what}")).collect()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { spec, sha256, yosys, seed, clocks, flip_flops, flipped, block_rams, .. } = self;
        let (core, faults, alone) = (spec.entry().name, self.faults(), self.alone.len());
        let lasting = self.lasting().count();
        writeln!(f, "# Upsets of {core}\n")?;
        match (faults.is_empty(), self.upsets.is_empty()) {
            (true, true) => writeln!(f, "**Nothing to flip:** the core has no memory.\n")?,
            (true, false) => writeln!(f, "**Passed:** no upset changed a stream output.\n")?,
            (false, _) => writeln!(f, "**Failed:** {}.\n", faults.join("; "))?,
        }
        writeln!(
            f,
            "- Settings: `{}`\n- SHA-256 of the Verilog: `{sha256}`\n\
             - Netlist: `synth_ice40` of {yosys}, with all ports\n\
             - Run: {clocks} clocks under stalls, from seed {seed}\n\
             - Flip-flops: {flip_flops}, of which {flipped} were flipped\n\
             - Flip-flops without their two copies: {alone}\n\
             - Flips of flip-flops that were not repaired in the next clock: {lasting}\n\
             - Block RAMs: {block_rams}\n\n\
             | Flipped | Upsets | Escaped | Gone | Latent | Counted |\n|---|--:|--:|--:|--:|--:|",
            spec.options()
        )?;
        for (what, is_in_memory) in [("Flip-flops", false), ("Memory bits", true)] {
            let [escaped, gone, latent] = [Fate::Escaped, Fate::Gone, Fate::Latent]
                .map(|fate| self.count(is_in_memory, fate));
            let counted = self.of(is_in_memory).filter(|upset| upset.is_counted).count();
            let all = escaped + gone + latent;
            writeln!(f, "| {what} | {all} | {escaped} | {gone} | {latent} | {counted} |")?;
        }
        let escaped = self.upsets.iter().filter(|upset| upset.fate == Fate::Escaped);
        list(f, "Where upsets escaped", escaped.map(|upset| &upset.name))?;
        if spec.harden == Some(Harden::Full) {
            list(f, "Flips that were not repaired in a clock", self.lasting().map(|u| &u.name))?;
            list(f, "Flip-flops without their two copies", self.alone.iter())?;
        }
        writeln!(f, "\n## Method\n\n{METHOD}\n\n## What is not covered\n")?;
        if spec.harden == Some(Harden::Memories) {
            writeln!(f, "- The flip-flops, which `--harden memories` takes to be hard already.")?;
        }
        writeln!(f, "{LEFT}")
    }
}

/// A section with the most frequent of these names, if there are any.
fn list<'a>(
    f: &mut fmt::Formatter<'_>,
    title: &str,
    names: impl Iterator<Item = &'a String>,
) -> fmt::Result {
    let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    if !counts.is_empty() {
        writeln!(f, "\n## {title}\n")?;
    }
    for (name, count) in counts.iter().take(MOST_LISTED) {
        writeln!(f, "- `{name}`: {count}")?;
    }
    match counts.len().saturating_sub(MOST_LISTED) {
        0 => Ok(()),
        more => writeln!(f, "- and {more} more"),
    }
}
