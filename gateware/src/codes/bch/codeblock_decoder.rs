//! The shift-register decoder of CCSDS 230.1-G-1, figure 6-3, in TED and SEC modes.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::bch::{Bch, Checks, HAMMING_GENERATOR, Mode};

/// How far from a codeblock's end `stall` can rise. It covers the symbols that are on their way.
const STALL_MARGIN: usize = 12;

/// Decodes codeblocks that arrive a bit at a time.
///
/// ```text
/// bit -+-> buffer register ----> held octets ------------> XOR -> m_axis
///      +-> syndrome register --> position location register -^
///      +-> even/odd detector --> decision
/// ```
///
/// The figure shifts a codeblock out as the next one comes in, so the last would never leave. Here
/// the information moves to a second register at the filler bit and leaves an octet at a time, and
/// the position location register advances eight places with each.
///
/// **Latency:** `decided` three clocks after the filler bit, and the first octet in the next.
/// **Throughput:** a bit a clock, with no gap between codeblocks; an octet in three clocks.
#[derive(LogicBlock, Parts)]
pub struct CodeblockDecoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether there is a bit in this clock.
    pub step: Signal<In, bool>,
    /// The received bit.
    pub bit: Signal<In, bool>,
    /// The next bit after this clock is a codeblock's first. It must be high during reset.
    pub restart: Signal<In, bool>,
    /// Whether to deliver nothing even of a codeblock that passes.
    pub veto: Signal<In, bool>,
    /// The bits of the present codeblock so far.
    pub position: Signal<Out, Word<6>>,
    /// The codeblock is near its end: no further symbol may set out while `busy` is high.
    pub late: Signal<Out, bool>,
    /// Octets of the last codeblock have yet to leave.
    pub busy: Signal<Out, bool>,
    /// High for one clock when the next five outputs describe a new codeblock.
    pub decided: Signal<Out, bool>,
    /// It was accepted, with or without a correction.
    pub passed: Signal<Out, bool>,
    /// One error was corrected.
    pub corrected: Signal<Out, bool>,
    /// PAR of table 8-3.
    pub parity: Signal<Out, bool>,
    /// Whether SYND is not zero.
    pub has_syndrome: Signal<Out, bool>,
    /// It has the checks of the tail sequence.
    pub tail: Signal<Out, bool>,
    /// The information octets; `tlast` marks a codeblock's last.
    pub m_axis: Source<8>,
    bits: Counter,
    in_error_control: Reg<bool>,
    near_end: Reg<bool>,

    /// One clock after a bit: what to do with it.
    coded_bit: DataReg<bool>,
    is_information: DataReg<bool>,
    is_filler: Reg<bool>,
    divide: DataReg<bool>,
    clear: DataReg<bool>,
    buffer: DataReg<Word<56>>,
    syndrome: DataReg<Word<6>>,
    even_odd: DataReg<bool>,
    /// Whether each syndrome is that of a single error in a codeblock of this length.
    locates: Table<6, 1>,

    /// Two clocks after the filler bit: its codeblock's checks.
    judging: Reg<bool>,
    odd: Reg<bool>,
    nonzero: Reg<bool>,
    located: DataReg<bool>,
    like_tail: DataReg<bool>,

    /// Three clocks after: the decision.
    judged: Reg<bool>,
    delivering: Reg<bool>,
    good: DataReg<bool>,
    correcting: DataReg<bool>,

    /// The enable of `held`, straight from a register because it has 56 loads.
    advance: DataReg<bool>,
    held: DataReg<Word<56>>,
    location: DataReg<Word<6>>,
    eight_places: XorMatrix<6, 6>,
    /// For each bit of the octet on offer, the value of `location` that points at it.
    places: Vec<Constant<Word<6>>>,
    pointed_at: Signal<Local, Word<8>>,
    correction: DataReg<Word<8>>,
    /// A one for each octet that has yet to leave.
    remaining: Reg<Word<7>>,
    shifting: Reg<bool>,
    valid: Reg<bool>,

    last_information: Constant<Word<6>>,
    late_from: Constant<Word<6>>,
    top_octet: Constant<Int>,
    feedback: Constant<Word<6>>,
    tail_syndrome: Constant<Word<6>>,
    tail_odd: Constant<bool>,
    corrects: Constant<bool>,
    augmented: Constant<bool>,
    delivers_rejected: Constant<bool>,
}

impl CodeblockDecoder {
    /// A decoder that knows a tail sequence by its checks, and delivers only codeblocks that pass.
    /// Without a tail it delivers all.
    pub fn new(code: Bch, tail: Option<Checks>) -> Self {
        let (bits, octets) = (code.length.bits(), code.length.information_bytes());
        let times_x =
            |value: u128, _| (value << 1) ^ ((value >> 5) * u128::from(HAMMING_GENERATOR));
        let power = |degree: usize| (0..degree).fold(1, times_x);
        let singles: Vec<u128> = (0..bits - 1).map(power).collect();
        parts!(CodeblockDecoder {
            bits: Counter::new(bits),
            buffer: DataReg::sized(8 * octets),
            locates: Table::new((0..64).map(|value| singles.contains(&value).into())),
            held: DataReg::sized(8 * octets),
            eight_places: XorMatrix::new(|value| (0..8).fold(value, times_x)),
            places: singles[bits - 9..].iter().copied().map(constant).collect(),
            remaining: Reg::sized(octets),
            last_information: constant(bits - 9),
            late_from: constant(bits - STALL_MARGIN - 1),
            top_octet: int(8 * (octets - 1)),
            feedback: constant(HAMMING_GENERATOR & 0x3F),
            tail_syndrome: constant(tail.map_or(0, |tail| tail.syndrome)),
            tail_odd: Constant::new(tail.is_some_and(|tail| tail.odd)),
            corrects: Constant::new(code.mode.corrects()),
            augmented: Constant::new(code.mode == Mode::SecWithFillerAugmentation),
            delivers_rejected: Constant::new(tail.is_none()),
        })
    }
}

