//! Reads a recording a stretch at a time, in each format that it may have, until a link is found.

mod kind;
pub mod report;
pub mod storages;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result, bail};
use spacefec_identify::{
    Finding, Grade, MOST_SYMBOLS, MOST_WORK, Scope, in_codeblocks, search_for,
};

use self::kind::Kind;
use crate::formats::{Input, Storage, SymbolFormat, SymbolReader, samples, symbol_format};

/// The stretches that are searched in the likeliest storage, unless all are asked for.
pub const MOST_STRETCHES: usize = 4;
/// In so many of those a marker may be learnt, and the other storages are tried on so many symbols.
const THOROUGH_STRETCHES: usize = 2;
const OTHERS_SYMBOLS: usize = MOST_SYMBOLS / 8;
/// A marker may be learnt in so many of the other storages too, in their first stretch.
const THOROUGH_OTHERS: usize = 2;
/// The further stretches in which a doubtful finding may be bettered.
const SECOND_LOOKS: usize = 2;
/// The bytes by which the format is judged.
const START_BYTES: usize = 1 << 17;
/// Text cannot be entered in the middle, so only so much of its start is read.
const TEXT_BYTES: usize = 1 << 24;

/// A link, and where it was found.
pub struct Found {
    pub finding: Finding,
    pub storage: Storage,
    /// The stretch, and the index of its first symbol.
    pub symbols: Vec<i8>,
    pub first: u64,
}

/// What a search came to.
#[derive(Default)]
pub struct Outcome {
    /// The link, if one is proven; or else what the file is, or else a guess.
    pub found: Option<Found>,
    pub kind: Option<Kind>,
    pub guess: Option<Found>,
    /// Signs of a link that gave no frame.
    pub clues: Vec<String>,
    /// The symbols that were searched in each storage.
    pub searched: Vec<(Storage, usize)>,
    /// Whether the likeliest storage has more.
    pub is_partial: bool,
    /// The stretches that were searched since the first finding, in its storage.
    looks: usize,
    /// The work that may still be done.
    work: usize,
}

trait Stored: Read + Seek {}
impl<T: Read + Seek> Stored for T {}

enum Source {
    /// With its length.
    File(Box<dyn Stored>, u64),
    /// What follows the start.
    Stream(Box<dyn Read>),
}

/// An input of channel symbols.
pub struct Recording {
    name: String,
    start: Vec<u8>,
    source: Source,
    /// Its bytes, if that is known.
    length: Option<u64>,
    /// The likeliest first.
    storages: Vec<Storage>,
    /// Whether the user named the one format.
    is_stated: bool,
}

