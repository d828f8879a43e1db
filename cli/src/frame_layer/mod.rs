//! The frame layer on files: what `pack`, `unpack`, `--packets` and `decode`'s headers share.

mod delivery;
mod engines;
mod packed;

use anyhow::{Result, bail};
use clap::Arg;
use spacefec_model::frame_layer::{packing_settings, tc, tm, unpacking_settings};
use spacefec_model::links::Link;
use spacefec_model::links::tm::{INTERLEAVE, LDPC, RS, SLICE_BYTES, TURBO};
use spacefec_model::setting::Setting;

pub use delivery::FrameDelivery;
pub use engines::unpacked;
pub use packed::{Packed, check_format};
pub use spacefec_files::frame_layer::Findings;

use crate::commands::say;
use crate::flags;
use crate::formats::FrameFormat;
use crate::links::format_flag;
use crate::links::jobs::Request;

/// The links whose frames carry packets.
pub const LINKS: [Link; 2] = [Link::Tm, Link::Tc];

/// The way through the frame layer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Pack,
    Unpack,
}

impl Direction {
    /// The frame layer's own settings.
    fn own_settings(self, link: Link) -> Vec<Setting> {
        if self == Self::Pack { packing_settings(link) } else { unpacking_settings(link) }
    }

    /// The flags of `pack` or `unpack`. Of the link's, only those that set the frame length matter.
    pub fn settings(self, link: Link) -> Vec<Setting> {
        let lengths =
            [RS.setting, INTERLEAVE.setting, TURBO.setting, LDPC.setting, SLICE_BYTES.setting];
        let own = self.own_settings(link);
        let others = link.settings().iter().filter(|setting| !is_among(setting, &own));
        let others = others.map(|&other| {
            if is_among(&other, &lengths) {
                other
            } else {
                Setting { about: "No effect in this command", ..other.inert() }
            }
        });
        own.iter().copied().chain(others).collect()
    }

    /// The flags that `--packets` adds to those of `encode` or `decode`.
    pub fn further_settings(self, link: Link) -> Vec<Setting> {
        let coding =
            if self == Self::Pack { link.sending_settings() } else { link.receiving_settings() };
        let mut own = self.own_settings(link);
        own.retain(|setting| {
            !is_among(setting, &coding) && setting.name != tc::DELIVER.setting.name
        });
        own
    }

    /// `--packets`, on a link that has a frame layer.
    pub fn packets_flag(self, link: Link) -> Option<Arg> {
        let flag = match self {
            Self::Pack => flags::switch(
                "packets",
                "Read packets, and pack them first; --fecf then adds the CRC",
            ),
            Self::Unpack => flags::switch("packets", "Unpack the frames, and write their packets")
                .conflicts_with("keep-bad"),
        };
        LINKS.contains(&link).then_some(flag)
    }

    /// Whether `encode` or `decode` has `--packets`. If not, it warns of flags that need it.
    pub fn is_asked_for(self, request: &Request) -> Result<bool> {
        let is_asked = request.given("packets") == Some(true);
        let side = if self == Self::Pack { "input-format" } else { "output-format" };
        let mut format = request.matches.get_raw(side).into_iter().flatten();
        if !is_asked && format.any(|word| word.eq_ignore_ascii_case(PACKETS.0)) {
            bail!("--{side} packets needs --packets");
        }
        let for_headers: &[Setting] = match (self, request.link) {
            (Self::Unpack, Link::Tm) => &[tm::FRAME_TYPE.setting, tm::FHEC.setting],
            _ => &[],
        };
        for setting in self.further_settings(request.link) {
            if !is_asked
                && request.matches.contains_id(setting.name)
                && !is_among(&setting, for_headers)
            {
                say(&format!("warning: --{} has no effect without --packets", setting.name));
            }
        }
        Ok(is_asked)
    }
}

fn is_among(setting: &Setting, others: &[Setting]) -> bool {
    others.iter().any(|other| other.name == setting.name)
}

/// The word for packets back to back, which are stored as `frames` stores frames.
pub const PACKETS: (&str, FrameFormat) = ("packets", FrameFormat::Frames);

/// The flag that chooses the format of the packet side.
pub fn packet_format_flag(name: &'static str) -> Arg {
    format_flag(name, PACKETS.0, Some(PACKETS), false)
}