impl Logic for CodeblockDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        // The place in the codeblock. The first count that has all of a number's bits is that number.
        self.bits.step.next = self.step.val();
        self.bits.clock.next.rst = self.restart.val();
        self.in_error_control.clock.next.rst = self.restart.val();
        self.near_end.clock.next.rst = self.restart.val();
        self.position.next = self.bits.count.val().get_bits::<6>(0);
        self.late.next = self.near_end.q.val();
        if self.step.val() {
            self.in_error_control.d.next = !self.bits.last.val()
                & (self.in_error_control.q.val()
                    | ((self.position.val() & self.last_information.val())
                        == self.last_information.val()));
            self.near_end.d.next = !self.bits.last.val()
                & (self.near_end.q.val()
                    | ((self.position.val() & self.late_from.val()) == self.late_from.val()));
        }
        self.coded_bit.d.next = self.bit.val() ^ self.in_error_control.q.val();
        self.is_information.d.next = self.step.val() & !self.in_error_control.q.val();
        self.is_filler.d.next = self.step.val() & self.bits.last.val();
        self.divide.d.next = self.step.val() | self.restart.val();
        self.clear.d.next = self.bits.last.val() | self.restart.val();

        if self.is_information.q.val() {
            self.buffer.d.next = (self.buffer.q.val() << 1) | self.coded_bit.q.val();
        }
        if self.divide.q.val() {
            self.syndrome.d.next = ((self.syndrome.q.val() << 1) | self.coded_bit.q.val())
                ^ (self.feedback.val() & self.syndrome.q.val().to_signed_bits().get_bits::<6>(5));
            self.even_odd.d.next = self.even_odd.q.val() ^ self.coded_bit.q.val();
            if self.clear.q.val() {
                self.syndrome.d.next = 0.into();
                self.even_odd.d.next = false;
            }
        }

        // Tables 6-2 and 6-3. The filler bit has passed the parity bits' inverter.
        self.locates.x.next = self.syndrome.q.val();
        self.judging.d.next = self.is_filler.q.val();
        if self.is_filler.q.val() {
            self.odd.d.next = self.even_odd.q.val();
            self.nonzero.d.next = self.syndrome.q.val().any();
            self.located.d.next =
                self.locates.y.val().any() & (self.coded_bit.q.val() | !self.augmented.val());
            self.like_tail.d.next = (self.syndrome.q.val() == self.tail_syndrome.val())
                & !(self.even_odd.q.val() ^ self.tail_odd.val());
        }
        self.correcting.d.next = self.corrects.val() & self.odd.q.val() & self.located.q.val();
        self.good.d.next = self.correcting.d.val() | !(self.odd.q.val() | self.nonzero.q.val());
        self.judged.d.next = self.judging.q.val();
        self.delivering.d.next = self.judging.q.val()
            & !self.veto.val()
            & (self.good.d.val() | self.delivers_rejected.val());
        self.decided.next = self.judged.q.val();
        self.passed.next = self.good.q.val();
        self.corrected.next = self.correcting.q.val();
        self.tail.next = self.like_tail.q.val();
        self.parity.next = self.odd.q.val();
        self.has_syndrome.next = self.nonzero.q.val();

        // Each octet takes a clock to shift, one to find its correction, and one on offer.
        self.shifting.d.next = self.valid.q.val() & self.m_axis.tready.val();
        self.advance.d.next = self.is_filler.q.val() | self.shifting.d.val();
        if self.valid.q.val() {
            self.valid.d.next = !self.m_axis.tready.val();
        } else {
            self.valid.d.next = self.delivering.q.val()
                | (self.remaining.q.val().get_bit(0) & !self.shifting.q.val());
        }
        if self.advance.q.val() {
            self.held.d.next = self.held.q.val() << 8;
            if self.judging.q.val() {
                self.held.d.next = self.buffer.q.val();
            }
        }
        self.eight_places.x.next = self.location.q.val();
        if self.is_filler.q.val() {
            self.location.d.next = self.syndrome.q.val();
        } else if self.shifting.q.val() {
            self.location.d.next = self.eight_places.y.val();
        }
        if self.delivering.q.val() {
            self.remaining.d.next = 0x7F.into();
        } else if self.shifting.q.val() {
            self.remaining.d.next = self.remaining.q.val() >> 1;
        }
        self.pointed_at.next = 0.into();
        for i in 0..8 {
            self.pointed_at.next =
                self.pointed_at.val().replace_bit(i, self.location.q.val() == self.places[i].val());
        }
        self.correction.d.next = 0.into();
        if self.corrects.val() & self.correcting.q.val() {
            self.correction.d.next = self.pointed_at.val();
        }
        self.busy.next = self.remaining.q.val().get_bit(0);
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tlast.next = !self.remaining.q.val().get_bit(1);
        self.m_axis.tdata.next =
            self.held.q.val().get_bits::<8>(self.top_octet.val().index()) ^ self.correction.q.val();
    }
}
