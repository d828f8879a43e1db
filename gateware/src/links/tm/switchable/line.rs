//! From bytes to symbols: NRZ-M and the convolutional code, a symbol a clock.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::{ConvolutionalCode, G1, G2, Order, Rate};
use spacefec_model::options::Choice;

/// What is to be done with a byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Handling {
    /// As in the mode.
    pub conv: Word<3>,
    pub nrz_m: bool,
    /// It opens a mode: the level, the code's state and the puncturing start anew.
    pub restarts: bool,
    /// Its symbols carry the time strobe.
    pub timed: bool,
}

/// What a bit sends, at one place in the puncturing pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Sent {
    first: bool,
    second: bool,
    ends_period: bool,
}

/// NRZ-M and the convolutional code at any rate (CCSDS 101.0-B-6, 2.1 and 2.2). Each byte brings
/// its own mode, so a change leaves no gap.
#[derive(LogicBlock, Parts)]
pub struct LineCoder {
    pub clock: Signal<In, Domain>,
    /// `tuser` is a [`Handling`].
    pub s_axis: Sink<8, 6>,
    /// Symbols; `tuser` is the time strobe.
    pub m_axis: Source<1, 1>,
    /// Whether anything has yet to leave.
    pub busy: Signal<Out, bool>,
    advances: Signal<Local, bool>,
    arriving: Signal<Local, Handling>,
    sent: Signal<Local, Sent>,
    newest: Signal<Local, bool>,
    /// The byte at work, and a one for each of its bits that is left.
    bits: DataReg<Word<8>>,
    left: Reg<Word<8>>,
    handling: DataReg<Handling>,
    ends_cadu: DataReg<bool>,
    level: Reg<bool>,
    phase: Reg<Word<3>>,
    pattern: Table<6, 3>,
    /// The last seven bits, the newest highest, and which of their two symbols have yet to leave.
    window: DataReg<Word<7>>,
    first: Reg<bool>,
    second: Reg<bool>,
    is_coded: DataReg<bool>,
    inverts: DataReg<bool>,
    last: DataReg<bool>,
    timed: DataReg<bool>,
    out: Skid<1, 1>,
    g1: Constant<Word<7>>,
    g2: Constant<Word<7>>,
}

impl Default for LineCoder {
    fn default() -> Self {
        let entry = |index: usize| {
            let rate = (index >> 3).checked_sub(1).and_then(|number| Rate::ALL.get(number));
            let code = rate.and_then(|&rate| ConvolutionalCode::new(rate, Order::Ccsds).ok());
            let (pattern, phase) = (code.map_or(&[][..], |code| code.puncturing()), index % 8);
            let [first, second] = pattern.get(phase).copied().unwrap_or([true, false]);
            Sent { first, second, ends_period: phase + 1 >= pattern.len() }.to_number()
        };
        parts!(LineCoder {
            pattern: Table::new((0..64).map(entry)),
            g1: constant(G1),
            g2: constant(G2),
        })
    }
}

impl Logic for LineCoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.out.s_axis.tvalid.next = self.first.q.val() | self.second.q.val();
        self.out.s_axis.tlast.next =
            self.last.q.val() & !(self.first.q.val() & self.second.q.val());
        self.out.s_axis.tuser.next = bit_cast::<1>(self.timed.q.val());
        self.out.s_axis.tdata.next = self.window.q.val().get_bits::<1>(6);
        if !self.first.q.val() {
            self.out.s_axis.tdata.next =
                bit_cast::<1>((self.window.q.val() & self.g2.val()).xor() ^ self.inverts.q.val());
        } else if self.is_coded.q.val() {
            self.out.s_axis.tdata.next = bit_cast::<1>((self.window.q.val() & self.g1.val()).xor());
        }
        self.busy.next =
            self.left.q.val().get_bit(0) | self.out.s_axis.tvalid.val() | self.m_axis.tvalid.val();

        self.advances.next =
            self.out.s_axis.tready.val() & !(self.first.q.val() & self.second.q.val());
        self.s_axis.tready.next = self.advances.val() & !self.left.q.val().get_bit(1);
        self.arriving.next = self.s_axis.tuser.val().into();
        self.pattern.x.next =
            (bit_cast::<6>(self.handling.q.val().conv) << 3) | bit_cast::<6>(self.phase.q.val());
        self.sent.next = self.pattern.y.val().into();
        self.newest.next =
            self.bits.q.val().get_bit(7) ^ (self.handling.q.val().nrz_m & self.level.q.val());
        if self.out.s_axis.tready.val() {
            self.first.d.next = false;
        }
        if self.advances.val() {
            self.first.d.next = self.left.q.val().get_bit(0) & self.sent.val().first;
            self.second.d.next = self.left.q.val().get_bit(0) & self.sent.val().second;
            self.is_coded.d.next = self.handling.q.val().conv.any();
            self.inverts.d.next = self.handling.q.val().conv == 1;
            self.timed.d.next = self.handling.q.val().timed;
            self.last.d.next = self.ends_cadu.q.val() & !self.left.q.val().get_bit(1);
            self.bits.d.next = self.bits.q.val() << 1;
            self.left.d.next = self.left.q.val() >> 1;
            self.handling.d.next.restarts = false;
            if self.left.q.val().get_bit(0) {
                self.window.d.next = (self.window.q.val() >> 1).replace_bit(6, self.newest.val());
                if self.handling.q.val().restarts {
                    self.window.d.next = bit_cast::<7>(self.newest.val()) << 6;
                }
                self.level.d.next = self.newest.val();
                self.phase.d.next = self.phase.q.val() + 1;
                if self.sent.val().ends_period {
                    self.phase.d.next = 0.into();
                }
            }
            if !self.left.q.val().get_bit(1) {
                self.bits.d.next = self.s_axis.tdata.val();
                self.handling.d.next = self.arriving.val();
                self.ends_cadu.d.next = self.s_axis.tlast.val();
                self.left.d.next =
                    bit_cast::<1>(self.s_axis.tvalid.val()).to_signed_bits().get_bits::<8>(0);
                if self.arriving.val().restarts {
                    self.level.d.next = false;
                    self.phase.d.next = 0.into();
                }
            }
        }
    }
}
