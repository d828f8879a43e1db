//! The frame layer: packets into transfer frames, and back.
//!
//! [`tm`] has the downlink's frames of fixed length, and [`tc`] the uplink's with FARM-1.

pub mod packet;
pub mod tc;
pub mod tm;
pub mod uslp;

use crate::links::Link;
use crate::setting::{Key, Setting};
use crate::stream::Error;

/// The length of the Frame Error Control Field.
pub const FECF_BYTES: usize = 2;
/// The length of the Operational Control Field.
pub const OCF_BYTES: usize = 4;

/// `--spacecraft-id`. Its range is that of the frame type.
pub const SPACECRAFT_ID: Key<Option<usize>> =
    Key::new("spacecraft-id", "The spacecraft ID").usually("0 to send, any to receive");
/// `--virtual-channel`. Its range is that of the frame type.
pub const VIRTUAL_CHANNEL: Key<Option<usize>> =
    Key::new("virtual-channel", "The virtual channel").usually("0 to send, any to receive");
/// `--fecf`.
pub const FECF: Key<bool> = Key::new("fecf", "Frames end with a CRC-16");
/// `--max-packet-bytes`.
pub const MAX_PACKET_BYTES: Key<usize> =
    Key::new("max-packet-bytes", "The longest packet that is put together from pieces")
        .within(1..=packet::MOST_BYTES)
        .or("65542");

/// The settings with which a link's packets are packed. Only two links have a frame layer.
pub fn packing_settings(link: Link) -> Vec<Setting> {
    let only_unpacking = [tc::WINDOW.setting, tc::DELIVER.setting, tc::REASSEMBLIES.setting];
    without(settings(link), &only_unpacking)
}

/// The settings with which they are unpacked.
pub fn unpacking_settings(link: Link) -> Vec<Setting> {
    without(settings(link), &[tc::Session::SETTINGS, &[tm::SECONDARY_HEADER.setting]].concat())
}

/// The settings of both directions.
pub fn settings(link: Link) -> Vec<Setting> {
    match link {
        Link::Tm => [tm::Layout::SETTINGS, tm::Settings::SETTINGS].concat(),
        Link::Tc => {
            [tc::Settings::MODEL_SETTINGS, tc::Settings::SETTINGS, tc::Session::SETTINGS].concat()
        }
        Link::Prox1 | Link::Ch7 => Vec::new(),
    }
}

fn without(mut settings: Vec<Setting>, others: &[Setting]) -> Vec<Setting> {
    settings.retain(|setting| others.iter().all(|other| other.name != setting.name));
    settings
}

/// What a receiver hands up: a packet, or on the uplink whatever `--deliver` names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    /// The spacecraft ID of its frames.
    pub spacecraft: usize,
    /// Their virtual channel.
    pub channel: usize,
    /// Their multiplexer access point, or 0 if they name none.
    pub map: usize,
    /// Its bytes.
    pub data: Vec<u8>,
}

/// Packets into the frames of one virtual channel, as every engine presents it.
pub trait Packing: Send {
    /// Takes one packet and appends the frames that are ready.
    fn push(&mut self, packet: &[u8], frames: &mut Vec<Vec<u8>>) -> Result<(), Error>;

    /// Ends the stream and appends the frames that hold the rest of it.
    fn finish(&mut self, frames: &mut Vec<Vec<u8>>) -> Result<(), Error>;

    /// The clock cycles so far, if hardware is simulated.
    fn cycles(&self) -> Option<u64> {
        None
    }
}

/// Telecommand frames through validation, FARM-1 and reassembly, as every engine presents it.
pub trait Unpacking: Send {
    /// Takes the data of one CLTU, and appends what became of each of its frames before it returns.
    fn push(&mut self, cltu: &[u8], outcomes: &mut Vec<tc::Outcome>) -> Result<(), Error>;

    /// The CLCW as it stands.
    fn clcw(&self) -> tc::Clcw;

    /// Ends the stream and gives the counts. A unit that is still open counts as dropped.
    fn finish(&mut self) -> Result<tc::Counts, Error>;

    /// The clock cycles so far, if hardware is simulated.
    fn cycles(&self) -> Option<u64> {
        None
    }
}

/// The number that up to eight bytes give, the first as the highest.
fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Appends the Frame Error Control Field.
fn append_fecf(frame: &mut Vec<u8>) {
    frame.extend([0; FECF_BYTES]);
    crate::codes::crc::FRAME_CRC.seal(frame);
}
