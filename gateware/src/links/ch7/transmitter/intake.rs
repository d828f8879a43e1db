//! A packet input: gives each byte its type, and turns packets into source packets.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{Content, Settings};

use super::rewriter::Rewriter;
use crate::links::ch7::optional;

/// Takes the packets of one input port.
#[derive(LogicBlock, Parts)]
pub struct PacketIntake {
    pub clock: Signal<In, Domain>,
    /// `tuser`: The type code; 0 and the reserved 7 stand for the link's own.
    pub s_axis: Sink<8, 3>,
    pub m_axis: Source<8, 3>,
    /// Whether a byte will come out without further input.
    pub busy: Signal<Out, bool>,
    /// Whether a packet is dropped, for being too short to rewrite.
    pub drops: Signal<Out, bool>,
    input: Skid<8, 3>,
    rewriter: Vec<Rewriter>,
    default: Constant<Word<3>>,
}

impl PacketIntake {
    pub fn new(link: &Settings) -> Self {
        let (ch11, tmns) = (link.carries(Content::Ch11), link.carries(Content::Tmns));
        parts!(PacketIntake {
            rewriter: optional(ch11 || tmns, || Rewriter::new(ch11, tmns)),
            default: constant(link.default_content().code()),
        })
    }
}

impl Logic for PacketIntake {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.input.s_axis);
        if !self.s_axis.tuser.val().any() | self.s_axis.tuser.val().all() {
            self.input.s_axis.tuser.next = self.default.val();
        }
        axis::link(&mut self.m_axis, &mut self.input.m_axis);
        self.busy.next = self.input.m_axis.tvalid.val();
        self.drops.next = false;
        for i in 0..self.rewriter.len() {
            axis::join(&mut self.input.m_axis, &mut self.rewriter[i].s_axis);
            axis::link(&mut self.m_axis, &mut self.rewriter[i].m_axis);
            self.busy.next = self.input.m_axis.tvalid.val() | self.rewriter[i].busy.val();
            self.drops.next = self.rewriter[i].drops.val();
        }
    }
}
