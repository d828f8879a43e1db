//! IRIG 106 chapter 7: source packets in encapsulation packets, in transport packets, in PCM.

pub mod chapter_11;
mod frames;
mod headers;
pub mod minor_frame;
mod pcm;
mod reassembly;
mod receiver;
mod report;
mod settings;
pub mod tmns;
mod transmitter;

pub use frames::{Slicer, counter_of, fcs, fcs_holds, is_overhead, reporter, sender, to_frame};
pub use headers::{
    ACRA_NO_OFFSET, EP_HEADER_BYTES, EpHeader, FILL_BYTE, Fragment, NO_OFFSET, TP_HEADER_BYTES,
    tp_header,
};
pub use receiver::{Ch7Receiver, PacketReceiver};
pub use report::{Count, Counts, Packet};
pub use settings::*;
pub use transmitter::{Ch7Transmitter, Lane, PacketTransmitter, check_packet};
