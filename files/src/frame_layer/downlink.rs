//! What `unpack tm` reports and says.

use std::collections::HashMap;

use anyhow::Result;
use spacefec_model::frame_layer::Unit;
use spacefec_model::frame_layer::tm::{Belief, Census, Fault, Header, Seen, Settings, Unpacker};
use spacefec_model::options::{Choice, Options};
use spacefec_model::stream::Detail;

use super::unpacked::Layer;
use super::{Fields, Findings, channels};
use crate::messages::counted;

/// Fewer packets that their pointers contradict prove nothing.
const PROOF_OF_LAYOUT: u64 = 4;
const CHECK_LAYOUT: &str = "check --fecf, --ocf, --insert-bytes and --fhec";

pub struct Downlink {
    settings: Settings,
    unpacker: Unpacker,
    census: Census,
    /// For each fault, the frames that had it and the length of the last.
    faults: HashMap<Fault, (u64, usize)>,
    /// What frames with [`Fault::Header`] are instead: the last such header, proven if any is.
    stranger: Option<Header>,
    belief: Belief,
    last: Option<Header>,
    /// Whether the count of a sound frame has stepped.
    has_stepped: bool,
}

impl Downlink {
    pub fn new(options: &Options) -> Result<Self> {
        let settings = Settings::new(options)?;
        Ok(Self {
            unpacker: Unpacker::new(&settings),
            settings,
            census: Census::default(),
            faults: HashMap::new(),
            stranger: None,
            belief: Belief::default(),
            last: None,
            has_stepped: false,
        })
    }

    fn note(&mut self, fault: Fault, frame: &[u8]) {
        let (frames, bytes) = self.faults.entry(fault).or_default();
        (*frames, *bytes) = (*frames + 1, frame.len());
        if let Some(header) = Header::read(frame).filter(|_| fault == Fault::Header) {
            self.belief.observe(header, frame);
            let is_only = self.faults[&fault].0 == 1 && self.last.is_none();
            let is_real = |header: &Header| self.belief.believes(header);
            self.stranger =
                Some(header).filter(|h| is_only || is_real(h)).or(self.stranger.filter(is_real));
        }
    }

    /// Each fault that occurred, with its frames and with its cause and fix.
    fn explained(&self) -> Vec<(u64, String)> {
        let layout = &self.settings.layout;
        let explain = |fault: &Fault| {
            let &(frames, bytes) = self.faults.get(fault)?;
            let cause = match (fault, self.stranger.map(|header| header.frame_type)) {
                (Fault::Length, _) if bytes != layout.frame_bytes => {
                    format!("have {bytes} bytes; check --frame-bytes")
                }
                (Fault::Length, _) => format!("are too short for their fields; {CHECK_LAYOUT}"),
                (Fault::Crc, _) => "fail their CRC; check --fecf and --frame-bytes".to_owned(),
                (Fault::Header, Some(other)) if other != layout.frame_type => {
                    format!("are {}; give --frame-type {other}", other.word().to_uppercase())
                }
                (Fault::Header, _) if layout.fhec => {
                    "fail their header error control; check --fhec".to_owned()
                }
                (Fault::Header, _) => format!(
                    "have no {} header; check --frame-type and --frame-bytes",
                    layout.frame_type.word().to_uppercase()
                ),
            };
            Some((frames, cause))
        };
        Fault::ALL.iter().filter_map(explain).collect()
    }
}

impl Layer for Downlink {
    fn take(&mut self, frame: &[u8], lost: u64, units: &mut Vec<Unit>) -> Result<Vec<Fields>> {
        self.unpacker.may_have_lost(lost);
        let before = units.len();
        let seen = self.unpacker.push(frame, units);
        self.census.may_have_lost(lost + u64::from(seen.is_err()));
        let mut fields = vec![("packets", Detail::Count((units.len() - before) as u64))];
        match seen {
            Ok(Seen { header, ocf }) => {
                self.census.push(&header);
                self.last = Some(header);
                self.belief.observe(header, frame);
                self.has_stepped |= self.belief.believes(&header);
                fields.extend(channels::header_fields(&header));
                fields.extend(ocf.map(|ocf| ("ocf", Detail::Hex(ocf))));
            }
            Err(fault) => {
                self.note(fault, frame);
                fields.push(("invalid", Detail::Word(fault.word())));
            }
        }
        Ok(vec![fields])
    }

    fn finish(&mut self) -> Result<Findings> {
        let dropped = self.unpacker.counts().dropped_packets;
        self.unpacker.finish();
        let counts = self.unpacker.counts();
        let mut lines = channels::summary(&self.census);
        if counts.packets > 0 {
            let lost = self.explained().into_iter();
            lines.extend(lost.map(|(n, cause)| format!("warning: {n} of the frames {cause}")));
        }
        if counts.repeated_frames > 0 {
            lines.push(format!(
                "note: skipped {}",
                counted(counts.repeated_frames, "repeated frame")
            ));
        }
        if dropped > 0 {
            let packets = counted(dropped, "packet");
            lines.push(format!(
                "warning: dropped {packets} with a piece missing, or longer than --max-packet-bytes"
            ));
        }
        if counts.dropped_packets > dropped {
            let packets = counted(counts.dropped_packets - dropped, "packet");
            lines.push(format!("note: the input ends within {packets}"));
        }
        let (wrong, right) = (counts.contradicted_packets, counts.joined_packets);
        let failure = (wrong >= PROOF_OF_LAYOUT && wrong > 3 * right).then(|| {
            format!(
                "{wrong} of {} packets that span frames do not end where the next frame says, so \
                 the others cannot be trusted; {CHECK_LAYOUT}",
                wrong + right
            )
        });
        // One in four frames of noise has the right version number.
        let headless = self.faults.get(&Fault::Header).map_or(0, |fault| fault.0);
        if counts.packets > 0 && !self.has_stepped && headless > counts.packet_frames {
            let proof = "most frames have no header and no count steps, so the packets are chance; \
                         check --frame-type and --frame-bytes, and that the frames are decoded";
            return Ok(Findings { lines: Vec::new(), failure: Some(proof.to_owned()) });
        }
        Ok(Findings { lines, failure })
    }

    fn why_nothing(&self) -> String {
        let counts = self.unpacker.counts();
        let others = self.last.map(|Header { spacecraft, channel, .. }| {
            format!(
                "are of others, such as spacecraft {spacecraft}, channel {channel}; check \
                 --spacecraft-id and --virtual-channel"
            )
        });
        let causes = [
            (counts.idle_frames, "hold only idle data".to_owned()),
            (counts.private_frames, "are flagged as holding other data than packets".to_owned()),
            (counts.packet_frames, format!("hold no whole packet but idle ones; {CHECK_LAYOUT}")),
            (counts.other_frames, others.unwrap_or_default()),
        ];
        // Idle frames are the most on many links, and are the cause only if there is no other.
        let all = causes.into_iter().chain(self.explained()).enumerate();
        let most = all.max_by_key(|(place, (frames, _))| (*place > 0 && *frames > 0, *frames));
        most.map(|(_, (_, cause))| format!("the frames {cause}")).unwrap_or_default()
    }
}
