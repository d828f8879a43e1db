//! What `decode` does with its frames: it reads their headers, or with `--packets` unpacks them.

use anyhow::Result;
use spacefec_files::frame_layer::{Headers, Unpacked};
use spacefec_model::frame_layer::tc::{DELIVER, Deliver};
use spacefec_model::frame_layer::tm::Gaps;
use spacefec_model::links::tc::frames::SPLIT_FRAMES;
use spacefec_model::links::{Link, LinkSettings};
use spacefec_model::options::Options;
use spacefec_model::stream::{Detail, Frame, Verdict};
use spacefec_sim::Engine;

use super::{Direction, Findings, unpacked};
use crate::commands::counted;
use crate::links::frame_outputs::{Cargo, FrameOutputs};
use crate::links::jobs::Request;

enum Reading {
    Headers(Headers),
    Packets(Unpacked),
}

/// The way from a receiver to the outputs.
pub struct FrameDelivery {
    reading: Reading,
    gaps: Option<Gaps>,
    outputs: FrameOutputs,
}

impl FrameDelivery {
    /// A receiver's options, which must cut CLTUs into frames for `--packets` and `--split`.
    pub fn receiver_options(request: &Request, options: Options) -> Options {
        let needs_frames =
            request.given("packets") == Some(true) || request.paths("split").next().is_some();
        if needs_frames && request.link == Link::Tc {
            options.and(SPLIT_FRAMES, true)
        } else {
            options
        }
    }

    /// Opens the outputs for the frames that a receiver of `link` gives.
    pub fn new(request: &Request, link: &LinkSettings, is_live: bool) -> Result<Self> {
        let (reading, cargo) = if Direction::Unpack.is_asked_for(request)? {
            let options = request.options.clone().and(DELIVER, Deliver::Packets);
            (Reading::Packets(unpacked(request.link, &options, Engine::Model)?), Cargo::Packets)
        } else {
            let splits = request.paths("split").next().is_some();
            (
                Reading::Headers(Headers::new(request.link, &request.options, splits, is_live)?),
                Cargo::Frames,
            )
        };
        let gaps = if let LinkSettings::Tm(link) = link { Some(Gaps::new(link)) } else { None };
        Ok(Self { reading, gaps, outputs: FrameOutputs::new(request, cargo)? })
    }

    /// Adds to the frames' reports, and writes any packets. It may keep frames for a later call,
    /// unless the stream `ends`. Gives whether decoding may go on.
    pub fn review(&mut self, frames: &mut Vec<Frame>, ends: bool) -> Result<bool> {
        for mut frame in std::mem::take(frames) {
            let is_bad = frame.verdict == Verdict::Bad;
            let gaps = self.gaps.as_mut().filter(|_| !is_bad);
            let lost = gaps.map_or(0, |gaps| gaps.before(frame.position));
            match &mut self.reading {
                Reading::Headers(headers) => {
                    headers.push(frame, lost);
                    headers.release(false, frames);
                }
                Reading::Packets(unpacked) => {
                    if !is_bad {
                        let (fields, units) = unpacked.take(&frame.data, lost)?;
                        self.outputs.write_units(units, frame.position)?;
                        frame.details.extend(fields.concat());
                    }
                    frames.push(frame);
                }
            }
        }
        Ok(match &mut self.reading {
            Reading::Headers(headers) => {
                headers.release(ends, frames);
                true
            }
            Reading::Packets(unpacked) => !unpacked.must_stop(),
        })
    }

    /// Writes a frame that has been reviewed, unless the outputs hold packets.
    pub fn write(&mut self, frame: &Frame) -> Result<()> {
        let channel = match (&self.reading, frame.detail("channel")) {
            (Reading::Packets(_), _) => return Ok(()),
            (_, Some(&Detail::Count(channel))) => Some(channel as usize),
            _ => None,
        };
        self.outputs.write(frame, channel, None)
    }

    /// Ends the stream, and puts the files in place unless that fails the job.
    pub fn commit(self) -> Result<Findings> {
        let mut findings = match self.reading {
            Reading::Headers(headers) => Findings { lines: headers.summary(), failure: None },
            Reading::Packets(mut unpacked) => {
                let mut findings = unpacked.finish()?;
                findings
                    .lines
                    .insert(0, format!("unpacked {}", counted(unpacked.packets, "packet")));
                findings
            }
        };
        if findings.failure.is_none() {
            findings.lines.extend(self.outputs.commit()?);
        }
        Ok(findings)
    }
}
