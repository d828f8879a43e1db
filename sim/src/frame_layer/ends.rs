//! `tm-framer` and `tc-deframer`, simulated, as engines of `pack tm` and `unpack tc`.

use spacefec_gateware::frame_layer::deframer::DeframerSpec;
use spacefec_gateware::frame_layer::framer::{self, FramerSpec};
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::frame_layer::packet::{self, LONGEST_SPACE_BYTES};
use spacefec_model::frame_layer::tc::{self, Clcw, Counts, Fate, Outcome};
use spacefec_model::frame_layer::{Packing, Unit, Unpacking, tm};
use spacefec_model::refuse;
use spacefec_model::stream::Error;

use crate::{Beat, Driver, Engine, Step, Taken};

/// More clocks than a framer is silent while it has work.
const PATIENCE: u64 = 100;

/// `tm-framer` with one channel and no wait, so that only the last frame has an idle packet.
pub struct CorePacker {
    driver: Driver,
    most: usize,
    frame: Vec<u8>,
}

impl CorePacker {
    /// Starts the core.
    pub fn new(settings: &tm::Settings, engine: Engine) -> Result<Self, Error> {
        let most = settings.max_packet_bytes.clamp(packet::SHORTEST_BYTES, LONGEST_SPACE_BYTES);
        let options = settings.options().and(framer::MAX_PACKET_BYTES, most);
        let spec = FramerSpec::read(&options.and(framer::IDLE_WAIT, 0))?;
        let most = most.min(settings.max_packet_bytes);
        Ok(Self { driver: Driver::new(spec.design(), engine)?, most, frame: Vec::new() })
    }

    fn collect(&mut self, taken: Vec<Taken>, frames: &mut Vec<Vec<u8>>) {
        for Taken { beat, .. } in taken {
            self.frame.push(beat.data as u8);
            frames.extend(beat.last.then(|| std::mem::take(&mut self.frame)));
        }
    }
}

impl Packing for CorePacker {
    fn push(&mut self, packet: &[u8], frames: &mut Vec<Vec<u8>>) -> Result<(), Error> {
        packet::check(packet)?;
        let most = if packet::apid(packet).is_some() { self.most } else { self.most.min(65_535) };
        if packet.len() > most {
            return Err(Error::Input(format!(
                "the packet has {} bytes, and the core takes {most}: raise --max-packet-bytes, or \
                 use --engine model",
                packet.len()
            )));
        }
        let mut taken = Vec::new();
        self.driver.feed(Beat::frame(packet), PATIENCE, &mut taken)?;
        self.collect(taken, frames);
        Ok(())
    }

    fn finish(&mut self, frames: &mut Vec<Vec<u8>>) -> Result<(), Error> {
        let mut taken = Vec::new();
        self.driver.feed(Step::FLUSH, PATIENCE, &mut taken)?;
        self.driver.drain(PATIENCE, &mut taken)?;
        self.collect(taken, frames);
        Ok(())
    }

    fn cycles(&self) -> Option<u64> {
        Some(self.driver.busy_cycles())
    }
}

/// `tc-deframer` for one channel, with a consumer that keeps up. All that it reports is read from
/// the core's ports after each frame.
pub struct CoreUnpacker {
    spec: DeframerSpec,
    driver: Driver,
}

impl CoreUnpacker {
    /// Starts the core.
    pub fn new(settings: &tc::Settings, engine: Engine) -> Result<Self, Error> {
        if settings.spacecraft.is_none() || settings.virtual_channel.is_none() {
            refuse!(
                "a core takes the frames of one address: give --spacecraft-id and --virtual-channel"
            );
        }
        let spec = DeframerSpec::read(&settings.options())?;
        let mut driver = Driver::new(spec.design(), engine)?;
        driver.drain(1, &mut Vec::new())?;
        Ok(Self { spec, driver })
    }

    fn counts(&self) -> Counts {
        let count = |port| self.driver.get(port);
        Counts {
            accepted_frames: count("accepted_frames"),
            discarded_frames: count("discarded_frames"),
            rejected_frames: count("rejected_frames"),
            dropped_units: if self.spec.reassembles() { count("dropped_units") } else { 0 },
        }
    }

    /// Offers a part of a CLTU, and gives what became of it, unless the core took it for fill.
    fn piece(&mut self, bytes: &[u8], ends: bool) -> Result<Option<Outcome>, Error> {
        let (before, mut taken) = ((self.counts(), self.clcw()), Vec::new());
        let beats = Beat::frame(bytes).map(|beat| Beat { last: beat.last && ends, ..beat });
        self.driver.feed(beats, PATIENCE, &mut taken)?;
        self.driver.drain(self.spec.latency(bytes.len()) as u64, &mut taken)?;
        let unit = |beats: &[Taken]| {
            let user = beats[beats.len() - 1].beat.user as usize;
            let data = beats.iter().map(|taken| taken.beat.data as u8).collect();
            let spacecraft = self.spec.frames.spacecraft.unwrap_or(0);
            Unit { spacecraft, channel: user >> 1 & 63, map: user >> 7, data }
        };
        let units = taken.split_inclusive(|taken| taken.beat.last).map(unit).collect();
        let (counts, clcw) = (self.counts(), self.clcw());
        let signs = [
            (counts.accepted_frames != before.0.accepted_frames, Fate::Accepted),
            (counts.discarded_frames != before.0.discarded_frames, Fate::Discarded),
            (counts.rejected_frames != before.0.rejected_frames, Fate::Rejected),
            (clcw != before.1, Fate::Control),
        ];
        let fate = signs.into_iter().find_map(|(shows, fate)| shows.then_some(fate));
        Ok(fate.map(|fate| Outcome { fate, clcw, units, validation: None }))
    }
}

impl Unpacking for CoreUnpacker {
    fn push(&mut self, mut cltu: &[u8], outcomes: &mut Vec<Outcome>) -> Result<(), Error> {
        while !cltu.is_empty() {
            let length = tc::length(cltu).map_or(cltu.len(), |length| length.min(cltu.len()));
            let piece = cltu.split_off(..length).unwrap_or_default();
            outcomes.extend(self.piece(piece, cltu.is_empty())?);
        }
        Ok(())
    }

    fn clcw(&self) -> Clcw {
        Clcw::parse(self.driver.get("clcw") as u32).unwrap_or_default()
    }

    fn finish(&mut self) -> Result<Counts, Error> {
        Ok(self.counts())
    }

    fn cycles(&self) -> Option<u64> {
        Some(self.driver.busy_cycles())
    }
}
