//! The bench of `tc-rx --inputs`.

use rand::Rng;
use spacefec_gateware::links::tc::receiver::{TcRxSpec, longest_silence};
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::links::tc::reception::Cltu;
use spacefec_model::links::tc::{Coding, TcReceiver};
use spacefec_model::stream::{Error, receive};

use super::receiver::{burst, hardest};
use crate::{Beat, Expect, Load, Pace, Stalls, Step, Workload};

/// The clocks of a symbol, which leave any consumer of the bench time for each codeblock.
const CLOCKS_A_SYMBOL: u64 = 3;

/// In each burst one input leads. Each other has no symbols, or noise and no lock, or the same
/// symbols a little later. What comes out must be what the model makes of the leader's, once.
pub(super) fn workload(spec: &TcRxSpec, inputs: usize, load: &Load) -> Result<Workload, Error> {
    let (link, patience) = (&spec.link, longest_silence(&spec.link));
    let (mut model, mut rng) = (TcReceiver::fixed_point(link), load.rng());
    let (mut steps, mut cltus) = (Vec::new(), Vec::new());
    // An LDPC decoder is given the time for each codeword.
    let (codeword, is_ldpc) =
        (link.coding().codeblock_bits(), matches!(link.coding(), Coding::Ldpc(_)));
    let decoding = if is_ldpc { spec.timing().period - codeword } else { 0 } as u64;
    for _ in 0..load.frames {
        let soft = if load.full { hardest(link, &mut rng)? } else { burst(link, &mut rng)? };
        cltus.extend(receive(&mut model, &soft)?);
        let leader = if load.full { 0 } else { rng.gen_range(0..inputs) };
        let role = |input: usize| if input == leader { 0 } else { rng.gen_range(1..5) };
        let roles = Vec::from_iter((0..inputs).map(role));
        let (silent, noisy) = (3, 4);
        let unlocked = roles.iter().rfold(0, |bits, &role| bits << 1 | u64::from(role == noisy));
        steps.push(Step::Set("channel_lost", unlocked));
        for at in 0..soft.len() {
            let mut beat = Beat { last: at + 1 == soft.len(), ..Beat::default() };
            for (input, &role) in roles.iter().enumerate() {
                let delayed = at.checked_sub(role).filter(|_| role < silent).map(|at| soft[at]);
                beat.keep |= u16::from(delayed.is_some() || role == noisy) << input;
                beat.data |= u128::from(delayed.unwrap_or(rng.r#gen()) as u8) << (8 * input);
            }
            steps.push(beat.into());
            steps.extend((!load.full).then_some(Step::Wait(CLOCKS_A_SYMBOL - 1)));
            steps
                .extend((is_ldpc && at % codeword == codeword - 1).then_some(Step::Wait(decoding)));
        }
        steps.extend((!load.full).then_some(Step::Wait(patience + 100)));
    }
    let beats = cltus.iter().flat_map(|cltu| {
        Beat::frame(&cltu.data).map(|beat| Beat { user: Cltu::tuser(cltu), ..beat })
    });
    let beats = Vec::from_iter(beats);
    let (info_bits, counts) = (8 * beats.len(), model.counts());
    let status = vec![
        ("cltus", cltus.len() as u64),
        ("corrected_codeblocks", counts.corrected),
        ("overruns", 0),
    ];
    let is_bursty = matches!(load.stalls.sink, Pace::Bursts(_));
    let stalls = is_bursty.then_some(Stalls { sink: Pace::Bursts(8), ..load.stalls });
    let workload = Workload::new(steps, Expect::Beats(beats), info_bits);
    Ok(Workload { patience: patience + 200, status, stalls, ..workload })
}
