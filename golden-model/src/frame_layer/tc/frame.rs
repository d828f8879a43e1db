//! One uplink frame of either type: how it is built, and how it is validated (CCSDS 232.0-B, 6.2).

use super::{FrameType, Settings};
use crate::choices;
use crate::codes::crc::FRAME_CRC;
use crate::frame_layer::uslp::{self, protocol, rule};
use crate::frame_layer::{FECF_BYTES, OCF_BYTES, append_fecf, big_endian};
use crate::links::tc::frames::HEADER_BYTES;

choices! {
    /// What a frame's bypass and control command flags say.
    pub enum Service {
        /// Type-AD: data that the FARM takes only in order.
        Sequenced = "ad",
        /// Type-BD: data that it always takes.
        Expedited = "bd",
        /// Type-BC: a control command.
        Control = "bc",
    }
}

choices! {
    /// Why a frame is invalid.
    pub enum Fault {
        /// It is cut off, holds no data, or is longer than the longest.
        Length = "length",
        /// Its CRC does not hold.
        Crc = "crc",
        /// Its version number is not that of the link's frame type.
        Version = "version",
        /// It is for another spacecraft or virtual channel.
        Address = "address",
        /// Its header has a value that is reserved.
        Header = "header",
        /// Its control command is neither Unlock nor Set V(R).
        Command = "command",
    }
}

/// A control command of COP-1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Ends a lockout.
    Unlock,
    /// Sets the sequence number that the FARM expects next.
    SetVr(u8),
}

impl Command {
    /// The command that is this whole data field.
    pub fn read(data: &[u8]) -> Option<Self> {
        match *data {
            [0] => Some(Self::Unlock),
            [0x82, 0, number] => Some(Self::SetVr(number)),
            _ => None,
        }
    }

    /// Its data field.
    pub fn bytes(self) -> Vec<u8> {
        match self {
            Self::Unlock => vec![0],
            Self::SetVr(number) => vec![0x82, 0, number],
        }
    }
}

/// A segment's place in its unit, with the sequence flags of a segment header as its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Position {
    Middle = 0,
    First = 1,
    Last = 2,
    Whole = 3,
}

/// Each position by its sequence flags, with its USLP construction rule.
const POSITIONS: [(Position, u8); 4] = [
    (Position::Middle, rule::MIDDLE),
    (Position::First, rule::FIRST),
    (Position::Last, rule::LAST),
    (Position::Whole, rule::WHOLE),
];

/// What a frame's headers say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The spacecraft ID.
    pub spacecraft: usize,
    /// The virtual channel.
    pub channel: usize,
    /// The kind of frame.
    pub service: Service,
    /// N(S), which only a sequence-controlled frame needs.
    pub number: u8,
    /// The place of its data in a unit and the MAP ID, if it is a data frame that gives them.
    pub segment: Option<(Position, usize)>,
}

/// The length that the TC frame at the start of `bytes` gives itself, once the field has arrived.
pub fn length(bytes: &[u8]) -> Option<usize> {
    bytes.get(2..4).map(|field| (big_endian(field) as usize & 0x3FF) + 1)
}

impl FrameType {
    /// The length of the frame at the start of `bytes`, read as one of this type.
    pub fn length(self, bytes: &[u8]) -> Option<usize> {
        if self == Self::Tc { length(bytes) } else { uslp::length(bytes) }
    }

    /// Its spacecraft ID and virtual channel, if it has this type's version number.
    pub fn address(self, bytes: &[u8]) -> Option<(usize, usize)> {
        if self == Self::Uslp {
            return uslp::address(bytes);
        }
        let word = big_endian(bytes.get(..3)?) as usize;
        (word >> 22 == 0).then_some((word >> 8 & 0x3FF, word >> 2 & 63))
    }
}

