//! The LDPC transmitter that works on two bytes a clock.

mod guard;
mod slicer;

use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::LdpcCode;
use spacefec_model::links::ChannelSide;
use spacefec_model::links::tm::{Coding, Settings, Wide, marker};

use self::guard::WordGuard;
use self::slicer::WordSlicer;
use super::slicer::Joiner;
use crate::codes::ldpc::{LdpcEncoder, ParallelEncoder, WORD};
use crate::codes::randomizer::Randomizer;
use crate::codes::split_phase::SplitPhase;
use crate::links::in_flight::InFlight;
use crate::links::marker::Marker;
use crate::links::outlet::Outlet;
use crate::links::wide_ports::{BytePacker, Doubler, frame_side};
use crate::timing;

/// The sending end of an LDPC link with wide ports or the parallel encoder, or the encoder alone.
///
/// ```text
/// s_axis -> guard -> slicer -> encoder -> randomizer -> marker -> split-phase -> m_axis
/// ```
///
/// A CADU is whole beats, so `flush` only completes the codeblock of a sliced stream.
#[derive(LogicBlock, Parts, Core)]
pub(crate) struct WideTmTx {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<64, 0, 8>,
    pub m_axis: Source<32>,
    /// Once all that was taken has left, completes the last codeblock with zeros.
    pub flush: Signal<In, bool>,
    /// CADUs sent.
    pub cadus: EventCount,
    /// Set, until reset, by a frame whose tlast came early or late.
    pub length_error: Signal<Out, bool>,
    /// Such frames: a short one is completed with zeros, a long one cut.
    pub length_errors: EventCount,
    packer: Vec<BytePacker>,
    guard: WordGuard,
    framing: Chain<16, 16>,
    slicer: Vec<WordSlicer>,
    /// What is between `s_axis` and the end of `framing`.
    frames: Vec<InFlight>,
    coding: Chain<16, 16>,
    outlet: Outlet,
    line: Chain<16, 32>,
    sent: Tally,
}

impl WideTmTx {
    /// The encoder of `code`, with the stages of a `link` around it if there is one.
    pub fn design(
        code: LdpcCode,
        link: Option<&Settings>,
        wide: Wide,
        side: ChannelSide,
    ) -> Design {
        let (mut framing, mut slicer, mut coding) =
            (Chain::default(), Vec::new(), Chain::default());
        if wide.lanes > 1 {
            coding.push("ldpc", ParallelEncoder::new(code));
        } else {
            coding.push("bytes", Regroup::new(WORD, 8));
            coding.push("ldpc", LdpcEncoder::new(code));
            coding.push("words", Regroup::new(8, WORD));
        }
        if let Some(link) = link {
            if let Coding::SlicedLdpc { codewords, frame_bytes, .. } = link.coding() {
                framing.push("frame_marker", Marker::new(&marker::STANDARD, WORD));
                slicer.push(WordSlicer::new(codewords * code.message_bytes(), frame_bytes));
                coding.push("joiner", Joiner::new(codewords, WORD));
            }
            if let Some(sequence) = link.randomizer() {
                coding.push("randomizer", Randomizer::new(sequence, WORD));
            }
            coding.push("marker", Marker::new(link.marker(), WORD));
        }
        let mut line = Chain::default();
        if side.split_phase {
            line.push("split_phase", SplitPhase::line(side));
        } else if side.width > WORD {
            line.push("doubler", Doubler::default());
        }
        let frame_bytes = link.map_or(code.message_bytes(), Settings::frame_bytes);
        let core = parts!(WideTmTx {
            packer: Vec::from_iter((wide.frame_width == 1).then(|| BytePacker::new(2))),
            guard: WordGuard::new(frame_bytes, wide.frame_width.max(2)),
            framing,
            frames: slicer.iter().map(|_| InFlight::default()).collect(),
            slicer,
            coding,
            outlet: Outlet::new(WORD, None, side.symbols().min(WORD)),
            line,
        });
        Outlet::channel_side(frame_side(Design::new(core), "s_axis", wide.frame_width), side)
            .describe("s_axis_tdata", "Bytes of a frame, the first in lane 0")
            .describe("s_axis_tlast", "It holds the frame's last")
    }

    /// The clocks of a codeword and of so many symbols of a marker.
    pub fn period(code: LdpcCode, marker: usize, wide: Wide, side: ChannelSide) -> usize {
        let side = ChannelSide { width: side.width.min(WORD), ..side };
        if wide.lanes == 1 {
            return LdpcEncoder::period(code, side) + timing::beats(marker, side);
        }
        let sending = timing::beats(code.codeword_symbols() + marker, side);
        ParallelEncoder::clocks_per_codeword(code, sending)
            .max(code.message_bytes() / wide.frame_width)
    }
}

impl Logic for WideTmTx {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.guard.s_axis);
        for i in 0..self.packer.len() {
            self.packer[i].s_axis.tdata.next = self.s_axis.tdata.val().get_bits::<8>(0);
            self.packer[i].s_axis.tvalid.next = self.s_axis.tvalid.val();
            self.packer[i].s_axis.tlast.next = self.s_axis.tlast.val();
            self.packer[i].s_axis.tuser.next = 0.into();
            self.s_axis.tready.next = self.packer[i].s_axis.tready.val();
            axis::join(&mut self.packer[i].m_axis, &mut self.guard.s_axis);
        }
        axis::join(&mut self.guard.m_axis, &mut self.framing.s_axis);
        axis::join(&mut self.framing.m_axis, &mut self.coding.s_axis);
        axis::join(&mut self.coding.m_axis, &mut self.outlet.s_axis);
        axis::join(&mut self.outlet.m_axis, &mut self.line.s_axis);
        axis::link(&mut self.m_axis, &mut self.line.m_axis);
        self.outlet.flush.next = false;
        self.outlet.more_coming.next = false;
        for i in 0..self.slicer.len() {
            axis::join(&mut self.framing.m_axis, &mut self.slicer[i].s_axis);
            axis::join(&mut self.slicer[i].m_axis, &mut self.coding.s_axis);
            self.frames[i].enters.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
            self.frames[i].is_last.next = self.s_axis.tlast.val();
            self.frames[i].held_up.next = self.framing.m_axis.tvalid.val();
            self.frames[i].leaves.next = self.framing.m_axis.tvalid.val()
                & self.framing.m_axis.tready.val()
                & self.framing.m_axis.tlast.val();
            self.slicer[i].flush.next = self.flush.val();
            self.slicer[i].more_coming.next = self.s_axis.tvalid.val()
                | self.frames[i].any.val()
                | self.framing.m_axis.tvalid.val();
        }
        self.sent.hit.next =
            self.m_axis.tvalid.val() & self.m_axis.tready.val() & self.m_axis.tlast.val();
        self.cadus.next = self.sent.count.val();
        self.length_error.next = self.guard.length_error.val();
        self.length_errors.next = self.guard.length_errors.val();
    }
}
