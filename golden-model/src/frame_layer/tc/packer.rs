//! Packets and control commands into uplink frames.

use super::{Command, FrameType, Header, Position, Service, Settings};
use crate::frame_layer::{Packing, uslp};
use crate::options::{Options, SettingsError};
use crate::refuse;
use crate::setting::{Key, Setting};
use crate::stream::Error;

/// `--map`. Its range is that of the frame type.
pub const MAP: Key<usize> = Key::new("map", "The multiplexer access point of the segments").or("0");
/// `--expedited`.
pub const EXPEDITED: Key<bool> =
    Key::new("expedited", "Send Type-BD frames, which bypass the FARM's sequence control");
/// `--unlock`.
pub const UNLOCK: Key<bool> = Key::new("unlock", "Begin with the control command Unlock");
/// `--set-vr`.
pub const SET_VR: Key<Option<usize>> =
    Key::new("set-vr", "Begin with the control command Set V(R), and number the frames from there")
        .within(0..=255);

/// The part of a unit that one frame carries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    /// Its place in the unit and its MAP ID, if the frame gives them.
    pub header: Option<(Position, usize)>,
    /// Its bytes.
    pub data: Vec<u8>,
}

/// Makes the frames of one virtual channel. Each unit begins a frame of its own.
#[derive(Clone, Debug)]
pub struct Packer {
    settings: Settings,
    /// V(S): the number of the next sequence-controlled frame.
    pub next_number: u8,
}

impl Packer {
    /// A packer that has sent nothing.
    pub fn new(settings: &Settings) -> Self {
        Self { settings: *settings, next_number: settings.sequence_number }
    }

    /// Cuts a unit into what each of its frames carries.
    pub fn segments(&self, map: usize, unit: &[u8]) -> Result<Vec<Segment>, Error> {
        let Settings { frame_type, segments, max_frame_bytes, .. } = self.settings;
        let segment_header = usize::from(segments && frame_type == FrameType::Tc);
        let room = max_frame_bytes - self.settings.overhead_bytes() - segment_header;
        let bytes = unit.len();
        if bytes == 0 {
            return Err(Error::Input("the packet is empty; give it a byte at least".to_owned()));
        }
        if bytes > room && !segments {
            return Err(Error::Input(format!(
                "the packet has {bytes} bytes, and a frame holds {room}; add --segments at both ends"
            )));
        }
        let last = (bytes - 1) / room;
        let segment = |(index, data): (usize, &[u8])| {
            let position = match (index == 0, index == last) {
                (true, true) => Position::Whole,
                (true, false) => Position::First,
                (false, false) => Position::Middle,
                (false, true) => Position::Last,
            };
            let is_flagged = segments || frame_type == FrameType::Uslp;
            Segment { header: is_flagged.then_some((position, map)), data: data.to_vec() }
        };
        Ok(unit.chunks(room).enumerate().map(segment).collect())
    }

    /// One frame with any service and N(S). It changes nothing, so it can be sent again.
    pub fn frame(&self, service: Service, number: u8, segment: &Segment) -> Vec<u8> {
        let spacecraft = self.settings.spacecraft.unwrap_or(0);
        let channel = self.settings.virtual_channel.unwrap_or(0);
        let header = Header { spacecraft, channel, service, number, segment: segment.header };
        header.frame(&self.settings, &segment.data)
    }

    /// The Type-AD frames of a unit, with the next sequence numbers.
    pub fn sequenced(&mut self, map: usize, unit: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
        let mut frames = Vec::new();
        for segment in self.segments(map, unit)? {
            frames.push(self.frame(Service::Sequenced, self.next_number, &segment));
            self.next_number = self.next_number.wrapping_add(1);
        }
        Ok(frames)
    }

    /// The Type-BD frames of a unit.
    pub fn expedited(&self, map: usize, unit: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
        let segments = self.segments(map, unit)?;
        Ok(segments.iter().map(|segment| self.frame(Service::Expedited, 0, segment)).collect())
    }

    /// The Type-BC frame of a command. After Set V(R), the frames are numbered from its value.
    pub fn control(&mut self, command: Command) -> Vec<u8> {
        if let Command::SetVr(number) = command {
            self.next_number = number;
        }
        self.frame(Service::Control, 0, &Segment { header: None, data: command.bytes() })
    }
}

/// A [`Packer`] as `pack tc` runs it: the control commands first, then every unit in one way.
#[derive(Clone, Debug)]
pub struct Session {
    packer: Packer,
    map: usize,
    expedited: bool,
    /// The frames of the control commands, until they are sent.
    opening: Vec<Vec<u8>>,
}

impl Session {
    /// The flags that [`Self::new`] reads.
    pub const SETTINGS: &[Setting] =
        &[MAP.setting, EXPEDITED.setting, UNLOCK.setting, SET_VR.setting];

    /// Checks those options, and ignores others.
    pub fn new(settings: &Settings, options: &Options) -> Result<Self, SettingsError> {
        let is_tc = settings.frame_type == FrameType::Tc;
        let map = MAP.within(0..=if is_tc { 63 } else { uslp::LAST_MAP }).read(options)?;
        if map != 0 && is_tc && !settings.segments {
            refuse!("--map {map} is sent in the segment header: add --segments");
        }
        let unlock = UNLOCK.read(options)?.then_some(Command::Unlock);
        let set_vr = SET_VR.read(options)?.map(|number| Command::SetVr(number as u8));
        let mut packer = Packer::new(settings);
        let opening = unlock.into_iter().chain(set_vr).map(|order| packer.control(order)).collect();
        Ok(Self { packer, map, expedited: EXPEDITED.read(options)?, opening })
    }
}

impl Packing for Session {
    fn push(&mut self, packet: &[u8], frames: &mut Vec<Vec<u8>>) -> Result<(), Error> {
        frames.append(&mut self.opening);
        frames.extend(if self.expedited {
            self.packer.expedited(self.map, packet)?
        } else {
            self.packer.sequenced(self.map, packet)?
        });
        Ok(())
    }

    fn finish(&mut self, frames: &mut Vec<Vec<u8>>) -> Result<(), Error> {
        frames.append(&mut self.opening);
        Ok(())
    }
}
