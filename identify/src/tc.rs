//! Telecommand: the code by the CLTUs that it accepts, the randomizer by the frames in them.

use std::collections::BTreeSet;

use spacefec_model::codes::bch::{CodeblockLength, error_control};
use spacefec_model::codes::randomizer::{Randomizer, Sequence};
use spacefec_model::links::tc::cltu::{FILL, LDPC_ENDING_ERRORS, LDPC_TAIL, LDPC_TAIL_CORRIGENDUM};
use spacefec_model::links::tc::frames::{HEADER_BYTES, frame_length};
use spacefec_model::links::tc::{Coding, Settings};
use spacefec_model::options::{Choice, Options};
use spacefec_model::stream::{Detail, Frame};

use crate::chance::{self, CONVINCING};
use crate::contents::{self, Reading};
use crate::finding::counted;
use crate::link::Trials;
use crate::markers::{Markers, part};
use crate::view::{Rails, View};
use crate::{Finding, Grade, Link};

/// The symbols of an LDPC link that are decoded: two of the longest CLTUs.
const LDPC_SYMBOLS: usize = 140_000;

/// The link, if CLTUs decode. `long_markers` are the start sequences of the LDPC codes.
pub fn find(symbols: &[i8], long_markers: Option<&Markers>) -> Option<Finding> {
    let plain = View::new(symbols, Rails::default(), None);
    let mut findings = Vec::new();
    for view in [&plain.differential(), &plain] {
        findings
            .extend(CodeblockLength::ALL.iter().filter_map(|&length| bch(symbols, view, length)));
    }
    for code in ["ldpc128", "ldpc512"] {
        let with = |randomizer| ldpc(&plain, long_markers?, code, randomizer);
        findings.extend(with("255").or_else(|| with("none")));
    }
    findings.into_iter().max_by_key(|finding| finding.coverage)
}

/// A received CLTU, and where it lies in a view.
struct Cltu<'a> {
    frame: Frame,
    view: &'a View,
    coding: Coding,
}

impl<'a> Cltu<'a> {
    /// The CLTUs of `symbols`, which start at index `first` of `view`.
    fn all(options: &Options, symbols: &[i8], view: &'a View, first: usize) -> Vec<Self> {
        let Ok(link) = Settings::new(options) else { return Vec::new() };
        let cltu = |mut frame: Frame| {
            frame.position += first as u64;
            Self { frame, view, coding: link.coding() }
        };
        Link::Tc.receive(options, symbols).into_iter().map(cltu).collect()
    }

    fn is_inverted(&self) -> bool {
        self.frame.detail("inverted") == Some(&Detail::Flag(true))
    }

    fn codeblocks(&self) -> usize {
        self.frame.data.len() / self.coding.information_bytes()
    }

    /// The length of the start sequence and the accepted codeblocks.
    fn bytes(&self) -> usize {
        self.coding.start().len() + self.codeblocks() * self.coding.codeblock_bits() / 8
    }

    /// Up to `count` of the bytes as they came, upright, from `offset` bytes into the CLTU.
    fn sent(&self, offset: usize, count: usize) -> Vec<u8> {
        self.view.bytes(self.frame.position as usize + 8 * offset, count, self.is_inverted())
    }

    /// The wrong bits if `pattern` lies at `offset`. Those that the recording lacks are wrong.
    fn errors(&self, offset: usize, pattern: &[u8]) -> usize {
        let sent = self.sent(offset, pattern.len());
        let wrong: u32 = sent.iter().zip(pattern).map(|(a, b)| (a ^ b).count_ones()).sum();
        wrong as usize + 8 * (pattern.len() - sent.len())
    }

    /// Whether `tail` follows the last accepted codeblock, with the errors that the code can bear.
    fn ends_with(&self, tail: &[u8]) -> bool {
        let most = match self.coding {
            Coding::Bch(_) => tail.len() / 2,
            Coding::Ldpc(_) => LDPC_ENDING_ERRORS as usize,
        };
        self.errors(self.bytes(), tail) <= most
    }
}

