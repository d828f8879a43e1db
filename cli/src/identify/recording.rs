//! Reads a recording a stretch at a time, in each format that it may have, until a link is found.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result, bail};
use spacefec_identify::{Finding, Grade, MOST_SYMBOLS, Packing};

use crate::formats::{Input, SymbolFormat, SymbolReader, samples, symbol_format};

/// The stretches that are searched in a format unless all are asked for.
pub const MOST_STRETCHES: usize = 4;
/// The further stretches in which a doubtful finding may be bettered.
const SECOND_LOOKS: usize = 2;
/// The bytes by which the format is judged.
const START_BYTES: usize = 1 << 17;
/// Text cannot be entered in the middle, so only so much of its start is read.
const TEXT_BYTES: usize = 1 << 24;

/// A link, and where it was found.
pub struct Found {
    pub finding: Finding,
    pub format: SymbolFormat,
    /// The stretch, and the index of its first symbol.
    pub symbols: Vec<i8>,
    pub first: u64,
}

/// What a search came to.
#[derive(Default)]
pub struct Outcome {
    pub found: Option<Found>,
    /// Signs of a link that gave no frame.
    pub clues: Vec<String>,
    /// The symbols that were searched in each format.
    pub searched: Vec<(SymbolFormat, usize)>,
    /// Whether the likeliest format has more.
    pub is_partial: bool,
    /// Whether a stretch held a link that cannot be decoded as it is.
    is_barred: bool,
    /// The stretches that were searched since the first finding, its own included.
    looks: usize,
}

enum Source {
    /// With its length.
    File(File, u64),
    /// What follows the start.
    Stream(Box<dyn Read>),
}

/// An input of channel symbols.
pub struct Recording {
    name: String,
    start: Vec<u8>,
    source: Source,
    /// The likeliest first.
    formats: Vec<SymbolFormat>,
    /// Whether the user named the one format.
    is_stated: bool,
}

impl Recording {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path, stated: Option<SymbolFormat>) -> Result<Self> {
        let Input { mut reader, name, length, .. } = Input::open(path)?;
        let start =
            read_up_to(&mut reader, START_BYTES).with_context(|| format!("cannot read {name}"))?;
        if start.is_empty() {
            bail!("{name} is empty; give a recording of channel symbols");
        }
        if stated.is_none() && samples::are_evident(&start) {
            samples::refuse(path, &start)?;
        }
        let source = match length {
            Some(length) => Source::File(File::open(path)?, length),
            None => Source::Stream(reader),
        };
        let formats =
            stated.map_or_else(|| formats(symbol_format(path, &start), &start), |one| vec![one]);
        Ok(Self { name, start, source, formats, is_stated: stated.is_some() })
    }

    /// The start of an input that was read as `format`, perhaps wrongly.
    pub fn of_start(bytes: &[u8], format: SymbolFormat) -> Self {
        let (start, rest) = bytes.split_at(bytes.len().min(START_BYTES));
        Self {
            name: String::new(),
            start: start.to_vec(),
            source: Source::Stream(Box::new(io::Cursor::new(rest.to_vec()))),
            formats: formats(Some(format), start),
            is_stated: false,
        }
    }

    /// The first bytes.
    pub fn start(&self) -> &[u8] {
        &self.start
    }

    /// Searches up to `most` stretches in the likeliest format, spread over a file, and one in each
    /// other; without a limit, all in each.
    pub fn search(&mut self, most: Option<usize>) -> Result<Outcome> {
        let size = self.formats.iter().map(|&format| piece_bytes(format)).max().unwrap_or(1);
        let searched = self.formats.iter().map(|&format| (format, 0)).collect();
        let mut outcome = Outcome { searched, ..Outcome::default() };
        for number in 0.. {
            let piece = self.piece(number, size);
            let Some((offset, bytes)) =
                piece.with_context(|| format!("cannot read {}", self.name))?
            else {
                break;
            };
            for (rank, &format) in self.formats.iter().enumerate() {
                let stretches = most.map(|most| if rank == 0 { most } else { 1 });
                let allowed = stretches.map_or(usize::MAX, |count| count * MOST_SYMBOLS);
                let left = if is_text(format) && number > 0 {
                    0
                } else {
                    allowed - outcome.searched[rank].1
                };
                let (symbols, is_all) = self.symbols(&bytes, format, left)?;
                outcome.is_partial |= rank == 0 && !is_all;
                let first = offset * MOST_SYMBOLS as u64 / piece_bytes(format) as u64;
                for (first, stretch) in
                    (first..).step_by(MOST_SYMBOLS).zip(symbols.chunks(MOST_SYMBOLS))
                {
                    outcome.searched[rank].1 += stretch.len();
                    if outcome.consider(stretch, format, first) {
                        return Ok(outcome);
                    }
                }
            }
            if outcome.is_partial {
                break;
            }
        }
        Ok(outcome)
    }

    /// The offset and the bytes of the piece that is searched as `number`, if there are so many.
    fn piece(&mut self, number: u64, size: usize) -> io::Result<Option<(u64, Vec<u8>)>> {
        let (offset, bytes) = match &mut self.source {
            Source::Stream(reader) => {
                let start = if number == 0 { &self.start[..] } else { &[] };
                (number * size as u64, read_up_to(&mut start.chain(reader), size)?)
            }
            Source::File(file, length) => {
                let Some(index) = spread(length.div_ceil(size as u64)).nth(number as usize) else {
                    return Ok(None);
                };
                (file.seek(SeekFrom::Start(index * size as u64))?, read_up_to(file, size)?)
            }
        };
        Ok((!bytes.is_empty()).then_some((offset, bytes)))
    }

    /// Up to `most` symbols of a piece, and whether it has no more. A piece that is not of its
    /// format is an error only if that was stated, and the piece cannot have been cut within a word.
    fn symbols(&self, bytes: &[u8], format: SymbolFormat, most: usize) -> Result<(Vec<i8>, bool)> {
        let (mut symbols, mut batch, mut more) = (Vec::new(), Vec::new(), true);
        let mut read = || {
            let mut reader = SymbolReader::new(Input::of_bytes(&self.name, bytes.to_vec()), format);
            while more && symbols.len() <= most && most > 0 {
                more = reader.read(&mut batch)?;
                symbols.extend(&batch);
            }
            Ok(())
        };
        let result: Result<()> = read();
        if self.is_stated && bytes.len() < TEXT_BYTES {
            result?;
        }
        let is_all = most > 0 && symbols.len() <= most;
        symbols.truncate(most);
        Ok((symbols, is_all))
    }
}

