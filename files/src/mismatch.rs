//! Stops `decode tm` at a wrong setting that passes the code, and says what to change.

use anyhow::Result;
use spacefec_identify::{Mismatch, Watch};
use spacefec_model::codes::split_phase::Joiner;
use spacefec_model::links::{Link, SPLIT_PHASE};
use spacefec_model::options::Options;
use spacefec_model::stream::Frame;

use crate::formats::SymbolFormat;

/// The watch on a link's first frames. Only telemetry has one.
pub struct Guard {
    watch: Option<Watch>,
    /// The watch takes symbols, so it has chips joined for it.
    joiner: Option<Joiner>,
    format: SymbolFormat,
    /// What to tell the user, once a setting is proven wrong.
    pub complaint: Option<String>,
}

impl Guard {
    /// Guards the receiver that was built from `options`.
    pub fn new(link: Link, options: &Options, format: SymbolFormat, is_live: bool) -> Result<Self> {
        let watch = || Watch::new(&options.clone().and(SPLIT_PHASE, false), is_live);
        Ok(Self {
            watch: (link == Link::Tm).then(watch).transpose()?,
            joiner: SPLIT_PHASE.read(options)?.then(Joiner::default),
            format,
            complaint: None,
        })
    }

    /// Whether it still needs each frame together with the symbols that gave it.
    pub fn is_watching(&self) -> bool {
        self.watch.as_ref().is_some_and(|watch| !watch.is_over())
    }

    /// As [`Watch::review`]. Gives whether decoding may go on.
    pub fn review(&mut self, symbols: &[i8], frames: &mut Vec<Frame>, ends: bool) -> bool {
        let mut joined = Vec::new();
        if let Some(joiner) = &mut self.joiner {
            joiner.push(symbols, &mut joined);
            if ends {
                joiner.finish(&mut joined);
            }
        }
        let symbols = if self.joiner.is_some() { &joined } else { symbols };
        if let Some(mismatch) = self.watch.as_mut().and_then(|w| w.review(symbols, frames, ends)) {
            self.complaint = Some(complaint(&mismatch, self.format));
        }
        self.complaint.is_none()
    }
}

fn complaint(Mismatch { changes, proof }: &Mismatch, format: SymbolFormat) -> String {
    let advice = match (changes.text("randomizer"), format) {
        // The link's randomizer does not apply to such records, so only the format can be wrong.
        (Some(_), SymbolFormat::Cadu) => {
            "the records are still randomized, so give --input-format bits".to_owned()
        }
        (Some("none"), SymbolFormat::Bits) => format!(
            "give {changes}; if these are derandomized records, as SatDump writes them, \
             --input-format cadu does as well"
        ),
        _ => format!("give {changes}"),
    };
    format!("a setting is wrong: {proof}; {advice}")
}
