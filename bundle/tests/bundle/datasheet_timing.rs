//! The latency and the throughput that a datasheet gives, against the exported Verilog.

use spacefec_bundle::speed;
use spacefec_gateware::catalogue::{AnyCore, CORES, Spec};
use spacefec_gateware::links::tm::TmRxSpec;
use spacefec_gateware::spec::Role;
use spacefec_gateware::timing::Latency;
use spacefec_model::links::tm;
use spacefec_model::stream::transmit;
use spacefec_sim::{
    Beat, Driver, Engine, Load, Stalls, Step, info_bits_per_clock, sample, workload,
};

/// The clocks from the first input beat to the first output beat of a stream at full load.
fn latency(spec: &Spec) -> usize {
    let load = Load { seed: 1, frames: 4, full: true, stalls: Stalls::NONE };
    let mut driver = Driver::new(spec.design(), Engine::Verilator).unwrap();
    let workload = workload(spec, &load).unwrap();
    if let AnyCore::TmRx(TmRxSpec::Soft(core)) = &spec.core
        && let link = core.receiver.link()
        && let tm::Coding::SlicedLdpc { .. } = link.coding()
    {
        // The hardest sliced stream gives no frame at all.
        let frames = vec![vec![0x5A; link.frame_bytes()]; 4];
        let sent = transmit(&mut tm::TmTransmitter::new(link), &frames).unwrap();
        driver.offer(Beat::soft(&sent.to_soft(32), 1, true));
    } else {
        driver.offer(workload.input.into_iter().filter(|step| !matches!(step, Step::Wait(_))));
    }
    let mut first = None;
    loop {
        let taken = driver.step_within(workload.patience).unwrap();
        first = first.or((driver.last_input() > 0).then(|| driver.last_input()));
        if let Some(taken) = taken {
            return (taken.cycle - first.unwrap_or(taken.cycle)) as usize;
        }
    }
}

#[test]
fn the_verilog_is_as_fast_as_its_datasheet_says_and_not_much_faster() {
    let mut wrong = Vec::new();
    let of_role = |role: Role| {
        let cores = CORES.iter().filter(move |core| core.role == role);
        sample(cores.flat_map(|core| core.examples().map(|flags| (core.name, flags))), 1)
    };
    let roles = [
        Role::Transmitter,
        Role::Receiver,
        Role::Encoder,
        Role::Decoder,
        Role::Framing,
        Role::Transport,
        Role::Transponder,
    ];
    for (core, flags) in roles.into_iter().flat_map(of_role) {
        let spec = Spec::of(core, flags);
        let (stated, stated_latency) = (spec.timing(), speed(&spec).unwrap().latency);
        let rate = info_bits_per_clock(&spec).unwrap() / stated.bits_per_clock();
        let clocks = latency(&spec);
        // An LDPC decoder loads a block while the last leaves, which its figure does not count on.
        // The hardest telecommand load still decodes, so it also leaves iterations unused.
        let most = match (&spec.core, flags.contains("ldpc")) {
            (AnyCore::TcRx(_), true) => 3.0,
            (AnyCore::TmRx(_) | AnyCore::Prox1Rx(_) | AnyCore::LdpcDecoder(_), true) => 1.35,
            _ => 1.1,
        };
        let latency_holds = match stated_latency {
            Latency::Simulated(simulated) => clocks == simulated,
            Latency::AtMost(bound) => clocks <= bound && bound as f64 <= 1.3 * most * clocks as f64,
            Latency::Unrelated => true,
        };
        let line = format!(
            "{core} {flags}: {rate:.3} of the stated rate, period {}; {clocks} clocks, stated as {:?}",
            stated.period, stated_latency
        );
        println!("{line}");
        wrong.extend((!latency_holds || !(0.99..=most).contains(&rate)).then_some(line));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
