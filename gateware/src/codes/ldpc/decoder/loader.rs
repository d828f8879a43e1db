//! Writes a block's symbols into the beliefs.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::DecoderSettings;
use spacefec_model::codes::ldpc::quantization::{LARGEST_SYMBOL, belief};

use super::cursor::BeliefCursor;
use super::dead_input::DeadInput;
use super::layout::Layout;

/// Writes the fill, the symbols and zeros for the punctured bits, and skips the padding.
///
/// It follows the unloader through the columns, so that a block
/// comes in while the last one's message leaves.
#[derive(LogicBlock, Parts)]
pub struct Loader {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    /// Starts on the next block.
    pub release: Signal<In, bool>,
    /// Whether the last message is still leaving, and the first column that it needs.
    pub unloading: Signal<In, bool>,
    pub unloading_column: Signal<In, Word<6>>,
    /// The whole block has been handed on.
    pub full: Signal<Out, bool>,
    pub dead: Signal<Out, bool>,
    /// Whether the block lacks symbols.
    pub wanting: Signal<Out, bool>,
    /// A block has ended early, and is forgotten.
    pub cut_short: Signal<Out, bool>,
    /// A write: its value and, a clock later, the rest.
    pub symbol: Signal<Out, Word<5>>,
    pub place: Signal<Out, Word<20>>,
    pub write_one: Signal<Out, bool>,
    pub write_all: Signal<Out, bool>,
    steps: Signal<Local, bool>,
    received: Signal<Local, bool>,
    /// Whether the symbol that is offered is the last in the parity checks, and the last of all.
    last_checked: Signal<Local, bool>,
    last_sent: Signal<Local, bool>,
    ends_early: Signal<Local, bool>,
    /// Whether no phase is on although the block is not complete: only after an upset.
    stranded: Signal<Local, bool>,
    restart: Reg<bool>,
    short: Reg<bool>,
    /// The phases, of which one at most is on. The two that count hold a 1 for each bit left.
    filling: DataReg<Word<32>>,
    receiving: DataReg<bool>,
    padding: DataReg<Word<2>>,
    puncturing: DataReg<bool>,
    complete: DataReg<Word<3>>,
    /// The cursor's column may not be written yet, or that is not yet known.
    blocked: DataReg<bool>,
    in_last_sent_column: DataReg<bool>,
    in_last_column: DataReg<bool>,
    value: DataReg<Word<5>>,
    early_place: DataReg<Word<20>>,
    late_place: DataReg<Word<20>>,
    ones: Reg<Word<2>>,
    alls: Reg<Word<2>>,
    input: Skid<8>,
    cursor: BeliefCursor,
    beliefs: Table<8, 5>,
    watch: DeadInput,
    fill: Constant<Word<32>>,
    pad: Constant<Word<2>>,
    punctured: Constant<bool>,
    certain_zero: Constant<Word<5>>,
    last_sent_column: Constant<Word<6>>,
    last_column: Constant<Word<6>>,
}

impl Loader {
    pub fn new(settings: &DecoderSettings, layout: Layout) -> Self {
        let code = settings.code();
        let punctured_columns = code.punctured_bits() / code.circulant_size();
        parts!(Loader {
            restart: Reg::reset_to(true),
            filling: DataReg::sized(code.fill_bits()),
            cursor: BeliefCursor::new(layout, 0),
            beliefs: Table::new(
                (0..=255_u8).map(|symbol| belief(settings, symbol as i8) as u128 % 32),
            ),
            watch: DeadInput::new(settings),
            fill: constant((1 << code.fill_bits()) - 1),
            pad: constant((1 << code.padding_bits()) - 1),
            punctured: Constant::new(punctured_columns > 0),
            certain_zero: constant(LARGEST_SYMBOL),
            last_sent_column: constant(layout.columns - punctured_columns - 1),
            last_column: constant(layout.columns - 1),
        })
    }
}

