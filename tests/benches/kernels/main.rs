//! Times the core's kernels and the window's frames:
//! `evstat-bench NAME [ARGUMENTS]` prints one JSON object.

mod decluster;
mod fit;
mod nearest;
mod period;
mod poisson;
mod ripley;
mod sky;
mod spacetime;
mod stream;
#[cfg(feature = "window")]
mod window;

use std::process::ExitCode;

fn main() -> ExitCode {
    let mut args = std::env::args().skip(1);
    let run = match args.next().as_deref() {
        Some("decluster") => decluster::run,
        Some("fit") => fit::run,
        Some("nearest") => nearest::run,
        Some("period") => period::run,
        Some("poisson") => poisson::run,
        Some("ripley") => ripley::run,
        Some("sky") => sky::run,
        Some("spacetime") => spacetime::run,
        Some("stream") => stream::run,
        #[cfg(feature = "window")]
        Some("window") => window::run,
        _ => {
            eprintln!("usage: evstat-bench NAME [ARGUMENTS]; tests/benches/run calls it");
            return ExitCode::from(2);
        }
    };
    println!("{}", run(&args.collect::<Vec<_>>()));
    ExitCode::SUCCESS
}
