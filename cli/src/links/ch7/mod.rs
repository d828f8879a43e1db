//! IRIG 106 chapter 7: packets of several types, from and to several files.

mod demultiplex;
mod multiplex;

use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches};
use spacefec_model::links::SPLIT_PHASE_INPUT;
use spacefec_model::links::ch7::Content;
use spacefec_model::options::Choice;
use spacefec_model::setting::Key;

use super::jobs::Files;
use crate::flags;
use crate::formats::PacketFormat;

/// `--pcap-fcs`.
const PCAP_FCS: Key<bool> =
    Key::new("pcap-fcs", "Ethernet frames in pcap files hold their check sequence")
        .usually("it is added, and checked and removed");
/// `--bit-rate`.
const BIT_RATE: Key<usize> = Key::new("bit-rate", "Bits a second, for the times in a pcap file")
    .within(1..=u32::MAX as usize)
    .or("10000000");

pub const FILES: Files = Files {
    noun: "packet",
    encode_settings: &[PCAP_FCS.setting],
    decode_settings: &[PCAP_FCS.setting, BIT_RATE.setting, SPLIT_PHASE_INPUT.setting],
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

/// The files of a repeated flag, each with the type in front of it if there is one.
fn typed_files<'a>(matches: &'a ArgMatches, name: &str) -> Vec<(Option<Content>, &'a Path)> {
    let typed = |path: &'a PathBuf| {
        let (word, rest) = path.to_str()?.split_once(':')?;
        Some((Some(Content::named(word.trim())?), Path::new(rest)))
    };
    let paths = matches.get_many::<PathBuf>(name).into_iter().flatten();
    paths.map(|path| typed(path).unwrap_or((None, path))).collect()
}
