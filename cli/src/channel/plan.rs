//! The flags of `channel` that say what happens to the symbols.

use std::ops::RangeInclusive;

use clap::{Arg, ArgAction, ArgMatches};
use spacefec_model::channel::Noise;
use spacefec_model::channel::faults::{Chance, Fault, Kind, Plan};

use crate::flags;

const MOST_SIZE: i64 = 1 << 40;

/// For each kind, the flag that places one and the flag that makes them by chance.
const KINDS: [(Kind, [&str; 3], [&str; 3]); 4] = [
    (
        Kind::Error,
        ["error", "AT[:N]", "Give N symbols from index AT the wrong sign [1]"],
        ["bit-error-rate", "P[:N]", "Start such an error at each symbol with probability P"],
    ),
    (
        Kind::Fade,
        ["fade", "AT[:N]", "Take the signal out of N symbols [1]"],
        ["fade-rate", "P[:N]", "The same by chance"],
    ),
    (
        Kind::Slip,
        ["slip", "AT[:N]", "Insert N random symbols, or lose them if N is negative [1]"],
        ["slip-rate", "P[:N]", "The same by chance, by 1 to N symbols either way"],
    ),
    (
        Kind::Inversion,
        ["invert-at", "AT", "Change the polarity from index AT on"],
        ["inversion-rate", "P", "The same by chance"],
    ),
];

/// A number within `legal`, which may be written as a fraction.
fn real(text: &str, legal: RangeInclusive<f64>) -> Result<f64, String> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let number = above.trim().parse::<f64>().ok().zip(below.trim().parse::<f64>().ok());
    number.map(|(above, below)| above / below).filter(|x| legal.contains(x)).ok_or_else(|| {
        format!("use a number from {} to {}, with a decimal point", legal.start(), legal.end())
    })
}

/// The part before a colon, and the size behind it.
fn sized(text: &str, kind: Kind, may_lose: bool) -> Result<(&str, i64), String> {
    let Some((first, size)) = text.split_once(':') else { return Ok((text, 1)) };
    let least = if may_lose { -MOST_SIZE } else { 1 };
    match size.parse() {
        _ if kind == Kind::Inversion => Err("an inversion has no length; give a second one".into()),
        Ok(size) if size != 0 && (least..=MOST_SIZE).contains(&size) => Ok((first, size)),
        _ => Err(format!("behind the colon use a whole number from {least} to {MOST_SIZE}, not 0")),
    }
}

/// The flags that [`plan`] reads.
pub fn arguments() -> Vec<Arg> {
    let flag = |[name, value, help]: [&'static str; 3]| {
        Arg::new(name).long(name).value_name(value).help(help)
    };
    let decibels = |texts| {
        flag(texts)
            .allow_negative_numbers(true)
            .value_parser(|text: &str| real(text, -30.0..=100.0))
    };
    let mut arguments = vec![
        flags::seed(),
        decibels(["esn0", "DB", "Add Gaussian noise at this Es/N0, for each binary symbol"]),
        decibels(["ebn0", "DB", "The same at this Eb/N0"]).conflicts_with("esn0"),
        flag(["rate", "R", "For --ebn0, information bits a symbol, such as 1/2 or 223/510 [1]"])
            .value_parser(|text: &str| real(text, 0.001..=1.0))
            .conflicts_with("esn0")
            .requires("ebn0"),
    ];
    for (kind, placed, by_chance) in KINDS {
        let fault = move |text: &str| {
            let (at, size) = sized(text, kind, kind == Kind::Slip)?;
            let position = at.parse().map_err(|_| "use the index of a symbol, from 0")?;
            Ok::<Fault, String>(Fault { kind, position, size })
        };
        let chance = move |text: &str| {
            let (probability, size) = sized(text, kind, false)?;
            real(probability, 0.0..=1.0).map(|probability| Chance { kind, probability, size })
        };
        let repeated = flag(placed).action(ArgAction::Append).value_delimiter(',');
        arguments.extend([repeated.value_parser(fault), flag(by_chance).value_parser(chance)]);
    }
    arguments.extend([
        flags::switch("invert", "Invert the whole stream"),
        flags::switch("swap-iq", "Exchange the two symbols of each QPSK pair"),
        flag(["rotate", "DEGREES", "Turn each QPSK pair, anticlockwise"])
            .value_parser(["0", "90", "180", "270"]),
    ]);
    arguments
}

/// What the flags ask for, where the output's format `is_hard` or not.
pub fn plan(matches: &ArgMatches, is_hard: bool) -> Plan {
    let number = |name: &str| matches.get_one::<f64>(name).copied();
    let noise = number("esn0").or(number("ebn0"));
    let placed = KINDS.iter().filter_map(|(_, [name, ..], _)| matches.get_many::<Fault>(name));
    let whole = Fault { kind: Kind::Inversion, position: 0, size: 1 };
    let degrees = matches.get_one::<String>("rotate").and_then(|text| text.parse::<u16>().ok());
    Plan {
        seed: flags::value(matches, "seed"),
        sigma: match noise.map(|db| Noise::at_ebn0(db, number("rate").unwrap_or(1.0))) {
            Some(Noise::Gaussian(sigma)) => Some(sigma),
            _ => None,
        },
        faults: placed
            .flatten()
            .copied()
            .chain(matches.get_flag("invert").then_some(whole))
            .collect(),
        chances: KINDS
            .iter()
            .filter_map(|(.., [name, ..])| matches.get_one(name).copied())
            .collect(),
        swaps_iq: matches.get_flag("swap-iq"),
        quarter_turns: (degrees.unwrap_or(0) / 90) as u8,
        is_hard,
    }
}
