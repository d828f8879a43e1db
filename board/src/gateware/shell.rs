//! The whole design of a board.

use spacefec_hdl::prelude::*;

use super::inbox::Inbox;
use super::lamps::Lamps;
use super::outbox::Outbox;
use super::reset::Reset;
use super::socket::Socket;
use super::symbol_pins::SymbolPins;
use crate::protocol::Layout;

/// The beats between the symbol pins and the serial port, which cover a packet's status and check.
const ECHO_BEATS: usize = 256;

/// What a [`Shell`] is built for.
#[derive(Clone, Copy, Debug)]
pub struct ShellSettings {
    /// The board's clock.
    pub clock_hz: u64,
    /// The length of a bit on the serial line.
    pub clocks_a_bit: usize,
    /// What the packets hold.
    pub layout: Layout,
    /// The beats of block RAM before the core; with 0 the shell takes no RAM at all.
    pub buffer: usize,
    /// For a transmitter, the step of the symbol clock until a host sets another.
    pub step: Option<u32>,
}

/// A core between a serial port, LEDs and, for a transmitter, two symbol pins.
///
/// ```text
/// serial_rx -> inbox -> [buffer] -> core -> [symbol pins -> buffer] -> outbox -> serial_tx
/// ```
///
/// From power-up the core runs and its output is dropped. A host's restart holds it in reset until
/// the packet that opens a session.
#[derive(LogicBlock, Parts, Core)]
pub struct Shell {
    /// The board's clock, and its reset button.
    pub clock: Signal<In, Domain>,
    /// From the host.
    pub serial_rx: Signal<In, bool>,
    /// To the host.
    pub serial_tx: Signal<Out, bool>,
    /// See [`Lamps`].
    pub leds: Signal<Out, Word<8>>,
    /// See [`SymbolPins`]; low if the core is no transmitter.
    pub symbol_clock: Signal<Out, bool>,
    /// Likewise.
    pub symbol_data: Signal<Out, bool>,
    /// Whether those two pins are driven: only while the symbol rate is other than 0.
    pub header_on: Signal<Out, bool>,
    /// The domain of the serial link, and that of the core and its buffers.
    link: Signal<Local, Domain>,
    session: Signal<Local, Domain>,
    /// The beat on offer to the core, with `flush` in bit 0.
    beat: Signal<Local, Word<32>>,
    sending: Signal<Local, bool>,
    reset: Reset,
    inbox: Inbox,
    buffer: Vec<Fifo<32>>,
    buffered: Vec<Skid<32>>,
    core: Socket,
    pins: Vec<SymbolPins>,
    echoes: Vec<Fifo<32>>,
    echoed: Vec<Skid<32>>,
    outbox: Outbox,
    lamps: Lamps,
    session_reset: DataReg<bool>,
    step: Reg<Word<32>>,
    echo: Reg<bool>,
    /// What happened at the core's ports in the last clock.
    entered: DataReg<bool>,
    left: DataReg<bool>,
    asked_flush: DataReg<bool>,
    ended: DataReg<bool>,
    was_bad: DataReg<bool>,
    flush: DataReg<bool>,
    at_work: DataReg<bool>,
    has_verdict: Constant<bool>,
}

impl Shell {
    /// The design around a core.
    pub fn new(core: Socket, settings: &ShellSettings) -> Self {
        let ShellSettings { clock_hz, clocks_a_bit, layout, buffer, step } = *settings;
        let (buffers, echoes) = (buffer > 0, buffer > 0 && step.is_some());
        parts!(Shell {
            inbox: Inbox::new(clocks_a_bit, layout.input_bits),
            buffer: Vec::from_iter(buffers.then(|| Fifo::new(buffer))),
            buffered: Vec::from_iter(buffers.then(|| Skid::sized(layout.input_bits + 1))),
            core,
            pins: Vec::from_iter(step.map(|_| SymbolPins::new(layout.output_bits))),
            echoes: Vec::from_iter(echoes.then(|| Fifo::new(ECHO_BEATS))),
            echoed: Vec::from_iter(echoes.then(|| Skid::sized(layout.output_bits))),
            outbox: Outbox::new(clocks_a_bit, &layout),
            lamps: Lamps::new(clock_hz),
            step: Reg::reset_to(Word::new(step.unwrap_or(0).into())),
            has_verdict: Constant::new(layout.user_bits > 0),
        })
    }
}