impl Header {
    /// The frame with these headers and that data, which must fit in one.
    pub fn frame(&self, settings: &Settings, data: &[u8]) -> Vec<u8> {
        let Self { spacecraft, channel, service, number, segment } = *self;
        let (expedited, control) = (service != Service::Sequenced, service == Service::Control);
        let behind_header = data.len() + FECF_BYTES * usize::from(settings.fecf);
        let mut frame = Vec::new();
        if settings.frame_type == FrameType::Tc {
            let bytes = HEADER_BYTES + usize::from(segment.is_some()) + behind_header;
            let flags = u32::from(expedited) << 29 | u32::from(control) << 28;
            let fields = spacecraft << 16 | channel << 10 | (bytes - 1);
            frame.extend((flags | fields as u32).to_be_bytes());
            frame.push(number);
            frame.extend(segment.map(|(position, map)| (position as u8) << 6 | map as u8));
        } else {
            let (position, map) = segment.unwrap_or((Position::Whole, 0));
            let count_bytes = usize::from(!expedited);
            let header = uslp::Header {
                spacecraft,
                destination: true,
                channel,
                map,
                frame_bytes: uslp::HEADER_BYTES + count_bytes + 1 + behind_header,
                expedited,
                control,
                ocf: false,
                count_bytes,
                count: number.into(),
            };
            let protocol = if control { protocol::COP_1 } else { protocol::PACKETS };
            frame.extend(header.bytes());
            frame.push(POSITIONS[position as usize].1 << 5 | protocol);
        }
        frame.extend(data);
        if settings.fecf {
            append_fecf(&mut frame);
        }
        frame
    }

    /// Validates a frame that has the length that it states, and gives its headers and its data.
    pub(super) fn read<'a>(
        settings: &Settings,
        frame: &'a [u8],
    ) -> Result<(Self, &'a [u8]), Fault> {
        let address = settings.frame_type.address(frame).ok_or(Fault::Version)?;
        if settings.fecf && !FRAME_CRC.holds(frame) {
            return Err(Fault::Crc);
        }
        if !settings.admits(address) {
            return Err(Fault::Address);
        }
        let body = &frame[..frame.len() - FECF_BYTES * usize::from(settings.fecf)];
        let (header, data) = match settings.frame_type {
            FrameType::Tc => Self::read_tc(address, body, settings.segments)?,
            FrameType::Uslp => Self::read_uslp(body)?,
        };
        let fits = !data.is_empty() && frame.len() <= settings.max_frame_bytes;
        if fits { Ok((header, data)) } else { Err(Fault::Length) }
    }

    fn read_tc(
        (spacecraft, channel): (usize, usize),
        body: &[u8],
        segments: bool,
    ) -> Result<(Self, &[u8]), Fault> {
        let service = service(body[0] & 0x20 != 0, body[0] & 0x10 != 0)?;
        if body[0] & 0x0C != 0 {
            return Err(Fault::Header);
        }
        let segment = (segments && service != Service::Control).then(|| {
            let byte = usize::from(body[HEADER_BYTES]);
            (POSITIONS[byte >> 6].0, byte & 63)
        });
        let data = &body[HEADER_BYTES + usize::from(segment.is_some())..];
        Ok((Self { spacecraft, channel, service, number: body[4], segment }, data))
    }

    fn read_uslp(body: &[u8]) -> Result<(Self, &[u8]), Fault> {
        let primary = uslp::Header::read(body).ok_or(Fault::Header)?;
        let uslp::Header { spacecraft, channel, map, count_bytes, count, .. } = primary;
        let end = body.len() - OCF_BYTES * usize::from(primary.ocf);
        let field = body.get(uslp::HEADER_BYTES + count_bytes..end);
        let (kind, data) = field.and_then(<[u8]>::split_first).ok_or(Fault::Length)?;
        let service = service(primary.expedited, primary.control)?;
        let rule = if kind >> 5 == rule::STREAM { rule::WHOLE } else { kind >> 5 };
        let (position, _) = *POSITIONS.iter().find(|row| row.1 == rule).ok_or(Fault::Header)?;
        let is_control = service == Service::Control;
        if (service == Service::Sequenced && count_bytes == 0)
            || is_control != (kind & 31 == protocol::COP_1)
            || kind & 31 == protocol::IDLE
        {
            return Err(Fault::Header);
        }
        let segment = (!is_control).then_some((position, map));
        Ok((Self { spacecraft, channel, service, number: count as u8, segment }, data))
    }
}

fn service(bypass: bool, control: bool) -> Result<Service, Fault> {
    match (bypass, control) {
        (false, false) => Ok(Service::Sequenced),
        (true, false) => Ok(Service::Expedited),
        (true, true) => Ok(Service::Control),
        (false, true) => Err(Fault::Header),
    }
}
