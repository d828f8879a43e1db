//! Packets into frames.

use std::collections::VecDeque;

use super::{
    FrameType, IDLE_CHANNEL, Layout, NO_PACKET_START, ONLY_IDLE_DATA, Settings, USLP_COUNT_BYTES,
    fhec,
};
use crate::codes::randomizer::{Lfsr, Sequence};
use crate::frame_layer::uslp::{self, protocol, rule};
use crate::frame_layer::{Packing, append_fecf, packet};
use crate::options::SettingsError;
use crate::stream::Error;

/// Makes the frames of one spacecraft, on any of its virtual channels. All counts start at 0.
///
/// The master count and the OCF are stamped as a frame is taken, so the caller is the multiplexer.
/// A channel that the frame type does not have is a fault of the caller's, and panics.
#[derive(Clone, Debug)]
pub struct Packer {
    layout: Layout,
    spacecraft: usize,
    channels: Vec<Channel>,
    master_count: u8,
    ocf: u32,
    idle_data: Lfsr,
}

#[derive(Clone, Debug, Default)]
struct Channel {
    count: u64,
    /// The bytes that are in no frame yet, each with whether it starts a packet.
    waiting: VecDeque<(u8, bool)>,
}

/// What a frame's pointer says.
#[derive(Clone, Copy)]
enum Content {
    /// With where the first of them starts, if one does.
    Packets(Option<usize>),
    Idle,
}

impl Packer {
    /// A packer with no packet waiting and an OCF of zeros.
    pub fn new(layout: &Layout, spacecraft: usize) -> Result<Self, SettingsError> {
        layout.check_packing()?;
        let channels = if layout.frame_type == FrameType::Tm { 8 } else { IDLE_CHANNEL + 1 };
        Ok(Self {
            layout: layout.clone(),
            spacecraft,
            channels: vec![Channel::default(); channels],
            master_count: 0,
            ocf: 0,
            idle_data: Lfsr::new(Sequence::IDLE_DATA),
        })
    }

    /// Sets the Operational Control Field of the frames that are taken from now on.
    pub fn set_ocf(&mut self, ocf: u32) {
        self.ocf = ocf;
    }

    /// Sets the length of the frames that are taken from now on.
    pub fn set_frame_bytes(&mut self, frame_bytes: usize) -> Result<(), SettingsError> {
        let layout = Layout { frame_bytes, ..self.layout.clone() };
        layout.check_packing().map(|()| self.layout = layout)
    }

    /// Takes a packet and appends the frames that it fills.
    pub fn push(
        &mut self,
        channel: usize,
        packet: &[u8],
        frames: &mut Vec<Vec<u8>>,
    ) -> Result<(), Error> {
        packet::check(packet)?;
        self.queue(channel, packet);
        frames.extend(std::iter::from_fn(|| self.next_frame(channel)));
        Ok(())
    }

    /// Appends the frames that hold all that waits on a channel, the last completed by an idle packet.
    pub fn flush(&mut self, channel: usize, frames: &mut Vec<Vec<u8>>) {
        self.complete(channel);
        frames.extend(std::iter::from_fn(|| self.next_frame(channel)));
    }

    /// Lets bytes wait as one packet, whatever its header says.
    pub fn queue(&mut self, channel: usize, packet: &[u8]) {
        let bytes = packet.iter().enumerate().map(|(place, &byte)| (byte, place == 0));
        self.channels[channel].waiting.extend(bytes);
    }

    /// Queues the idle packet that completes a part-filled frame. If fewer than 7 bytes are left,
    /// it runs on to the end of the next frame.
    pub fn complete(&mut self, channel: usize) {
        let (waiting, area) = (self.channels[channel].waiting.len(), self.layout.data_bytes());
        match waiting.next_multiple_of(area) - waiting {
            0 => {}
            left @ packet::SHORTEST_BYTES.. => self.queue(channel, &packet::idle(left)),
            left => self.queue(channel, &packet::idle(left + area)),
        }
    }

    /// The next frame of a channel, if enough waits to fill it.
    pub fn next_frame(&mut self, channel: usize) -> Option<Vec<u8>> {
        let (waiting, area) = (&mut self.channels[channel].waiting, self.layout.data_bytes());
        if waiting.len() < area {
            return None;
        }
        let first = waiting.iter().take(area).position(|&(_, starts)| starts);
        let data: Vec<u8> = waiting.drain(..area).map(|(byte, _)| byte).collect();
        let header = self.header(channel, Content::Packets(first));
        Some(self.sealed(channel, [header, data].concat()))
    }

