//! The bench of `tc-deframer`.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_gateware::frame_layer::deframer::DeframerSpec;
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::frame_layer::tc::{Command, Header, Position, Service, Settings, Unpacker};
use spacefec_model::frame_layer::{Unit, Unpacking};
use spacefec_model::links::tc::cltu::FILL;
use spacefec_model::stream::Error;

use super::framer::{any_packet, space_packet};
use crate::{Beat, Expect, Load, Step, Workload};

/// The longest frame of a varied load.
const MOST_VARIED_BYTES: usize = 80;

/// The beats in which a core delivers a unit.
pub fn beats(unit: &Unit) -> impl Iterator<Item = Beat> + '_ {
    let user = (unit.map << 7 | unit.channel << 1) as u64;
    Beat::frame(&unit.data).map(move |beat| Beat { user, ..beat })
}

/// A ground station that makes every mistake, and the model that hears it.
pub(crate) struct Uplink {
    spec: DeframerSpec,
    pub model: Unpacker,
    /// For each channel, the V(R) last reported.
    expected: Vec<u8>,
    /// For a few pairs of channel and MAP, the rest of the unit that is being sent.
    unsent: [Vec<u8>; 4],
    pub units: Vec<Unit>,
}

impl Uplink {
    pub fn new(spec: &DeframerSpec) -> Self {
        // No frame is sent to a channel that the core lacks, unless it has only one.
        let virtual_channel = spec.frames.virtual_channel.filter(|_| spec.channels == 1);
        let model = Unpacker::new(&Settings { virtual_channel, ..spec.frames });
        let (expected, unsent) = (vec![0; 64], Default::default());
        Self { spec: *spec, model, expected, unsent, units: Vec::new() }
    }

    fn header(&self, channel: usize, segment: (Position, usize)) -> Header {
        Header {
            spacecraft: self.spec.frames.spacecraft.unwrap_or(0),
            channel,
            service: Service::Sequenced,
            number: self.expected[channel],
            segment: self.spec.frames.segments.then_some(segment),
        }
    }

    fn room(&self, frame_bytes: usize) -> usize {
        let frames = &self.spec.frames;
        frame_bytes.saturating_sub(frames.overhead_bytes() + usize::from(frames.segments)).max(1)
    }