impl Logic for Loader {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.input.s_axis);

        self.input.m_axis.tready.next =
            (self.receiving.q.val() & !self.blocked.q.val()) | self.padding.q.val().get_bit(0);
        self.received.next =
            self.receiving.q.val() & !self.blocked.q.val() & self.input.m_axis.tvalid.val();
        self.steps.next = self.received.val()
            | (!self.blocked.q.val() & (self.filling.q.val().get_bit(0) | self.puncturing.q.val()));
        self.cursor.restart.next = self.restart.q.val();
        self.cursor.step.next = self.steps.val();
        self.cursor.all_lanes.next = self.puncturing.q.val();
        self.in_last_sent_column.d.next = self.cursor.column.val() == self.last_sent_column.val();
        self.in_last_column.d.next = self.cursor.column.val() == self.last_column.val();
        self.blocked.d.next = self.restart.q.val()
            | (self.unloading.val()
                & ((self.cursor.column.val() == self.unloading_column.val())
                    | (self.steps.val() & self.cursor.ends_column.val())));

        // From one phase to the next.
        self.last_checked.next = self.cursor.ends_column.val() & self.in_last_sent_column.q.val();
        self.last_sent.next = self.last_checked.val();
        if self.pad.val().any() {
            self.last_sent.next = self.padding.q.val() == 1;
        }
        self.ends_early.next =
            self.input.m_axis.tready.val() & self.input.m_axis.tlast.val() & !self.last_sent.val();
        self.complete.d.next = (self.complete.q.val() << 1) | self.complete.q.val().get_bit(0);
        if self.filling.q.val().get_bit(0) & !self.blocked.q.val() {
            self.filling.d.next = self.filling.q.val() >> 1;
            self.receiving.d.next = !self.filling.q.val().get_bit(1);
        }
        if self.received.val() & self.last_checked.val() {
            self.receiving.d.next = false;
            self.padding.d.next = self.pad.val();
            self.puncturing.d.next = self.punctured.val();
            self.complete.d.next = bit_cast::<3>(!self.punctured.val() & !self.pad.val().any());
        }
        if self.padding.q.val().get_bit(0) & self.input.m_axis.tvalid.val() {
            self.padding.d.next = self.padding.q.val() >> 1;
            self.complete.d.next = bit_cast::<3>(self.last_sent.val());
        }
        if self.puncturing.q.val()
            & !self.blocked.q.val()
            & self.cursor.ends_column.val()
            & self.in_last_column.q.val()
        {
            self.puncturing.d.next = false;
            self.complete.d.next = 1.into();
        }
        if self.ends_early.val() {
            self.receiving.d.next = false;
            self.padding.d.next = 0.into();
        }
        if self.restart.q.val() {
            self.filling.d.next = self.fill.val();
            self.receiving.d.next = !self.fill.val().any();
            self.padding.d.next = 0.into();
            self.puncturing.d.next = false;
            self.complete.d.next = 0.into();
        }
        self.wanting.next = self.receiving.q.val();
        self.stranded.next = !(self.restart.q.val()
            | self.filling.q.val().get_bit(0)
            | self.receiving.q.val()
            | self.padding.q.val().get_bit(0)
            | self.puncturing.q.val()
            | self.complete.q.val().get_bit(0));
        self.restart.d.next = self.release.val() | self.ends_early.val() | self.stranded.val();
        self.short.d.next = self.ends_early.val();
        self.cut_short.next = self.short.q.val();
        self.full.next = self.complete.q.val().get_bit(2) & !self.restart.q.val();

        self.watch.clock.next.rst = self.restart.q.val();
        self.watch.valid.next = self.received.val();
        self.watch.symbol.next = self.input.m_axis.tdata.val();
        self.dead.next = self.watch.dead.val();

        self.beliefs.x.next = self.input.m_axis.tdata.val();
        self.value.d.next = self.beliefs.y.val();
        if self.filling.q.val().get_bit(0) {
            self.value.d.next = self.certain_zero.val();
        }
        if self.puncturing.q.val() {
            self.value.d.next = 0.into();
        }
        self.early_place.d.next = self.cursor.place.val();
        self.late_place.d.next = self.early_place.q.val();
        self.ones.d.next = (self.ones.q.val() << 1) | self.steps.val();
        self.alls.d.next =
            (self.alls.q.val() << 1) | (self.puncturing.q.val() & !self.blocked.q.val());
        self.symbol.next = self.value.q.val();
        self.place.next = self.late_place.q.val();
        self.write_one.next = self.ones.q.val().get_bit(1);
        self.write_all.next = self.alls.q.val().get_bit(1);
    }
}
