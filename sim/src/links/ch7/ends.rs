//! The simulated chapter 7 cores as the ends of a link.

use std::collections::VecDeque;

use spacefec_gateware::links::ch7::{Ch7RxSpec, Ch7TxSpec};
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::links::ch7::{
    Content, Count, Counts, Lane, Packet, PacketReceiver, PacketTransmitter, Settings, check_packet,
};
use spacefec_model::options::Choice;
use spacefec_model::stream::Error;
use spacefec_model::symbols::Symbols;

use crate::{Beat, Driver, Engine, PortId, Step};

/// The longest that either core is silent while it has work: a minor frame's other words, at most.
pub(super) fn patience(link: &Settings) -> u64 {
    let beside = link.frame_bits() / 8 - link.tp_bytes();
    (200 + beside + link.minor_frame().map_or(0, |frame| frame.fields.len() + link.tp_bytes()))
        as u64
}

/// The beats of a packet for the transmitter.
pub(super) fn typed(packet: &[u8], content: Content) -> impl Iterator<Item = Beat> + '_ {
    Beat::frame(packet).map(move |beat| Beat { user: content.code().into(), ..beat })
}

/// The steps that put a beat on the low-latency port for one clock.
pub(super) fn urgent_steps(beat: Beat) -> [Step; 6] {
    [
        Step::Set("s_axis_ll_tdata", beat.data as u64),
        Step::Set("s_axis_ll_tlast", beat.last.into()),
        Step::Set("s_axis_ll_tuser", beat.user),
        Step::Set("s_axis_ll_tvalid", 1),
        Step::Wait(1),
        Step::Set("s_axis_ll_tvalid", 0),
    ]
}

/// Feeds packets to `ch7-tx`. Every bit comes from the core.
///
/// Which transport packet is the next depends on time, which a file does not have. So the core
/// comes to rest before and after each low-latency packet, and then agrees with the model.
pub struct CoreTransmitter {
    link: Settings,
    /// The core, for tests that stall it.
    pub driver: Driver,
    /// The bits given out, and those of the last byte that lie beyond a frame's end.
    count: usize,
    beyond: (u64, usize),
    /// The clocks that the driver takes for silence, although the low-latency port was busy.
    urgent_clocks: u64,
}

impl CoreTransmitter {
    /// Starts the core.
    pub fn new(link: &Settings, engine: Engine) -> Result<Self, Error> {
        let driver = Driver::new(Ch7TxSpec(link.clone()).design(), engine)?;
        Ok(Self { link: link.clone(), driver, count: 0, beyond: (0, 0), urgent_clocks: 0 })
    }

    fn step(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.urgent_clocks = self.urgent_clocks.min(self.driver.silence());
        let patience = patience(&self.link) + self.urgent_clocks + self.link.tp_bytes() as u64;
        let Some(taken) = self.driver.step_within(patience)? else { return Ok(()) };
        let left = self.link.frame_bits() - self.count % self.link.frame_bits();
        let (bits, held) = (self.beyond.0 << 8 | taken.beat.symbols(8), self.beyond.1 + 8);
        if taken.beat.last != (held >= left) {
            let cycle = taken.cycle;
            return Err(Error::Engine(format!("cycle {cycle}: tlast is not where the frame ends")));
        }
        self.beyond = (bits, held.saturating_sub(left));
        out.push_bits(bits >> self.beyond.1, held.min(left));
        self.count += held.min(left);
        if taken.beat.last {
            out.end_unit();
        }
        Ok(())
    }

    fn play(
        &mut self,
        steps: impl IntoIterator<Item = Step>,
        out: &mut Symbols,
    ) -> Result<(), Error> {
        for step in steps {
            self.driver.offer([step]);
            while self.driver.pending() > 0 {
                self.step(out)?;
            }
        }
        Ok(())
    }

    fn come_to_rest(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.step(out)?;
        while self.driver.get("busy") == 1 {
            self.step(out)?;
        }
        Ok(())
    }
}

impl PacketTransmitter for CoreTransmitter {
    fn send(
        &mut self,
        packet: &[u8],
        content: Content,
        lane: Lane,
        out: &mut Symbols,
    ) -> Result<(), Error> {
        check_packet(&self.link, packet, content)?;
        if lane == Lane::Ordinary {
            return self.play(typed(packet, content).map(Step::from), out);
        }
        self.come_to_rest(out)?;
        for beat in typed(packet, content) {
            let [offer @ .., _, withdraw] = urgent_steps(beat);
            self.driver.offer(offer);
            self.step(out)?;
            while self.driver.get("s_axis_ll_tready") == 0 {
                self.step(out)?;
            }
            self.urgent_clocks = self.driver.silence();
            self.driver.offer([withdraw]);
        }
        self.come_to_rest(out)
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.play(Step::FLUSH, out)?;
        self.come_to_rest(out)
    }

