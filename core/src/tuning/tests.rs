use super::*;
use crate::numeric::random::{Purpose, Random};

fn poisson(random: &mut Random, mean: f64) -> u64 {
    let (mut time, mut count) = (random.exponential(), 0);
    while time < mean {
        (time, count) = (time + random.exponential(), count + 1);
    }
    count
}

#[test]
fn poisson_streams_seldom_draw_a_finding() {
    let mut findings = 0;
    for seed in 0..500 {
        let mut random = Random::new(seed, Purpose::Catalog, 0);
        let step = [1e-7, 1e-2][seed as usize % 2];
        let (mut hazard, mut scatter) = (Hazard::new(step), Scatter::default());
        let mut time = 0.0;
        for _ in 0..2000 {
            let next = time + random.exponential() / step;
            hazard.add(step * (f64::floor(next) - f64::floor(time)));
            time = next;
            scatter.add(poisson(&mut random, 5.0));
        }
        findings += [hazard.excess(), hazard.deficit()].iter().flatten().count()
            + hazard.dead_time().iter().count()
            + scatter.dispersion().iter().count()
            + scatter.drift().iter().count();
    }
    // Five tests at 0.001 make 2.5 of them.
    assert!(findings <= 7, "{findings}");
}

#[test]
fn dead_time_and_afterpulses_are_measured() {
    let mut random = Random::new(1, Purpose::Catalog, 0);
    let mut hazard = Hazard::new(1.0);
    for _ in 0..20_000 {
        let mean = if random.uniform() < 0.01 { 100.0 } else { 2e6 };
        hazard.add(190.0 + mean * random.exponential());
    }
    assert!((190.0..193.0).contains(&hazard.dead_time().unwrap()));
    let excess = hazard.excess().unwrap();
    assert!((500.0..1500.0).contains(&excess.within), "{excess:?}");
    assert!((excess.seen as f64 - excess.expected - 200.0).abs() < 45.0);
}

#[test]
fn dispersion_and_drift_are_told_apart() {
    let mut random = Random::new(1, Purpose::Catalog, 0);
    let (mut paired, mut drifting) = (Scatter::default(), Scatter::default());
    for block in 0..100_000 {
        paired.add(2 * poisson(&mut random, 4.0));
        drifting.add(poisson(
            &mut random,
            8.0 + 2.0 * (f64::from(block) / 3000.0).sin(),
        ));
    }
    assert!((paired.dispersion().unwrap().factor - 2.0).abs() < 0.04);
    assert_eq!((paired.drift(), drifting.dispersion()), (None, None));
    let slope = 0.25 / 3000.0 / 2f64.sqrt();
    let drift = drifting.drift().unwrap();
    assert!((drift.slope / slope - 1.0).abs() < 0.25, "{drift:?}");
}
