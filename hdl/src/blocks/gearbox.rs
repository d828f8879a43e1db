//! Regroups a stream of symbols into beats of another width.

use super::*;
use crate::language::*;

/// Takes beats of up to 16 symbols and gives beats of exactly `width`, a power of two up to 16.
///
/// On both sides the symbols lie in the low bits of `tdata`, the first of them highest. `tlast`
/// marks the beat that holds the last symbol of a marked input beat; the next unit's symbols may
/// follow in the same beat.
///
/// **Latency:** two clocks. **Throughput:** a beat a clock on the narrower side.
#[derive(LogicBlock, Parts)]
pub struct Gearbox {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Symbols in.
    pub s_axis: Sink<16>,
    /// How many fewer symbols than the most this beat has. They lack at its low end, as zeros.
    pub missing: Signal<In, Word<5>>,
    /// Completes a partial beat with zeros, in a clock in which no input is offered.
    pub flush: Signal<In, bool>,
    /// Symbols out.
    pub m_axis: Source<16>,
    /// Whether any symbol has yet to reach the output register.
    pub holding: Signal<Out, bool>,
    whole: Signal<Local, bool>,
    /// The symbols held beyond whole beats.
    rest: Signal<Local, Word<5>>,
    sent: Signal<Local, bool>,
    /// The symbols that stay after this clock, and their number.
    staying: Signal<Local, Word<32>>,
    left: Signal<Local, Word<5>>,
    /// The symbols held, the first of them in the top bit, with zeros below the last.
    held: Reg<Word<32>>,
    level: Reg<Word<5>>,
    /// Whether a unit ends at the last symbol held, or within the first beat held.
    ends_at_tail: Reg<bool>,
    ends_in_head: Reg<bool>,
    out: Skid<16>,
    most: Constant<Word<5>>,
    width: Constant<Word<5>>,
    /// The bits of a level below one beat, and those that a level can have at all.
    partial: Constant<Word<5>>,
    possible: Constant<Word<5>>,
    /// The bits of `held` that can hold a symbol.
    capacity: Constant<Word<32>>,
}

impl Gearbox {
    /// A gearbox whose input beats all have `symbols` symbols. Tie `missing` to 0.
    pub fn new(symbols: usize, width: usize) -> Self {
        Self::in_steps(symbols, width, 1 << symbols.trailing_zeros().min(width.ilog2()))
    }

    /// A gearbox whose input beats have up to `most` symbols.
    pub fn variable(most: usize, width: usize) -> Self {
        Self::in_steps(most, width, 1)
    }

    /// `step` divides every level, which spares the shifter its finer stages.
    fn in_steps(most: usize, width: usize, step: usize) -> Self {
        assert!(width.is_power_of_two() && width <= 16 && (1..=16).contains(&most));
        let capacity = width - step + most;
        parts!(Gearbox {
            out: Skid::sized(width),
            most: constant(most),
            width: constant(width),
            partial: constant(width - step),
            possible: constant((capacity + 1).next_power_of_two() - step),
            capacity: constant(u32::MAX << (32 - capacity)),
        })
    }
}

impl Logic for Gearbox {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.holding.next = self.level.q.val().any();

        self.whole.next = (self.level.q.val() & -self.width.val()).any();
        self.rest.next = self.level.q.val() & self.partial.val();
        self.out.s_axis.tvalid.next = self.whole.val();
        self.out.s_axis.tdata.next = (self.held.q.val() >> -self.width.val()).get_bits::<16>(0);
        self.out.s_axis.tlast.next = self.ends_in_head.q.val()
            | (self.ends_at_tail.q.val() & (self.level.q.val() == self.width.val()));
        self.sent.next = self.whole.val() & self.out.s_axis.tready.val();
        self.staying.next = self.held.q.val();
        self.left.next = self.level.q.val();
        if self.sent.val() {
            self.staying.next = self.held.q.val() << self.width.val();
            self.left.next = self.level.q.val() - self.width.val();
            self.ends_in_head.d.next = false;
        }

        // Less than a beat stays if there is less than one, or less than two and one leaves.
        self.s_axis.tready.next = !self.whole.val()
            | (self.out.s_axis.tready.val()
                & !(self.level.q.val() & -(self.width.val() << 1)).any());
        if self.s_axis.tvalid.val() & self.s_axis.tready.val() {
            self.staying.next = self.staying.val()
                | ((bit_cast::<32>(self.s_axis.tdata.val()) << -self.most.val())
                    >> self.rest.val());
            self.left.next = self.rest.val() + (self.most.val() - self.missing.val());
            self.ends_at_tail.d.next = self.s_axis.tlast.val();
            self.ends_in_head.d.next = self.rest.val().any()
                & (self.ends_at_tail.q.val() | (self.ends_in_head.q.val() & !self.whole.val()));
        } else if self.flush.val() & self.holding.val() & !self.whole.val() {
            self.left.next = self.width.val();
        }
        self.held.d.next = self.staying.val() & self.capacity.val();
        self.level.d.next = self.left.val() & self.possible.val();
    }
}

/// A [`Gearbox`] for a [`Chain`]: its beats are all alike, and its units are whole output beats.
#[derive(LogicBlock, Parts, Core)]
pub struct Regroup {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Symbols in.
    pub s_axis: Sink<16>,
    /// Symbols out.
    pub m_axis: Source<16>,
    gearbox: Gearbox,
}

impl Regroup {
    /// Turns beats of `symbols` symbols into beats of `width`.
    pub fn new(symbols: usize, width: usize) -> Self {
        parts!(Regroup { gearbox: Gearbox::new(symbols, width) })
    }
}

impl Logic for Regroup {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.gearbox.s_axis);
        axis::link(&mut self.m_axis, &mut self.gearbox.m_axis);
        self.gearbox.missing.next = 0.into();
        self.gearbox.flush.next = false;
    }
}
