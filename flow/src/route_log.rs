//! Reads the figures out of nextpnr's log.

/// How much of one kind of resource a design takes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Usage {
    /// Its name in the log.
    pub resource: String,
    /// How many the design takes.
    pub used: usize,
    /// How many the device has.
    pub available: usize,
}

/// The lines of the utilisation table, such as `ICESTORM_LC:   345/ 7680     4%`.
pub fn utilisation(log: &str) -> Vec<Usage> {
    let usage = |line: &str| {
        let (resource, figures) = line.strip_prefix("Info:")?.split_once(':')?;
        let (used, rest) = figures.split_once('/')?;
        let available = rest.split_whitespace().next()?.parse().ok()?;
        Some(Usage {
            resource: resource.trim().to_owned(),
            used: used.trim().parse().ok()?,
            available,
        })
    };
    let table = log.lines().skip_while(|line| !line.contains("Device utilisation")).skip(1);
    table.map_while(usage).collect()
}

/// The clock rate from register to register after routing, in MHz; of two clocks, the slower.
pub fn fmax(log: &str) -> Option<f64> {
    let is_rate = |line: &&str| line.contains("Max frequency for clock");
    let rate = |line: &str| line.split_once(" MHz")?.0.rsplit(' ').next()?.parse().ok();
    let last_rates = log.lines().rev().skip_while(|line| !is_rate(line)).take_while(is_rate);
    last_rates.filter_map(rate).min_by(f64::total_cmp)
}

/// The nets of the slowest path from register to register, each with its arrival time in ns.
pub fn critical_path(log: &str) -> Vec<(f64, String)> {
    let report = log.lines().skip_while(|line| !line.contains("Critical path report for clock"));
    let net = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let at = words.iter().position(|&word| word == "Net")?;
        let name = words.get(at + 1)?.trim_start_matches("u_core.");
        // Yosys names a new net after a neighbour and every cell between the two.
        let stem = ["_SB_", "_LUT4", "_TRELLIS", "_PFUMX", "_CCU2", "_L6MUX"]
            .iter()
            .filter_map(|cell| name.find(cell))
            .min()
            .map_or(name.to_owned(), |end| format!("near {}", &name[..end]));
        Some((words[at - 1].parse().ok()?, stem))
    };
    report.take_while(|line| !line.contains("ns logic")).filter_map(net).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const LOG: &str = "\
Info: Device utilisation:
Info: \t         ICESTORM_LC:  8000/ 7680   104%
Info: \t        ICESTORM_RAM:     2/   32     6%

Info: Max frequency for clock 'aclk': 150.00 MHz (PASS at 100.00 MHz)
Info: Critical path report for clock 'aclk' (posedge -> posedge):
Info:  0.6  1.1    Net u_core.step_q budget 1.0 ns (1,2) -> (2,2)
Info:  0.6  2.2    Net u_core.sum_SB_LUT4_O_I3[1] budget 1.0 ns (1,2) -> (2,2)
Info: 1.3 ns logic, 1.2 ns routing
Warning: Max frequency for clock 'aclk': 91.25 MHz (FAIL at 100.00 MHz)";

    #[test]
    fn the_figures_are_those_after_routing() {
        let cells = Usage { resource: "ICESTORM_LC".into(), used: 8000, available: 7680 };
        assert_eq!((utilisation(LOG).len(), &utilisation(LOG)[0]), (2, &cells));
        assert_eq!(fmax(LOG), Some(91.25));
        let second = "Info: Max frequency for clock 'm_aclk': 120.00 MHz (PASS at 100.00 MHz)";
        assert_eq!(fmax(&format!("{LOG}\n{second}")), Some(91.25));
        assert_eq!(critical_path(LOG), [(1.1, "step_q".into()), (2.2, "near sum".into())]);
    }
}
