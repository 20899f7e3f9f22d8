//! The waits' distribution, their dependences, and the rate that a stress gives.

use evstat_catalog::Role;
use evstat_catalog::clock::Clock;

use super::series::Series;
use super::{Laws, SizeCorrelations, StressRelease, Waits};
use crate::figure::time::{dot_radius, window_axis};
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Scale, extent};
use crate::or_skipped::OrSkipped;
use crate::timeline::Timeline;

pub fn all(result: &Waits, timeline: &Timeline) -> Vec<Figure> {
    let (series, clock) = (&result.series, result.clock);
    let release = result.stress_release.as_ref().and_then(OrSkipped::done);
    let each = [
        result.models.done().map(|laws| survival(laws, clock)),
        sizes(series, &result.sizes, clock),
        result.serial.map(|serial| {
            let (waits, axis) = lengths(series, clock);
            let panel = scatter([axis("wait"), axis("next wait")], &waits, &waits[1..]);
            Figure::new(
                "serial",
                format!(
                    "Each wait and the next (rank correlation {:.2})",
                    serial.rho
                ),
                panel,
            )
        }),
        release
            .filter(|fit| fit.c > 0.0)
            .map(|fit| stress(series, fit, timeline)),
        next(result),
    ];
    each.into_iter().flatten().collect()
}

/// The logarithms of the complete waits, with NaN for the others, and an axis for them.
fn lengths(series: &Series, clock: Clock) -> (Vec<f64>, impl Fn(&str) -> Axis + use<>) {
    let (length, unit) =
        clock.duration_unit(series.complete().sum::<f64>() / series.complete().count() as f64);
    let logs = series.waits.iter().map(|wait| {
        if wait.is_censored() {
            f64::NAN
        } else {
            (wait.length() / length).log10()
        }
    });
    (logs.collect(), move |name: &str| {
        Axis::new(format!("{name} ({unit})"), Scale::Log)
    })
}

fn scatter([x, y]: [Axis; 2], across: &[f64], up: &[f64]) -> Panel {
    let pairs = across
        .iter()
        .zip(up)
        .filter(|(x, y)| x.is_finite() && y.is_finite());
    Panel::new(x, y).with(
        "",
        Ink::Blue,
        Mark::Dots(
            pairs
                .map(|(&x, &y)| [x, y, dot_radius(across.len())])
                .collect(),
        ),
    )
}

pub fn sizes(series: &Series, found: &SizeCorrelations, clock: Clock) -> Option<Figure> {
    let (sizes, (waits, axis)) = (series.sizes.as_ref()?, lengths(series, clock));
    let is_linear = sizes.role == Role::Magnitude || sizes.values.iter().any(|&size| size <= 0.0);
    let values = Vec::from_iter(
        sizes
            .values
            .iter()
            .map(|&size| if is_linear { size } else { size.log10() }),
    );
    let x = Axis::new(
        sizes.role.to_string(),
        if is_linear { Scale::Linear } else { Scale::Log },
    );
    let panels = [("wait after", &values[..]), ("wait before", &values[1..])]
        .map(|(name, values)| scatter([x.clone(), axis(name)], values, &waits));
    let title = format!(
        "Sizes and waits (rank correlations {:.2} and {:.2})",
        found.size_forward?.rho, found.size_backward?.rho
    );
    Some(Figure::grid("sizes", title, panels))
}

