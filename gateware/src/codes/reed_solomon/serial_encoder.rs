//! The Reed-Solomon encoder whose code can change from frame to frame.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::{Basis, ReedSolomonCode, Strength, field};

/// The power of alpha whose powers the dual basis is dual to (3.2(11)).
const DUAL_EXPONENT: usize = 117;

/// Berlekamp's bit-serial encoder (CCSDS 101.0-B-6, annex A), for both codes, both bases and any
/// depth up to 8. Those inputs may change only between codeblocks.
///
/// In the dual basis, one bit of the feedback's product with any constant is a sum of the feedback's
/// bits, and the next bit is the same sum after a shift. So a word of the RAM holds one bit of each
/// symbol of a codeword's division register, and a byte takes eight words. A codeblock's first bytes
/// take the RAM for zeros, so nothing has to be cleared and no upset outlasts its codeblock.
///
/// **Throughput:** a byte in [`Self::CLOCKS_A_BYTE`] clocks, and in two without a code.
#[derive(LogicBlock, Parts)]
pub struct SerialRsEncoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// 0 for no code, 1 for E = 16 and 2 for E = 8.
    pub code: Signal<In, Word<2>>,
    /// The interleaving depth.
    pub depth: Signal<In, Word<4>>,
    /// Whether symbols are in the conventional basis.
    pub conventional: Signal<In, bool>,
    /// Frames whose length is a multiple of the depth.
    pub s_axis: Sink<8>,
    /// Codeblocks.
    pub m_axis: Source<8>,
    /// Whether it has nothing to do until another byte comes.
    pub idle: Signal<Out, bool>,
    starts: Signal<Local, bool>,
    reading: Signal<Local, bool>,
    /// A byte is being worked in, and for how many clocks.
    busy: Reg<bool>,
    clocks: Counter,
    writing: Reg<bool>,
    written_at: DataReg<Word<6>>,
    /// All eight words are written.
    storing: Reg<bool>,
    /// The codeword whose turn it is, and whether it is the last.
    lane: Reg<Word<3>>,
    last_lane: DataReg<bool>,
    /// No codeword has had two bytes yet.
    fresh: Reg<bool>,
    /// The frame is over, and so many check symbols of each codeword have left.
    checking: Reg<bool>,
    rounds: Reg<Word<5>>,
    feedback: DataReg<Word<8>>,
    shifted: XorMatrix<8, 8>,
    /// A bit of the feedback's product with each coefficient, for E = 16 and for E = 8.
    multipliers: Vec<XorMatrix<8, 32>>,
    products: DataReg<Word<32>>,
    state: Ram<6, 32>,
    /// The highest symbol of each division register, which is needed whole.
    gathered: DataReg<Word<8>>,
    highest: Ram<3, 8>,
    top: DataReg<Word<8>>,
    to_dual: XorMatrix<8, 8>,
    from_dual: XorMatrix<8, 8>,
    valid: Reg<bool>,
    data: DataReg<Word<8>>,
    last: DataReg<bool>,
    /// The byte at work came with `tlast`.
    ends_frame: DataReg<bool>,
}

impl SerialRsEncoder {
    /// The clocks from one byte to the next.
    pub const CLOCKS_A_BYTE: usize = 13;
}

impl Default for SerialRsEncoder {
    fn default() -> Self {
        let times = |factor: u8, dual: u128| {
            u128::from(field::to_dual(field::multiply(factor, field::from_dual(dual as u8))))
        };
        let multiplier = |strength| {
            let code = ReedSolomonCode::new(strength, 1, Basis::Dual, None).expect("it is legal");
            let (generator, count) = (code.generator(), code.check_symbols());
            let bit = move |dual, i: usize| times(generator[i], dual) >> 7 << (32 - count + i);
            XorMatrix::new(|dual| (0..count).map(|i| bit(dual, i)).sum())
        };
        parts!(SerialRsEncoder {
            clocks: Counter::new(Self::CLOCKS_A_BYTE - 1),
            fresh: Reg::reset_to(true),
            shifted: XorMatrix::new(|dual| times(field::alpha(DUAL_EXPONENT), dual)),
            multipliers: [Strength::E16, Strength::E8].map(multiplier).into(),
            state: Ram::new(64),
            highest: Ram::new(8),
            to_dual: XorMatrix::new(|byte| field::to_dual(byte as u8).into()),
            from_dual: XorMatrix::new(|byte| field::from_dual(byte as u8).into()),
        })
    }
}