    fn diverted(&self) -> u64 {
        self.driver.get("diverted")
    }

    fn cycles(&self) -> Option<u64> {
        Some(self.driver.busy_cycles())
    }
}

/// The receiver's `tuser` for a packet.
pub(super) fn tuser(packet: &Packet) -> u64 {
    u64::from(packet.has_crc) << 5
        | u64::from(packet.lane == Lane::LowLatency) << 4
        | u64::from(packet.content.code()) << 1
        | u64::from(packet.bad)
}

/// The counts that a receiver with these settings has ports for.
pub(super) fn counted(link: &Settings) -> impl Iterator<Item = (Count, &'static str)> + '_ {
    let has_port = |count: Count| {
        link.minor_frame().is_some() || !matches!(count, Count::BadFrames | Count::SyncLosses)
    };
    let all = Count::ALL.iter().copied().zip(Count::WORDS.iter().copied());
    all.filter(move |&(count, _)| has_port(count))
}

/// Feeds a stream to `ch7-rx`. Every packet and every count comes from the core.
pub struct CoreReceiver {
    link: Settings,
    /// The core, for tests that stall it.
    pub driver: Driver,
    /// The bytes that do not yet make a transport packet or, in minor frames, the last one, which
    /// waits to learn whether it has `tlast`.
    partial: Vec<u8>,
    data: Vec<u8>,
    /// The ports that count packets and transport packets, the first as it was last read, and the
    /// transport packet of each packet that is whole and has yet to come out.
    ports: [PortId; 2],
    packets: u64,
    places: VecDeque<u64>,
}

impl CoreReceiver {
    /// Starts the core.
    pub fn new(link: &Settings, engine: Engine) -> Result<Self, Error> {
        let driver = Driver::new(Ch7RxSpec::new(link.clone())?.design(), engine)?;
        let ports = ["packets", "transport_packets"].map(|name| driver.port(name));
        let (partial, data, places) = Default::default();
        Ok(Self { link: link.clone(), driver, partial, data, ports, packets: 0, places })
    }

    fn step(&mut self, out: &mut Vec<Packet>) -> Result<(), Error> {
        let taken = self.driver.step_within(patience(&self.link))?;
        let [packets, transport_packets] = self.ports.map(|port| self.driver.read(port));
        if std::mem::replace(&mut self.packets, packets) != packets {
            self.places.push_back(transport_packets.saturating_sub(1));
        }
        let Some(Beat { data, last, user, .. }) = taken.map(|taken| taken.beat) else {
            return Ok(());
        };
        self.data.push(data as u8);
        if last {
            let known = Content::from_code((user >> 1 & 7) as u8).zip(self.places.pop_front());
            let (content, transport_packet) = known.ok_or_else(|| {
                Error::Engine(format!("cycle {}: a packet without a type", self.driver.cycle()))
            })?;
            out.push(Packet {
                data: std::mem::take(&mut self.data),
                content,
                lane: if user & 16 == 0 { Lane::Ordinary } else { Lane::LowLatency },
                has_crc: user & 32 != 0,
                fragmented: self.driver.get("fragmented") == 1,
                bad: user & 1 != 0,
                transport_packet,
            });
        }
        Ok(())
    }
}

impl PacketReceiver for CoreReceiver {
    fn push(&mut self, bytes: &[u8], out: &mut Vec<Packet>) -> Result<(), Error> {
        self.partial.extend(bytes);
        let (held, unit) = (self.partial.len(), self.link.tp_bytes());
        if self.link.minor_frame().is_some() {
            let bytes = self.partial.drain(..held.saturating_sub(1));
            self.driver.offer(bytes.map(|byte| Beat { data: byte.into(), ..Beat::default() }));
        } else {
            self.driver.offer(self.partial.chunks_exact(unit).flat_map(Beat::frame));
            self.partial.drain(..held / unit * unit);
        }
        while self.driver.pending() > 0 {
            self.step(out)?;
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Packet>) -> Result<(), Error> {
        if self.link.minor_frame().is_some() {
            self.driver.offer(Beat::frame(&std::mem::take(&mut self.partial)));
        }
        while self.driver.pending() > 0 || self.driver.silence() < patience(&self.link) {
            self.step(out)?;
        }
        Ok(())
    }

    fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        counted(&self.link).for_each(|(count, port)| counts[count] = self.driver.get(port));
        counts
    }

    fn cycles(&self) -> Option<u64> {
        Some(self.driver.busy_cycles())
    }
}
