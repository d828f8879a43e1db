//! The steps in which LDPC codewords are received.

use spacefec_hdl::prelude::*;

use super::delivery::{Ending, Progress};
use super::ldpc_start::Marked;
use super::tc_rx::Reception;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum State {
    /// Passes over entries until one ends a start sequence.
    Search,
    /// Lets go of all before the next codeword.
    Begin,
    /// Reads a codeword's symbols for a first time, to learn whether it is whole, and not a tail.
    Measure,
    /// Waits for the matchers.
    Settle,
    /// Goes back to the codeword's first symbol.
    Measured,
    /// Reads them again, for the decoder.
    Feed,
    Decode,
    /// Passes the message on.
    Deliver,
    /// Discards it.
    Discard,
    /// Ends the CLTU, and goes back to the first symbol that is not in it.
    Close,
}

/// Tells [`LdpcReception`](super::ldpc::LdpcReception) what to do, and how a CLTU ends.
#[derive(LogicBlock, Parts, Default)]
pub struct LdpcSteps {
    pub clock: Signal<In, Domain>,
    /// The memory's next entry, whether there is one, and whether it is taken.
    pub entry: Signal<In, Marked>,
    pub has_entry: Signal<In, bool>,
    pub taken: Signal<In, bool>,
    /// Whether it is a codeword's last, and whether the codeword that was measured is a tail.
    pub at_last: Signal<In, bool>,
    pub is_tail: Signal<In, bool>,
    /// Whether the decoder offers a message, whether that failed, and whether its last byte moves.
    pub decoded: Signal<In, bool>,
    pub failed: Signal<In, bool>,
    pub message_ends: Signal<In, bool>,
    pub progress: Signal<In, Progress>,
    /// Closes the CLTU at once.
    pub gives_up: Signal<In, bool>,
    pub now: Signal<Out, State>,
    pub state: Signal<Out, Reception>,
    pub accepts: Signal<Out, bool>,
    pub is_inverted: Signal<Out, bool>,
    pub reason: Signal<Out, Ending>,
    step: Reg<State>,
    active: Reg<bool>,
    inverted: DataReg<bool>,
    /// The stream ends with the codeword's last symbol.
    ends_stream: DataReg<bool>,
    accept: Reg<bool>,
    ending: DataReg<Ending>,
}

impl Logic for LdpcSteps {
    #[hdl_gen]
    fn update(&mut self) {
        self.now.next = self.step.q.val();
        self.accepts.next = self.accept.q.val();
        self.is_inverted.next = self.inverted.q.val();
        self.reason.next = self.ending.q.val();
        if self.step.q.val() != State::Search {
            self.state.next = Reception::Decode;
        } else if self.active.q.val() {
            self.state.next = Reception::Search;
        } else {
            self.state.next = Reception::Inactive;
        }
        self.accept.d.next = false;
        match self.step.q.val() {
            State::Search => {
                self.ends_stream.d.next = false;
                self.inverted.d.next = self.entry.val().inverted;
                if self.has_entry.val() {
                    self.active.d.next = !self.entry.val().end;
                    if !self.entry.val().end & self.entry.val().start {
                        self.step.d.next = State::Begin;
                    }
                }
            }
            State::Begin => {
                self.ending.d.next = Ending::Lost;
                self.step.d.next = State::Measure;
                if self.ends_stream.q.val() {
                    self.active.d.next = false;
                    self.step.d.next = State::Close;
                }
            }
            State::Measure => {
                if self.has_entry.val() {
                    self.ends_stream.d.next = self.entry.val().end;
                    if self.at_last.val() & self.entry.val().has_symbol {
                        self.step.d.next = State::Settle;
                    } else if self.entry.val().end {
                        self.step.d.next = State::Close;
                    }
                }
            }
            State::Settle => {
                self.ending.d.next = Ending::Tail;
                self.step.d.next = State::Measured;
            }
            State::Measured => {
                self.step.d.next = State::Feed;
                if self.is_tail.val() {
                    self.step.d.next = State::Close;
                }
            }
            State::Feed => {
                if self.taken.val() & self.at_last.val() {
                    self.step.d.next = State::Decode;
                }
            }
            State::Decode => {
                if self.decoded.val() & !self.progress.val().closing {
                    self.step.d.next = State::Discard;
                    if self.failed.val() {
                        self.ending.d.next = Ending::Rejected;
                    } else if self.progress.val().full {
                        self.ending.d.next = Ending::TooLong;
                    } else {
                        self.accept.d.next = true;
                        self.step.d.next = State::Deliver;
                    }
                }
            }
            State::Deliver => {
                if self.message_ends.val() {
                    self.step.d.next = State::Begin;
                }
            }
            State::Discard => {
                if self.message_ends.val() {
                    self.step.d.next = State::Close;
                }
            }
            State::Close => self.step.d.next = State::Search,
        }
        if self.gives_up.val() {
            self.ending.d.next = Ending::Rejected;
            self.step.d.next = State::Close;
        }
    }
}
