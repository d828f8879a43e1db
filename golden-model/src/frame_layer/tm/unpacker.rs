//! Frames into packets. A packet with a piece missing is never delivered.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::fields::{Data, Fields};
use super::{Fault, Header, Settings};
use crate::frame_layer::Unit;
use crate::frame_layer::packet::{self, Length};

/// The virtual channels that are followed at once. Another takes the place of the longest silent.
const MOST_CHANNELS: usize = 128;

/// What an [`Unpacker`] has made of its frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Packets delivered.
    pub packets: u64,
    /// Packets that began and were not delivered, idle ones aside.
    pub dropped_packets: u64,
    /// Packets that ran on into the next frame of their channel, and ended where its pointer says.
    pub joined_packets: u64,
    /// Those that did not. If they are the more, the layout is wrong.
    pub contradicted_packets: u64,
    /// Bytes of packet areas that belong to no packet whose header was seen.
    pub skipped_bytes: u64,
    /// Frames with a packet area.
    pub packet_frames: u64,
    /// Frames with only idle data.
    pub idle_frames: u64,
    /// Frames that hold something other than packets.
    pub private_frames: u64,
    /// Frames of another spacecraft or channel than the settings name.
    pub other_frames: u64,
    /// Frames that were skipped as copies of the last one of their channel.
    pub repeated_frames: u64,
    /// Frames with a [`Fault`].
    pub bad_frames: u64,
}

/// What a sound frame says of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seen {
    /// Its header, corrected if it has error control.
    pub header: Header,
    /// Its Operational Control Field.
    pub ocf: Option<u32>,
}

/// Takes the packets out of the frames of all spacecraft and channels that its settings admit.
#[derive(Clone, Debug)]
pub struct Unpacker {
    settings: Settings,
    any_length: bool,
    channels: BTreeMap<(usize, usize), Channel>,
    /// The hash of each channel's last frame.
    latest: BTreeMap<(usize, usize), u64>,
    /// All frames that may have been lost so far.
    lost: u64,
    counts: Counts,
}

#[derive(Clone, Debug, Default)]
struct Channel {
    /// The count of its last frame.
    count: u64,
    /// [`Unpacker::lost`] at that frame.
    lost: u64,
    /// The frames with a packet area before that frame, on all channels.
    heard: u64,
    /// The start of the packet in progress, for each multiplexer access point.
    open: BTreeMap<usize, Vec<u8>>,
}

impl Unpacker {
    /// An unpacker that has seen no frame.
    pub fn new(settings: &Settings) -> Self {
        let (settings, counts) = (settings.clone(), Counts::default());
        let (channels, latest) = Default::default();
        Self { settings, any_length: false, channels, latest, lost: 0, counts }
    }

    /// This unpacker for a link whose frames may change their length from one to the next.
    #[must_use]
    pub fn of_any_length(self) -> Self {
        Self { any_length: true, ..self }
    }

    /// The counts so far.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// Says that so many frames may be missing before the next. A count cannot show the loss of a
    /// whole turn of itself, so a channel that may have lost that many drops its packet in progress.
    pub fn may_have_lost(&mut self, frames: u64) {
        self.lost += frames;
    }

    /// Takes a frame and appends the packets that it completes, idle ones aside.
    pub fn push(&mut self, frame: &[u8], packets: &mut Vec<Unit>) -> Result<Seen, Fault> {
        let Settings { layout, spacecraft, virtual_channel, .. } = &self.settings;
        let fits = self.any_length || frame.len() == layout.frame_bytes;
        let fields = if fits { Fields::read(layout, frame) } else { Err(Fault::Length) };
        let Fields { header, ocf, data } = fields.inspect_err(|_| {
            self.counts.bad_frames += 1;
            self.lost += 1;
        })?;
        if spacecraft.is_none_or(|id| id == header.spacecraft)
            && virtual_channel.is_none_or(|id| id == header.channel)
        {
            if self.repeats(header, frame) {
                self.counts.repeated_frames += 1;
            } else {
                self.follow(header, data, packets);
            }
        } else {
            self.counts.other_frames += 1;
        }
        Ok(Seen { header, ocf })
    }