    /// A frame of about so many bytes at most.
    fn frame(&mut self, bytes: usize, rng: &mut StdRng) -> Vec<u8> {
        let (frames, room, source) = (self.spec.frames, self.room(bytes), rng.gen_range(0..4));
        let channel = self.spec.numbers().start + 3 * source % self.spec.channels;
        let is_first = self.unsent[source].is_empty();
        if is_first {
            let longest = if frames.segments { 2 * room } else { room.div_ceil(2) };
            let packets =
                (0..rng.gen_range(1..=2)).map(|_| any_packet(rng.gen_range(1..=longest), rng));
            self.unsent[source] = packets.flatten().collect();
        }
        let taken = room.min(self.unsent[source].len());
        let mut data = Vec::from_iter(self.unsent[source].drain(..taken));
        let position = match (is_first, self.unsent[source].is_empty()) {
            (true, true) => Position::Whole,
            (true, false) => Position::First,
            (false, true) => Position::Last,
            (false, false) => Position::Middle,
        };
        let mut header = self.header(channel, (position, 21 * source));
        let (fault, half) = (rng.gen_range(0..40), (frames.window / 2) as u8);
        let edges = [1, half - 1, half, half.wrapping_neg(), !half, u8::MAX];
        match fault {
            0 | 1 => header.number = header.number.wrapping_add(edges[rng.gen_range(0..6)]),
            2..=9 => header.service = Service::Expedited,
            10..=15 => {
                header = Header { service: Service::Control, number: 0, segment: None, ..header };
                let command =
                    if fault < 13 { Command::Unlock } else { Command::SetVr(rng.r#gen()) };
                data = command.bytes();
                match rng.gen_range(0..10) {
                    0 => data.push(0),
                    1 => data.truncate(2),
                    2 => data[0] ^= 1,
                    _ => {}
                }
            }
            16 => header.spacecraft ^= 1 << rng.gen_range(0..10),
            17 if self.spec.channels == 1 => header.channel ^= 1 << rng.gen_range(0..6),
            18 => data.clear(),
            19 if frames.max_frame_bytes <= MOST_VARIED_BYTES => {
                data.resize(self.room(frames.max_frame_bytes) + rng.gen_range(0..2), FILL);
            }
            _ => {}
        }
        let mut frame = header.frame(&frames, &data);
        if fault == 20 {
            frame[0] ^= 4 << rng.gen_range(0..6);
            frames.fecf.then(|| FRAME_CRC.seal(&mut frame));
        } else if fault == 21 {
            let at = rng.gen_range(3..frame.len());
            frame[at] ^= 1 << rng.gen_range(0..8);
        }
        frame
    }

    /// The data of a CLTU: one frame or two, perhaps cut off, or with fill.
    pub fn varied(&mut self, rng: &mut StdRng) -> Vec<u8> {
        let most = self.spec.frames.max_frame_bytes.min(MOST_VARIED_BYTES);
        let count = if most >= 32 { rng.gen_range(1..=2) } else { 1 };
        let mut data = Vec::new();
        for _ in 0..count {
            data.extend(self.frame(rng.gen_range(1..=most / count), rng));
        }
        match rng.gen_range(0..10) {
            0 => data.truncate(rng.gen_range(1..=data.len())),
            1..=5 => data.resize(data.len().next_multiple_of(7), FILL),
            _ => {}
        }
        data
    }

    /// The longest frame, which is due next.
    fn longest(&self, rng: &mut StdRng) -> Vec<u8> {
        let frames = &self.spec.frames;
        let room = self.room(frames.max_frame_bytes).min(frames.max_packet_bytes);
        let data = if room < 7 { any_packet(room, rng) } else { space_packet(room, rng) };
        self.header(self.spec.numbers().start, (Position::Whole, 0)).frame(frames, &data)
    }

    /// Gives a CLTU's data to the model.
    pub fn hear(&mut self, data: &[u8]) {
        for outcome in self.model.cltu(data) {
            self.expected[outcome.clcw.channel] = outcome.clcw.expected;
            self.units.extend(outcome.units);
        }
    }

    /// What the core's counters must show.
    pub fn status(&self) -> Vec<(&'static str, u64)> {
        let counts = self.model.counts();
        let mut status = vec![
            ("accepted_frames", counts.accepted_frames),
            ("discarded_frames", counts.discarded_frames),
            ("rejected_frames", counts.rejected_frames),
        ];
        status.extend(self.spec.reassembles().then_some(("dropped_units", counts.dropped_units)));
        status
    }
}

/// Each CLTU has time to leave under any stalls, so no FARM has to wait.
pub(crate) fn workload(spec: &DeframerSpec, load: &Load) -> Result<Workload, Error> {
    let (mut rng, mut uplink, mut steps) = (load.rng(), Uplink::new(spec), Vec::new());
    for index in 0..if load.full { load.frames } else { 4 * load.frames } {
        let is_longest =
            load.full || index == 0 && spec.frames.max_frame_bytes <= MOST_VARIED_BYTES;
        let data = if is_longest { uplink.longest(&mut rng) } else { uplink.varied(&mut rng) };
        uplink.hear(&data);
        steps.extend(Beat::frame(&data).map(Step::Beat));
        steps.push(Step::Wait(match load.full {
            true if spec.reassembles() => spec.timing().period.saturating_sub(2 * data.len()),
            true => 0,
            false => spec.latency(data.len()) + 4 * data.len() + 60,
        } as u64));
    }
    let (mut status, clcw) = (uplink.status(), uplink.model.clcw());
    if spec.channels > 1 {
        steps.push(Step::Set("clcw_channel", (clcw.channel - spec.numbers().start) as u64));
    }
    steps.extend([Step::Set("no_rf", 1), Step::Wait(1)]);
    status.push(("clcw", u64::from(clcw.word()) | 1 << 15));
    let expect = Expect::Beats(uplink.units.iter().flat_map(beats).collect());
    let workload = Workload::new(steps, expect, spec.timing().bits * load.frames);
    Ok(Workload {
        status,
        patience: 100 + spec.latency(spec.frames.max_frame_bytes) as u64,
        ..workload
    })
}