impl Outcome {
    /// Searches the stretch that starts with symbol `first`, keeps the better finding, and gives
    /// whether that ends the search.
    fn consider(&mut self, stretch: &[i8], format: SymbolFormat, first: u64) -> bool {
        let search = spacefec_identify::search(stretch);
        let is_barred = search.is_barred();
        if search.grade() > self.found.as_ref().map(|found| found.finding.grade) {
            let symbols = stretch.to_vec();
            self.found = search.finding.map(|finding| Found { finding, format, symbols, first });
        }
        // What repeats in another reading of the same bytes is that link too.
        self.is_barred |= is_barred;
        self.found.take_if(|found| self.is_barred && found.finding.grade < Grade::Checked);
        if self.clues.is_empty() || is_barred {
            self.clues = search.clues;
        }
        self.looks += usize::from(self.found.is_some());
        self.found
            .as_ref()
            .is_some_and(|found| !found.finding.is_doubtful() || self.looks > SECOND_LOOKS)
    }
}

/// The formats to try on an input that begins with `start`, and is `named` as one.
fn formats(named: Option<SymbolFormat>, start: &[u8]) -> Vec<SymbolFormat> {
    let packed = Packing::likeliest(start).map(|packing| match packing {
        Packing::Bits => SymbolFormat::Bits,
        Packing::Signed => SymbolFormat::SoftI8,
        Packing::Unsigned => SymbolFormat::SoftU8,
    });
    let by_content = symbol_format(Path::new(""), start).map_or(packed.to_vec(), |sure| vec![sure]);
    named.into_iter().chain(by_content.into_iter().filter(|&other| Some(other) != named)).collect()
}

fn is_text(format: SymbolFormat) -> bool {
    matches!(format, SymbolFormat::Hex | SymbolFormat::Readmemh | SymbolFormat::ReadmemhSoft)
}

/// The bytes that are read at once: those of one stretch, except in text.
fn piece_bytes(format: SymbolFormat) -> usize {
    match format {
        _ if is_text(format) => TEXT_BYTES,
        SymbolFormat::Bits | SymbolFormat::Cadu => MOST_SYMBOLS / 8,
        SymbolFormat::SoftF32 => 4 * MOST_SYMBOLS,
        _ => MOST_SYMBOLS,
    }
}

/// The numbers below `count`, each once: the first, the middle, the quarters, and so on. A pass
/// starts and ends in noise, and is strongest in between.
fn spread(count: u64) -> impl Iterator<Item = u64> {
    let bits = count.next_power_of_two().trailing_zeros();
    let place = move |step: u64| ((u128::from(step) * u128::from(count)) >> bits) as u64;
    let steps = (0..1_u64 << bits).map(move |step| step.reverse_bits().unbounded_shr(64 - bits));
    let mut seen = std::collections::HashSet::new();
    steps.map(place).filter(move |&index| index < count && seen.insert(index))
}

fn read_up_to(reader: &mut impl Read, most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(most as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_are_visited_once_and_far_apart() {
        assert_eq!(Vec::from_iter(spread(100).take(5)), [0, 50, 25, 75, 12]);
        for count in 0..40 {
            let mut all = Vec::from_iter(spread(count));
            all.sort_unstable();
            assert_eq!(all, Vec::from_iter(0..count));
        }
    }
}