fn survival(laws: &Laws, clock: Clock) -> Figure {
    let [shortest, longest] = extent(laws.survival.iter().map(|point| point[0]));
    let (length, unit) = clock.duration_unit(laws.exponential.scale);
    // Clustered waits span decades, and the short ones tell the laws apart.
    let is_wide = laws.weibull.shape < 0.8;
    let place = |wait: f64| {
        if is_wide {
            (wait / length).log10()
        } else {
            wait / length
        }
    };
    let [left, right] = if is_wide {
        [shortest / 2.0, 2.0 * longest]
    } else {
        [0.0, 1.1 * longest]
    };
    let x = Axis::new(
        format!("wait ({unit})"),
        if is_wide { Scale::Log } else { Scale::Linear },
    )
    .between(place(left), place(right));
    let mut panel = Panel::new(
        x,
        Axis::linear("share of waits that are longer").between(0.0, 1.03),
    );
    for ((name, law), ink) in laws
        .each()
        .zip([Ink::Grey, Ink::Vermilion, Ink::Green, Ink::Purple])
    {
        let waits = (0..=200).map(|step| f64::from(step) / 200.0).map(|part| {
            if is_wide {
                left * (right / left).powf(part)
            } else {
                part * right
            }
        });
        let curve = waits
            .map(|wait| [place(wait), law.fit.survival(wait)])
            .collect();
        panel = panel.with(
            name,
            ink,
            if name == laws.best {
                Mark::Line(curve)
            } else {
                Mark::Dashed(curve)
            },
        );
    }
    let (mut steps, mut before) = (vec![[place(left), 1.0]], 1.0);
    for &[wait, share] in &laws.survival {
        steps.extend([[place(wait), before], [place(wait), share]]);
        before = share;
    }
    Figure::new(
        "waits",
        "The waits and four laws",
        panel.with("observed", Ink::Blue, Mark::Line(steps)),
    )
}

fn stress(series: &Series, fit: &StressRelease, timeline: &Timeline) -> Figure {
    let ((factor, unit), origin) = (timeline.clock.rate_unit(), timeline.window().origin());
    let (mut points, mut released) = (Vec::new(), 0.0);
    for (pair, size) in series.times.windows(2).zip(&fit.releases) {
        released += size;
        let log_rate = |time: f64| {
            (fit.a + fit.b * (time - series.times[0] - fit.c * released)) / std::f64::consts::LN_10
                + factor.log10()
        };
        points.extend(
            pair.iter()
                .map(|&time| [origin.plus(time).high, log_rate(time)]),
        );
    }
    let panel = Panel::new(
        window_axis(timeline),
        Axis::new(format!("events per {unit}"), Scale::Log),
    )
    .with("", Ink::Blue, Mark::Line(points))
    .with(
        "",
        Ink::Plain,
        Mark::Rug(
            series
                .times
                .iter()
                .map(|&time| origin.plus(time).high)
                .collect(),
        ),
    );
    Figure::new("stress", "The rate of the stress-release model", panel)
}

fn next(result: &Waits) -> Option<Figure> {
    let (forecast, predictive) = (
        result.forecast?,
        evstat_core::waits::Forecast::new(&result.series.waits).ok()?,
    );
    let (length, unit) = result.clock.duration_unit(forecast.remaining[1]);
    let reach = 1.3 * forecast.remaining[2];
    let curve = |chance: &dyn Fn(f64) -> f64| {
        let points = (0..=200)
            .map(|step| reach * f64::from(step) / 200.0)
            .map(|more| [more / length, chance(more)]);
        Vec::from_iter(points.filter(|point| point[1].is_finite()))
    };
    let own = curve(&|more| {
        1.0 - predictive.survival(forecast.passed + more) / predictive.survival(forecast.passed)
    });
    let band = |[low, _, high]: [f64; 3], top: f64| {
        Mark::Band([low, high].map(|more| [more / length, 0.0, top]).into())
    };
    let x = Axis::linear(format!("{unit} after {}", result.clock.time(forecast.now)))
        .between(0.0, reach / length);
    let mut panel = Panel::new(x, Axis::linear("chance that it has come").between(0.0, 1.0)).with(
        "90 % interval",
        Ink::Blue,
        band(forecast.remaining, 1.0),
    );
    if let Some(from_size) = result.forecast_from_size {
        panel = panel.with(
            "from the last size",
            Ink::Orange,
            band(from_size.remaining, 0.08),
        );
    }
    let panel = panel
        .with(
            "Poisson",
            Ink::Grey,
            Mark::Dashed(curve(&|more| 1.0 - (-more / result.mean).exp())),
        )
        .with("forecast", Ink::Blue, Mark::Line(own));
    Some(Figure::new("forecast", "The next event", panel))
}