fn bch(symbols: &[i8], view: &View, length: CodeblockLength) -> Option<Finding> {
    let mut options =
        Options::default().with("codeblock-bits", length).with("nrz-m", view.layers.nrz.is_some());
    let tail_of = |options: &Options| Settings::new(options).ok().map(|link| link.coding().tail());
    let standard = tail_of(&options)?;
    let double = tail_of(&options.clone().with("double-tail", true))?;
    let earlier = tail_of(&options.clone().with("tail", "earlier"))?;

    // A start sequence is short and a codeblock's check weak, so each CLTU must prove itself.
    let clean_blocks = |cltu: &Cltu| -> BTreeSet<Vec<u8>> {
        let is_clean = |block: &&[u8]| {
            block.split_last().is_some_and(|(&check, data)| error_control(data) == check)
        };
        let blocks = cltu.sent(2, cltu.bytes() - 2);
        blocks.chunks(standard.len()).filter(is_clean).map(<[u8]>::to_vec).collect()
    };
    // The earlier tail is idle data, which proves nothing.
    let bits_of = |cltu: &Cltu, clean: usize| {
        let tail = if cltu.ends_with(&standard) { 30.0 } else { 0.0 };
        tail + 8.0 * clean as f64 - chance::placing(clean, cltu.codeblocks())
    };
    let mut cltus = Cltu::all(&options, symbols, view, 0);
    cltus.retain(|cltu| !(view.layers.nrz.is_some() && cltu.is_inverted()));
    // A start sequence is worth as much as it is rare in this data. Half of those that are chance
    // give no CLTU.
    let starts = 2 * cltus.len();
    let least = CONVINCING / 2.0 + chance::among(starts) / 2.0;
    cltus.retain(|cltu| bits_of(cltu, clean_blocks(cltu).len()) >= least);
    let (mut seen, mut evidence, mut telling) = (BTreeSet::new(), 0.0, 0);
    for cltu in &cltus {
        let new = clean_blocks(cltu).into_iter().filter(|block| seen.insert(block.clone())).count();
        if new > 0 || telling == 0 {
            (evidence, telling) = (evidence + bits_of(cltu, new), telling + 1);
        }
    }
    if evidence - chance::placing(telling, starts) < CONVINCING + 4.0 {
        return None;
    }

    let ending = |tail: &[u8]| cltus.iter().filter(|cltu| cltu.ends_with(tail)).count();
    let (tails, is_earlier) =
        (ending(&standard).max(ending(&earlier)), ending(&earlier) > ending(&standard));
    options.set("tail", if is_earlier { "earlier" } else { "standard" });
    options.set("double-tail", 2 * ending(&double) > cltus.len());
    let (readings, reason) = randomizer(&cltus, &options, length.information_bytes());
    let mut finding = describe(&cltus, &readings[0], &format!("{length}-bit BCH codeblock"));
    finding.note(format!("the tail sequence ends {tails} of them"));
    match reason.filter(|_| readings.len() == 1) {
        Some(reason) => finding.note(format!(
            "{reason} only with --randomizer {}",
            finding.options.text("randomizer").unwrap_or_default()
        )),
        None => finding.leave_open(
            "randomizer",
            "the BCH code holds with and without it, and the data looks like frames neither way",
        ),
    }
    finding
        .leave_open("mode", "it is the receiver's choice; ted corrects nothing and detects more");
    Some(finding)
}

/// The readings of BCH CLTUs, plain and derandomized, that their data allows, and why.
fn randomizer(cltus: &[Cltu], options: &Options, block: usize) -> (Vec<Reading>, Option<String>) {
    let plain: Vec<Vec<u8>> = cltus.iter().map(|cltu| cltu.frame.data.clone()).collect();
    let sequence = Randomizer::new(Sequence::TC_255, plain.iter().map(Vec::len).max().unwrap_or(0));
    let mut derandomized = plain.clone();
    derandomized.iter_mut().for_each(|data| sequence.apply(data));
    // Idle data looks like fill, so only what the frames' lengths leave over counts.
    let room = |data: &Vec<u8>| {
        split(data, block).map_or(block - 1, |frames| data.len() - frames.concat().len())
    };
    let rooms = Vec::from_iter(derandomized.iter().map(room));
    let fill = |all: &[Vec<u8>]| -> usize {
        let fill = |(data, &room): (&Vec<u8>, &usize)| {
            data.iter().rev().take(room).take_while(|&&byte| byte == FILL).count()
        };
        all.iter().zip(&rooms).map(fill).sum()
    };
    let fill_is_randomized = fill(&derandomized) > fill(&plain) + 1 + cltus.len() / 32;
    let randomized =
        options.clone().with("randomizer", 255).with("fill-randomized", fill_is_randomized);
    let mut readings = vec![
        Reading { options: options.clone(), frames: plain },
        Reading { options: randomized, frames: derandomized },
    ];

    let fitting =
        |reading: &Reading| reading.frames.iter().filter_map(|data| split(data, block)).count();
    let fits = [fitting(&readings[0]), fitting(&readings[1])];
    let better = usize::from(fits[1] > fits[0]);
    if fits[better] > 2 * fits[1 - better] && 4 * fits[better] >= cltus.len() {
        let reason = format!("the frames' length fields fit {}", counted(fits[better], "CLTU"));
        return (vec![readings.swap_remove(better)], Some(reason));
    }
    if fill_is_randomized {
        return (readings.split_off(1), Some("the CLTUs end with fill".to_owned()));
    }
    let (readings, reason) = contents::sift(readings);
    (readings, reason.map(str::to_owned))
}

