//! Where frames or packets are written: `-o`, each `--tee` and each `--split`.

use std::fmt;
use std::path::Path;

use anyhow::{Result, bail};
use clap::{Arg, ArgAction};
use spacefec_model::frame_layer::{Unit, packet};
use spacefec_model::options::Options;
use spacefec_model::setting::Key;
use spacefec_model::stream::{Frame, Verdict};

use super::OnFiles;
use super::jobs::Request;
use crate::commands::counted;
use crate::formats::{Clock, FrameFormat, FrameWriter, Socket};
use crate::output::check_distinct;
use crate::{flags, frame_layer};

/// What the outputs hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cargo {
    Frames,
    Packets,
    /// What uplink frames carry, which need not be packets.
    Data,
}

/// What `--split` gives a file of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Selector {
    Channel(usize),
    Apid(usize),
}

impl Selector {
    /// Reads the value of `--split`.
    fn and_path(split: &Path) -> Result<(Self, &Path)> {
        let read = || {
            let (word, path) =
                split.to_str()?.split_once(':').filter(|(_, path)| !path.is_empty())?;
            let word = word.trim().to_ascii_lowercase();
            let number = |prefix: &str, last: usize| {
                let options = Options::default().with("n", word.strip_prefix(prefix)?);
                Key::<usize>::new("n", "").within(0..=last).read(&options).ok()
            };
            let selector =
                number("vc", 63).map(Self::Channel).or(number("apid", 2047).map(Self::Apid));
            Some((selector?, Path::new(path)))
        };
        match read() {
            Some(found) => Ok(found),
            None => bail!(
                "--split cannot be {split:?}: write vcN:FILE with N up to 63, or apidN:FILE with N \
                 up to 2047, as in vc5:camera.packets"
            ),
        }
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Channel(channel) => write!(f, "vc{channel}"),
            Self::Apid(apid) => write!(f, "apid{apid}"),
        }
    }
}

/// `--split`.
pub fn split_flag() -> Arg {
    let help = "Write a virtual channel or an APID to a file of its own";
    flags::path("split", "vcN:FILE|apidN:FILE", help).long("split").action(ArgAction::Append)
}

struct Split {
    selector: Selector,
    name: String,
    writer: FrameWriter,
    written: u64,
}

/// The outputs of one job.
pub struct FrameOutputs {
    splits: Vec<Split>,
    /// `-o` and each `--tee`, which take what no split does.
    rest: Vec<FrameWriter>,
    cargo: Cargo,
}

impl FrameOutputs {
    /// Opens them, unless one would replace an input or another.
    pub fn new(request: &Request, cargo: Cargo) -> Result<Self> {
        let splits: Vec<_> =
            request.paths("split").map(Selector::and_path).collect::<Result<_>>()?;
        for (index, &(selector, _)) in splits.iter().enumerate() {
            match (selector, cargo) {
                _ if splits[..index].iter().any(|earlier| earlier.0 == selector) => {
                    bail!("--split names {selector} twice: give it one file")
                }
                (Selector::Apid(_), Cargo::Frames) => bail!("--split {selector} needs --packets"),
                (Selector::Apid(_), Cargo::Data) => {
                    bail!("--split {selector} needs --deliver packets")
                }
                _ => {}
            }
        }
        let (link, matches) = (request.link, request.matches);
        let usual = if cargo == Cargo::Frames { link.formats().0 } else { FrameFormat::Frames };
        let named = |path: &Path| match Socket::is_named(path) {
            true => FrameFormat::Frames,
            false => FrameFormat::of_output(path, link.has_cadus()).unwrap_or(usual),
        };
        let first = matches.get_one("output-format").copied().unwrap_or(named(request.output));
        let mut files = vec![(request.output, first)];
        let further = request.paths("tee").chain(splits.iter().map(|split| split.1));
        files.extend(further.map(|path| (path, named(path))));
        if cargo != Cargo::Frames {
            files.iter().try_for_each(|file| frame_layer::check_format(file.1))?;
        }
        let outputs =
            Vec::from_iter(files.iter().map(|file| file.0).chain(request.paths("report")));
        check_distinct(&[&[request.input], request.config().as_slice()].concat(), &outputs)?;

        let clock = match request.given("start-time").zip(request.given("symbol-rate")) {
            Some(_) if files.iter().all(|file| file.1 != FrameFormat::Kiss) => {
                bail!("--start-time is for the times in KISS; add --output-format kiss")
            }
            Some((start, symbol_rate)) => Clock::Recording { start, symbol_rate },
            None => Clock::Wall,
        };
        let writer = |(path, format)| {
            Ok(FrameWriter::new(request.sink(path)?, format, clock, request.cadu()?))
        };
        let mut rest: Vec<FrameWriter> = files.into_iter().map(writer).collect::<Result<_>>()?;
        let split = |((selector, path), writer): ((Selector, &Path), FrameWriter)| Split {
            selector,
            name: path.display().to_string(),
            writer,
            written: 0,
        };
        let own = rest.split_off(rest.len() - splits.len());
        Ok(Self { splits: splits.into_iter().zip(own).map(split).collect(), rest, cargo })
    }

    /// Writes to the file of its APID, or else to that of its virtual channel, or else to the rest.
    pub fn write(
        &mut self,
        frame: &Frame,
        channel: Option<usize>,
        apid: Option<usize>,
    ) -> Result<()> {
        let selectors = [apid.map(Selector::Apid), channel.map(Selector::Channel)];
        let place = |selector| self.splits.iter().position(|split| split.selector == selector);
        match selectors.into_iter().flatten().find_map(place) {
            Some(place) => {
                self.splits[place].written += 1;
                self.splits[place].writer.write(frame)
            }
            None => self.rest.iter_mut().try_for_each(|writer| writer.write(frame)),
        }
    }

    /// Writes what a frame carried, with the time of the frame's `position`.
    pub fn write_units(&mut self, units: Vec<Unit>, position: u64) -> Result<()> {
        for Unit { channel, data, .. } in units {
            let apid = packet::apid(&data);
            let packet = Frame { data, verdict: Verdict::Unchecked, position, details: Vec::new() };
            self.write(&packet, Some(channel), apid)?;
        }
        Ok(())
    }

    /// Puts the files in place, and gives a line for each split. An empty file is not written.
    pub fn commit(self) -> Result<Vec<String>> {
        let noun = if self.cargo == Cargo::Frames { "frame" } else { "packet" };
        self.rest.into_iter().try_for_each(FrameWriter::commit)?;
        let commit = |Split { selector, name, writer, written }| {
            writer.commit()?;
            Ok(match written {
                0 => format!(
                    "warning: {selector} has no {noun} of its own, so {name} is not written"
                ),
                _ => format!("{selector}: {} in {name}", counted(written, noun)),
            })
        };
        self.splits.into_iter().map(commit).collect()
    }
}
