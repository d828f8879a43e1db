//! `prox1-tx` and `prox1-rx`, simulated, as the two ends of a link.

use std::collections::VecDeque;

use spacefec_gateware::links::prox1::receiver::{CoreSettings, tuser};
use spacefec_gateware::links::prox1::transmitter::LONGEST_SILENCE;
use spacefec_gateware::links::prox1::transmitter::TransmitterSettings;
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::links::ChannelSide;
use spacefec_model::links::prox1::receiver::Reception;
use spacefec_model::links::prox1::time_tag::TimeTag;
use spacefec_model::links::prox1::{Code, Settings};
use spacefec_model::stream::{Error, Frame, Receiver, Transmitter};
use spacefec_model::symbols::Symbols;

use crate::{Beat, Driver, Engine, PortId, Step, Taken};

/// More clocks than a frame's last byte, or its count, takes to leave a core that is done.
const SETTLING_CLOCKS: u64 = 8;

/// The number nearest to `near` that a core's 32-bit clock shows as `clock`.
fn unwrapped(clock: u64, near: u64) -> u64 {
    near.saturating_add_signed(((clock as u32).wrapping_sub(near as u32) as i32).into())
}

/// `prox1-tx`. The symbols and the time tags all come from the core.
pub struct CoreTransmitter {
    side: ChannelSide,
    settings: Settings,
    driver: Driver,
    tag_count: PortId,
    tags: u64,
    /// The symbols of this transmission so far.
    symbols: u64,
    untagged: VecDeque<Vec<u8>>,
    tagged: Vec<Frame>,
}

impl CoreTransmitter {
    /// Starts the core.
    pub fn new(settings: &Settings, engine: Engine) -> Result<Self, Error> {
        Self::on_line(settings, false, engine)
    }

    /// Starts the core, with or without split-phase.
    pub fn on_line(settings: &Settings, split_phase: bool, engine: Engine) -> Result<Self, Error> {
        let side = ChannelSide { width: 8, split_phase };
        let spec =
            TransmitterSettings { link: *settings, side, continuous: false, switchable: false };
        let driver = Driver::new(spec.design(), engine)?;
        Ok(Self {
            side,
            settings: *settings,
            tag_count: driver.port("tag_count"),
            driver,
            tags: 0,
            symbols: 0,
            untagged: VecDeque::new(),
            tagged: Vec::new(),
        })
    }

    fn step(&mut self, out: &mut Symbols) -> Result<(), Error> {
        if let Some(Taken { beat, .. }) = self.driver.step_within(LONGEST_SILENCE)? {
            out.push_bits(beat.symbols(8), 8);
            self.symbols += self.side.symbols() as u64;
            if beat.last {
                out.end_unit();
            }
        }
        if self.driver.read(self.tag_count) != self.tags {
            self.tags = self.driver.read(self.tag_count);
            let tag = TimeTag {
                clock: unwrapped(self.driver.get("tag_clock"), self.symbols),
                sequence: self.driver.get("tag_sequence") as u8,
                expedited: self.driver.get("tag_qos") == 1,
                ingress: self.driver.get("tag_direction") == 1,
            };
            let Some(frame) = self.untagged.pop_front() else {
                return Err(Error::Engine("the core gave a time tag for no frame".to_owned()));
            };
            self.tagged.push(tag.report_sent(frame, self.settings.code));
        }
        Ok(())
    }
}

impl Transmitter for CoreTransmitter {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.settings.check_frame(frame)?;
        self.tagged.clear();
        self.untagged.push_back(frame.to_vec());
        self.driver.offer(Beat::frame(frame));
        while self.driver.pending() > 0 {
            self.step(out)?;
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.tagged.clear();
        self.driver.offer(Step::FLUSH);
        while self.driver.pending() > 0 || self.driver.get("transmitting") == 1 {
            self.step(out)?;
        }
        self.symbols = 0;
        Ok(())
    }

    fn tagged(&self) -> &[Frame] {
        &self.tagged
    }

    fn cycles(&self) -> Option<u64> {
        Some(self.driver.busy_cycles())
    }
}

/// The `m_axis_tuser` of a frame.
pub(super) fn tuser_of(frame: &Reception) -> u64 {
    u64::from(frame.bad)
        | u64::from(frame.inverted) << tuser::INVERTED
        | u64::from(frame.cut_off) << tuser::CUT_OFF
        | u64::from(frame.split) << tuser::SPLIT
        | u64::from(frame.tag.expedited) << tuser::QOS
        | u64::from(frame.tag.sequence) << tuser::SEQUENCE
        | u64::from(frame.tag.clock as u32) << tuser::CLOCK
}

/// `prox1-rx`.
pub struct CoreReceiver {
    driver: Driver,
    code: Code,
    width: usize,
    patience: u64,
    /// The symbols of this stream, and those of them that wait: one beat must be left for `tlast`.
    symbols: u64,
    held: Vec<i8>,
    data: Vec<u8>,
}

impl CoreReceiver {
    /// Starts the core.
    pub fn new(settings: &CoreSettings, engine: Engine) -> Result<Self, Error> {
        Ok(Self {
            driver: Driver::new(settings.design(), engine)?,
            code: settings.receiver.link.code,
            width: settings.width,
            patience: settings.longest_silence(),
            symbols: 0,
            held: Vec::new(),
            data: Vec::new(),
        })
    }

    fn step(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        let Some(Taken { beat, .. }) = self.driver.step_within(self.patience)? else {
            return Ok(());
        };
        self.data.push(beat.data as u8);
        if beat.last {
            let flag = |place: usize| beat.user >> place & 1 == 1;
            let tag = TimeTag {
                clock: unwrapped(beat.user >> tuser::CLOCK, self.symbols),
                sequence: (beat.user >> tuser::SEQUENCE) as u8,
                expedited: flag(tuser::QOS),
                ingress: self.driver.get("tag_direction") == 1,
            };
            let frame = Reception {
                data: std::mem::take(&mut self.data),
                bad: flag(0),
                cut_off: flag(tuser::CUT_OFF),
                inverted: flag(tuser::INVERTED),
                split: flag(tuser::SPLIT),
                tag,
            };
            out.push(frame.report(self.code));
        }
        Ok(())
    }

    fn feed(&mut self, symbols: usize, last: bool, out: &mut Vec<Frame>) -> Result<(), Error> {
        self.driver.offer(Beat::soft(&self.held[..symbols], self.width, last));
        self.held.drain(..symbols);
        while self.driver.pending() > 0 {
            self.step(out)?;
        }
        Ok(())
    }
}

impl Receiver for CoreReceiver {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        // In pieces, so that the driver's queue stays in the processor's cache.
        for piece in symbols.chunks(1024) {
            self.symbols += piece.len() as u64;
            self.held.extend(piece);
            self.feed((self.held.len() - 1) / self.width * self.width, false, out)?;
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        self.feed(self.held.len(), true, out)?;
        let (ready, mut done_for) = (self.driver.port("s_axis_tready"), 0);
        while done_for < SETTLING_CLOCKS {
            self.step(out)?;
            done_for += self.driver.read(ready);
        }
        self.symbols = 0;
        Ok(())
    }

    fn cycles(&self) -> Option<u64> {
        Some(self.driver.busy_cycles())
    }
}