impl Logic for SerialRsEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tdata.next = self.data.q.val();
        self.m_axis.tlast.next = self.last.q.val();
        self.idle.next = !self.busy.q.val() & !self.valid.q.val() & !self.checking.q.val();
        self.s_axis.tready.next = self.idle.val();
        self.starts.next = !self.busy.q.val()
            & !self.valid.q.val()
            & (self.checking.q.val() | self.s_axis.tvalid.val());
        self.valid.d.next = self.starts.val() | (self.valid.q.val() & !self.m_axis.tready.val());
        self.busy.d.next = (self.starts.val() & (self.code.val().any() | self.checking.q.val()))
            | (self.busy.q.val() & !self.clocks.last.val());
        self.clocks.clock.next.rst = !self.busy.q.val();
        self.clocks.step.next = true;

        self.to_dual.x.next = self.s_axis.tdata.val();
        self.from_dual.x.next = self.top.q.val();
        self.shifted.x.next = self.feedback.q.val();
        self.feedback.d.next = self.shifted.y.val();
        if !self.busy.q.val() {
            self.ends_frame.d.next = !self.checking.q.val() & self.s_axis.tlast.val();
            self.feedback.d.next = self.s_axis.tdata.val() ^ self.top.q.val();
            if self.checking.q.val() {
                self.feedback.d.next = 0.into();
            } else if self.conventional.val() {
                self.feedback.d.next = self.to_dual.y.val() ^ self.top.q.val();
            }
        }
        if !self.valid.q.val() & !self.busy.q.val() {
            self.data.d.next = self.s_axis.tdata.val();
            self.last.d.next = self.s_axis.tlast.val() & !self.code.val().any();
            if self.checking.q.val() {
                self.data.d.next = self.top.q.val();
                if self.conventional.val() {
                    self.data.d.next = self.from_dual.y.val();
                }
                self.last.d.next = self.last_lane.q.val()
                    & self.rounds.q.val().get_bits::<4>(0).all()
                    & (self.rounds.q.val().get_bit(4) | self.code.val().get_bit(1));
            }
        }

        self.multipliers[0].x.next = self.feedback.q.val();
        self.multipliers[1].x.next = self.feedback.q.val();
        self.products.d.next = self.multipliers[0].y.val();
        if self.code.val().get_bit(1) {
            self.products.d.next = self.multipliers[1].y.val();
        }
        self.reading.next = self.busy.q.val() & !self.clocks.count.val().get_bit(3);
        self.writing.d.next = self.reading.val();
        self.storing.d.next = self.writing.q.val() & !self.reading.val();
        self.written_at.d.next = (bit_cast::<6>(self.lane.q.val()) << 3)
            | bit_cast::<6>(self.clocks.count.val().get_bits::<3>(0));
        self.state.read_enable.next = true;
        self.state.read_address.next = self.written_at.d.val();
        self.state.write_enable.next = self.writing.q.val();
        self.state.write_address.next = self.written_at.q.val();
        self.state.write_data.next = (self.state.read_data.val() << 1) ^ self.products.q.val();
        self.top.d.next = self.highest.read_data.val();
        if self.fresh.q.val() {
            self.state.write_data.next = self.products.q.val();
            self.top.d.next = 0.into();
        }
        self.gathered.d.next =
            (self.gathered.q.val() << 1) | self.state.write_data.val().get_bit(31);
        self.highest.write_enable.next = self.storing.q.val();
        self.highest.write_address.next = self.lane.q.val();
        self.highest.write_data.next = self.gathered.q.val();
        self.highest.read_enable.next = true;
        self.highest.read_address.next = self.lane.q.val();

        // An upset can make the depth more than there are lanes.
        self.last_lane.d.next =
            (bit_cast::<4>(self.lane.q.val()) + 1 >= self.depth.val()) | self.lane.q.val().all();
        self.rounds.clock.next.rst = !self.checking.q.val();
        if self.storing.q.val() {
            self.lane.d.next = self.lane.q.val() + 1;
            if self.last_lane.q.val() | self.ends_frame.q.val() | self.last.q.val() {
                self.lane.d.next = 0.into();
                self.fresh.d.next = self.last.q.val();
                self.rounds.d.next = self.rounds.q.val() + 1;
            }
            self.checking.d.next =
                self.ends_frame.q.val() | (self.checking.q.val() & !self.last.q.val());
        }
    }
}
