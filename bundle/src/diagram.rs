//! Timing diagrams in plain text.

use spacefec_hdl::port::MAIN_WIRES;

use crate::{Clock, Manifest};

/// The width of the column of names.
const NAMES: usize = 15;
/// Of wider data, only the lowest lanes are shown.
const MOST_DIGITS: usize = 8;

/// The stream ports clock by clock. A gap in the clocks' numbers is drawn as a break.
pub(crate) fn waveform(manifest: &Manifest, clocks: &[Clock]) -> String {
    let all_digits = |port: &str| manifest.port(port).map_or(0, |port| port.width.div_ceil(4));
    let digits = |port: &str| all_digits(port).min(MOST_DIGITS);
    let numbers = clocks.iter().map(|clock| clock.number.to_string().len());
    let cell = numbers.chain(MAIN_WIRES.map(digits)).fold(3, usize::max) + 1;
    let row = |name: &str, draw: &dyn Fn(&Clock, Option<&Clock>) -> String| {
        let stretch = |clocks: &[Clock]| -> String {
            let before = |index: usize| clocks.get(index.checked_sub(1)?);
            clocks.iter().enumerate().map(|(index, clock)| draw(clock, before(index))).collect()
        };
        let stretches = clocks.chunk_by(|a, b| a.number + 1 == b.number).map(stretch);
        let line = format!("{name:<NAMES$}{}", stretches.collect::<Vec<String>>().join(" ~ "));
        line.trim_end().to_owned() + "\n"
    };

    let mut text = row("clock", &|clock, _| format!(" {:<1$}", clock.number, cell - 1));
    let (high, low) = ("‾".repeat(cell / 2 - 1), "_".repeat(cell - cell / 2 - 1));
    text += &row("aclk", &|_, _| format!("/{high}\\{low}"));
    for (index, name) in MAIN_WIRES.into_iter().enumerate() {
        text += &row(name, &|clock, before| {
            let value = clock.values[index];
            if !name.ends_with("tdata") {
                return level(value == 1, before.map(|before| before.values[index] == 1), cell);
            }
            if clock.values[index + 1] == 0 {
                return ".".repeat(cell);
            }
            let mut shown = format!("{value:00$X}", all_digits(name));
            if shown.len() > MOST_DIGITS {
                shown.replace_range(..shown.len() + 2 - MOST_DIGITS, "..");
            }
            format!("|{shown:<0$}", cell - 1)
        });
    }
    text
}

fn level(high: bool, before: Option<bool>, cell: usize) -> String {
    let (edge, line) = if high { ("/", "‾") } else { ("\\", "_") };
    format!("{}{}", if before == Some(!high) { edge } else { line }, line.repeat(cell - 1))
}

/// When units start on each side at full load, to scale.
pub(crate) fn schedule(unit: &str, period: usize, latency: usize) -> String {
    const COLUMNS: usize = 72;
    let columns = |clocks: usize| clocks * COLUMNS / (latency + 2 * period);
    let starts = |first: usize| {
        let cell = columns(period).max(2);
        let mark = |number: usize| format!("{:-<cell$}", format!("|{}", number % 10));
        " ".repeat(first) + &(0..(COLUMNS - first) / cell).map(mark).collect::<String>()
    };
    let (delay, name) = (columns(latency).max(2), |side: &str| format!("{unit} {side}"));
    format!(
        "{:<NAMES$}{}\n{:<NAMES$}{}\n{:<NAMES$}|{}| at most {latency} clocks\n",
        name("in"),
        starts(0),
        name("out"),
        starts(delay),
        "latency",
        "=".repeat(delay - 1),
    )
}
