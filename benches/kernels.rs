//! Cell updates per second of each kernel on one thread, at each SIMD level that this processor
//! has. `cargo bench --bench kernels -- WORD` runs those whose name has the word.

use std::process::Command;

const ROUNDS: usize = 5;
const LEVELS: [&str; 3] = ["avx512", "avx2", "portable"];

/// A name, a case and its settings. The water moves everywhere, so that no cell is skipped.
const KERNELS: [(&str, &str, &str); 11] = [
    ("muscl 2D", "radial-dam-break", "layer.1.u=x/1e5"),
    ("muscl 2D, tracer", "radial-dam-break", "layer.1.u=x/1e5 tracer=[{name='dye',initial='x'}]"),
    (
        "muscl 2D, bed, friction, rotation",
        "radial-dam-break",
        "layer.1.u=x/1e5 terrain.bed=0.2*sin(x)*sin(y) physics.manning=0.03 physics.coriolis=1e-4",
    ),
    ("muscl 2D, three layers", "three-layer-dam-break", "layer.1.u=x/1e5 grid.cells=[300,300]"),
    ("muscl 1D, two layers", "two-layer-test1", "layer.1.u=2.5+x/1e3 scheme.name=muscl"),
    (
        "regularized 2D, tracer",
        "radial-dam-break",
        "layer.1.u=x/1e5 tracer=[{name='dye',initial='x'}] scheme.name=regularized time.end=1",
    ),
    ("regularized 2D, breach", "dam-breach", "layer.1.u=x/1e5 time.end=30"),
    ("regularized 2D, source", "dam-break-source", "layer.1.u=x/1e5 time.end=8"),
    ("regularized 1D, two layers", "two-layer-test1", "layer.1.u=2.5+x/1e3 time.end=0.005"),
    ("hll 1D", "two-layer-test1", "layer.1.u=2.5+x/1e3 scheme.name=hll time.end=0.03"),
    (
        "characteristics 1D, two layers",
        "two-layer-test1",
        "layer.1.u=2.5+x/1e3 scheme.name=characteristics time.end=0.02",
    ),
];

/// Millions of cell updates per second, or `None` if the processor lacks `level`.
fn rate(case: &str, settings: &str, level: &str) -> Option<f64> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut command = Command::new(env!("CARGO_BIN_EXE_seiche"));
    command.current_dir(&folder).env("SEICHE_SIMD", level).args([
        "run",
        case,
        "--json",
        "--threads",
        "1",
        "--set",
        "output={}",
    ]);
    command.args(settings.split(' ').flat_map(|setting| ["--set", setting]));
    let output = command.output().expect("seiche starts");
    let log = String::from_utf8_lossy(&output.stderr);
    if log.contains("SEICHE_SIMD") {
        return None;
    }
    assert!(output.status.success(), "{log}");
    let summary: serde_json::Value = serde_json::from_slice(&output.stdout).expect("a summary");
    let number = |key: &str| summary[key].as_f64().expect("a number");
    Some(1e-6 * number("cells") * number("steps") / number("loop_seconds"))
}

fn main() {
    let word =
        std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    println!("{:36}{:>10}{:>10}{:>10}", "million cell updates/s", LEVELS[0], LEVELS[1], LEVELS[2]);
    for (name, case, settings) in KERNELS.iter().filter(|(name, ..)| name.contains(&word)) {
        let rounds: Vec<_> =
            (0..ROUNDS).map(|_| LEVELS.map(|level| rate(case, settings, level))).collect();
        print!("{name:36}");
        for level in 0..LEVELS.len() {
            let mut rates: Vec<f64> = rounds.iter().filter_map(|round| round[level]).collect();
            rates.sort_by(f64::total_cmp);
            print!(
                "{:>10}",
                rates.get(ROUNDS / 2).map_or("-".into(), |median| format!("{median:.1}"))
            );
        }
        println!();
    }
}
