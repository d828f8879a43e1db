//! A belief for each column of H, laid out so that the bits of `ROWS` rows always lie side by side.
//!
//! Each block column is followed by a copy of its first `ROWS` beliefs, and has spare room on both
//! sides for the stores that keep the copy.

use spacefec_model::codes::ldpc::{Circulant, ParityChecks};

/// Where the beliefs of one circulant's bits lie, for `ROWS` rows.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    start: u32,
    /// Whether they reach into the copy, and whether into what it is a copy of.
    in_copy: bool,
    in_original: bool,
}

#[derive(Clone, Debug)]
pub struct Beliefs<T, const ROWS: usize> {
    size: usize,
    values: Vec<T>,
}

/// The beliefs while an iteration changes them, in a form that stays in registers.
pub struct Open<'a, T, const ROWS: usize> {
    size: usize,
    values: &'a mut [T],
}

impl<T: Copy + Default, const ROWS: usize> Beliefs<T, ROWS> {
    pub fn new(checks: &ParityChecks) -> Self {
        let size = checks.size;
        Self { size, values: vec![T::default(); checks.columns * (size + 3 * ROWS)] }
    }

    /// The runs of a group of [`ParityChecks::groups`].
    pub fn runs(&self, group: &[Circulant]) -> Vec<Run> {
        let run = |&Circulant { column, shift }: &Circulant| Run {
            start: (column * (self.size + 3 * ROWS) + ROWS + shift) as u32,
            in_copy: shift + ROWS > self.size,
            in_original: shift < ROWS,
        };
        group.iter().map(run).collect()
    }

    /// Starts on a block.
    pub fn load(&mut self, beliefs: &[T]) {
        let columns = self.values.chunks_mut(self.size + 3 * ROWS);
        for (to, from) in columns.zip(beliefs.chunks(self.size)) {
            let (column, after) = to[ROWS..].split_at_mut(self.size);
            column.copy_from_slice(from);
            after[..ROWS].copy_from_slice(&from[..ROWS]);
        }
    }

    /// Gives the beliefs back.
    pub fn unload(&self, beliefs: &mut [T]) {
        for (to, column) in beliefs.chunks_mut(self.size).zip(self.columns_and_copies()) {
            to.copy_from_slice(&column[..self.size]);
        }
    }

    /// The block columns, each with its copy.
    #[inline(always)]
    pub fn columns_and_copies(&self) -> impl Iterator<Item = &[T]> {
        self.values.chunks(self.size + 3 * ROWS).map(|column| &column[ROWS..][..self.size + ROWS])
    }

    #[inline(always)]
    pub fn open(&mut self) -> Open<'_, T, ROWS> {
        Open { size: self.size, values: &mut self.values }
    }
}

impl<T: Copy, const ROWS: usize> Open<'_, T, ROWS> {
    #[inline(always)]
    pub fn get(&self, run: Run) -> [T; ROWS] {
        let start = run.start as usize;
        self.values[start..start + ROWS].try_into().expect("it has that length")
    }

    #[inline(always)]
    pub fn set(&mut self, run: Run, beliefs: [T; ROWS]) {
        let mut store = |start: usize| self.values[start..start + ROWS].copy_from_slice(&beliefs);
        store(run.start as usize);
        if run.in_copy {
            store(run.start as usize - self.size);
        }
        if run.in_original {
            store(run.start as usize + self.size);
        }
    }
}
