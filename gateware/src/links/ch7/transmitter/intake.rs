//! A packet input: gives each byte its type, and turns packets into source packets.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{Content, Settings};

use super::rewriter::Rewriter;
use crate::links::ch7::optional;

#[derive(LogicBlock, Parts)]
pub struct Intake {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    /// The type code; 0 and the reserved 7 stand for the link's own.
    pub content: Signal<In, Word<3>>,
    pub m_axis: Source<11>,
    /// Whether a byte will come out without further input.
    pub busy: Signal<Out, bool>,
    /// Whether a packet is dropped, for being too short to rewrite.
    pub drops: Signal<Out, bool>,
    code: Signal<Local, Word<3>>,
    input: Skid<11>,
    rewriter: Vec<Rewriter>,
    default: Constant<Word<3>>,
}

impl Intake {
    pub fn new(link: &Settings) -> Self {
        let (ch11, tmns) = (link.carries(Content::Ch11), link.carries(Content::Tmns));
        parts!(Intake {
            rewriter: optional(ch11 || tmns, || Rewriter::new(ch11, tmns)),
            default: constant(link.default_content().code()),
        })
    }
}

impl Logic for Intake {
    #[hdl_gen]
    fn update(&mut self) {
        self.code.next = self.content.val();
        if !self.content.val().any() | self.content.val().all() {
            self.code.next = self.default.val();
        }
        self.input.s_axis.tdata.next =
            (bit_cast::<11>(self.code.val()) << 8) | bit_cast::<11>(self.s_axis.tdata.val());
        self.input.s_axis.tvalid.next = self.s_axis.tvalid.val();
        self.input.s_axis.tlast.next = self.s_axis.tlast.val();
        self.s_axis.tready.next = self.input.s_axis.tready.val();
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
