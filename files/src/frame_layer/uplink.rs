//! What `unpack tc` reports and says.

use anyhow::Result;
use spacefec_model::frame_layer::tc::{
    Fate, Fault, FrameType, Outcome, SEGMENTS, Service, Settings,
};
use spacefec_model::frame_layer::{Unit, Unpacking, packet};
use spacefec_model::options::{Choice, Options};
use spacefec_model::stream::Detail;

use super::unpacked::Layer;
use super::{Fields, Findings, channels};
use crate::messages::counted;

pub struct Uplink {
    settings: Settings,
    unpacking: Box<dyn Unpacking>,
    /// The frames with each fate.
    fates: [u64; Fate::ALL.len()],
    /// Whether the FARM has accepted a sequence-controlled frame.
    is_in_step: bool,
    /// Why the first frame was rejected and the first discarded, each with the fix.
    rejection: Option<String>,
    discard: Option<String>,
    /// Unless the user has said whether there are segment headers: the units that show one.
    headed: Option<u64>,
}

/// Whether a data field is a segment header and then whole packets, the first a space packet.
fn is_headed(data: &[u8]) -> bool {
    matches!(data, [0xC0..=0xFF, 0..0x20, ..])
        && packet::series(&data[1..]).is_some()
        && packet::series(data).is_none()
}

impl Uplink {
    pub fn new(options: &Options, unpacking: Box<dyn Unpacking>) -> Result<Self> {
        Ok(Self {
            settings: Settings::new(options)?,
            unpacking,
            fates: Default::default(),
            is_in_step: false,
            rejection: None,
            discard: None,
            headed: (!SEGMENTS.setting.is_given(options)).then_some(0),
        })
    }

    fn fields(&self, Outcome { fate, clcw, units, validation }: &Outcome) -> Fields {
        let header = validation.and_then(Result::ok);
        let is_segment = header.map_or(self.settings.segments, |header| header.segment.is_some());
        let is_delivered = *fate == Fate::Accepted && (is_segment || !units.is_empty());
        let mut fields = vec![
            ("farm", Detail::Word(fate.word())),
            ("clcw", Detail::Hex(clcw.word())),
            ("delivered", Detail::Flag(is_delivered)),
            ("packets", Detail::Count(units.len() as u64)),
        ];
        if let Some(header) = header {
            let count = Some(header.number.into());
            fields.extend(channels::fields((header.spacecraft, header.channel), count));
            fields.push(("service", Detail::Word(header.service.word())));
            fields.extend(header.segment.map(|(_, map)| ("map", Detail::Count(map as u64))));
        }
        let fault = validation.and_then(Result::err);
        fields.extend(fault.map(|fault| ("invalid", Detail::Word(fault.word()))));
        fields
    }

    /// Why a frame of the CLTU with this `data` was rejected.
    fn why_rejected(&self, fault: Option<Fault>, data: &[u8]) -> String {
        let found = FrameType::ALL.iter().find_map(|kind| Some((*kind, kind.address(data)?)));
        match (found, fault) {
            (Some((kind, _)), _) if kind != self.settings.frame_type => {
                format!("is a {} frame; give --frame-type {kind}", kind.word().to_uppercase())
            }
            (_, Some(Fault::Crc)) => "fails its CRC; check --fecf".to_owned(),
            (Some((_, address @ (spacecraft, channel))), _) if !self.settings.admits(address) => {
                format!(
                    "is for spacecraft {spacecraft}, channel {channel}; check --spacecraft-id and \
                     --virtual-channel"
                )
            }
            (_, Some(Fault::Address)) => "is for another spacecraft or channel".to_owned(),
            (None, _) | (_, Some(Fault::Version)) => "has another version number".to_owned(),
            (_, Some(Fault::Length)) => {
                "is cut off, holds no data or is longer than --max-frame-bytes".to_owned()
            }
            (_, Some(Fault::Command)) => "is no control command of COP-1; check --fecf".to_owned(),
            (_, Some(Fault::Header)) => "has a reserved value in its header".to_owned(),
            (_, None) => "is invalid; --engine model says why".to_owned(),
        }
    }

