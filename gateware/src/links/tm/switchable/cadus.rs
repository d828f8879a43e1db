//! From frames to the bytes of CADUs, in the mode in force.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::randomizer::Sequence;
use spacefec_model::links::bypass::TAIL;

use super::Mode;
use super::line::Handling;
use crate::codes::randomizer::Lfsr;
use crate::codes::reed_solomon::SerialRsEncoder;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Piece {
    Between,
    /// The mode changes, and those who follow it have a clock to do so.
    Switching,
    Tail,
    Marker,
    Codeblock,
}

/// Encodes and randomizes frames, and puts the marker before each. Between two CADUs it lets the
/// mode change, and then ends a convolutionally coded one with the [`TAIL`].
#[derive(LogicBlock, Parts)]
pub struct CaduMaker {
    pub clock: Signal<In, Domain>,
    pub mode: Signal<In, Mode>,
    /// Another mode is wanted, and no frame of this one is on its way.
    pub may_switch: Signal<In, bool>,
    /// The mode is to change at the next edge.
    pub switches: Signal<Out, bool>,
    /// Whether the marker of the frame on offer is to be marked for the time strobe.
    pub timed: Signal<In, bool>,
    /// Whether anything has yet to leave.
    pub busy: Signal<Out, bool>,
    pub s_axis: Sink<8>,
    /// `tuser` is a [`Handling`].
    pub m_axis: Source<8, 6>,
    handling: Signal<Local, Handling>,
    mask: Signal<Local, Word<8>>,
    moves: Signal<Local, bool>,
    part: Reg<Piece>,
    /// The frame has yet to enter the encoder whole.
    open: Reg<bool>,
    /// The convolutional rate of the last CADU, until its tail has been sent.
    owed: Reg<Word<3>>,
    /// No CADU has been sent in this mode.
    is_new: Reg<bool>,
    tail: Counter,
    place: Counter,
    marker: Table<20, 8>,
    encoder: SerialRsEncoder,
    /// The two randomizers, which move on a clock after each byte.
    sequences: Vec<Lfsr>,
    used: DataReg<bool>,
    out: Skid<8, 6>,
    tail_byte: Constant<Word<8>>,
}

impl CaduMaker {
    pub fn new(marker: &[u8]) -> Self {
        parts!(CaduMaker {
            is_new: Reg::reset_to(true),
            tail: Counter::new(TAIL.len()),
            place: Counter::new(marker.len()),
            marker: Table::new(marker.iter().map(|&byte| byte.into())),
            sequences: [Sequence::TM_255, Sequence::TM_131071].map(|s| Lfsr::new(s, 8)).into(),
            tail_byte: constant(TAIL[0]),
        })
    }
}

impl Logic for CaduMaker {
    #[hdl_gen]
    fn update(&mut self) {
        self.encoder.code.next = self.mode.val().rs;
        self.encoder.depth.next = self.mode.val().interleave;
        self.encoder.conventional.next = self.mode.val().conventional;
        axis::link(&mut self.s_axis, &mut self.encoder.s_axis);
        self.encoder.s_axis.tvalid.next = self.s_axis.tvalid.val() & self.open.q.val();
        self.s_axis.tready.next = self.encoder.s_axis.tready.val() & self.open.q.val();
        if self.s_axis.tvalid.val() & self.s_axis.tready.val() & self.s_axis.tlast.val() {
            self.open.d.next = false;
        }

        self.moves.next = self.out.s_axis.tready.val();
        self.encoder.m_axis.tready.next = false;
        self.mask.next = 0.into();
        for i in 0..2 {
            self.sequences[i].restart.next = self.part.q.val() == Piece::Marker;
            self.sequences[i].step.next = self.used.q.val();
            if self.mode.val().randomizer.get_bit(i) {
                self.mask.next = self.sequences[i].bits.val().get_bits::<8>(0);
            }
        }
        self.tail.clock.next.rst = self.part.q.val() != Piece::Tail;
        self.tail.step.next = self.moves.val();
        self.place.clock.next.rst = self.part.q.val() != Piece::Marker;
        self.place.step.next = self.moves.val();
        self.marker.x.next = self.place.count.val();

        self.handling.next = 0.into();
        self.handling.next.conv = self.mode.val().conv;
        self.handling.next.nrz_m = self.mode.val().nrz_m;
        self.out.s_axis.tvalid.next = false;
        self.out.s_axis.tlast.next = false;
        self.out.s_axis.tdata.next = self.encoder.m_axis.tdata.val() ^ self.mask.val();
        self.switches.next = false;
        match self.part.q.val() {
            Piece::Between => {
                self.open.d.next = false;
                self.switches.next = self.may_switch.val();
                if self.may_switch.val() {
                    self.part.d.next = Piece::Switching;
                } else if self.s_axis.tvalid.val() {
                    self.part.d.next = Piece::Marker;
                }
            }
            Piece::Switching => {
                self.is_new.d.next = true;
                self.part.d.next = Piece::Between;
                if self.owed.q.val().any() {
                    self.part.d.next = Piece::Tail;
                }
            }
            Piece::Tail => {
                self.handling.next.conv = self.owed.q.val();
                self.handling.next.nrz_m = false;
                self.out.s_axis.tvalid.next = true;
                self.out.s_axis.tdata.next = self.tail_byte.val();
                if self.moves.val() & self.tail.last.val() {
                    self.owed.d.next = 0.into();
                    self.part.d.next = Piece::Between;
                }
            }
            Piece::Marker => {
                self.owed.d.next = self.mode.val().conv;
                self.handling.next.restarts = self.is_new.q.val();
                self.handling.next.timed = self.timed.val();
                self.out.s_axis.tvalid.next = true;
                self.out.s_axis.tdata.next = self.marker.y.val();
                if self.moves.val() {
                    self.is_new.d.next = false;
                    if self.place.last.val() {
                        self.open.d.next = true;
                        self.part.d.next = Piece::Codeblock;
                    }
                }
            }
            Piece::Codeblock => {
                self.encoder.m_axis.tready.next = self.moves.val();
                self.out.s_axis.tvalid.next = self.encoder.m_axis.tvalid.val();
                self.out.s_axis.tlast.next = self.encoder.m_axis.tlast.val();
                if self.moves.val() & self.out.s_axis.tvalid.val() & self.out.s_axis.tlast.val() {
                    self.part.d.next = Piece::Between;
                } else if !self.open.q.val() & self.encoder.idle.val() {
                    // Only an upset leaves a codeblock without its end.
                    self.part.d.next = Piece::Between;
                }
            }
        }
        self.used.d.next = self.encoder.m_axis.tready.val() & self.encoder.m_axis.tvalid.val();
        self.out.s_axis.tuser.next = self.handling.val().into();
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.busy.next = (self.part.q.val() != Piece::Between) | self.m_axis.tvalid.val();
    }
}
