//! Counts the frames that one pass of the model and libfec lose on the same noisy symbols, with
//! RS(255,223), interleaving 5 and rate 1/2. Only libfec is given perfect synchronization.

use anyhow::Result;
use spacefec_fast::Fast;
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::options::Options;
use spacefec_model::stream::{Verdict, receive};

use crate::pass::{Frames, Pass, lost};
use crate::peers::{Libfec, offset_binary};

const DEPTH: usize = 5;
/// The frames counted in each stream. One more is sent before them and one after.
const BATCH: usize = 100;

/// Prints the frames counted, those that the model lost and those that libfec lost.
pub fn run(ebn0_db: f64, frames: usize) -> Result<()> {
    let (libfec, batches, mut totals) = (Libfec::load()?, frames.div_ceil(BATCH), [0; 2]);
    for batch in 0..batches {
        let pass = Pass::new("--rs 223 --interleave 5 --conv 1/2", BATCH + 2, batch as u64)?;
        let symbols = pass.received(ebn0_db);
        let settings = ReceiverSettings::new(&pass.link, &Options::default())?.in_one_pass();
        let mut model = TmReceiver::with(&settings, &Fast);
        let delivered =
            receive(&mut model, &symbols)?.into_iter().filter(|f| f.verdict != Verdict::Bad);
        let by_model: Frames = delivered.map(|frame| frame.data).collect();

        let mut by_libfec = pass.codeblocks(&libfec.viterbi(&offset_binary(&symbols), usize::MAX));
        for block in &mut by_libfec {
            for first in 0..DEPTH {
                let mut codeword = std::array::from_fn(|place| block[first + place * DEPTH]);
                libfec.reed_solomon(&mut codeword);
                block[first..].iter_mut().step_by(DEPTH).zip(codeword).for_each(|(to, s)| *to = s);
            }
            block.truncate(pass.link.frame_bytes());
        }
        for (total, frames) in totals.iter_mut().zip([by_model, by_libfec]) {
            *total += lost(&pass.frames[1..=BATCH], &frames);
        }
    }
    println!("{} {} {}", batches * BATCH, totals[0], totals[1]);
    Ok(())
}