    /// Ends the stream, and with it the packets in progress.
    pub fn finish(&mut self) {
        for mut channel in std::mem::take(&mut self.channels).into_values() {
            self.abandon(&mut channel);
        }
    }

    /// Whether the frame is the last of its channel over again, count and all.
    fn repeats(&mut self, header: Header, frame: &[u8]) -> bool {
        if self.latest.len() > MOST_CHANNELS {
            self.latest.clear();
        }
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(frame);
        self.latest.insert((header.spacecraft, header.channel), hash) == Some(hash)
            && header.modulus() > 1
    }

    fn follow(&mut self, header: Header, data: Data, packets: &mut Vec<Unit>) {
        let Header { spacecraft, channel: id, count, .. } = header;
        let mut channel = self.channels.remove(&(spacecraft, id)).unwrap_or_default();
        if header.frames_since(channel.count) > 0 || self.lost - channel.lost >= header.modulus() {
            self.abandon(&mut channel);
        }
        (channel.count, channel.lost, channel.heard) =
            (count, self.lost, self.counts.packet_frames);
        match data {
            Data::Idle => self.counts.idle_frames += 1,
            Data::Private => self.counts.private_frames += 1,
            Data::Packets { map, first, area } => {
                self.counts.packet_frames += 1;
                let whole = self.extract(channel.open.entry(map).or_default(), first, area);
                packets.extend(whole.into_iter().map(|data| Unit {
                    spacecraft,
                    channel: id,
                    map,
                    data,
                }));
            }
        }
        // Only a packet in progress needs its channel remembered.
        if channel.open.values().any(|open| !open.is_empty()) {
            self.channels.insert((spacecraft, id), channel);
        }
        if self.channels.len() > MOST_CHANNELS {
            let silent = self.channels.iter().min_by_key(|(_, channel)| channel.heard);
            let key = silent.map(|(key, _)| *key);
            let silent = key.and_then(|key| self.channels.remove(&key));
            self.abandon(&mut silent.unwrap_or_default());
        }
    }

    /// The packets that end in this area. The one in progress must end just where the pointer says.
    fn extract(&mut self, open: &mut Vec<u8>, first: Option<usize>, area: &[u8]) -> Vec<Vec<u8>> {
        let Some((tail, mut rest)) = area.split_at_checked(first.unwrap_or(area.len())) else {
            self.drop_packet(open);
            self.counts.skipped_bytes += area.len() as u64;
            return Vec::new();
        };
        let mut whole = Vec::new();
        if open.is_empty() {
            self.counts.skipped_bytes += tail.len() as u64;
        } else {
            open.extend_from_slice(tail);
            if packet::length(open) == Length::Known(open.len()) {
                self.counts.joined_packets += 1;
                whole.push(std::mem::take(open));
            } else if first.is_some() || !self.may_go_on(open) {
                self.counts.contradicted_packets += u64::from(first.is_some());
                self.drop_packet(open);
            }
        }
        whole.extend(std::iter::from_fn(|| packet::take(&mut rest)).map(<[u8]>::to_vec));
        if packet::length(rest) == Length::NoPacket {
            self.counts.skipped_bytes += rest.len() as u64;
        } else {
            open.extend_from_slice(rest);
        }
        whole.retain(|packet| !packet::is_idle(packet));
        let found = whole.len();
        whole.retain(|packet| packet.len() <= self.settings.max_packet_bytes);
        self.counts.packets += whole.len() as u64;
        self.counts.dropped_packets += (found - whole.len()) as u64;
        whole
    }

    /// Whether more bytes could make a packet of these, within the limit.
    fn may_go_on(&self, open: &[u8]) -> bool {
        match packet::length(open) {
            Length::Known(bytes) => (open.len()..=self.settings.max_packet_bytes).contains(&bytes),
            Length::Needs(_) => true,
            Length::NoPacket => false,
        }
    }

    fn abandon(&mut self, channel: &mut Channel) {
        channel.open.values_mut().for_each(|open| self.drop_packet(open));
    }

    fn drop_packet(&mut self, open: &mut Vec<u8>) {
        self.counts.dropped_packets += u64::from(!open.is_empty() && !packet::is_idle(open));
        *open = Vec::new();
    }
}