    fn why_discarded(&self, Outcome { clcw, validation, .. }: &Outcome) -> String {
        let due = clcw.expected;
        match validation.and_then(Result::ok).map(|header| header.number) {
            Some(number) if !self.is_in_step => format!(
                "has the sequence number {number} where {due} was due; give --sequence-number {number}"
            ),
            Some(number) if clcw.lockout || clcw.retransmit => format!(
                "has the sequence number {number} where {due} was due, and none passes until the \
                 sender mends that; `decode tc --split-frames` gives every frame without a FARM"
            ),
            Some(_) => "is a repeat, which does no harm".to_owned(),
            None => format!("came where the sequence number {due} was due"),
        }
    }

    /// What to say of the rejected frames and of the discarded ones.
    fn complaints(&self) -> impl Iterator<Item = String> {
        [(Fate::Rejected, &self.rejection), (Fate::Discarded, &self.discard)]
            .into_iter()
            .filter_map(|(fate, first)| {
                let frames = counted(self.fates[fate as usize], "frame");
                Some(format!("{fate} {frames}, of which the first {}", first.as_ref()?))
            })
    }
}

impl Layer for Uplink {
    fn take(&mut self, data: &[u8], _: u64, units: &mut Vec<Unit>) -> Result<Vec<Fields>> {
        let mut outcomes = Vec::new();
        self.unpacking.push(data, &mut outcomes)?;
        if outcomes.is_empty() {
            // A receiver takes it for fill, but the user gave it as a frame.
            let (clcw, validation) = (self.unpacking.clcw(), Some(Err(Fault::Length)));
            outcomes.push(Outcome { fate: Fate::Rejected, clcw, units: Vec::new(), validation });
        }
        let lines = outcomes.iter().map(|outcome| self.fields(outcome)).collect();
        for outcome in outcomes {
            self.fates[outcome.fate as usize] += 1;
            let validation = outcome.validation;
            match outcome.fate {
                Fate::Rejected if self.rejection.is_none() => {
                    self.rejection =
                        Some(self.why_rejected(validation.and_then(Result::err), data));
                }
                Fate::Discarded if self.discard.is_none() => {
                    self.discard = Some(self.why_discarded(&outcome));
                }
                Fate::Accepted => {
                    let service = validation.and_then(Result::ok).map(|header| header.service);
                    self.is_in_step |= service == Some(Service::Sequenced);
                }
                _ => {}
            }
            let headed = outcome.units.iter().filter(|unit| is_headed(&unit.data)).count();
            self.headed = self.headed.map(|before| before + headed as u64);
            units.extend(outcome.units);
        }
        Ok(lines)
    }

    fn finish(&mut self) -> Result<Findings> {
        let dropped = self.unpacking.finish()?.dropped_units;
        let fates =
            Fate::ALL.iter().zip(self.fates).map(|(fate, frames)| format!("{frames} {fate}"));
        let fates = Vec::from_iter(fates).join(", ");
        let mut lines = vec![format!("frames: {fates}; CLCW {}", self.unpacking.clcw())];
        if self.fates[Fate::Accepted as usize] > 0 {
            lines.extend(self.complaints().map(|complaint| format!("warning: {complaint}")));
        }
        if dropped > 0 {
            lines.push(format!(
                "warning: dropped {} with a piece missing, longer than --max-packet-bytes, or not \
                 made of whole packets",
                counted(dropped, "data unit")
            ));
        }
        lines.extend(self.headed.filter(|&frames| frames > 1).map(|frames| {
            format!(
                "warning: {frames} data fields are a segment header and packets, and were written \
                 whole; for the packets, give --segments"
            )
        }));
        Ok(Findings { lines, failure: None })
    }

    fn why_nothing(&self) -> String {
        if self.fates[Fate::Accepted as usize] > 0 {
            return "the accepted frames hold none that is whole; check --segments and --fecf, or give \
                    --deliver data if they carry no packets"
                .into();
        }
        let complaints = Vec::from_iter(self.complaints());
        if complaints.is_empty() {
            "the frames are control commands".into()
        } else {
            complaints.join("\n")
        }
    }

    fn cycles(&self) -> Option<u64> {
        self.unpacking.cycles()
    }
}
