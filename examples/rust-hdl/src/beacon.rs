//! The design: a counter makes frames, the core codes them, and a pin sends the symbols.

use rust_hdl::prelude::*;
use rust_hdl_bsp_alchitry_cu::pins;
use spacefec::Settings;

pub const FRAME_BYTES: usize = 16;
const SYMBOLS_PER_SECOND: f64 = 10e6;

/// The link, for the core and for the model that judges it.
pub fn link() -> Settings {
    Settings::new().with("rs", 223).with("frame-bytes", FRAME_BYTES).with("conv", "1/2")
}

spacefec::rust_hdl_core! {
    /// The ports of `tm-tx` that this design uses.
    struct Transmitter {
        aclk: Signal<In, Clock>,
        aresetn: Signal<In, Bit>,
        s_axis_tdata: Signal<In, Bits<8>>,
        s_axis_tvalid: Signal<In, Bit>,
        s_axis_tready: Signal<Out, Bit>,
        s_axis_tlast: Signal<In, Bit>,
        m_axis_tdata: Signal<Out, Bit>,
        m_axis_tvalid: Signal<Out, Bit>,
        m_axis_tready: Signal<In, Bit>,
    }
}

/// Sends frames of bytes that count up, for ever.
#[derive(LogicBlock)]
pub struct Beacon {
    pub clock: Signal<In, Clock>,
    /// The channel symbol.
    pub symbol: Signal<Out, Bit>,
    /// High for the first clock of each symbol.
    pub strobe: Signal<Out, Bit>,
    /// The high bits of the count of bytes.
    pub leds: Signal<Out, Bits<8>>,
    transmitter: Transmitter,
    /// Counts the clocks after power-up, of which the core needs four in reset.
    age: DFF<Bits<4>>,
    running: Signal<Local, Bit>,
    bytes: DFF<Bits<24>>,
    due: Strobe<8>,
    pace: DFF<Bit>,
    sent: DFF<Bit>,
    is_new: DFF<Bit>,
}

impl Beacon {
    pub fn new() -> Result<Self, spacefec::Error> {
        let on_pin = |name: &str| {
            let mut signal = Signal::default();
            signal.add_location(0, pins::map_alchitry_pin_to_cu_pad(name));
            signal
        };
        let mut beacon = Self {
            clock: pins::clock(),
            symbol: on_pin("A2"),
            strobe: on_pin("A3"),
            leds: pins::leds(),
            transmitter: Transmitter::new("tm-tx", &link().with("width", 1))?,
            age: DFF::default(),
            running: Signal::default(),
            bytes: DFF::default(),
            due: Strobe::new(pins::CLOCK_SPEED_100MHZ, SYMBOLS_PER_SECOND),
            pace: DFF::default(),
            sent: DFF::default(),
            is_new: DFF::default(),
        };
        beacon.connect_all();
        Ok(beacon)
    }
}

impl Logic for Beacon {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, age, bytes, pace, sent, is_new);
        clock!(self, clock, due);
        self.running.next = self.age.q.val().get_bit(3);
        if !self.running.val() {
            self.age.d.next = self.age.q.val() + 1;
        }
        self.transmitter.aclk.next = self.clock.val();
        self.transmitter.aresetn.next = self.running.val();

        self.transmitter.s_axis_tdata.next = self.bytes.q.val().get_bits::<8>(0);
        self.transmitter.s_axis_tvalid.next = self.running.val();
        self.transmitter.s_axis_tlast.next = self.bytes.q.val().get_bits::<4>(0).all();
        if self.running.val() & self.transmitter.s_axis_tready.val() {
            self.bytes.d.next = self.bytes.q.val() + 1;
        }
        self.leds.next = self.bytes.q.val().get_bits::<8>(16);

        self.due.enable.next = self.running.val();
        self.pace.d.next = self.due.strobe.val();
        self.transmitter.m_axis_tready.next = self.pace.q.val();
        self.is_new.d.next = self.pace.q.val() & self.transmitter.m_axis_tvalid.val();
        if self.pace.q.val() & self.transmitter.m_axis_tvalid.val() {
            self.sent.d.next = self.transmitter.m_axis_tdata.val();
        }
        self.symbol.next = self.sent.q.val();
        self.strobe.next = self.is_new.q.val();
    }
}