impl Logic for Shell {
    #[hdl_gen]
    fn update(&mut self) {
        self.link.next = self.clock.val();
        self.link.next.rst = self.reset.active.val();
        clock!(self, link, session_reset, step, echo, entered, left, asked_flush, ended);
        clock!(self, link, was_bad, flush, at_work);
        clock!(self, link, inbox, outbox, lamps);
        self.session_reset.d.next = self.reset.active.val() | self.inbox.waiting.val();
        self.session.next = self.clock.val();
        self.session.next.rst = self.session_reset.q.val();
        clock!(self, session, core);

        self.inbox.line.next = self.serial_rx.val();
        if self.inbox.opens.val() {
            self.step.d.next = self.inbox.setup.val().get_bits::<32>(0);
            self.echo.d.next = self.inbox.setup.val().get_bit(32);
        } else if self.inbox.waiting.val() {
            self.echo.d.next = false;
        }

        axis::join(&mut self.inbox.m_axis, &mut self.core.s_axis);
        self.beat.next = self.inbox.m_axis.tdata.val();
        for i in 0..self.buffer.len() {
            self.buffer[i].clock.next = self.session.val();
            self.buffered[i].clock.next = self.session.val();
            axis::join(&mut self.inbox.m_axis, &mut self.buffer[i].s_axis);
            axis::join(&mut self.buffer[i].m_axis, &mut self.buffered[i].s_axis);
            axis::join(&mut self.buffered[i].m_axis, &mut self.core.s_axis);
            self.beat.next = self.buffered[i].m_axis.tdata.val();
        }
        self.core.s_axis.tdata.next = self.beat.val() >> 1;
        self.entered.d.next = self.core.s_axis.tvalid.val() & self.core.s_axis.tready.val();
        self.asked_flush.d.next = self.beat.val().get_bit(0);
        self.flush.d.next = self.entered.q.val() & self.asked_flush.q.val();
        self.core.flush.next = self.flush.q.val();

        axis::join(&mut self.core.m_axis, &mut self.outbox.s_axis);
        self.outbox.s_axis.tuser.next = self.core.m_axis.tuser.val();
        self.symbol_clock.next = false;
        self.symbol_data.next = false;
        self.header_on.next = false;
        self.sending.next = false;
        for i in 0..self.pins.len() {
            self.pins[i].clock.next = self.session.val();
            self.pins[i].step.next = self.step.q.val();
            axis::join(&mut self.core.m_axis, &mut self.pins[i].s_axis);
            axis::join(&mut self.pins[i].m_axis, &mut self.outbox.s_axis);
            self.symbol_clock.next = self.pins[i].symbol_clock.val();
            self.symbol_data.next = self.pins[i].symbol_data.val();
            self.header_on.next = self.pins[i].on.val();
            self.sending.next = self.pins[i].busy.val();
        }
        for i in 0..self.echoes.len() {
            self.echoes[i].clock.next = self.session.val();
            self.echoed[i].clock.next = self.session.val();
            axis::join(&mut self.pins[i].m_axis, &mut self.echoes[i].s_axis);
            axis::join(&mut self.echoes[i].m_axis, &mut self.echoed[i].s_axis);
            axis::join(&mut self.echoed[i].m_axis, &mut self.outbox.s_axis);
        }
        self.left.d.next = self.core.m_axis.tvalid.val() & self.core.m_axis.tready.val();
        self.ended.d.next = self.core.m_axis.tlast.val();
        self.was_bad.d.next = self.has_verdict.val() & self.core.m_axis.tuser.val().get_bit(0);

        self.at_work.d.next = self.entered.q.val()
            | self.left.q.val()
            | self.sending.val()
            | self.outbox.s_axis.tvalid.val();
        self.outbox.at_work.next = self.at_work.q.val();
        self.outbox.echo.next = self.echo.q.val();
        self.outbox.expected.next = self.inbox.expected.val();
        self.outbox.waiting.next = self.inbox.waiting.val();
        self.outbox.holding.next = self.inbox.holding.val();
        self.outbox.missed.next = self.inbox.missed.val();
        self.serial_tx.next = self.outbox.line.val();

        self.lamps.events.next = bit_cast::<3>(self.entered.q.val())
            | (bit_cast::<3>(self.left.q.val()) << 1)
            | (bit_cast::<3>(self.left.q.val() & self.ended.q.val() & !self.was_bad.q.val()) << 2);
        self.lamps.faults.next =
            bit_cast::<2>(self.left.q.val() & self.ended.q.val() & self.was_bad.q.val())
                | (bit_cast::<2>(self.inbox.damaged.val()) << 1);
        self.lamps.forget.next = self.inbox.waiting.val();
        self.lamps.locked.next = self.core.locked.val();
        self.lamps.echo.next = self.echo.q.val();
        self.leds.next = self.lamps.leds.val();
    }
}

/// The places of the pins among the ports of a [`Shell`].
pub mod pin {
    /// `serial_rx`.
    pub const SERIAL_RX: usize = 0;
    /// `serial_tx`.
    pub const SERIAL_TX: usize = 1;
    /// `leds`.
    pub const LEDS: usize = 2;
    /// `symbol_clock`.
    pub const SYMBOL_CLOCK: usize = 3;
    /// `symbol_data`.
    pub const SYMBOL_DATA: usize = 4;
    /// `header_on`.
    pub const HEADER_ON: usize = 5;
    /// Their number.
    pub const COUNT: usize = 6;
}
