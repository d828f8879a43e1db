//! IRIG 106 chapter 7: packets of several types, from and to several files.

mod demultiplex;
mod ends;
mod multiplex;

use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches};
use spacefec_model::links::ch7::{self, Content};
use spacefec_model::options::{Kind, Options, Setting};

use super::Ends;
use super::jobs::Files;
use crate::flags;
use crate::formats::{FrameFormat, PacketFormat, SymbolFormat};

pub const NAME: &str = "ch7";

const PCAP_FCS: Setting = Setting::new(
    "pcap-fcs",
    Kind::Switch,
    "Ethernet frames in pcap files hold their check sequence [it is added, and checked and removed]",
);
const BIT_RATE: Setting = Setting::new(
    "bit-rate",
    Kind::Number,
    "Bits a second, for the times in a pcap file [10000000]",
);

/// The link of this module.
pub const LINKS: &[Ends] = &[Ends {
    name: NAME,
    summary: "IRIG 106 chapter 7, packets over PCM",
    example: "--tp-bytes 1024",
    encode_settings: &[ch7::SETTINGS, &[PCAP_FCS]],
    decode_settings: &[ch7::SETTINGS, &[PCAP_FCS, BIT_RATE]],
    formats: (FrameFormat::Hex, SymbolFormat::Bits),
    sending: ends::sending,
    receiving: ends::receiving,
}];

pub const FILES: Files = Files {
    noun: "packet",
    format_flag: |_, name| flags::choice::<PacketFormat>(name, "[default: by extension, else hex]"),
    has_channel_frames: true,
    more_inputs: || {
        vec![
            repeated("add", "[TYPE:]FILE", "A further input, whose packets are mixed in"),
            repeated("low-latency", "[TYPE:]FILE", "A further input, sent with low latency"),
        ]
    },
    more_outputs: || vec![repeated("split", "TYPE:FILE", "Write that type to a file of its own")],
    encoding: multiplex::encoding,
    decoding: demultiplex::decoding,
};

fn repeated(name: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    flags::path(name, value_name, help).long(name).action(ArgAction::Append)
}

/// The type that a word names.
fn content_named(word: &str) -> Option<Content> {
    Options::default().with("content", word).choice("content").ok().flatten()
}

/// The files of a repeated flag, each with the type in front of it if there is one.
fn typed_files<'a>(matches: &'a ArgMatches, name: &str) -> Vec<(Option<Content>, &'a Path)> {
    let typed = |path: &'a PathBuf| {
        let (word, rest) = path.to_str()?.split_once(':')?;
        Some((Some(content_named(word)?), Path::new(rest)))
    };
    let paths = matches.get_many::<PathBuf>(name).into_iter().flatten();
    paths.map(|path| typed(path).unwrap_or((None, path))).collect()
}
