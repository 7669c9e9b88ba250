//! Lists the files of `cases/`, so that each is built into the program.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=cases");
    let mut names = Vec::new();
    for entry in fs::read_dir("cases")? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let stem = name.strip_suffix(".toml").filter(|_| !name.starts_with('.'));
        names.extend(stem.map(str::to_owned));
    }
    names.sort();
    let entry = |name: &String| {
        let file = Path::new("/cases").join(format!("{name}.toml"));
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {file:?}))),\n")
    };
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let list: String = names.iter().map(entry).collect();
    fs::write(folder.join("cases.rs"), format!("&[\n{list}]\n"))
}
