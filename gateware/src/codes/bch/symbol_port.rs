//! The channel side of the telecommand decoders.

use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::*;

/// Turns beats of one or two soft symbols into one symbol a clock, for a pipeline that never stalls.
///
/// The pipeline instead raises `stall` early enough for the symbols that are on their way, so no
/// enable runs through it.
///
/// **Latency:** one clock. After `stall` rises, `valid` may be high in three more clocks.
#[derive(LogicBlock, Parts)]
pub struct SymbolPort {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Soft symbols, the first in lane 0; `tlast` ends the stream.
    pub s_axis: Sink<16>,
    /// Ends the stream too. While it is high, beats are taken and discarded.
    pub channel_lost: Signal<In, bool>,
    /// Whether to stop taking beats.
    pub stall: Signal<In, bool>,
    /// Whether there is a symbol in this clock.
    pub valid: Signal<Out, bool>,
    /// The soft symbol.
    pub symbol: Signal<Out, Word<8>>,
    /// Its hard decision; an erasure is a 0.
    pub one: Signal<Out, bool>,
    /// The stream ends here, after this clock's symbol if there is one. Reset raises it too.
    pub end: Signal<Out, bool>,
    taken: Signal<Local, bool>,
    chosen: Signal<Local, Word<8>>,
    ready: Reg<bool>,
    has_symbol: Reg<bool>,
    soft: DataReg<Word<8>>,
    hard: DataReg<bool>,
    ended: Reg<bool>,
    has_second: Reg<bool>,
    second: DataReg<Word<8>>,
    second_is_last: DataReg<bool>,
    wide: Constant<bool>,
}

impl SymbolPort {
    /// Sizes and describes the input of a core that starts with this port.
    pub fn describe(design: Design, width: usize) -> Design {
        let meaning = "Signed soft symbols, positive for 1, the first in lane 0";
        design.narrow("s_axis_tdata", 8 * width).describe("s_axis_tdata", meaning)
    }

    /// A port for beats of `width` symbols.
    pub fn new(width: usize) -> Self {
        parts!(SymbolPort {
            ready: Reg::reset_to(true),
            ended: Reg::reset_to(true),
            wide: Constant::new(width == 2),
        })
    }
}

impl Logic for SymbolPort {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.ready.q.val();
        self.valid.next = self.has_symbol.q.val();
        self.symbol.next = self.soft.q.val();
        self.one.next = self.hard.q.val();
        self.end.next = self.ended.q.val();

        self.taken.next = self.s_axis.tvalid.val() & self.ready.q.val() & !self.channel_lost.val();
        self.ready.d.next = !self.stall.val() & !(self.wide.val() & self.taken.val());
        self.has_second.d.next = self.wide.val() & self.taken.val();
        self.second.d.next = self.s_axis.tdata.val().get_bits::<8>(8);
        self.second_is_last.d.next = self.s_axis.tlast.val();

        self.chosen.next = self.s_axis.tdata.val().get_bits::<8>(0);
        self.has_symbol.d.next = self.taken.val();
        self.ended.d.next = self.channel_lost.val()
            | (!self.wide.val() & self.taken.val() & self.s_axis.tlast.val());
        if self.wide.val() & self.has_second.q.val() {
            self.chosen.next = self.second.q.val();
            self.has_symbol.d.next = true;
            self.ended.d.next = self.channel_lost.val() | self.second_is_last.q.val();
        }
        self.soft.d.next = self.chosen.val();
        self.hard.d.next = !self.chosen.val().get_bit(7) & self.chosen.val().get_bits::<7>(0).any();
    }
}
