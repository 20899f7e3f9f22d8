//! Times the Fourier sums of two harmonics on one thread: `period FIRST STEP FREQUENCIES`.

use std::time::Instant;

use evstat_core::period::FourierSums;
use serde_json::{Value, json};

const BLOCK: usize = 1 << 18;

/// Reads times from standard input, one a line. Prints Z² at every 1000th frequency too.
pub fn run(args: &[String]) -> Value {
    let numbers = Vec::from_iter(args.iter().map(|arg| arg.parse::<f64>().expect("a number")));
    let [first, step, count] = numbers[..] else {
        panic!("usage: evstat-bench period FIRST STEP FREQUENCIES < TIMES");
    };
    let lines = std::io::stdin().lines().map(|line| line.expect("text"));
    let times: Vec<f64> = lines.map(|line| line.parse().expect("a time")).collect();
    let once = |_| {
        let start = Instant::now();
        let (mut scratch, mut z) = (
            vec![0.0; FourierSums::scratch_len(BLOCK)],
            vec![0.0; count as usize],
        );
        let mut plan = FourierSums::new(BLOCK, &mut scratch).expect("a power of two");
        let (mut x, mut y) = (vec![0.0; BLOCK], vec![0.0; BLOCK]);
        for (index, block) in z.chunks_mut(BLOCK).enumerate() {
            for order in [1.0, 2.0] {
                let (points, from) = (
                    times.iter().map(|&time| (time, 1.0)),
                    first + (index * BLOCK) as f64 * step,
                );
                plan.sums(points, order * from, order * step, [&mut x, &mut y]);
                for (z, (x, y)) in block.iter_mut().zip(x.iter().zip(&y)) {
                    *z += 2.0 * (x * x + y * y) / times.len() as f64;
                }
            }
        }
        (start.elapsed().as_secs_f64(), z)
    };
    let (seconds, z) = (0..3)
        .map(once)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("three runs");
    json!({ "seconds": seconds, "z": Vec::from_iter(z.into_iter().step_by(1000)) })
}
