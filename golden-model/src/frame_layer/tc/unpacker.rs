//! The data of CLTUs into checked frames, and those into what they carry.

use std::collections::BTreeMap;

use super::reassembly::Reassembly;
use super::{Clcw, Command, Deliver, Farm, Fault, FrameType, Header, Service, Settings};
use crate::frame_layer::{Unit, Unpacking, packet};
use crate::stream::Error;

/// What has become of the frames so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Type-AD and Type-BD frames that the FARM accepted.
    pub accepted_frames: u64,
    /// Valid Type-AD frames that it refused.
    pub discarded_frames: u64,
    /// Invalid frames.
    pub rejected_frames: u64,
    /// Units of accepted frames that were not delivered, and segments that belong to none.
    pub dropped_units: u64,
}

crate::choices! {
    /// What became of a frame.
    pub enum Fate {
        /// A data frame that the FARM accepted.
        Accepted = "accepted",
        /// A valid Type-AD frame that it refused.
        Discarded = "discarded",
        /// A valid control command.
        Control = "control",
        /// An invalid frame.
        Rejected = "rejected",
    }
}

/// One frame's way through the receiver.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// What became of it.
    pub fate: Fate,
    /// The CLCW after it: its channel's, or for an invalid frame that of the last valid one.
    pub clcw: Clcw,
    /// What it delivered.
    pub units: Vec<Unit>,
    /// Its headers, or why it is invalid. A core shows neither.
    pub validation: Option<Result<Header, Fault>>,
}

/// The spacecraft's end of an uplink: validation, a FARM for each virtual channel, and reassembly.
#[derive(Clone, Debug)]
pub struct Unpacker {
    settings: Settings,
    farms: BTreeMap<(usize, usize), Farm>,
    /// The spacecraft and channel of the last valid frame.
    last: (usize, usize),
    buffer_free: bool,
    reassembly: Reassembly,
    counts: Counts,
}

impl Unpacker {
    /// A receiver with open FARMs and a free buffer.
    pub fn new(settings: &Settings) -> Self {
        Self {
            settings: *settings,
            farms: BTreeMap::new(),
            last: (settings.spacecraft.unwrap_or(0), settings.virtual_channel.unwrap_or(0)),
            buffer_free: true,
            reassembly: Reassembly::new(settings.reassemblies, settings.max_packet_bytes),
            counts: Counts::default(),
        }
    }

    /// The counts so far.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// Says whether a buffer is free for the frames to come. One that is free ends every Wait.
    pub fn set_buffer_free(&mut self, free: bool) {
        self.buffer_free = free;
        self.farms.values_mut().filter(|_| free).for_each(Farm::release);
    }

    /// Cuts a CLTU's data by the length fields, and gives what became of each frame.
    ///
    /// What is left behind the last whole frame is fill, unless it is addressed to this receiver.
    pub fn cltu(&mut self, mut data: &[u8]) -> Vec<Outcome> {
        let (frame_type, mut outcomes) = (self.settings.frame_type, Vec::new());
        // An expedited USLP frame needs no count.
        let shortest = self.settings.overhead_bytes() + usize::from(frame_type == FrameType::Tc);
        while let Some((frame, rest)) = frame_type
            .length(data)
            .filter(|&length| length >= shortest)
            .and_then(|length| data.split_at_checked(length))
        {
            outcomes.push(self.frame(frame).unwrap_or_else(|fault| self.reject(fault)));
            data = rest;
        }
        if frame_type.address(data).is_some_and(|address| self.settings.admits(address)) {
            outcomes.push(self.reject(Fault::Length));
        }
        outcomes
    }

    fn farm(&self, address: (usize, usize)) -> Farm {
        let new = Farm::new(address.1, self.settings.window, self.settings.sequence_number);
        self.farms.get(&address).copied().unwrap_or(new)
    }

    fn reject(&mut self, fault: Fault) -> Outcome {
        self.counts.rejected_frames += 1;
        let validation = Some(Err(fault));
        Outcome { fate: Fate::Rejected, clcw: self.clcw(), units: Vec::new(), validation }
    }

    fn frame(&mut self, frame: &[u8]) -> Result<Outcome, Fault> {
        let (header, data) = Header::read(&self.settings, frame)?;
        let address = (header.spacecraft, header.channel);
        let mut farm = self.farm(address);
        let fate = match header.service {
            Service::Sequenced if farm.sequenced(header.number, self.buffer_free) => Fate::Accepted,
            Service::Sequenced => Fate::Discarded,
            Service::Expedited => {
                farm.expedited();
                Fate::Accepted
            }
            Service::Control => {
                farm.control(Command::read(data).ok_or(Fault::Command)?);
                Fate::Control
            }
        };
        self.farms.insert(address, farm);
        self.last = address;
        self.counts.accepted_frames += u64::from(fate == Fate::Accepted);
        self.counts.discarded_frames += u64::from(fate == Fate::Discarded);
        let units = if fate == Fate::Accepted { self.deliver(header, frame, data) } else { vec![] };
        Ok(Outcome { fate, clcw: farm.clcw(), units, validation: Some(Ok(header)) })
    }

    fn deliver(&mut self, header: Header, frame: &[u8], data: &[u8]) -> Vec<Unit> {
        let Header { spacecraft, channel, segment, .. } = header;
        let map = segment.map_or(0, |(_, map)| map);
        let unit = |data: &[u8]| Unit { spacecraft, channel, map, data: data.to_vec() };
        let dropped = &mut self.counts.dropped_units;
        let whole = match (self.settings.deliver, segment) {
            (Deliver::Frames, _) => Some(frame.to_vec()),
            (_, None) => Some(data.to_vec()),
            (_, Some((position, _))) => {
                self.reassembly.push((spacecraft, channel, map), position, data, dropped)
            }
        };
        let Some(whole) = whole else { return Vec::new() };
        if self.settings.deliver != Deliver::Packets {
            return vec![unit(&whole)];
        }
        let packets = packet::series(&whole);
        *dropped += u64::from(packets.is_none());
        packets.into_iter().flatten().map(unit).collect()
    }
}

impl Unpacking for Unpacker {
    fn push(&mut self, cltu: &[u8], outcomes: &mut Vec<Outcome>) -> Result<(), Error> {
        outcomes.extend(self.cltu(cltu));
        Ok(())
    }

    fn clcw(&self) -> Clcw {
        self.farm(self.last).clcw()
    }

    fn finish(&mut self) -> Result<Counts, Error> {
        self.counts.dropped_units += self.reassembly.clear();
        Ok(self.counts)
    }
}
