//! The order of a codeblock's passes, and of the slots within a pass.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::turbo::fixed_point::WINDOW;
use spacefec_model::codes::turbo::{DecoderSettings, TurboCode};

/// How far a window's end is stored below the start that is read in the same slot: two windows,
/// with a word for each component.
pub(super) const BOUNDARY_LAG: usize = 4;
/// Clocks after a pass in which its last results reach the memory and the confidence.
const DRAIN: usize = 20;

fn windows(code: TurboCode) -> usize {
    code.steps().div_ceil(WINDOW)
}

/// The words of the metric memory: the stack, then the starts of the windows.
pub(super) fn metric_words(code: TurboCode) -> usize {
    WINDOW + BOUNDARY_LAG + 2 * windows(code)
}

/// The clocks from the start of one pass to that of the next.
pub(super) fn pass_clocks(code: TurboCode) -> usize {
    (windows(code) + 1) * (WINDOW + 1) + 1 + DRAIN
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Waiting,
    Passing,
    Draining,
}

/// A clock of a pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Slot {
    /// Whether it lies between two windows, or before the first bit time.
    pub idle: bool,
    pub padding: bool,
    /// Whether the backward recursion has a bit time in it, and is in the last window.
    pub unstacking: bool,
    pub terminated: bool,
    /// Its word in the metric memory.
    pub address: Word<9>,
}

/// Counts slots, windows and passes. The outputs of a slot come from registers.
///
/// A pass is an idle slot and [`WINDOW`] bit times for each window, the same once more for the
/// backward recursion to catch up, and a last idle slot. Padding fills the start of the first window.
#[derive(LogicBlock, Parts)]
pub(super) struct Schedule {
    pub clock: Signal<In, Domain>,
    /// Whether a codeblock may start.
    pub start: Signal<In, bool>,
    /// Whether the pass left every bit as sure as can be.
    pub sure: Signal<In, bool>,
    /// High in the first clock of each pass, and in the last clock of a codeblock.
    pub begins: Signal<Out, bool>,
    pub done: Signal<Out, bool>,
    /// Whether a pass has had its last slot, and its results are still on their way.
    pub draining: Signal<Out, bool>,
    /// The passes before this one. Odd ones are component b's.
    pub pass: Signal<Out, Word<6>>,
    pub current: Signal<Out, Slot>,
    /// The forward recursion's bit time, and whether it carries a bit of the frame.
    pub step: Signal<Out, Word<14>>,
    pub in_frame: Signal<Out, bool>,
    between: Signal<Local, bool>,
    phase: Reg<Phase>,
    passes: Reg<Word<6>>,
    window: Reg<Word<7>>,
    /// The top bit is set in an idle slot.
    slot: Reg<Word<8>>,
    time: DataReg<Word<15>>,
    drain: Counter,
    slot_address: DataReg<Word<9>>,
    slot_time: DataReg<Word<15>>,
    slot_idle: DataReg<bool>,
    slot_unstacking: Reg<bool>,
    slot_terminated: DataReg<bool>,
    slot_in_frame: Reg<bool>,
    last_pass: Constant<Word<6>>,
    stops_early: Constant<bool>,
    windows: Constant<Word<7>>,
    first_time: Constant<Word<15>>,
    frame_bits: Constant<Word<15>>,
    first_boundary: Constant<Word<9>>,
}

impl Schedule {
    pub(super) fn new(settings: DecoderSettings) -> Self {
        let code = settings.code();
        let padding = windows(code) * WINDOW - code.steps();
        parts!(Schedule {
            slot: Reg::reset_to(Word::new(WINDOW as u128)),
            drain: Counter::new(DRAIN),
            last_pass: constant(2 * settings.iterations() - 1),
            stops_early: Constant::new(settings.stops_early()),
            windows: constant(windows(code)),
            first_time: constant((1 << 15) - padding),
            frame_bits: constant(code.frame_bits()),
            first_boundary: constant(WINDOW + BOUNDARY_LAG),
        })
    }
}

impl Logic for Schedule {
    #[hdl_gen]
    fn update(&mut self) {
        self.between.next = self.slot.q.val().get_bit(7);
        self.draining.next = self.phase.q.val() == Phase::Draining;
        self.drain.step.next = self.draining.val();
        self.begins.next = false;
        self.done.next = false;
        self.time.d.next = self.first_time.val();
        match self.phase.q.val() {
            Phase::Passing => {
                if !self.between.val() {
                    self.time.d.next = self.time.q.val() + 1;
                    self.slot.d.next = self.slot.q.val() + 1;
                    self.window.d.next =
                        self.window.q.val() + self.slot.q.val().get_bits::<7>(0).all();
                } else if self.window.q.val() == self.windows.val() + 1 {
                    self.window.d.next = 0.into();
                    self.phase.d.next = Phase::Draining;
                } else {
                    self.time.d.next = self.time.q.val();
                    self.slot.d.next = 0.into();
                    self.begins.next = self.window.q.val() == 0;
                }
            }
            Phase::Draining => {
                if self.drain.last.val() {
                    self.done.next = (self.stops_early.val() & self.sure.val())
                        | (self.passes.q.val() == self.last_pass.val());
                    if self.done.val() {
                        self.phase.d.next = Phase::Waiting;
                    } else {
                        self.passes.d.next = self.passes.q.val() + 1;
                        self.phase.d.next = Phase::Passing;
                    }
                }
            }
            _ => {
                if self.start.val() {
                    self.passes.d.next = 0.into();
                    self.phase.d.next = Phase::Passing;
                }
            }
        }

        if self.between.val() {
            self.slot_address.d.next = self.first_boundary.val()
                + ((bit_cast::<9>(self.window.q.val()) << 1) | self.passes.q.val().get_bit(0));
        } else if self.window.q.val().get_bit(0) {
            self.slot_address.d.next = bit_cast::<9>(!self.slot.q.val().get_bits::<7>(0));
        } else {
            self.slot_address.d.next = bit_cast::<9>(self.slot.q.val());
        }
        self.slot_time.d.next = self.time.q.val();
        self.slot_idle.d.next = self.between.val();
        self.slot_unstacking.d.next = !self.between.val() & self.window.q.val().any();
        self.slot_terminated.d.next = self.window.q.val() == self.windows.val();
        self.slot_in_frame.d.next =
            !self.between.val() & (self.time.q.val() < self.frame_bits.val());

        self.pass.next = self.passes.q.val();
        self.current.next.address = self.slot_address.q.val();
        self.current.next.idle = self.slot_idle.q.val();
        self.current.next.padding = self.slot_time.q.val().get_bit(14);
        self.current.next.unstacking = self.slot_unstacking.q.val();
        self.current.next.terminated = self.slot_terminated.q.val();
        self.step.next = self.slot_time.q.val().get_bits::<14>(0);
        self.in_frame.next = self.slot_in_frame.q.val();
    }
}