    /// An only-idle-data frame. It takes a count of its channel, whose packets go on behind it.
    pub fn idle_frame(&mut self, channel: usize) -> Vec<u8> {
        let mut frame = self.header(channel, Content::Idle);
        let end = self.layout.frame_bytes - self.layout.trailer_bytes();
        frame.resize_with(end, || self.idle_data.next_byte());
        self.sealed(channel, frame)
    }

    /// All that comes before the data of the channel's next frame.
    fn header(&self, channel: usize, content: Content) -> Vec<u8> {
        let (layout, count) = (&self.layout, self.channels[channel].count);
        let word = |value: usize| (value as u16).to_be_bytes();
        let pointer = match content {
            Content::Packets(first) => first.unwrap_or(NO_PACKET_START),
            Content::Idle => ONLY_IDLE_DATA,
        };
        let mut header = Vec::new();
        match layout.frame_type {
            FrameType::Tm => {
                let secondary = &layout.secondary_header;
                header.extend(word(self.spacecraft << 4 | channel << 1 | usize::from(layout.ocf)));
                header.extend([self.master_count, count as u8]);
                header.extend(word(usize::from(!secondary.is_empty()) << 15 | 0x1800 | pointer));
                header.extend((!secondary.is_empty()).then_some(secondary.len() as u8));
                header.extend(secondary);
            }
            FrameType::Aos => {
                let [a, b] = word(1 << 14 | self.spacecraft << 6 | channel);
                let [.., c, d, e] = count.to_be_bytes();
                header.extend([a, b, c, d, e, 0]);
                if layout.fhec {
                    header.extend(fhec::of([a, b, 0]).to_be_bytes());
                }
                header.resize(header.len() + layout.insert_bytes, 0);
                if channel != IDLE_CHANNEL {
                    header.extend(word(pointer));
                }
            }
            FrameType::Uslp => {
                let primary = uslp::Header {
                    spacecraft: self.spacecraft,
                    channel,
                    frame_bytes: layout.frame_bytes,
                    ocf: layout.ocf,
                    count_bytes: USLP_COUNT_BYTES,
                    count,
                    ..uslp::Header::default()
                };
                header.extend(primary.bytes());
                header.resize(header.len() + layout.insert_bytes, 0);
                let (rule, protocol, pointer) = match content {
                    Content::Packets(at) => {
                        (rule::PACKETS, protocol::PACKETS, at.unwrap_or(0xFFFF))
                    }
                    Content::Idle => (rule::PRIVATE, protocol::IDLE, layout.data_bytes() - 1),
                };
                header.push(rule << 5 | protocol);
                header.extend(word(pointer));
            }
        }
        header
    }

    /// Adds the trailer, and counts the frame.
    fn sealed(&mut self, channel: usize, mut frame: Vec<u8>) -> Vec<u8> {
        if self.layout.ocf {
            frame.extend(self.ocf.to_be_bytes());
        }
        if self.layout.fecf {
            append_fecf(&mut frame);
        }
        self.channels[channel].count += 1;
        self.master_count = self.master_count.wrapping_add(1);
        frame
    }
}

/// A [`Packer`] on the one virtual channel of its settings.
#[derive(Clone, Debug)]
pub struct ChannelPacker {
    packer: Packer,
    channel: usize,
}

impl ChannelPacker {
    /// Refuses frames that are too short to pack.
    pub fn new(settings: &Settings) -> Result<Self, SettingsError> {
        let packer = Packer::new(&settings.layout, settings.spacecraft.unwrap_or(0))?;
        Ok(Self { packer, channel: settings.virtual_channel.unwrap_or(0) })
    }
}

impl Packing for ChannelPacker {
    fn push(&mut self, packet: &[u8], frames: &mut Vec<Vec<u8>>) -> Result<(), Error> {
        self.packer.push(self.channel, packet, frames)
    }

    fn finish(&mut self, frames: &mut Vec<Vec<u8>>) -> Result<(), Error> {
        self.packer.flush(self.channel, frames);
        Ok(())
    }
}
