//! Makes `libevstat.a`, which exports the functions of `evstat.h` and nothing else.
//!
//! Every static library from rustc also exports `memcpy`, `sqrtf`, `__aeabi_dmul` and hundreds more,
//! which a linker then prefers to the application's own. Cargo has no step after a build, so this
//! script builds `rust/`, seals the result, and puts it where Cargo puts a static library.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const EXPORTED: &str = "evstat_*";

fn main() -> Outcome {
    // No such file exists, so this runs every time, and the inner Cargo decides what is stale.
    println!("cargo::rerun-if-changed=always");
    let target = env::var("TARGET")?;
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    // OUT_DIR is TARGET_DIR/[TARGET/]PROFILE/build/PACKAGE/out.
    let above = |levels| out.ancestors().nth(levels).ok_or("OUT_DIR is too shallow");
    let target_dir = above(if above(4)?.ends_with(&target) { 5 } else { 4 })?;

    let name = match target.ends_with("-msvc") {
        true => "evstat.lib",
        false => "libevstat.a",
    };
    let unsealed = compile(&target, &target_dir.join("unsealed"))?.join(name);
    let library = match tools()? {
        Some((linker, objcopy)) => seal(&unsealed, &out, &linker, &objcopy)?,
        None => {
            println!(
                "cargo::warning={name} also exports Rust's runtime: hiding that takes an ELF \
                 target, and rustup's toolchain or ld.lld and llvm-objcopy"
            );
            fs::read(unsealed)?
        }
    };
    // An unchanged library keeps its date, so that nothing is linked again.
    let path = above(3)?.join(name);
    if !fs::read(&path).is_ok_and(|old| old == library) {
        let fresh = out.join(name);
        fs::write(&fresh, library)?;
        fs::rename(fresh, path)?;
    }
    Ok(())
}

/// Builds `rust/`, and gives the folder of the result.
fn compile(target: &str, target_dir: &Path) -> Outcome<PathBuf> {
    let profile = env::var("PROFILE")?;
    run(Command::new(env::var("CARGO")?)
        .args(["build", "--locked", "--package", "evstat-c-unsealed"])
        .args((profile == "release").then_some("--release"))
        .args(["--target", target, "--target-dir"])
        .arg(target_dir)
        // Clippy sets this.
        .env_remove("RUSTC_WORKSPACE_WRAPPER"))?;
    Ok(target_dir.join(target).join(profile))
}

/// LLVM's linker and objcopy, which serve every ELF target. Rustup installs both.
fn tools() -> Outcome<Option<(PathBuf, PathBuf)>> {
    let family = env::var("CARGO_CFG_TARGET_FAMILY").unwrap_or_default();
    let is_apple = env::var("CARGO_CFG_TARGET_VENDOR")? == "apple";
    if is_apple || family.contains("windows") || family.contains("wasm") {
        return Ok(None);
    }
    let sysroot = run(Command::new(env::var("RUSTC")?).args(["--print", "sysroot"]))?;
    let bin = Path::new(sysroot.trim()).join(format!("lib/rustlib/{}/bin", env::var("HOST")?));
    let find = |own: &str, other: &str| {
        [bin.join(own), other.into()]
            .into_iter()
            .find(|tool| run(Command::new(tool).arg("--version")).is_ok())
    };
    Ok(find("gcc-ld/ld.lld", "ld.lld").zip(find("rust-objcopy", "llvm-objcopy")))
}

/// Links the archive into one object, and makes all symbols but ours local to it.
fn seal(unsealed: &Path, out: &Path, linker: &Path, objcopy: &Path) -> Outcome<Vec<u8>> {
    let (object, archive) = (out.join("evstat.o"), out.join("sealed.a"));
    // With --unique each function keeps its section, so the application can still drop it.
    run(Command::new(linker)
        .args(["--relocatable", "--unique", "--force-group-allocation"])
        .args(["--undefined-glob", EXPORTED, "-o"])
        .args([&object, unsealed]))?;
    // Rustup has no `ar`. But objcopy fills an archive's index, if it has an empty one.
    let index = member("/", &[0; 4]);
    let code = member("evstat.o/", &fs::read(object)?);
    fs::write(&archive, [b"!<arch>\n", &index[..], &code].concat())?;
    run(Command::new(objcopy)
        .args(["--wildcard", "--keep-global-symbol", EXPORTED])
        .args(["--strip-debug", "--discard-locals"])
        // Older binutils take an object with LLVM's bitcode for one that they cannot read.
        .args([
            "--remove-section",
            ".llvmbc",
            "--remove-section",
            ".llvmcmd",
        ])
        .arg(&archive))?;
    Ok(fs::read(archive)?)
}

/// A member of an `ar` archive: name, date, owner, group, mode and size, then the padded bytes.
fn member(name: &str, bytes: &[u8]) -> Vec<u8> {
    let len = bytes.len();
    let header = format!("{name:16}{:<12}{:<6}{:<6}{:<8}{len:<10}`\n", 0, 0, 0, 644);
    [header.as_bytes(), bytes, &b"\n"[..len % 2]].concat()
}

/// Gives what the command printed, or passes on its complaint.
fn run(command: &mut Command) -> Outcome<String> {
    let output = command.output()?;
    if !output.status.success() {
        eprint!("{}", String::from_utf8_lossy(&output.stderr));
        return Err(format!("{} failed", command.get_program().display()).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
