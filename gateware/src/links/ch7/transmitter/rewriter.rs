//! Turns chapter 11 packets (7.2.2.4.1) and TmNS messages (7.2.2.7) into source packets.

use spacefec_hdl::prelude::*;

use super::header_words::HeaderEncoder;
use super::trimmer::FillTrimmer;
use crate::links::ch7::header::PacketType;
use crate::links::ch7::optional;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    /// Passes the packets of other types.
    Idle,
    Collect,
    /// Works out the lengths.
    Settle,
    Emit,
    Body,
    /// Drops the fill behind a packet that has ended.
    Discard,
}

/// Holds back a packet's first 16 bytes and sends Golay words for 12 of them. The rest streams
/// through, while fill is cut and both checksums lose what was cut.
///
/// **Throughput:** a byte a clock, and about 20 clocks more for each packet that is rewritten.
#[derive(LogicBlock, Parts)]
pub struct Rewriter {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8, 3>,
    pub m_axis: Source<8, 3>,
    /// Whether a byte will come out without further input.
    pub busy: Signal<Out, bool>,
    /// Whether a packet ends within the bytes held back.
    pub drops: Signal<Out, bool>,
    content: Signal<Local, PacketType>,
    is_tmns: Signal<Local, bool>,
    moves: Signal<Local, bool>,
    state: Reg<State>,
    tmns: Reg<bool>,
    /// The bytes held back, the first of them lowest.
    header: DataReg<Word<128>>,
    /// The bytes collected, or the clocks spent settling.
    count: Reg<Word<4>>,
    encoder: HeaderEncoder,
    trimmer: Vec<FillTrimmer>,
    out: Skid<8, 3>,
    has_chapter_11: Constant<bool>,
    has_tmns: Constant<bool>,
}

impl Rewriter {
    pub fn new(has_chapter_11: bool, has_tmns: bool) -> Self {
        parts!(Rewriter {
            trimmer: optional(has_chapter_11, FillTrimmer::default),
            has_chapter_11: Constant::new(has_chapter_11),
            has_tmns: Constant::new(has_tmns),
        })
    }
}

impl Logic for Rewriter {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.busy.next = self.out.m_axis.tvalid.val()
            | (self.state.q.val() == State::Settle)
            | (self.state.q.val() == State::Emit);
        self.drops.next = false;
        self.moves.next = self.s_axis.tvalid.val() & self.out.s_axis.tready.val();
        self.content.next = self.s_axis.tuser.val().into();
        self.is_tmns.next = self.has_tmns.val() & (self.tmns.q.val() | !self.has_chapter_11.val());
        self.encoder.header.next = self.header.q.val();
        self.encoder.is_tmns.next = self.is_tmns.val();
        self.encoder.trailer_bytes.next = 0.into();
        self.encoder.restart.next = self.state.q.val() == State::Settle;
        self.encoder.advance.next =
            (self.state.q.val() == State::Emit) & self.out.s_axis.tready.val();
        for i in 0..self.trimmer.len() {
            self.trimmer[i].header.next = self.header.q.val().into();
            self.trimmer[i].restart.next = self.state.q.val() == State::Emit;
            self.trimmer[i].step.next = (self.state.q.val() == State::Body) & self.moves.val();
            self.trimmer[i].byte.next = self.s_axis.tdata.val();
            self.encoder.trailer_bytes.next = self.trimmer[i].trailer_bytes.val();
        }

        match self.state.q.val() {
            State::Idle => {
                self.count.d.next = 0.into();
                if self.s_axis.tvalid.val()
                    & ((self.has_chapter_11.val() & (self.content.val() == PacketType::Chapter11))
                        | (self.has_tmns.val() & (self.content.val() == PacketType::Tmns)))
                {
                    self.out.s_axis.tvalid.next = false;
                    self.s_axis.tready.next = false;
                    self.tmns.d.next = self.content.val() == PacketType::Tmns;
                    self.state.d.next = State::Collect;
                }
            }
            State::Collect => {
                self.out.s_axis.tvalid.next = false;
                self.s_axis.tready.next = true;
                if self.s_axis.tvalid.val() {
                    self.header.d.next = (self.header.q.val() >> 8)
                        | (bit_cast::<128>(self.s_axis.tdata.val()) << 120);
                    self.count.d.next = self.count.q.val() + 1;
                    if self.s_axis.tlast.val() {
                        self.drops.next = true;
                        self.state.d.next = State::Idle;
                    } else if self.count.q.val().all() {
                        self.state.d.next = State::Settle;
                    }
                }
            }
            State::Settle => {
                self.out.s_axis.tvalid.next = false;
                self.s_axis.tready.next = false;
                self.count.d.next = self.count.q.val() + 1;
                if self.count.q.val().get_bit(1) {
                    self.state.d.next = State::Emit;
                }
            }
            State::Emit => {
                self.s_axis.tready.next = false;
                self.out.s_axis.tvalid.next = self.encoder.valid.val();
                self.out.s_axis.tlast.next = false;
                self.out.s_axis.tdata.next = self.encoder.byte.val();
                self.out.s_axis.tuser.next = PacketType::Chapter11.into();
                if self.is_tmns.val() {
                    self.out.s_axis.tuser.next = PacketType::Tmns.into();
                }
                if self.out.s_axis.tready.val() & self.encoder.last.val() {
                    self.state.d.next = State::Body;
                }
            }
            State::Body => {
                for i in 0..self.trimmer.len() {
                    if !self.is_tmns.val() {
                        self.out.s_axis.tdata.next = self.trimmer[i].mended.val();
                        self.out.s_axis.tvalid.next = self.s_axis.tvalid.val()
                            & (!self.trimmer[i].cuts.val() | self.s_axis.tlast.val());
                        self.out.s_axis.tlast.next =
                            self.s_axis.tlast.val() | self.trimmer[i].ends.val();
                        if self.moves.val() & self.trimmer[i].ends.val() {
                            self.state.d.next = State::Discard;
                        }
                    }
                }
                if self.moves.val() & self.s_axis.tlast.val() {
                    self.state.d.next = State::Idle;
                }
            }
            State::Discard => {
                self.out.s_axis.tvalid.next = false;
                self.s_axis.tready.next = true;
                if self.s_axis.tvalid.val() & self.s_axis.tlast.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }
    }
}
