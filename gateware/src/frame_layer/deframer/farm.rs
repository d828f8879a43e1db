//! FARM-1, the frame acceptance and reporting mechanism (CCSDS 232.1-B-2).

use spacefec_hdl::prelude::*;

use super::checker::{Arrival, Service};

/// The fields of a CLCW that the FARM gives: its low 14 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Report {
    /// V(R).
    pub expected: Word<8>,
    pub spare: bool,
    pub farm_b: Word<2>,
    pub retransmit: bool,
    pub wait: bool,
    pub lockout: bool,
}

/// The FARM of one virtual channel. It starts open, and expects the number 0. Its state is in its
/// flags: Lockout, else Wait, else Open.
///
/// **Latency:** it decides in the clock of `arrival.valid`, and `accepts` follows in the next.
/// `arrival.number` must have stood for two clocks.
#[derive(LogicBlock, Parts)]
pub struct Farm {
    pub clock: Signal<In, Domain>,
    /// A frame, which is valid only if it is this channel's.
    pub arrival: Signal<In, Arrival>,
    /// The frame has all been stored, and it leaves room enough for an expedited one.
    pub is_stored: Signal<In, bool>,
    pub leaves_room: Signal<In, bool>,
    /// The buffer is empty.
    pub released: Signal<In, bool>,
    /// High for one clock if the frame's data is to be delivered.
    pub accepts: Signal<Out, bool>,
    pub report: Signal<Out, Report>,
    state: Reg<Report>,
    /// N(S) less V(R), and where that lies in the window.
    distance: DataReg<Word<8>>,
    is_next: DataReg<bool>,
    is_ahead: DataReg<bool>,
    is_behind: DataReg<bool>,
    accepted: Reg<bool>,
    half: Constant<Word<8>>,
    behind_from: Constant<Word<8>>,
}

impl Farm {
    pub fn new(window: usize) -> Self {
        parts!(Farm { half: constant(window / 2), behind_from: constant(256 - window / 2) })
    }
}

impl Logic for Farm {
    #[hdl_gen]
    fn update(&mut self) {
        self.distance.d.next = self.arrival.val().number - self.state.q.val().expected;
        self.is_next.d.next = !self.distance.q.val().any();
        self.is_ahead.d.next = self.distance.q.val() < self.half.val();
        self.is_behind.d.next = self.distance.q.val() >= self.behind_from.val();
        self.accepted.d.next = false;
        self.state.d.next.spare = false;
        if self.released.val() {
            self.state.d.next.wait = false; // E10
        }
        if self.arrival.val().valid {
            match self.arrival.val().service {
                Service::Sequenced => {
                    if !self.is_ahead.q.val() {
                        // E4 and E5
                        self.state.d.next.lockout =
                            self.state.q.val().lockout | !self.is_behind.q.val();
                    } else if !self.state.q.val().lockout & !self.state.q.val().wait {
                        self.state.d.next.retransmit = true; // E3
                        if self.is_next.q.val() & self.is_stored.val() & self.leaves_room.val() {
                            self.accepted.d.next = true; // E1
                            self.state.d.next.expected = self.state.q.val().expected + 1;
                            self.state.d.next.retransmit = false;
                        } else if self.is_next.q.val() {
                            self.state.d.next.wait = true; // E2
                        }
                    }
                }
                Service::Expedited => {
                    self.accepted.d.next = self.is_stored.val(); // E6
                    self.state.d.next.farm_b = self.state.q.val().farm_b + self.is_stored.val();
                }
                Service::Unlock => {
                    self.state.d.next.farm_b = self.state.q.val().farm_b + 1; // E7
                    self.state.d.next.retransmit = false;
                    self.state.d.next.wait = false;
                    self.state.d.next.lockout = false;
                }
                Service::SetVr => {
                    self.state.d.next.farm_b = self.state.q.val().farm_b + 1; // E8
                    if !self.state.q.val().lockout {
                        self.state.d.next.expected = self.arrival.val().number;
                        self.state.d.next.retransmit = false;
                        self.state.d.next.wait = false;
                    }
                }
            }
        }
        self.accepts.next = self.accepted.q.val();
        self.report.next = self.state.q.val();
    }
}
