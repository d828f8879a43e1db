//! A received frame, taken apart.

use super::{FrameType, Header, IDLE_CHANNEL, Layout, NO_PACKET_START, ONLY_IDLE_DATA, fhec};
use crate::choices;
use crate::codes::crc::FRAME_CRC;
use crate::frame_layer::uslp::{self, protocol, rule};
use crate::frame_layer::{FECF_BYTES, big_endian};
use crate::links::tm::idle::HEADER_BYTES;

choices! {
    /// Why a frame counts as lost.
    pub enum Fault {
        /// It has not the link's length, or is too short for the fields that it flags.
        Length = "length",
        /// Its CRC does not hold.
        Crc = "crc",
        /// Its header is not of the link's frame type, or cannot be corrected.
        Header = "header",
    }
}

/// What a frame's data field holds.
#[derive(Clone, Copy, Debug)]
pub(super) enum Data<'a> {
    Packets {
        /// The multiplexer access point, of which only USLP has several.
        map: usize,
        /// The first header pointer, if a packet starts here. It may lie outside the area.
        first: Option<usize>,
        area: &'a [u8],
    },
    Idle,
    /// Something other than a stream of packets.
    Private,
}

pub(super) struct Fields<'a> {
    pub header: Header,
    pub ocf: Option<u32>,
    pub data: Data<'a>,
}

impl<'a> Fields<'a> {
    /// Checks a frame of any length, and finds its fields.
    pub fn read(layout: &Layout, frame: &'a [u8]) -> Result<Self, Fault> {
        if layout.fecf && !FRAME_CRC.holds(frame) {
            return Err(Fault::Crc);
        }
        let header = if layout.fhec { Header::corrected(frame) } else { Header::read(frame) };
        let header = header.filter(|header| header.frame_type == layout.frame_type);
        let body = &frame[..frame.len() - FECF_BYTES * usize::from(layout.fecf)];
        Self::behind(header.ok_or(Fault::Header)?, layout, body).ok_or(Fault::Length)
    }

    /// The fields of a frame without its CRC, if it is long enough for them.
    fn behind(header: Header, layout: &Layout, body: &'a [u8]) -> Option<Self> {
        let has_ocf = match layout.frame_type {
            FrameType::Tm => body[1] & 1 != 0,
            FrameType::Aos => layout.ocf,
            FrameType::Uslp => uslp::Header::read(body)?.ocf,
        };
        let (body, ocf) = if has_ocf {
            body.split_last_chunk().map(|(body, ocf)| (body, Some(u32::from_be_bytes(*ocf))))?
        } else {
            (body, None)
        };
        let data = match layout.frame_type {
            FrameType::Tm => tm_data(body)?,
            _ if header.channel == IDLE_CHANNEL => Data::Idle,
            FrameType::Aos => {
                let start = HEADER_BYTES + fhec::BYTES * usize::from(layout.fhec);
                let (pointer, area) =
                    body.get(start + layout.insert_bytes..)?.split_at_checked(2)?;
                packets(pointer, area)
            }
            FrameType::Uslp => uslp_data(body, layout.insert_bytes)?,
        };
        Some(Self { header, ocf, data })
    }
}

fn tm_data(body: &[u8]) -> Option<Data<'_>> {
    let (header, rest) = body.split_at_checked(HEADER_BYTES)?;
    let (has_secondary, is_private) = (header[4] & 0x80 != 0, header[4] & 0x40 != 0);
    let secondary = if has_secondary { usize::from(rest.first()? & 63) + 1 } else { 0 };
    Some(if is_private { Data::Private } else { packets(&header[4..], rest.get(secondary..)?) })
}

/// The packet area behind a pointer in the low 11 bits of two bytes.
fn packets<'a>(pointer: &[u8], area: &'a [u8]) -> Data<'a> {
    match big_endian(pointer) as usize & 0x7FF {
        ONLY_IDLE_DATA => Data::Idle,
        first => Data::Packets { map: 0, first: (first != NO_PACKET_START).then_some(first), area },
    }
}

fn uslp_data(body: &[u8], insert_bytes: usize) -> Option<Data<'_>> {
    let uslp::Header { map, count_bytes, .. } = uslp::Header::read(body)?;
    let field = body.get(uslp::HEADER_BYTES + count_bytes + insert_bytes..)?;
    let (kind, zone) = field.split_first()?;
    Some(match (kind >> 5, kind & 31) {
        (_, protocol::IDLE) => Data::Idle,
        (rule::PACKETS, protocol::PACKETS) => {
            let (pointer, area) = zone.split_at_checked(2)?;
            let first = Some(big_endian(pointer) as usize).filter(|&first| first != 0xFFFF);
            Data::Packets { map, first, area }
        }
        (rule::WHOLE, protocol::PACKETS) => Data::Packets { map, first: Some(0), area: zone },
        _ => Data::Private,
    })
}
