//! From split-phase chips to soft symbols.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::split_phase::Joiner as Rules;

/// Gives half the difference of each symbol's two chips, and finds which chips belong together.
///
/// The two chips of a symbol differ. The other pairing scores a point for each pair of equal signs
/// in the present one, and loses one for each of its own. It takes over with a lead, or after a
/// streak without a loss. Each stream starts with the first chip of a symbol.
///
/// **Latency:** three clocks. **Throughput:** a beat a clock.
#[derive(LogicBlock, Parts)]
pub struct ChipJoiner {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// One or two soft chips; `tlast` ends the stream. `tready` is that of `m_axis`.
    pub s_axis: Sink<16>,
    /// One soft symbol.
    pub m_axis: Source<16>,
    /// Whether a single chip waits in `first` for the second of its pair.
    half_full: Reg<bool>,
    /// Three stages: a pair of chips, the chips of a symbol, and that symbol.
    valid: Reg<Word<3>>,
    last: DataReg<Word<3>>,
    first: DataReg<Word<8>>,
    second: DataReg<Word<8>>,
    leading: DataReg<Word<8>>,
    trailing: DataReg<Word<8>>,
    symbol: DataReg<Word<8>>,
    /// The second chip of the last pair.
    previous: Reg<Word<8>>,
    /// Whether a symbol starts with the second chip of a pair.
    is_late: Reg<bool>,
    score: Reg<Word<8>>,
    streak: Reg<Word<6>>,
    /// Whether the signs are equal in the present pairing, and in the other.
    present_fails: Signal<Local, bool>,
    other_fails: Signal<Local, bool>,
    lead_bit: Constant<Int>,
    streak_bit: Constant<Int>,
    wide: Constant<bool>,
}

impl ChipJoiner {
    /// A joiner if an input beat has `chips`, one or two.
    pub fn of(chips: Option<usize>) -> Vec<Self> {
        let joiner = |chips: usize| {
            parts!(ChipJoiner {
                lead_bit: int(clog2(Rules::LEAD)),
                streak_bit: int(clog2(Rules::STREAK)),
                wide: Constant::new(chips == 2),
            })
        };
        chips.into_iter().map(joiner).collect()
    }
}

impl Logic for ChipJoiner {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.valid.q.val().get_bit(2);
        self.m_axis.tlast.next = self.last.q.val().get_bit(2);
        self.m_axis.tdata.next = bit_cast::<16>(self.symbol.q.val());
        self.present_fails.next = !(self.first.q.val() ^ self.second.q.val()).get_bit(7);
        self.other_fails.next = !(self.previous.q.val() ^ self.first.q.val()).get_bit(7);
        if self.is_late.q.val() {
            self.present_fails.next = self.other_fails.val();
            self.other_fails.next = !(self.first.q.val() ^ self.second.q.val()).get_bit(7);
        }

        if self.m_axis.tready.val() {
            self.valid.d.next = (self.valid.q.val() << 1)
                | (self.s_axis.tvalid.val()
                    & (self.wide.val() | self.half_full.q.val() | self.s_axis.tlast.val()));
            self.last.d.next =
                (self.last.q.val() << 1) | (self.s_axis.tvalid.val() & self.s_axis.tlast.val());
            if self.s_axis.tvalid.val() {
                if self.wide.val() {
                    self.first.d.next = self.s_axis.tdata.val().get_bits::<8>(0);
                    self.second.d.next = self.s_axis.tdata.val().get_bits::<8>(8);
                } else if self.half_full.q.val() {
                    self.second.d.next = self.s_axis.tdata.val().get_bits::<8>(0);
                    self.half_full.d.next = false;
                } else {
                    self.first.d.next = self.s_axis.tdata.val().get_bits::<8>(0);
                    self.second.d.next = 0.into();
                    self.half_full.d.next = !self.s_axis.tlast.val();
                }
            }
            self.leading.d.next = self.first.q.val();
            self.trailing.d.next = self.second.q.val();
            if self.is_late.q.val() {
                self.leading.d.next = self.previous.q.val();
                self.trailing.d.next = self.first.q.val();
            }
            self.symbol.d.next = (self.leading.q.val().to_signed_bits().get_bits::<9>(0)
                - self.trailing.q.val().to_signed_bits().get_bits::<9>(0))
            .get_bits::<8>(1);
        }

        if self.m_axis.tready.val() & self.valid.q.val().get_bit(0) {
            self.previous.d.next = self.second.q.val();
            if self.other_fails.val() {
                self.streak.d.next = 0.into();
                if !self.present_fails.val() & self.score.q.val().any() {
                    self.score.d.next = self.score.q.val() - 1;
                }
            } else if self.present_fails.val() {
                self.streak.d.next = self.streak.q.val() + 1;
                self.score.d.next = self.score.q.val() + 1;
            }
            if self.score.q.val().get_bit(self.lead_bit.val().index())
                | self.streak.q.val().get_bit(self.streak_bit.val().index())
                | self.last.q.val().get_bit(0)
            {
                self.is_late.d.next = !self.is_late.q.val() & !self.last.q.val().get_bit(0);
                self.score.d.next = 0.into();
                self.streak.d.next = 0.into();
            }
            if self.last.q.val().get_bit(0) {
                self.previous.d.next = 0.into();
            }
        }
    }
}