/// The transfer frames of a CLTU's data, if their lengths leave less than a `block` of fill.
fn split(mut data: &[u8], block: usize) -> Option<Vec<Vec<u8>>> {
    let mut frames = Vec::new();
    while frames.is_empty() || data.len() >= block {
        let length =
            frame_length(data).filter(|&length| length > HEADER_BYTES && data[0] >> 6 == 0)?;
        frames.push(data.split_off(..length)?.to_vec());
    }
    Some(frames)
}

fn ldpc(view: &View, markers: &Markers, code: &str, randomizer: &str) -> Option<Finding> {
    let mut options = Options::default().with("code", code).with("randomizer", randomizer);
    let stretch = markers.best_stretch(LDPC_SYMBOLS);
    let hits = Vec::from_iter(markers.hits.iter().filter(|hit| stretch.contains(&hit.end)));
    let mut cltus = Cltu::all(&options, part(&view.soft, stretch.clone()), view, stretch.start);
    // So short a code now and then decodes noise, and anything sparse to a block of zeros.
    cltus.retain(|cltu| {
        let end = cltu.frame.position as usize + markers.length();
        hits.iter().any(|hit| hit.end == end) && cltu.frame.data.iter().any(|&byte| byte != 0)
    });
    if cltus.is_empty() || 4 * cltus.len() < hits.len() {
        return None;
    }
    for (name, tail) in [("original", LDPC_TAIL), ("corrigendum", LDPC_TAIL_CORRIGENDUM)] {
        let ending = cltus.iter().filter(|cltu| cltu.ends_with(&tail.to_be_bytes())).count();
        if code == "ldpc128" && 2 * ending > cltus.len() {
            options.set("tail", name);
        }
    }
    let frames = cltus.iter().map(|cltu| cltu.frame.data.clone()).collect();
    let noun = format!("{}-bit LDPC codeword", cltus[0].coding.codeblock_bits());
    Some(describe(&cltus, &Reading { options, frames }, &noun))
}

/// The finding of one or more CLTUs, whose codeblocks are called `noun`.
fn describe(cltus: &[Cltu], reading: &Reading, noun: &str) -> Finding {
    let mut finding = Finding::new(Link::Tc, reading.options.clone(), Grade::Checked);
    let coding = cltus[0].coding;
    finding.note(format!(
        "the start sequence {} opens {}{}, with {} in all",
        hex::encode_upper(coding.start()),
        counted(cltus.len(), "CLTU"),
        match cltus[0].view.layers.nrz.is_some() {
            true => " once NRZ-M is undone",
            false if cltus.iter().all(Cltu::is_inverted) => ", inverted",
            false => "",
        },
        counted(cltus.iter().map(Cltu::codeblocks).sum(), noun)
    ));
    let whole = reading.frames.iter().filter_map(|data| split(data, coding.information_bytes()));
    let frames: Vec<Vec<u8>> = whole.flatten().collect();
    if contents::has_fecf(&frames, 2) {
        let sealed = counted(contents::sealed(&frames), "frame");
        finding
            .note(format!("the CRC-16 holds in {sealed}; --fecf gives frames in place of CLTUs"));
    }
    finding.frames = cltus.len();
    finding.coverage = cltus.iter().map(|cltu| 8 * cltu.bytes()).sum();
    finding
}
