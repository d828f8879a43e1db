//! Holds a framer's frames against the model's, whatever the timing has made of them.

use std::collections::VecDeque;

use spacefec_gateware::frame_layer::framer::FramerSpec;
use spacefec_model::frame_layer::tm::{FrameType, Header, ONLY_IDLE_DATA, Packer};
use spacefec_model::frame_layer::{FECF_BYTES, OCF_BYTES};

/// Time decides only which channel a frame is of, what its OCF is, and where an idle packet starts.
/// Given those, each frame must be the model's of the packets that were sent, byte for byte.
#[derive(Clone, Debug)]
pub struct FrameAudit {
    spec: FramerSpec,
    packer: Packer,
    /// For each of the core's channels, the packets that have yet to begin in a frame.
    waiting: Vec<VecDeque<Vec<u8>>>,
    frames: u64,
}

impl FrameAudit {
    /// For a framer that has just been reset.
    pub fn new(spec: &FramerSpec) -> Self {
        let packer = Packer::new(&spec.layout, spec.spacecraft).expect("the spec is legal");
        Self {
            spec: spec.clone(),
            packer,
            waiting: vec![VecDeque::new(); spec.channels],
            frames: 0,
        }
    }

    /// Notes a packet that must come out of one of the core's channels.
    pub fn expect(&mut self, channel: usize, packet: &[u8]) {
        self.waiting[channel].push_back(packet.to_vec());
    }

    /// Whether every such packet has come out whole.
    pub fn is_done(&self) -> bool {
        let holds = |number: usize| {
            let mut packer = self.packer.clone();
            packer.complete(number);
            packer.next_frame(number).is_some()
        };
        self.waiting.iter().all(VecDeque::is_empty) && !self.spec.numbers().any(holds)
    }

    /// Checks the next frame, and gives its OCF, or 0 if it has none.
    pub fn check(&mut self, frame: &[u8]) -> Result<u32, String> {
        let (layout, count) = (&self.spec.layout, self.frames);
        let wrong = || format!("frame {count} is not the model's: {frame:02x?}");
        self.frames += 1;
        self.packer.set_frame_bytes(frame.len()).map_err(|_| wrong())?;
        let body = &frame[..frame.len() - FECF_BYTES * usize::from(layout.fecf)];
        let ocf = body.last_chunk::<OCF_BYTES>().filter(|_| layout.ocf);
        let ocf = ocf.map_or(0, |bytes| u32::from_be_bytes(*bytes));
        self.packer.set_ocf(ocf);

        let number = Header::read(frame).ok_or_else(wrong)?.channel;
        let pointer = usize::from(u16::from_be_bytes([frame[4], frame[5]])) & 0x7FF;
        let is_idle = layout.frame_type == FrameType::Aos || pointer == ONLY_IDLE_DATA;
        if is_idle && Some(number) == self.spec.idle_channel {
            return (self.packer.idle_frame(number) == frame).then_some(ocf).ok_or_else(wrong);
        }
        let channel = self.spec.numbers().position(|own| own == number).ok_or_else(wrong)?;
        loop {
            if let Some(full) = self.packer.next_frame(number) {
                return (full == frame).then_some(ocf).ok_or_else(wrong);
            }
            let mut completed = self.packer.clone();
            completed.complete(number);
            if completed.next_frame(number).is_some_and(|own| own == frame) {
                self.packer = completed;
                return Ok(ocf);
            }
            self.packer.queue(number, &self.waiting[channel].pop_front().ok_or_else(wrong)?);
        }
    }
}
