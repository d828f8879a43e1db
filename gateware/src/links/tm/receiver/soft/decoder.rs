//! The turbo or the LDPC decoder behind one set of ports.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::Decoding;

use super::traces::Traces;
use crate::codes::ldpc::LdpcDecoder;
use crate::codes::turbo::TurboDecoder;

/// Symbols that can wait for the turbo decoder, whose own second bank holds a codeblock.
const TURBO_SLACK: usize = 256;

/// The decoder that the settings call for.
#[derive(LogicBlock, Parts)]
pub(super) struct IterativeDecoder {
    pub clock: Signal<In, Domain>,
    /// Codewords. One whose `tlast` comes early is dropped.
    pub s_axis: Sink<8>,
    /// Their messages, with an `Outcome` on every beat.
    pub m_axis: Source<8, 12>,
    /// What the LDPC decoder's [`Traces`] say before this byte.
    pub run: Signal<Out, bool>,
    pub faded: Signal<Out, bool>,
    pub inverted: Signal<Out, bool>,
    /// Whether the decoder itself holds neither a whole codeword nor a message.
    pub idle: Signal<Out, bool>,
    waiting: Chain<8, 8>,
    turbo: Vec<TurboDecoder>,
    ldpc: Vec<LdpcDecoder>,
    traces: Vec<Traces>,
}

impl IterativeDecoder {
    /// The symbols that can wait before a buffered decoder.
    pub(super) fn slack(decoding: Decoding) -> usize {
        match decoding {
            Decoding::Turbo(_) => TURBO_SLACK,
            Decoding::Ldpc(settings) => settings.code().codeword_symbols().next_power_of_two(),
        }
    }

    /// With `buffered`, a whole codeword can come in while the one before is decoded.
    pub(super) fn new(decoding: Decoding, buffered: bool) -> Self {
        let (turbo, ldpc, traces) = match decoding {
            Decoding::Turbo(settings) => (vec![TurboDecoder::new(settings)], vec![], vec![]),
            Decoding::Ldpc(settings) => {
                (vec![], vec![LdpcDecoder::new(&settings)], vec![Traces::new(settings.code())])
            }
        };
        let mut waiting = Chain::default();
        if buffered {
            waiting.push("fifo", Fifo::<8>::new(Self::slack(decoding)));
            waiting.push("skid", Skid::<8>::default());
        }
        parts!(IterativeDecoder { waiting, turbo, ldpc, traces })
    }
}

impl Logic for IterativeDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.waiting.s_axis);
        for i in 0..self.turbo.len() {
            axis::join(&mut self.waiting.m_axis, &mut self.turbo[i].s_axis);
            axis::link(&mut self.m_axis, &mut self.turbo[i].m_axis);
            self.idle.next = self.turbo[i].idle.val();
        }
        for i in 0..self.ldpc.len() {
            axis::join(&mut self.waiting.m_axis, &mut self.ldpc[i].s_axis);
            axis::link(&mut self.m_axis, &mut self.ldpc[i].m_axis);
            self.idle.next = self.ldpc[i].idle.val();
        }
        self.run.next = false;
        self.faded.next = false;
        self.inverted.next = false;
        for i in 0..self.traces.len() {
            self.traces[i].loads.next =
                self.waiting.m_axis.tvalid.val() & self.ldpc[i].s_axis.tready.val();
            self.traces[i].symbol.next = self.waiting.m_axis.tdata.val();
            self.traces[i].closes.next = self.waiting.m_axis.tlast.val();
            self.traces[i].takes.next = self.ldpc[i].m_axis.tvalid.val() & self.m_axis.tready.val();
            self.traces[i].byte.next = self.ldpc[i].m_axis.tdata.val();
            self.traces[i].last.next = self.ldpc[i].m_axis.tlast.val();
            self.run.next = self.traces[i].run.val();
            self.faded.next = self.traces[i].faded.val();
            self.inverted.next = self.traces[i].inverted.val();
        }
    }
}
