//! `tc-tx` and `tc-rx`, simulated, as the two ends of a link.

use spacefec_gateware::links::tc::{receiver, transmitter};
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::links::ChannelSide;
use spacefec_model::links::tc::Settings;
use spacefec_model::links::tc::reception::Cltu;
use spacefec_model::stream::{Error, Frame, Receiver, Transmitter};
use spacefec_model::symbols::Symbols;

use crate::{Beat, Driver, Engine, PortId, Step, Taken};

/// The `state` of `tc-rx` once it has dealt with all before a loss of the channel.
const INACTIVE: u64 = 1;
/// More clocks than a symbol takes to reach that state, or an octet to leave after it.
const SETTLING_CLOCKS: u64 = 30;

/// `tc-tx` at full load, so that a PLOP-2 has its least idle sequences.
pub struct CoreTransmitter {
    settings: Settings,
    driver: Driver,
    patience: u64,
}

impl CoreTransmitter {
    /// Starts the core, at a width at which every CLTU and sequence is whole beats.
    pub fn new(settings: &Settings, engine: Engine) -> Result<Self, Error> {
        Self::on_line(settings, false, engine)
    }

    /// Like [`Self::new`], with or without split-phase.
    pub fn on_line(settings: &Settings, split_phase: bool, engine: Engine) -> Result<Self, Error> {
        let side =
            ChannelSide { width: if settings.plop().is_some() { 1 } else { 8 }, split_phase };
        let driver = Driver::new(transmitter::TcTxSpec { link: *settings, side }.design(), engine)?;
        Ok(Self { settings: *settings, driver, patience: transmitter::longest_silence(settings) })
    }

    fn collect(&self, taken: &[Taken], out: &mut Symbols) {
        for Taken { beat, .. } in taken {
            out.push_bits(beat.data as u64, self.driver.output_bits());
            if beat.last {
                out.end_unit();
            }
        }
    }
}

impl Transmitter for CoreTransmitter {
    fn push(&mut self, data: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.settings.check_data(data)?;
        let mut taken = Vec::new();
        self.driver.feed(Beat::frame(data), self.patience, &mut taken)?;
        self.collect(&taken, out);
        Ok(())
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        let mut taken = Vec::new();
        self.driver.feed(Step::FLUSH, self.patience, &mut taken)?;
        self.driver.drain(self.patience, &mut taken)?;
        // The silence that was waited for must not count against a further session.
        self.driver.drain(0, &mut taken)?;
        self.collect(&taken, out);
        Ok(())
    }

    fn cycles(&self) -> Option<u64> {
        Some(self.driver.busy_cycles())
    }
}

/// `tc-rx`. [`Receiver::finish`] raises `channel_lost`; more symbols may follow it.
pub struct CoreReceiver {
    driver: Driver,
    patience: u64,
    position: PortId,
    start_bits: u64,
    symbols: u64,
    data: Vec<u8>,
}

impl CoreReceiver {
    /// Starts the core.
    pub fn new(settings: &Settings, engine: Engine) -> Result<Self, Error> {
        let driver = Driver::new(
            receiver::TcRxSpec { link: *settings, width: 1, inputs: None }.design(),
            engine,
        )?;
        Ok(Self {
            patience: receiver::longest_silence(settings),
            position: driver.port("position"),
            driver,
            start_bits: 8 * settings.coding().start().len() as u64,
            symbols: 0,
            data: Vec::new(),
        })
    }

    /// The core, for its status ports.
    pub fn driver(&self) -> &Driver {
        &self.driver
    }

    fn collect(&mut self, taken: Option<Taken>, out: &mut Vec<Frame>) {
        let Some(Taken { beat, .. }) = taken else { return };
        self.data.push(beat.data as u8);
        if beat.last {
            // The core counts modulo 2^32, and is never that far behind.
            let behind = (self.symbols as u32).wrapping_sub(self.driver.read(self.position) as u32);
            let position = self.symbols.saturating_sub(u64::from(behind) + self.start_bits);
            out.extend(Cltu::from_tuser(std::mem::take(&mut self.data), position, beat.user));
        }
    }
}

impl Receiver for CoreReceiver {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        self.symbols += symbols.len() as u64;
        // In pieces, so that the driver's queue stays in the processor's cache.
        for piece in symbols.chunks(1024) {
            self.driver.offer(Beat::soft(piece, 1, false));
            while self.driver.pending() > 0 {
                let taken = self.driver.step_within(self.patience)?;
                self.collect(taken, out);
            }
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        self.driver.offer([
            Step::Set("channel_lost", 1),
            Step::Wait(1),
            Step::Set("channel_lost", 0),
        ]);
        let (mut silence, mut inactive) = (0, 0);
        while inactive < SETTLING_CLOCKS {
            let taken = self.driver.step()?;
            let quiet = taken.is_none();
            silence = if quiet { silence + 1 } else { 0 };
            inactive = if quiet && self.driver.get("state") == INACTIVE { inactive + 1 } else { 0 };
            if silence > self.patience {
                let cycle = self.driver.cycle();
                return Err(Error::Engine(format!(
                    "cycle {cycle}: the core does not become inactive"
                )));
            }
            self.collect(taken, out);
        }
        Ok(())
    }

    fn cycles(&self) -> Option<u64> {
        Some(self.driver.busy_cycles())
    }
}
