//! The LDPC decoder (CCSDS 131.0-B section 7, CCSDS 231.0-B): one design for all twelve codes.
//!
//! ```text
//!                     sequencer --place--+
//!                                        v
//! s_axis -> loader -> +-----------> beliefs --+--> unloader -> m_axis
//!                     |                       |
//!                     +---- check nodes <-----+
//!                            ^      |
//!                            messages
//! ```

mod beliefs;
mod check_node;
mod cursor;
mod datapath;
mod dead_input;
mod layout;
mod loader;
mod queue;
mod rotator;
mod schedule;
mod sequencer;
mod unloader;

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::{DecoderSettings, ParityChecks};

use self::datapath::Datapath;
use self::layout::Layout;
use self::loader::Loader;
use self::sequencer::LayerSequencer;
use self::unloader::MessageUnloader;
use crate::codes::outcome::Outcome;

/// A layered sum-product decoder that stops when the parity checks hold. It equals the model's
/// `Decoder::fixed_point` bit for bit.
///
/// A block ends by its length, with or without `tlast`. One that `tlast` ends early is dropped
/// and counted.
///
/// **Throughput:** it takes a symbol a clock, nothing while it iterates, and the next block while
/// a message leaves. [`Self::clocks_per_iteration`] and [`Self::most_clocks_per_block`] give
/// the times.
#[derive(LogicBlock, Parts)]
pub struct LdpcDecoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Blocks of n soft symbols. It goes to a [`Skid`].
    pub s_axis: Sink<8>,
    /// Messages of k/8 bytes, failed ones too.
    ///
    /// `tuser`: With every byte: the iterations above a bit that says that the block failed.
    pub m_axis: Source<8, 8>,
    /// The blocks that `tlast` ended early.
    pub short_blocks: Signal<Out, Word<32>>,
    /// Whether it holds neither a whole block nor a message.
    pub idle: Signal<Out, bool>,
    outcome: Signal<Local, Outcome>,
    loading: Reg<bool>,
    /// An iteration starts, or the block is done with.
    begin: Reg<bool>,
    release: Reg<bool>,
    /// Whether this is a block's first iteration.
    fresh: DataReg<bool>,
    iterations: Reg<Word<7>>,
    at_limit: DataReg<bool>,
    failed: Reg<bool>,
    loader: Loader,
    sequencer: LayerSequencer,
    datapath: Datapath,
    unloader: MessageUnloader,
    short: Tally,
    /// Goes back to loading if an upset has left it neither loading nor iterating.
    stranded: Watchdog,
    limit: Constant<Word<7>>,
}

impl LdpcDecoder {
    /// A decoder with these settings.
    pub fn new(settings: &DecoderSettings) -> Self {
        let checks = ParityChecks::new(settings.code());
        let layout = Layout::new(settings, &checks);
        parts!(LdpcDecoder {
            loading: Reg::reset_to(true),
            loader: Loader::new(settings, layout),
            sequencer: LayerSequencer::new(&checks, layout),
            datapath: Datapath::new(&checks, layout),
            unloader: MessageUnloader::new(settings.code(), layout),
            stranded: Watchdog::new(8),
            limit: constant(settings.iterations()),
        })
    }

    /// The clocks of one iteration.
    pub fn clocks_per_iteration(settings: &DecoderSettings) -> usize {
        let checks = ParityChecks::new(settings.code());
        let layout = Layout::new(settings, &checks);
        schedule::clocks(&schedule::program(&checks, layout), layout) + BETWEEN_ITERATIONS
    }

    /// The most clocks from one block to the next when neither side stalls.
    pub fn most_clocks_per_block(settings: &DecoderSettings) -> usize {
        let code = settings.code();
        let loading =
            code.codeword_symbols() + code.fill_bits() + code.punctured_bits() / settings.lanes();
        usize::from(settings.iterations()) * Self::clocks_per_iteration(settings)
            + loading
            + unloader::CLOCKS_PER_BYTE * code.message_bytes()
    }
}

/// The clocks from a program's last step to its first.
const BETWEEN_ITERATIONS: usize = 3;

impl Logic for LdpcDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.loader.s_axis);
        axis::link(&mut self.m_axis, &mut self.unloader.m_axis);
        self.outcome.next.failed = self.failed.q.val();
        self.outcome.next.iterations = self.iterations.q.val();
        self.outcome.next.confidence = 0.into();
        self.m_axis.tuser.next = self.outcome.val().into();
        self.short.hit.next = self.loader.cut_short.val();
        self.short_blocks.next = self.short.count.val();

        self.begin.d.next = false;
        self.release.d.next = false;
        self.at_limit.d.next = self.iterations.q.val() == self.limit.val();
        if self.begin.q.val() & !self.m_axis.tvalid.val() {
            self.iterations.d.next = self.iterations.q.val() + 1;
            if self.fresh.q.val() {
                self.iterations.d.next = 1.into();
            }
        }
        if self.loading.q.val() & self.loader.full.val() & !self.unloader.busy.val() {
            self.loading.d.next = false;
            self.begin.d.next = true;
        }
        if self.sequencer.finished.val() {
            self.begin.d.next = self.datapath.unsettled.val() & !self.at_limit.q.val();
            self.release.d.next = !self.datapath.unsettled.val() | self.at_limit.q.val();
        }
        if self.sequencer.finished.val() & !self.m_axis.tvalid.val() {
            self.failed.d.next = self.datapath.unsettled.val() | self.loader.dead.val();
        }
        self.stranded.suspect.next = !self.loading.q.val() & !self.sequencer.busy.val();
        self.idle.next = self.loader.wanting.val() & !self.unloader.busy.val();
        if self.release.q.val() | self.stranded.expired.val() {
            self.loading.d.next = true;
        }
        self.fresh.d.next =
            self.loading.q.val() | (self.fresh.q.val() & !self.sequencer.finished.val());

        self.loader.release.next = self.release.q.val();
        self.loader.unloading.next = self.unloader.busy.val();
        self.loader.unloading_column.next = self.unloader.column.val();
        self.sequencer.begin.next = self.begin.q.val();
        self.unloader.start.next = self.release.q.val();
        self.unloader.decision.next = self.datapath.decision.val();

        self.datapath.begin.next = self.begin.q.val();
        self.datapath.fresh.next = self.fresh.q.val();
        self.datapath.read.next = self.sequencer.read.val();
        self.datapath.read_completes.next = self.sequencer.completes.val();
        self.datapath.read_place.next = self.sequencer.place.val();
        if self.loading.q.val() {
            self.datapath.read_place.next = self.unloader.place.val();
        }
        self.datapath.loading.next = self.loading.q.val();
        self.datapath.symbol.next = self.loader.symbol.val();
        self.datapath.load_place.next = self.loader.place.val();
        self.datapath.load_one.next = self.loader.write_one.val();
        self.datapath.load_all.next = self.loader.write_all.val();
    }
}
