//! The receiving end: takes transport packets apart (7.3 and 7.4).
//!
//! Transport packets are not numbered. What shows that one was lost is the offset of the next,
//! so a packet that runs on from an earlier one counts only if it ends where the offset says.

use super::pcm::{Deframer, Delivery};
use super::reassembly::{Reached, Reassembler};
use super::{ACRA_NO_OFFSET, Count, Counts, Lane, NO_OFFSET, Packet, Settings, TP_HEADER_BYTES};
use crate::codes::golay;
use crate::stream::Error;

/// The receiving end of a chapter 7 link, on any engine.
pub trait PacketReceiver: Send {
    /// Takes bytes of the stream and appends the packets that are complete, bad ones included.
    ///
    /// Without minor frames the stream starts at a transport packet.
    fn push(&mut self, bytes: &[u8], out: &mut Vec<Packet>) -> Result<(), Error>;

    /// Ends the stream and appends the packets that were still on their way out.
    fn finish(&mut self, out: &mut Vec<Packet>) -> Result<(), Error>;

    /// What was met so far.
    fn counts(&self) -> Counts;

    /// The clock cycles so far, if hardware is simulated.
    fn cycles(&self) -> Option<u64> {
        None
    }
}

/// The model's receiving end.
pub struct Ch7Receiver {
    link: Settings,
    deframer: Option<Deframer>,
    partial: Vec<u8>,
    stream_id: Option<u8>,
    /// Whether it is known where the next ordinary byte belongs.
    in_step: bool,
    ordinary: Reassembler,
    urgent: Reassembler,
    counts: Counts,
}

impl Ch7Receiver {
    /// A receiver that may start anywhere in a run of packets.
    pub fn new(link: &Settings) -> Self {
        Self {
            link: link.clone(),
            deframer: link.minor_frame().map(Deframer::new),
            partial: Vec::new(),
            stream_id: None,
            in_step: false,
            ordinary: Reassembler::new(link, Lane::Ordinary),
            urgent: Reassembler::new(link, Lane::LowLatency),
            counts: Counts::default(),
        }
    }

    /// Says that a transport packet is missing here.
    pub fn mark_gap(&mut self) {
        if std::mem::take(&mut self.in_step) {
            self.counts.add(Count::Breaks);
            self.ordinary.abandon(&mut self.counts);
        }
    }

    fn fault(&mut self, count: Count) {
        self.counts.add(count);
        self.mark_gap();
    }

    fn take(&mut self, packets: Vec<Delivery>, out: &mut Vec<Packet>) {
        for (packet, after_gap) in packets {
            if after_gap {
                self.mark_gap();
            }
            self.transport_packet(&packet, out);
        }
    }

    fn transport_packet(&mut self, packet: &[u8], out: &mut Vec<Packet>) {
        self.counts.add(Count::TransportPackets);
        let (id, version) = (packet[0] >> 4, packet[0] & 3);
        if self.link.stream_id().is_some_and(|wanted| wanted != id) {
            return self.counts.add(Count::OtherStreams);
        }
        if self.stream_id.replace(id).is_some_and(|before| before != id) {
            self.fault(Count::StreamChanges);
        }
        if version != 0 {
            return self.fault(Count::ReservedVersions);
        }
        let Some(word) = golay::from_bytes(&packet[1..]).ok() else {
            return self.fault(Count::BadHeaders);
        };
        let (payload, offset) = (&packet[TP_HEADER_BYTES..], usize::from(word) & NO_OFFSET);
        if offset >= payload.len() && offset != NO_OFFSET && offset != ACRA_NO_OFFSET {
            self.counts.add(Count::BadOffsets);
        }

        let mut rest = payload;
        if word & 0x800 != 0 && self.low_latency_packets(&mut rest, out).is_none() {
            self.urgent.abandon(&mut self.counts);
            self.fault(Count::BadChains);
        }
        let first = offset.checked_sub(payload.len() - rest.len()).filter(|&at| at < rest.len());
        let (tail, mut starting) = rest.split_at(first.unwrap_or(rest.len()));
        self.run_on(tail, out);
        if self.in_step && !starting.is_empty() && !self.ordinary.is_between_packets() {
            if offset == ACRA_NO_OFFSET {
                return self.run_on(starting, out);
            }
            self.mark_gap();
        }
        while !starting.is_empty() {
            self.in_step = true;
            match self.ordinary.read(&mut starting, &mut self.counts) {
                Reached::Nothing => {}
                Reached::End => self.ordinary.accept(&mut self.counts, out),
                Reached::BadWord => return self.mark_gap(),
            }
        }
    }

    /// Reads the chain at the front of `rest`, or gives `None` where it breaks off.
    fn low_latency_packets(&mut self, rest: &mut &[u8], out: &mut Vec<Packet>) -> Option<()> {
        while self.urgent.read(rest, &mut self.counts) == Reached::End {
            self.urgent.accept(&mut self.counts, out);
            if !golay::decode_end_byte(*rest.split_off_first()?)? {
                return Some(());
            }
        }
        None
    }

    /// Takes bytes in which, by the offset, no encapsulation packet starts.
    fn run_on(&mut self, mut bytes: &[u8], out: &mut Vec<Packet>) {
        if !self.in_step || bytes.is_empty() {
            return;
        }
        if self.ordinary.is_between_packets() {
            return self.mark_gap();
        }
        match self.ordinary.read(&mut bytes, &mut self.counts) {
            Reached::Nothing => {}
            Reached::End if bytes.is_empty() => self.ordinary.accept(&mut self.counts, out),
            _ => self.mark_gap(),
        }
    }
}

impl PacketReceiver for Ch7Receiver {
    fn push(&mut self, bytes: &[u8], out: &mut Vec<Packet>) -> Result<(), Error> {
        let mut packets = Vec::new();
        if let Some(deframer) = &mut self.deframer {
            bytes.iter().for_each(|&byte| deframer.push(byte, &mut self.counts, &mut packets));
        } else {
            self.partial.extend(bytes);
            let whole = self.partial.chunks_exact(self.link.tp_bytes());
            packets.extend(whole.map(|packet| (packet.to_vec(), false)));
            self.partial.drain(..packets.len() * self.link.tp_bytes());
        }
        self.take(packets, out);
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Packet>) -> Result<(), Error> {
        let mut packets = Vec::new();
        if let Some(deframer) = &mut self.deframer {
            deframer.finish(&mut packets);
        }
        self.take(packets, out);
        Ok(())
    }

    fn counts(&self) -> Counts {
        self.counts
    }
}
