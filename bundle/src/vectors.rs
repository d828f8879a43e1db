//! The runs of a test bench as a file for `$readmemh`.

use std::fmt::{LowerHex, Write};

use spacefec_sim::{Beat, Pace, Step};

use crate::runs::Run;
use crate::{File, Manifest};

/// A word's last digit. `test_bench.v` has the same list.
#[derive(Clone, Copy)]
enum Kind {
    Beat = 1,
    LastBeat,
    Wait,
    Set,
    Reset,
    Pace,
    Patience,
    Finish,
    Status,
    End,
    AnyUser,
    Silence,
    Anything,
}

const LEGEND: &str = "\
A word is HIGH_LOW_KIND. The test bench works through the words of a run, by their kind:
  1  Offer tdata LOW with tuser or tkeep HIGH.       2  The same with tlast.
  3  Offer nothing for LOW clocks.                   4  Set port number LOW to HIGH.
  5  Reset the core, and expect the output that starts at word LOW.
  6  Offer in HIGH % of the clocks. Take in LOW % of them, or above 100 in one of LOW - 100.
  7  Fail if no beat moves for LOW clocks.           8  Wait for all output, then LOW clocks.
  9  Port number LOW must be HIGH.                   a  The test is over.
The output of a run is a list of beats of kind 1, of kind 2, or of kind b, whose tuser is not
checked. Kind c ends a list behind which nothing may come, and kind d one that has no end.
An output's tkeep, if it has one, is in the lowest bits of HIGH, and its tuser above them.
Ports are numbered from 0 in the order of the module.";

/// The most steps of a run that a reset cuts off.
const MOST_CUT_STEPS: usize = 600;

pub(crate) struct Vectors {
    /// The bits of a word's two fields.
    pub high_bits: usize,
    pub low_bits: usize,
    pub words: usize,
    /// The bits of `m_axis_tkeep`, which lie below an output's `tuser`.
    pub keep_bits: usize,
    text: String,
}

impl Vectors {
    /// The outputs of all runs, behind a first word that holds the place of the inputs.
    pub fn new(manifest: &Manifest, runs: &[Run]) -> Self {
        let widest = |wanted: fn(&str) -> bool| {
            let ports = manifest.ports.iter().filter(|port| wanted(&port.name));
            ports.map(|port| port.width.next_multiple_of(4)).fold(32, usize::max)
        };
        let (high_bits, low_bits) = (widest(|_| true), widest(|name| name.ends_with("tdata")));
        let keep_bits = manifest.port("m_axis_tkeep").map_or(0, |port| port.width);
        let high_bits = high_bits + keep_bits.next_multiple_of(4);
        let mut vectors = Self { high_bits, low_bits, keep_bits, words: 0, text: String::new() };

        let outputs: usize = runs.iter().map(|run| run.output.len() + 1).sum();
        vectors.comment("Where the first run starts");
        vectors.word(0, 1 + outputs, Kind::Reset);
        let starts: Vec<usize> = runs.iter().map(|run| vectors.output(run)).collect();
        let cut = (runs[0].input.len() / 2).min(MOST_CUT_STEPS);
        vectors.comment("Run 1. The start of run 2, which a reset cuts off");
        vectors.input(manifest, &runs[0], starts[0], cut);
        for (index, (run, start)) in runs.iter().zip(starts).enumerate() {
            vectors.comment(&format!("Run {}. {}", index + 2, run.about));
            vectors.input(manifest, run, start, run.input.len());
            vectors.ending(manifest, run);
        }
        vectors.word(0, 0, Kind::End);
        vectors
    }

    pub fn file(&self, manifest: &Manifest) -> File {
        let head = manifest.head("//", &format!("The vectors of {}_tb.", manifest.module));
        let legend: String = LEGEND.lines().map(|line| format!("// {line}\n")).collect();
        File { path: manifest.vectors_path(), text: format!("{head}//\n{legend}{}", self.text) }
    }

    fn comment(&mut self, text: &str) {
        self.text += &format!("\n// {text}\n");
    }

    fn word(&mut self, high: u64, low: impl LowerHex, kind: Kind) {
        let (digits, kind) = (self.low_bits / 4, kind as u8);
        let written = match high {
            0 => writeln!(self.text, "{low:x}_{kind:x}"),
            _ => writeln!(self.text, "{high:x}_{low:0digits$x}_{kind:x}"),
        };
        written.expect("a string takes any text");
        self.words += 1;
    }

    fn beat(&mut self, beat: Beat) {
        // No input has both, and an output's `tuser` has been moved up.
        let beside = beat.user | u64::from(beat.keep);
        self.word(beside, beat.data, if beat.last { Kind::LastBeat } else { Kind::Beat });
    }

    fn port(&mut self, manifest: &Manifest, (name, value): (&str, u64), kind: Kind) {
        if let Some(number) = manifest.ports.iter().position(|port| port.name == name) {
            self.word(value, number, kind);
        }
    }

    fn pace(&mut self, source: Pace, sink: Pace) {
        let code = |pace| match pace {
            Pace::Full => 100,
            Pace::Random(percent) => percent,
            Pace::Every(clocks) => 100 + clocks,
            Pace::Bursts(_) => unreachable!("no run has bursts"),
        };
        self.word(code(source).into(), code(sink), Kind::Pace);
    }

    /// Adds a run's output, and gives where it starts.
    fn output(&mut self, run: &Run) -> usize {
        let start = self.words;
        self.comment(&format!("Word {start:x}, the output of: {}", run.about));
        for &(beat, user_counts) in &run.output {
            match user_counts {
                true => self.beat(Beat { user: beat.user << self.keep_bits, ..beat }),
                false => self.word(beat.keep.into(), beat.data, Kind::AnyUser),
            }
        }
        self.word(0, 0, if run.endless { Kind::Anything } else { Kind::Silence });
        start
    }

    fn input(&mut self, manifest: &Manifest, run: &Run, output: usize, steps: usize) {
        self.pace(
            run.stalls.source,
            if run.holds_output { Pace::Random(0) } else { run.stalls.sink },
        );
        // Clocks in which a side stalls count here too.
        self.word(0, 4 * run.patience + 1000, Kind::Patience);
        self.word(0, output, Kind::Reset);
        for &step in &run.input[..steps] {
            match step {
                Step::Beat(beat) => self.beat(beat),
                Step::Set(name, value) => self.port(manifest, (name, value), Kind::Set),
                Step::Wait(clocks) => self.word(0, clocks, Kind::Wait),
            }
        }
    }

    fn ending(&mut self, manifest: &Manifest, run: &Run) {
        self.pace(run.stalls.source, run.stalls.sink);
        self.word(0, run.patience.clamp(100, 1000), Kind::Finish);
        run.status.iter().for_each(|&status| self.port(manifest, status, Kind::Status));
    }
}
