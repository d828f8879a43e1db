//! A simulated telemetry receiver core as the receiving end of a link.

use spacefec_gateware::links::tm::receiver::tuser;
use spacefec_hdl::design::Design;
use spacefec_model::links::tm::receiver::report::{self, Fault, Found, Sighting};
use spacefec_model::options::Choice;
use spacefec_model::stream::{Error, Frame, Receiver, Verdict};

use crate::{Beat, Driver, Engine, Taken};

/// Beats queued at once, which bounds the driver's memory.
const BATCH: usize = 1 << 14;

/// Adds to a frame what the decoder says in its `tuser`.
pub type Report = Box<dyn Fn(Frame, u64) -> Frame + Send>;

/// A frame with what the `tuser` of every receiver says of it, when `symbols` have gone in.
fn frame(data: Vec<u8>, user: u64, symbols: u64) -> Frame {
    let fault = (user as usize >> tuser::FAULT & 3).checked_sub(1).map(|code| Fault::ALL[code]);
    let verdict = match (user & 1, user >> tuser::UNCHECKED & 1) {
        (1, _) => Verdict::Bad,
        (_, 1) => Verdict::Unchecked,
        _ => Verdict::Good,
    };
    report::frame(data, sighting(user, symbols), verdict, fault)
}

/// The marker in a frame's `tuser`. The `symbols` so far tell how often its position has wrapped.
fn sighting(user: u64, symbols: u64) -> Sighting {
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
    /// The input so far, and how much of it makes a symbol.
    symbols: u64,
    chips: u64,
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
            chips: 1,
            bytes: Vec::new(),
        })
    }

    /// The same for a core that may take split-phase chips.
    #[must_use]
    pub fn on_line(self, split_phase: bool) -> Self {
        Self { chips: 1 + u64::from(split_phase), ..self }
    }

    fn collect(&mut self, beats: Vec<Taken>, out: &mut Vec<Frame>) {
        for Taken { beat, .. } in beats {
            self.bytes.extend(beat.bytes());
            if beat.last {
                let frame =
                    frame(std::mem::take(&mut self.bytes), beat.user, self.symbols / self.chips);
                out.push((self.report)(frame, beat.user));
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
