//! The headers of decoded frames, for the report and the summary.

use std::collections::VecDeque;

use anyhow::Result;
use spacefec_model::frame_layer::tm::{
    Belief, Census, FHEC, FRAME_TYPE, FrameType, Header, WITNESS_FRAMES,
};
use spacefec_model::frame_layer::{tc, uslp};
use spacefec_model::links::Link;
use spacefec_model::options::Options;
use spacefec_model::stream::{Frame, Verdict};

use super::channels;

/// Gives each frame that has a standard header its fields, and counts the missing ones.
pub struct Headers {
    link: Link,
    /// The frame type that the user has named. It needs no proof.
    stated: Option<FrameType>,
    /// Whether the user counts on headers of any type, as `--split` does.
    expects_any: bool,
    fhec: bool,
    /// The frames that may wait for a later one to prove their headers. On a live input none do.
    most_waiting: usize,
    /// Each with its header if it has one, and the frames that may be missing before it.
    waiting: VecDeque<(Frame, Option<Header>, u64)>,
    belief: Belief,
    census: Census,
}

impl Headers {
    pub fn new(link: Link, options: &Options, expects_any: bool, is_live: bool) -> Result<Self> {
        let is_stated = link == Link::Tm && FRAME_TYPE.setting.is_given(options);
        let fhec = FHEC.read(options)?;
        let stated = is_stated.then(|| FRAME_TYPE.read(options)).transpose()?;
        Ok(Self {
            link,
            stated: stated.or(fhec.then_some(FrameType::Aos)),
            expects_any,
            fhec,
            most_waiting: if is_live { 0 } else { 2 * WITNESS_FRAMES },
            waiting: VecDeque::new(),
            belief: Belief::default(),
            census: Census::default(),
        })
    }

    /// Takes a frame before which `lost` may be missing.
    pub fn push(&mut self, mut frame: Frame, lost: u64) {
        let header = match self.link {
            _ if frame.verdict == Verdict::Bad => None,
            Link::Tm if self.fhec => Header::corrected(&frame.data),
            Link::Tm => Header::read(&frame.data),
            // Only a frame that was cut out of its CLTU has an offset.
            Link::Tc if frame.detail("offset").is_some() => {
                frame.details.extend(uplink_fields(&frame.data).unwrap_or_default());
                None
            }
            _ => None,
        };
        let header =
            header.filter(|header| self.stated.is_none_or(|kind| kind == header.frame_type));
        header.into_iter().for_each(|header| self.belief.observe(header, &frame.data));
        self.waiting.push_back((frame, header, lost));
    }

    /// Appends the frames that wait no longer, which at the stream's end are all.
    pub fn release(&mut self, ends: bool, out: &mut Vec<Frame>) {
        while let Some((mut frame, header, lost)) = self.waiting.pop_front() {
            let is_expected = self.stated.is_some() || self.expects_any;
            let real = header.filter(|header| is_expected || self.belief.believes(header));
            if header != real && !ends && self.waiting.len() < self.most_waiting {
                return self.waiting.push_front((frame, header, lost));
            }
            self.census.may_have_lost(lost);
            if let Some(header) = real {
                self.census.push(&header);
                frame.details.extend(channels::header_fields(&header));
            }
            out.push(frame);
        }
    }

    /// A line for each virtual channel.
    pub fn summary(&self) -> Vec<String> {
        channels::summary(&self.census)
    }
}

fn uplink_fields(frame: &[u8]) -> Option<super::Fields> {
    Some(match uslp::Header::read(frame) {
        Some(uslp::Header { spacecraft, channel, count, count_bytes, .. }) => {
            channels::fields((spacecraft, channel), (count_bytes > 0).then_some(count))
        }
        None => {
            channels::fields(tc::FrameType::Tc.address(frame)?, frame.get(4).map(|&n| n.into()))
        }
    })
}
