//! Holds a framer's frames against the model's, whatever the timing has made of them.

use std::collections::VecDeque;
use std::sync::Arc;

use spacefec_gateware::frame_layer::framer::FramerSpec;
use spacefec_model::frame_layer::tm::{FrameType, Header, ONLY_IDLE_DATA, Packer};
use spacefec_model::frame_layer::{FECF_BYTES, OCF_BYTES};

/// Time decides only which channel a frame is of, what its OCF is, and where an idle packet starts.
/// Given those, each frame must be the model's of the packets that were sent, byte for byte.
#[derive(Clone, Debug)]
pub struct FrameAudit {
    spec: FramerSpec,
    /// All that explain the frames so far. A frame may end with the first bytes of a packet that
    /// are also those of an idle packet, and only its channel's next frame tells the two apart.
    readings: Vec<Reading>,
    frames: u64,
}

/// What the framer holds, by one reading of its frames.
#[derive(Clone, Debug)]
struct Reading {
    packer: Packer,
    /// For each of the core's channels, the packets that have yet to begin in a frame.
    waiting: Vec<VecDeque<Arc<[u8]>>>,
}

impl FrameAudit {
    /// For a framer that has just been reset.
    pub fn new(spec: &FramerSpec) -> Self {
        let packer = Packer::new(&spec.layout, spec.spacecraft).expect("the spec is legal");
        let reading = Reading { packer, waiting: vec![VecDeque::new(); spec.channels] };
        Self { spec: spec.clone(), readings: vec![reading], frames: 0 }
    }

    /// Notes a packet that must come out of one of the core's channels.
    pub fn expect(&mut self, channel: usize, packet: &[u8]) {
        self.readings.iter_mut().for_each(|one| one.waiting[channel].push_back(packet.into()));
    }

    /// Whether every such packet has come out whole.
    pub fn is_done(&self) -> bool {
        self.readings.iter().any(|Reading { packer, waiting }| {
            let holds = |number: usize| {
                let mut packer = packer.clone();
                packer.complete(number);
                packer.next_frame(number).is_some()
            };
            waiting.iter().all(VecDeque::is_empty) && !self.spec.numbers().any(holds)
        })
    }

    /// Checks the next frame, and gives its OCF, or 0 if it has none.
    pub fn check(&mut self, frame: &[u8]) -> Result<u32, String> {
        let (layout, count) = (&self.spec.layout, self.frames);
        self.frames += 1;
        let body = &frame[..frame.len().saturating_sub(FECF_BYTES * usize::from(layout.fecf))];
        let ocf = body.last_chunk::<OCF_BYTES>().filter(|_| layout.ocf);
        let ocf = ocf.map_or(0, |bytes| u32::from_be_bytes(*bytes));
        for mut reading in std::mem::take(&mut self.readings) {
            reading.packer.set_ocf(ocf);
            self.follow(reading, frame);
        }
        let wrong = || format!("frame {count} is not the model's: {frame:02x?}");
        (!self.readings.is_empty()).then_some(ocf).ok_or_else(wrong)
    }

    /// Keeps each way in which `reading` can go on to make `frame`.
    fn follow(&mut self, mut reading: Reading, frame: &[u8]) -> Option<()> {
        reading.packer.set_frame_bytes(frame.len()).ok()?;
        let number = Header::read(frame)?.channel;
        let pointer = usize::from(u16::from_be_bytes([frame[4], frame[5]])) & 0x7FF;
        let is_idle = self.spec.layout.frame_type == FrameType::Aos || pointer == ONLY_IDLE_DATA;
        if is_idle && Some(number) == self.spec.idle_channel {
            return (reading.packer.idle_frame(number) == frame)
                .then(|| self.readings.push(reading));
        }
        let channel = self.spec.numbers().position(|own| own == number)?;
        loop {
            if let Some(full) = reading.packer.next_frame(number) {
                return (full == frame).then(|| self.readings.push(reading));
            }
            let mut packer = reading.packer.clone();
            packer.complete(number);
            if packer.next_frame(number).is_some_and(|own| own == frame) {
                self.readings.push(Reading { packer, waiting: reading.waiting.clone() });
            }
            reading.packer.queue(number, &reading.waiting[channel].pop_front()?);
        }
    }
}
