//! FARM-1 (CCSDS 232.1-B-2, section 6), which lets the frames of one virtual channel pass in order.

use super::{Clcw, Command};

/// The state machine. Its states Open, Wait and Lockout are the flags of its CLCW.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Farm {
    half_window: usize,
    clcw: Clcw,
}

impl Farm {
    /// An open FARM with an even window, which expects the sequence number `expected` first.
    pub fn new(channel: usize, window: usize, expected: u8) -> Self {
        Self { half_window: window / 2, clcw: Clcw { channel, expected, ..Clcw::default() } }
    }

    /// Its report (E11).
    pub fn clcw(&self) -> Clcw {
        self.clcw
    }

    /// Takes a valid Type-AD frame (E1 to E5), and says whether it is accepted.
    pub fn sequenced(&mut self, number: u8, buffer_free: bool) -> bool {
        let state = &mut self.clcw;
        if state.lockout {
            return false;
        }
        match usize::from(number.wrapping_sub(state.expected)) {
            0 if buffer_free && !state.wait => {
                (state.expected, state.retransmit) = (number.wrapping_add(1), false);
                return true;
            }
            0 => (state.retransmit, state.wait) = (true, true),
            ahead if ahead < self.half_window => state.retransmit = true,
            ahead if ahead >= 256 - self.half_window => {}
            _ => state.lockout = true,
        }
        false
    }

    /// Takes a valid Type-BD frame (E6), which is always accepted.
    pub fn expedited(&mut self) {
        self.clcw.farm_b = (self.clcw.farm_b + 1) % 4;
    }

    /// Takes a valid Type-BC frame (E7 and E8).
    pub fn control(&mut self, command: Command) {
        self.expedited();
        let state = &mut self.clcw;
        match command {
            Command::Unlock => state.lockout = false,
            Command::SetVr(_) if state.lockout => return,
            Command::SetVr(number) => state.expected = number,
        }
        (state.retransmit, state.wait) = (false, false);
    }

    /// Learns that a buffer has been released (E10).
    pub fn release(&mut self) {
        self.clcw.wait = false;
    }
}
