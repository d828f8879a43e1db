//! The mode, and its check.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::modes::{self, Modes};

/// What can change in flight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Mode {
    /// The length of a transfer frame.
    pub frame_bytes: Word<12>,
    /// The interleaving depth, which is 1 without Reed-Solomon.
    pub interleave: Word<4>,
    /// 0 for none, 1 for (255,223) and 2 for (255,239).
    pub rs: Word<2>,
    /// Whether its symbols are in the conventional basis.
    pub conventional: bool,
    /// Whether the stream is NRZ-M coded.
    pub nrz_m: bool,
    /// 0 for none, and 1 to 5 for the rates 1/2, 2/3, 3/4, 5/6 and 7/8.
    pub conv: Word<3>,
    /// 0 for none, 1 for the period 255 and 2 for 131071.
    pub randomizer: Word<2>,
}

/// Checks the mode that is asked for, over and over, and holds the one in force. So an upset of
/// that is put right at the next frame.
///
/// **Latency:** `unsure` two clocks after `wanted` changes, and a verdict 15 clocks later.
#[derive(LogicBlock, Parts)]
pub struct ModeKeeper {
    pub clock: Signal<In, Domain>,
    /// The mode that is asked for; 0 stands for the first.
    pub wanted: Signal<In, Mode>,
    /// It has not been checked yet.
    pub unsure: Signal<Out, bool>,
    /// It is illegal.
    pub refused: Signal<Out, bool>,
    /// It is legal, and not in force.
    pub pending: Signal<Out, bool>,
    /// Puts it in force. This may be high only with `pending`, and not in two clocks running.
    pub take: Signal<In, bool>,
    pub in_force: Signal<Out, Mode>,
    widened: Signal<Local, Word<4>>,
    asked: DataReg<Mode>,
    /// `asked` a clock later, and whether it has just changed.
    candidate: DataReg<Mode>,
    changed: Reg<bool>,
    /// The frame length is divided by the depth, a bit a clock.
    steps: Counter,
    loading: Reg<bool>,
    judging: Reg<bool>,
    quotient: DataReg<Word<12>>,
    remainder: DataReg<Word<3>>,
    fields_fit: DataReg<bool>,
    length_fits: DataReg<bool>,
    checked: Reg<bool>,
    legal: Reg<bool>,
    differs: Reg<bool>,
    current: Reg<Mode>,
    first: Constant<Mode>,
    least: Constant<Word<12>>,
    most: Constant<Word<12>>,
}

impl ModeKeeper {
    pub fn new(modes: &Modes) -> Self {
        let first = Mode::from(u128::from(modes::word(&modes.first)));
        parts!(ModeKeeper {
            changed: Reg::reset_to(true),
            steps: Counter::new(12),
            loading: Reg::reset_to(true),
            current: Reg::reset_to(first),
            first: Constant::new(first),
            least: constant(*modes.lengths.start()),
            most: constant(*modes.lengths.end()),
        })
    }
}

impl Logic for ModeKeeper {
    #[hdl_gen]
    fn update(&mut self) {
        self.asked.d.next = self.wanted.val();
        if self.clock.val().rst | !bit_cast::<25>(self.wanted.val()).any() {
            self.asked.d.next = self.first.val();
        }
        self.candidate.d.next = self.asked.q.val();
        self.changed.d.next = self.asked.q.val() != self.candidate.q.val();

        self.loading.d.next = self.changed.q.val() | self.steps.last.val();
        self.judging.d.next = !self.changed.q.val() & !self.loading.q.val() & self.steps.last.val();
        self.steps.clock.next.rst = self.loading.q.val();
        self.steps.step.next = true;
        self.widened.next =
            (bit_cast::<4>(self.remainder.q.val()) << 1) | self.quotient.q.val().get_bit(11);
        self.quotient.d.next = self.quotient.q.val() << 1;
        self.remainder.d.next = self.widened.val().get_bits::<3>(0);
        if self.loading.q.val() {
            self.quotient.d.next = self.candidate.q.val().frame_bytes;
            self.remainder.d.next = 0.into();
        } else if self.widened.val() >= self.candidate.q.val().interleave {
            self.quotient.d.next = (self.quotient.q.val() << 1) | 1;
            self.remainder.d.next =
                (self.widened.val() - self.candidate.q.val().interleave).get_bits::<3>(0);
        }
        self.length_fits.d.next = (self.candidate.q.val().frame_bytes >= self.least.val())
            & (self.candidate.q.val().frame_bytes <= self.most.val());
        self.fields_fit.d.next = !self.candidate.q.val().rs.all()
            & !self.candidate.q.val().randomizer.all()
            & (self.candidate.q.val().conv < 6)
            & self.candidate.q.val().interleave.any()
            & (self.candidate.q.val().interleave < 9)
            & (self.candidate.q.val().rs.any()
                | ((self.candidate.q.val().interleave == 1)
                    & !self.candidate.q.val().conventional));
        if self.judging.q.val() {
            self.checked.d.next = true;
            // A codeword holds fewer than 224 or 240 bytes, which start with three or four ones.
            self.legal.d.next = self.fields_fit.q.val()
                & self.length_fits.q.val()
                & !(self.candidate.q.val().rs.any()
                    & (self.remainder.q.val().any()
                        | self.quotient.q.val().get_bits::<4>(8).any()
                        | (self.quotient.q.val().get_bits::<3>(5).all()
                            & (self.quotient.q.val().get_bit(4)
                                | self.candidate.q.val().rs.get_bit(0)))));
        }
        if self.changed.q.val() {
            self.checked.d.next = false;
        }
        self.unsure.next = self.changed.q.val() | !self.checked.q.val();
        self.refused.next = self.checked.q.val() & !self.legal.q.val();
        self.differs.d.next = self.candidate.q.val() != self.current.q.val();
        self.pending.next = !self.unsure.val() & self.legal.q.val() & self.differs.q.val();
        if self.take.val() {
            self.current.d.next = self.candidate.q.val();
        }
        self.in_force.next = self.current.q.val();
    }
}
