//! The pseudo-randomizer (CCSDS 101.0-B-6, section 6), and the shift register behind every sequence.

use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::*;
use spacefec_model::codes::randomizer::Sequence;
use spacefec_model::links::Link;
use spacefec_model::links::tm;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;

use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::Timing;

/// The settings of `randomizer`.
#[derive(Clone, Copy, Debug)]
pub struct RandomizerSpec(pub tm::Period);

impl CoreSpec for RandomizerSpec {
    const ENTRY: Entry = Entry {
        name: "randomizer",
        link: Some(Link::Tm),
        role: Role::Encoder,
        summary: "Adds the telemetry pseudo-random sequence to each block, or removes it",
        settings: &[&[tm::RANDOMIZER.about("The sequence, by its period: 255 or 131071").setting]],
        usual: "",
        small: &["--randomizer 131071"],
        others: &[],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        let Some(period) = tm::RANDOMIZER.read(options)? else {
            refuse!("--randomizer none leaves this core nothing to do: use 255 or 131071");
        };
        Ok(Self(period))
    }

    fn options(&self) -> Options {
        Options::default().and(tm::RANDOMIZER, Some(self.0))
    }

    fn design(&self) -> Design {
        let design = Design::new(Randomizer::new(self.0.sequence(), 8));
        design.narrow("s_axis_tdata", 8).narrow("m_axis_tdata", 8)
    }

    fn timing(&self) -> Timing {
        Timing::new("byte", 8, 1)
    }
}

/// Bits of a sequence, the newest lowest, with the next `bits` bits shifted in.
pub(crate) fn advanced(sequence: Sequence, window: u128, bits: usize) -> u128 {
    let next = |window: u128| sequence.lags.iter().fold(0, |sum, lag| sum ^ window >> (lag - 1));
    (0..bits).fold(window, |window, _| window << 1 | next(window) & 1)
}

/// Produces a [`Sequence`], up to 16 bits a step.
#[derive(LogicBlock, Parts)]
pub struct Lfsr {
    /// The clock; reset goes to the start of the sequence.
    pub clock: Signal<In, Domain>,
    /// Whether to move on to the next bits at the next edge.
    pub step: Signal<In, bool>,
    /// Whether to go to the start instead, with or without `step`.
    pub restart: Signal<In, bool>,
    /// The bits of this step in the low end, the first of them highest. They come from registers.
    pub bits: Signal<Out, Word<16>>,
    /// The coming bits of the sequence, the next of them highest.
    window: Reg<Word<32>>,
    advance: XorMatrix<32, 32>,
    start: Constant<Word<32>>,
    beyond_step: Constant<Int>,
}

impl Lfsr {
    /// A register that gives `width` bits of `sequence` a step.
    pub fn new(sequence: Sequence, width: usize) -> Self {
        let length = sequence.degree().max(width);
        let extend = |window: u128, bits: usize| advanced(sequence, window, bits) % (1 << length);
        let start = extend(sequence.start.into(), length - sequence.degree());
        parts!(Lfsr {
            window: Reg::reset_to(start.into()).cut_to(length),
            advance: XorMatrix::new(|window| extend(window, width)),
            start: constant(start),
            beyond_step: int(length - width),
        })
    }
}

impl Logic for Lfsr {
    #[hdl_gen]
    fn update(&mut self) {
        self.bits.next = self.window.q.val().get_bits::<16>(self.beyond_step.val().index());
        self.advance.x.next = self.window.q.val();
        if self.restart.val() {
            self.window.d.next = self.start.val();
        } else if self.step.val() {
            self.window.d.next = self.advance.y.val();
        }
    }
}

/// Adds a sequence to a stream, starting it afresh after each `tlast` (6.3).
///
/// **Latency:** one clock. **Throughput:** a beat a clock, with no gap between blocks.
#[derive(LogicBlock, Parts, Core)]
pub struct Randomizer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Symbols in the low bits, the first of them highest; `tlast` ends a block.
    pub s_axis: Sink<16>,
    /// The same with the sequence added.
    pub m_axis: Source<16>,
    lfsr: Lfsr,
    out: Skid<16>,
}

impl Randomizer {
    /// A randomizer for beats of `width` symbols.
    pub fn new(sequence: Sequence, width: usize) -> Self {
        parts!(Randomizer { lfsr: Lfsr::new(sequence, width), out: Skid::sized(width) })
    }
}

impl Logic for Randomizer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.out.s_axis.tdata.next = self.s_axis.tdata.val() ^ self.lfsr.bits.val();
        self.lfsr.step.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        self.lfsr.restart.next = self.lfsr.step.val() & self.s_axis.tlast.val();
    }
}
