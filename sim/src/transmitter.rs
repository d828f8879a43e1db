//! A simulated transmitter core as the sending end of a link.

use std::collections::VecDeque;

use spacefec_hdl::design::Design;
use spacefec_model::stream::{Error, Transmitter};
use spacefec_model::symbols::Symbols;

use crate::beats::{Beat, Step, Taken};
use crate::driver::Driver;
use crate::engines::Engine;

/// Says where a link's units end, from lengths alone.
///
/// `tlast` tells only in which beat a unit ends, and not what `flush` has added to the last one.
pub trait Units: Send {
    /// Checks a frame, and queues the end of each unit that it completes, in symbols from the start.
    fn frame(&mut self, frame: &[u8], ends: &mut VecDeque<u64>) -> Result<(), Error>;

    /// Queues the ends of the units that `flush` completes.
    fn flush(&mut self, _ends: &mut VecDeque<u64>) {}
}

/// Feeds frames to a core with the ports of a transmitter. Every symbol comes from the core.
pub struct CoreTransmitter<U> {
    driver: Driver,
    units: U,
    frame_width: usize,
    patience: u64,
    ends: VecDeque<u64>,
    /// The symbols given out, and those of the last beat that lie beyond a unit's end.
    count: u64,
    beyond: (u64, usize),
}

impl<U: Units> CoreTransmitter<U> {
    /// Starts a core that is never silent for more than `patience` clocks while it has work.
    pub fn new(design: Design, engine: Engine, units: U, patience: u64) -> Result<Self, Error> {
        let frame_width = design.port("s_axis_tkeep").map_or(1, |port| port.bits);
        let driver = Driver::new(design, engine)?;
        Ok(Self {
            driver,
            units,
            frame_width,
            patience,
            ends: VecDeque::new(),
            count: 0,
            beyond: (0, 0),
        })
    }

    fn collect(&mut self, Taken { beat, cycle }: Taken, out: &mut Symbols) -> Result<(), Error> {
        let (held, held_count) = std::mem::take(&mut self.beyond);
        let width = self.driver.output_bits();
        let (symbols, mut count) = (held << width | beat.symbols(width), held_count + width);
        let end = self.ends.front().copied().filter(|&end| end <= self.count + count as u64);
        if end.is_some() != beat.last {
            return Err(Error::Engine(format!("cycle {cycle}: tlast is not where the unit ends")));
        }
        if let Some(end) = end {
            self.beyond = (symbols, count - (end - self.count) as usize);
            count -= self.beyond.1;
        }
        out.push_bits(symbols >> self.beyond.1, count);
        self.count += count as u64;
        if end.is_some() {
            self.ends.pop_front();
            out.end_unit();
        }
        Ok(())
    }
}

impl<U: Units> Transmitter for CoreTransmitter<U> {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.units.frame(frame, &mut self.ends)?;
        let mut taken = Vec::new();
        self.driver.feed(Beat::wide_frame(frame, self.frame_width), self.patience, &mut taken)?;
        taken.into_iter().try_for_each(|taken| self.collect(taken, out))
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.units.flush(&mut self.ends);
        self.driver.offer([Step::Set("flush", 1)]);
        while !self.ends.is_empty() {
            if let Some(taken) = self.driver.step_within(self.patience)? {
                self.collect(taken, out)?;
            }
        }
        Ok(())
    }

    fn cycles(&self) -> Option<u64> {
        Some(self.driver.busy_cycles())
    }
}