impl Recording {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path, stated: Option<SymbolFormat>) -> Result<Self> {
        Self::new(Input::open(path)?, path, stated, || Ok(Box::new(File::open(path)?)))
    }

    /// Takes `bytes` as it would a file at `path`.
    pub fn in_memory(bytes: Vec<u8>, path: &Path, stated: Option<SymbolFormat>) -> Result<Self> {
        let start = bytes[..bytes.len().min(START_BYTES)].to_vec();
        let length = Some(bytes.len() as u64);
        let input = Input { length, ..Input::of_bytes(&Input::name_of(path), start) };
        Self::new(input, path, stated, || Ok(Box::new(io::Cursor::new(bytes))))
    }

    /// `again` opens an input of known length a second time.
    fn new(
        Input { mut reader, name, length, .. }: Input,
        path: &Path,
        stated: Option<SymbolFormat>,
        again: impl FnOnce() -> io::Result<Box<dyn Stored>>,
    ) -> Result<Self> {
        let start =
            read_up_to(&mut reader, START_BYTES).with_context(|| format!("cannot read {name}"))?;
        if start.is_empty() {
            bail!("{name} is empty; give a recording of channel symbols");
        }
        if stated.is_none() && samples::have_header(&start) {
            samples::refuse(path, &start)?;
        }
        // A pass starts with noise or silence, so the middle of a file shows its format best.
        let (source, middle) = match length {
            Some(length) => {
                let mut file = again()?;
                file.seek(SeekFrom::Start((length.saturating_sub(START_BYTES as u64) / 2) & !7))?;
                let middle = read_up_to(&mut file, START_BYTES)?;
                (Source::File(file, length), middle)
            }
            None => (Source::Stream(reader), start.clone()),
        };
        let mut storages = Vec::new();
        let of_sample = |sample: &Vec<u8>| match stated {
            Some(format) => storages::variants(format, sample),
            None => storages::likeliest(symbol_format(path, &start), sample),
        };
        for storage in [&middle, &start].into_iter().flat_map(of_sample) {
            if stated.is_none_or(|format| storage.format == format) && !storages.contains(&storage)
            {
                storages.push(storage);
            }
        }
        Ok(Self { name, start, source, length, storages, is_stated: stated.is_some() })
    }

    /// The start of an input that was read as `format`, perhaps wrongly.
    pub fn of_start(bytes: &[u8], format: SymbolFormat) -> Self {
        let (start, rest) = bytes.split_at(bytes.len().min(START_BYTES));
        Self {
            name: String::new(),
            start: start.to_vec(),
            source: Source::Stream(Box::new(io::Cursor::new(rest.to_vec()))),
            storages: storages::likeliest(Some(format), start),
            length: Some(bytes.len() as u64),
            is_stated: false,
        }
    }

    /// The first bytes.
    pub fn start(&self) -> &[u8] {
        &self.start
    }

    /// Searches up to `most` stretches in the likeliest storage, spread over a file, and a little in
    /// each other; without a limit, all in each.
    pub fn search(&mut self, most: Option<usize>) -> Result<Outcome> {
        let searched = self.storages.iter().map(|&storage| (storage, 0)).collect();
        let mut outcome = Outcome {
            searched,
            work: most.map_or(usize::MAX, |_| MOST_WORK),
            ..Outcome::default()
        };
        // Symbols can look like text, and a capture can hold CADUs. Only a standard's marker
        // outweighs that, so none is learnt.
        let is_explained =
            !self.is_stated && !is_text(self.storages[0].format) && Kind::of(&self.start).is_some();
        self.search_pieces(most, is_explained, &mut outcome)?;
        if !outcome.found.as_ref().is_some_and(|found| found.finding.proves_storage())
            && self.storages.contains(&SymbolFormat::Bits.into())
            && let Some(finding) = in_codeblocks(&self.start, self.length)
        {
            let storage = SymbolFormat::Codeblocks.into();
            let is_proven = finding.grade > Grade::Guessed;
            let found = Some(Found { finding, storage, symbols: Vec::new(), first: 0 });
            (outcome.found, outcome.guess) = if is_proven { (found, None) } else { (None, found) };
            outcome.clues.clear();
        } else if outcome.found.is_none() {
            outcome.kind = Kind::of(&self.start);
        }
        // What repeats in a file that is explained is no sign of a link.
        if outcome.found.is_some() || outcome.kind.is_some() {
            (outcome.guess, outcome.clues) = Default::default();
        }
        Ok(outcome)
    }

    fn search_pieces(
        &mut self,
        most: Option<usize>,
        is_explained: bool,
        outcome: &mut Outcome,
    ) -> Result<()> {
        let size = piece_bytes(self.storages[0].format);
        for number in 0.. {
            let piece = self.piece(number as u64, size);
            let Some((offset, bytes)) =
                piece.with_context(|| format!("cannot read {}", self.name))?
            else {
                break;
            };
            for (rank, &storage) in self.storages.iter().enumerate() {
                let allowed = match most {
                    _ if is_text(storage.format) && number > 0 => 0,
                    None => usize::MAX,
                    Some(most) if rank == 0 => most * MOST_SYMBOLS - outcome.searched[0].1,
                    Some(_) if number < THOROUGH_STRETCHES => OTHERS_SYMBOLS,
                    Some(_) => 0,
                };
                let (symbols, is_all) = self.symbols(&bytes, storage, allowed)?;
                outcome.is_partial |= rank == 0 && !is_all;
                let first = offset * MOST_SYMBOLS as u64 / piece_bytes(storage.format) as u64;
                for (first, stretch) in
                    (first..).step_by(MOST_SYMBOLS).zip(symbols.chunks(MOST_SYMBOLS))
                {
                    let is_thorough = match rank {
                        0 => outcome.searched[0].1 < THOROUGH_STRETCHES * MOST_SYMBOLS,
                        _ if outcome.found.is_some() => outcome.has_rival(storage),
                        _ => rank <= THOROUGH_OTHERS && number == 0,
                    };
                    let is_affordable =
                        |scope: &Scope| scope.least_work(stretch.len()) <= outcome.work;
                    let may_learn = !is_explained && (is_thorough || most.is_none());
                    let mut scopes =
                        may_learn.then_some(Scope::Any).into_iter().chain([Scope::Standard]);
                    let Some(scope) = scopes.find(is_affordable) else {
                        outcome.is_partial = true;
                        return Ok(());
                    };
                    outcome.searched[rank].1 += stretch.len();
                    outcome.consider(scope, stretch, storage, first);
                    if outcome.is_settled()
                        && outcome.found.as_ref().is_some_and(|f| f.finding.proves_storage())
                    {
                        return Ok(());
                    }
                }
            }
            if outcome.is_partial || outcome.is_settled() {
                break;
            }
        }
        Ok(())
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
    fn symbols(&self, bytes: &[u8], storage: Storage, most: usize) -> Result<(Vec<i8>, bool)> {
        let (mut symbols, mut batch, mut more) = (Vec::new(), Vec::new(), true);
        let mut read = || {
            let mut reader =
                SymbolReader::new(Input::of_bytes(&self.name, bytes.to_vec()), storage);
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
    /// Searches the stretch that starts with symbol `first`, unless another storage is proven, and
    /// keeps the better finding.
    fn consider(&mut self, scope: Scope, stretch: &[i8], storage: Storage, first: u64) {
        let best = self.found.as_ref();
        if best.is_some_and(|best| best.finding.proves_storage() && best.storage != storage) {
            return;
        }
        let search = search_for(scope, stretch, self.work);
        self.work = self.work.saturating_sub(search.work);
        let placed = |finding| Found { finding, storage, symbols: stretch.to_vec(), first };
        let rank = |finding: &Finding| (finding.proves_storage(), finding.grade, finding.sense);
        self.looks += usize::from(best.is_some_and(|best| best.storage == storage));
        if search.finding.as_ref().map(rank) > best.map(|best| rank(&best.finding)) {
            self.found = search.finding.map(placed);
        }
        self.guess = self.guess.take().or(search.guess.map(placed));
        if self.clues.is_empty() {
            self.clues = search.clues;
        }
    }

    /// Whether the bytes of what was found may be in the order of `storage` instead.
    fn has_rival(&self, storage: Storage) -> bool {
        let is_open = |f: &Found| f.storage.format.is_packed() && f.finding.may_be_misread();
        matches!(storage.format, SymbolFormat::BitsSwap16 | SymbolFormat::BitsSwap32)
            && self.found.as_ref().is_some_and(is_open)
    }

    /// Whether further stretches would show no more.
    fn is_settled(&self) -> bool {
        self.found.as_ref().is_some_and(|f| !f.finding.is_doubtful() || self.looks >= SECOND_LOOKS)
    }
}

fn is_text(format: SymbolFormat) -> bool {
    matches!(format, SymbolFormat::Hex | SymbolFormat::Readmemh | SymbolFormat::ReadmemhSoft)
}

/// The bytes that are read at once: those of one stretch, except in text.
fn piece_bytes(format: SymbolFormat) -> usize {
    match format {
        _ if is_text(format) => TEXT_BYTES,
        _ if format.is_packed() => MOST_SYMBOLS / 8,
        _ => format.word_bytes() * MOST_SYMBOLS,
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
