//! All coding of a telemetry link, in any mode.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ChannelSide;
use spacefec_model::links::tm::modes::Modes;
use spacefec_model::links::tm::{Coding, Settings};

use super::cadus::CaduMaker;
use super::line::LineCoder;
use super::mode::{Mode, ModeKeeper};
use crate::codes::reed_solomon::SerialRsEncoder;
use crate::timing;

/// Frames in, symbols out. Each mode is sent as a transmitter of that mode alone would from reset.
///
/// ```text
/// s_axis -> Reed-Solomon -> randomizer -> marker, tail -> NRZ-M -> convolutional code -> m_axis
/// ```
///
/// **Throughput:** a symbol a clock, and a byte of Reed-Solomon in 13. A consumer that takes a
/// symbol in two clocks or more finds no gap, if each frame is there in time.
#[derive(LogicBlock, Parts)]
pub struct SwitchableCoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The mode that is asked for.
    pub wanted: Signal<In, Mode>,
    /// The mode in force.
    pub in_force: Signal<Out, Mode>,
    /// The wanted mode is being checked.
    pub unsure: Signal<Out, bool>,
    /// It is illegal.
    pub refused: Signal<Out, bool>,
    /// It waits for `quiet`, and for the end of the CADU.
    pub pending: Signal<Out, bool>,
    /// No frame of the mode in force is on its way here.
    pub quiet: Signal<In, bool>,
    /// Whether the frame on offer is one for the time strobe.
    pub timed: Signal<In, bool>,
    /// Whether anything has yet to leave.
    pub busy: Signal<Out, bool>,
    /// Frames of the length in force.
    pub s_axis: Sink<8>,
    /// Symbols. `tuser` is high in the marker of a timed frame.
    pub m_axis: Source<1, 1>,
    keeper: ModeKeeper,
    /// Whether the mode changed at the last edge.
    switched: Reg<bool>,
    cadus: CaduMaker,
    line: LineCoder,
}

impl SwitchableCoder {
    /// A coder for these modes.
    pub fn new(modes: &Modes) -> Self {
        parts!(SwitchableCoder {
            keeper: ModeKeeper::new(modes),
            cadus: CaduMaker::new(modes.first.marker()),
        })
    }

    /// The clocks of a CADU, if a beat may leave in every `divider`th.
    pub fn period(link: &Settings, side: ChannelSide, divider: usize) -> usize {
        let symbols = timing::cadu_symbols(link);
        let encoding = match link.coding() {
            Coding::ReedSolomon(code) => SerialRsEncoder::CLOCKS_A_BYTE * code.codeblock_bytes(),
            _ => 0,
        };
        let marking = symbols * link.marker().len() / (link.coding().codeblock_bits() / 8 + 4);
        (encoding + marking / 2).max(symbols).max(divider * timing::beats(symbols, side))
    }
}

impl Logic for SwitchableCoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.keeper.wanted.next = self.wanted.val();
        self.keeper.take.next = self.cadus.switches.val();
        self.switched.d.next = self.cadus.switches.val();
        self.in_force.next = self.keeper.in_force.val();
        self.unsure.next = self.keeper.unsure.val();
        self.refused.next = self.keeper.refused.val();
        self.pending.next = self.keeper.pending.val() | self.switched.q.val();
        self.cadus.mode.next = self.keeper.in_force.val();
        self.cadus.may_switch.next = self.keeper.pending.val() & self.quiet.val();
        self.cadus.timed.next = self.timed.val();
        axis::link(&mut self.s_axis, &mut self.cadus.s_axis);
        axis::join(&mut self.cadus.m_axis, &mut self.line.s_axis);
        axis::link(&mut self.m_axis, &mut self.line.m_axis);
        self.busy.next = self.cadus.busy.val() | self.line.busy.val();
    }
}
