//! A simulated telemetry receiver core as the receiving end of a link.

use spacefec_gateware::design::Design;
use spacefec_gateware::links::tm::receiver::tuser;
use spacefec_model::links::tm::receiver::report::{Fault, Found, Sighting};
use spacefec_model::options::Choice;
use spacefec_model::stream::{Error, Frame, Receiver};

use crate::{Beat, Driver, Engine, Taken};

/// Beats queued at once, which bounds the driver's memory.
const BATCH: usize = 1 << 14;

/// Makes a frame of its bytes, its marker and the whole of its `tuser`.
pub type Report = Box<dyn Fn(Vec<u8>, Sighting, u64) -> Frame>;

/// The fault in a frame's `tuser`.
pub fn fault(user: u64) -> Option<Fault> {
    (user as usize >> tuser::FAULT & 3).checked_sub(1).map(|code| Fault::ALL[code])
}

/// The marker in a frame's `tuser`, when `symbols` have gone in: they tell how often its position
/// has wrapped.
pub fn sighting(user: u64, symbols: u64) -> Sighting {
    let since = (symbols as u32).wrapping_sub((user >> tuser::POSITION) as u32);
    Sighting {
        position: symbols.saturating_sub(since.into()),
        found: Found::ALL[(user as usize >> tuser::SYNC & 3).min(2)],
        inverted: user >> tuser::INVERTED & 1 == 1,
        errors: user as usize >> tuser::MARKER_ERRORS & 0xFF,
    }
}

/// Feeds soft symbols to a core with the ports of `tm-rx`. Every byte and every field of a report
/// comes from the core.
pub struct CoreReceiver {
    driver: Driver,
    width: usize,
    patience: u64,
    report: Report,
    /// The last beat so far, which waits to learn whether it ends the stream.
    held: Vec<i8>,
    symbols: u64,
    bytes: Vec<u8>,
}

impl CoreReceiver {
    /// Starts a core that is never silent for more than `patience` clocks while it has work.
    pub fn new(
        design: Design,
        engine: Engine,
        patience: u64,
        report: Report,
    ) -> Result<Self, Error> {
        let width = design.port("s_axis_tdata").map_or(1, |port| port.bits / 8);
        let driver = Driver::new(design, engine)?;
        Ok(Self {
            driver,
            width,
            patience,
            report,
            held: Vec::new(),
            symbols: 0,
            bytes: Vec::new(),
        })
    }

    fn collect(&mut self, beats: Vec<Taken>, out: &mut Vec<Frame>) {
        for Taken { beat, .. } in beats {
            self.bytes.push(beat.data as u8);
            if beat.last {
                let (bytes, marker) =
                    (std::mem::take(&mut self.bytes), sighting(beat.user, self.symbols));
                out.push((self.report)(bytes, marker, beat.user));
            }
        }
    }
}

impl Receiver for CoreReceiver {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        for batch in symbols.chunks(BATCH * self.width) {
            self.held.extend_from_slice(batch);
            self.symbols += batch.len() as u64;
            let (ready, mut beats) = ((self.held.len() - 1) / self.width * self.width, Vec::new());
            let input = Beat::soft(&self.held[..ready], self.width, false);
            self.driver.feed(input, self.patience, &mut beats)?;
            self.held.drain(..ready);
            self.collect(beats, out);
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        let (held, mut beats) = (std::mem::take(&mut self.held), Vec::new());
        self.driver.feed(Beat::soft(&held, self.width, true), self.patience, &mut beats)?;
        self.driver.drain(self.patience, &mut beats)?;
        self.collect(beats, out);
        self.symbols = 0;
        Ok(())
    }

    fn cycles(&self) -> Option<u64> {
        Some(self.driver.busy_cycles())
    }
}
