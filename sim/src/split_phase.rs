//! Turns a core's bench into that of the same core with `--split-phase`.

use spacefec_model::codes::split_phase;
use spacefec_model::links::ChannelSide;
use spacefec_model::symbols::Symbols;

use crate::{Beat, Driver, Expect, Judge, Step, Taken, Workload};

/// The beats of chips for a beat of symbols. With the line code bypassed, a chip is its symbol.
pub fn chips(beat: Beat, side: ChannelSide, bypassed: bool) -> Vec<Beat> {
    let (mut symbols, mut chips) = (Symbols::default(), Symbols::default());
    symbols.push_bits(beat.data as u64, side.symbols());
    match bypassed {
        true => chips = symbols.iter().flat_map(|symbol| [symbol; 2]).collect(),
        false => split_phase::encode(&symbols, &mut chips),
    }
    if beat.last {
        chips.end_unit();
    }
    let beats = Beat::channel(&chips, side.width).into_iter();
    beats.map(|chips| Beat { user: beat.user, ..chips }).collect()
}

impl Workload {
    /// Gives each soft symbol as two chips whose halved difference it is, if a beat has `chips`.
    pub(crate) fn in_chips(self, chips: Option<usize>) -> Self {
        let Some(width) = chips else { return self };
        let split = |step: Step| match step {
            Step::Beat(Beat { data, last, .. }) => {
                Beat::soft(&[data as i8, !(data as i8)], width, last).map(Step::from).collect()
            }
            step => vec![step],
        };
        Self { input: self.input.into_iter().flat_map(split).collect(), ..self }
    }

    /// Expects the output in the line code of `side`, if it has one.
    pub(crate) fn on_line(self, side: ChannelSide) -> Self {
        let expect = match self.expect {
            expect if !side.split_phase => expect,
            Expect::Beats(beats) => {
                Expect::Beats(beats.into_iter().flat_map(|beat| chips(beat, side, false)).collect())
            }
            Expect::Judged(judge) => Expect::Judged(of_chips(judge, side)),
            Expect::Endless(more, judge) => {
                Expect::Endless(more * side.beats(), of_chips(judge, side))
            }
        };
        Self { expect, ..self }
    }
}

/// Reads each symbol from its first chip, and holds the other chips to it before `judge` is asked.
fn of_chips(judge: Judge, side: ChannelSide) -> Judge {
    let symbols = move |group: &[Taken]| {
        let Taken { beat: first, cycle } = group[0];
        let first_chips = (0..side.width).rev().step_by(2);
        let data = first_chips.fold(0, |data, at| data << 1 | first.symbols(side.width) >> at & 1);
        let beat = Beat { data: data.into(), ..group[group.len() - 1].beat };
        match group.iter().map(|taken| taken.beat).eq(chips(beat, side, false)) {
            true => Ok(Taken { beat, cycle }),
            false => Err(format!("cycle {cycle}: the chips are not split-phase")),
        }
    };
    Box::new(move |out: &[Taken], driver: &Driver| {
        let beats: Result<Vec<Taken>, String> =
            out.chunks_exact(side.beats()).map(symbols).collect();
        judge(&beats?, driver)
    })
}
