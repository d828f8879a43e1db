//! The measured points as an SVG plot.

use anyhow::Result;
use plotters::prelude::*;
use spacefec_model::channel::Noise;

use super::experiment::Experiment;
use super::report::Point;

const FONT: &str = "sans-serif";
const SIZE: (u32, u32) = (800, 540);
/// Told apart by the colour-blind too.
const FRAMES: RGBColor = RGBColor(0, 114, 178);
const BITS: RGBColor = RGBColor(230, 159, 0);
const GREY: RGBColor = RGBColor(90, 90, 90);
const FORMULAS: [RGBColor; 3] = [GREY, RGBColor(0, 158, 115), RGBColor(204, 121, 167)];
const FORMULA_STEPS: u32 = 64;

/// The horizontal axis: Eb/N0 in dB, or the decimal logarithm of the channel's bit error rate.
#[derive(Clone, Copy)]
enum Axis {
    Ebn0 { rate: f64 },
    BitErrorRate,
}

impl Axis {
    fn place(self, point: &Point) -> f64 {
        match self {
            Self::Ebn0 { .. } => point.ebn0_db,
            Self::BitErrorRate => point.noise.symbol_error_rate().log10(),
        }
    }

    fn noise(self, place: f64) -> Noise {
        match self {
            Self::Ebn0 { rate } => Noise::at_ebn0(place, rate),
            Self::BitErrorRate => Noise::BinarySymmetric(10f64.powf(place).min(0.5)),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Ebn0 { .. } => "Eb/N0 (dB)",
            Self::BitErrorRate => "channel bit error rate",
        }
    }

    fn label(self, place: f64) -> String {
        match self {
            Self::Ebn0 { .. } => format!("{place:.2}"),
            Self::BitErrorRate => format!("{:.1e}", 10f64.powf(place)),
        }
    }
}

/// Draws at least one point, all on one kind of channel. One without errors shows its upper bound.
pub fn svg(title: &str, experiment: &Experiment, points: &[Point]) -> Result<String> {
    let (axis, legend) = match points[0].noise {
        Noise::Gaussian(_) => {
            (Axis::Ebn0 { rate: experiment.rate }, SeriesLabelPosition::LowerLeft)
        }
        Noise::BinarySymmetric(_) => (Axis::BitErrorRate, SeriesLabelPosition::LowerRight),
    };
    let mut points: Vec<(f64, &Point)> =
        points.iter().map(|point| (axis.place(point), point)).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (first, last) = (points[0].0, points[points.len() - 1].0);
    let margin = if last > first { (last - first) / 20.0 } else { 0.5 };
    let (left, right) = (first - margin, last + margin);
    let (with_errors, without): (Vec<(f64, &Point)>, Vec<_>) =
        points.iter().partition(|(_, point)| point.tally.frame_errors > 0);
    let bit_rates = || {
        with_errors
            .iter()
            .map(|(x, point)| (*x, point.tally.bit_error_rate()))
            .filter(|(_, y)| *y > 0.0)
    };
    let lowest = (with_errors.iter().map(|(_, point)| point.tally.interval().0))
        .chain(without.iter().map(|(_, point)| point.tally.interval().1))
        .chain(bit_rates().map(|(_, y)| y))
        .fold(0.1, f64::min);
    let bottom = 10f64.powf((lowest / 2.0).log10().floor());

    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, SIZE).into_drawing_area();
    area.fill(&WHITE)?;
    let title_size = (2 * SIZE.0 / title.len().max(1) as u32).clamp(8, 18);
    let mut chart = ChartBuilder::on(&area)
        .caption(title, (FONT, title_size))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d(left..right, (bottom..1.0).log_scale())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style((FONT, 15))
        .x_desc(axis.name())
        .y_desc("error rate")
        .x_label_formatter(&|x| axis.label(*x))
        .y_label_formatter(&|y| format!("{y:.0e}"))
        .draw()?;
    let key = |colour: RGBColor| {
        move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2))
    };

    let plotted = experiment.formulas.iter().filter(|formula| formula.plotted);
    for (formula, colour) in plotted.zip(FORMULAS.into_iter().cycle()) {
        let curve = (0..=FORMULA_STEPS)
            .map(|step| left + (right - left) * f64::from(step) / f64::from(FORMULA_STEPS))
            .map(|x| (x, (formula.value)(axis.noise(x))))
            .filter(|(_, y)| *y >= bottom);
        chart
            .draw_series(LineSeries::new(curve, colour))?
            .label(formula.heading)
            .legend(key(colour));
    }
    let frame_rates = with_errors.iter().map(|(x, point)| (*x, point.tally.frame_error_rate()));
    chart
        .draw_series(LineSeries::new(frame_rates, FRAMES.stroke_width(2)))?
        .label("frames, with 95 % interval")
        .legend(key(FRAMES));
    chart.draw_series(with_errors.iter().map(|(x, point)| {
        let (low, high) = point.tally.interval();
        ErrorBar::new_vertical(*x, low, point.tally.frame_error_rate(), high, FRAMES.filled(), 7)
    }))?;
    chart
        .draw_series(LineSeries::new(bit_rates(), BITS.filled().stroke_width(2)).point_size(3))?
        .label("bits")
        .legend(key(BITS));
    if !without.is_empty() {
        let bounds =
            without.iter().map(|(x, point)| Cross::new((*x, point.tally.interval().1), 4, FRAMES));
        chart
            .draw_series(bounds)?
            .label("no frame error: upper bound")
            .legend(|(x, y)| Cross::new((x + 9, y), 4, FRAMES));
    }
    chart
        .configure_series_labels()
        .position(legend)
        .label_font((FONT, 15))
        .background_style(WHITE)
        .border_style(GREY)
        .draw()?;
    area.present()?;
    drop((chart, area));
    Ok(text)
}
