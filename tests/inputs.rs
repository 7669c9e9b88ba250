//! Data files through the command, on one rank and on three.

mod common;

use common::{Folder, assert_same_bits};

const CASE: &str = r#"
[grid]
x = [0, 300]
y = [0, 200]
cells = [21, 17]

[terrain]
bed = { file = "bed.asc" }

[[layer]]
level = 0

[boundary]
west = { kind = "level", value = { file = "tide.csv" } }

[time]
end = 20

[[gauge]]
name = "pier"
x = 20
y = 150
"#;
const BED: &str = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 100\n-8 -6 -3\n-9 -4 2\n";
const TIDE: &str = "time (s),level (m)\n0,0\n10,0.25\n20,0.125\n";

fn folder() -> Folder {
    let folder = Folder::new();
    for (name, text) in [("case.toml", CASE), ("bed.asc", BED), ("tide.csv", TIDE)] {
        folder.write(name, text);
    }
    folder
}

fn as_on_windows(text: &str) -> Vec<u8> {
    let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn files_saved_on_windows_and_read_by_three_ranks_give_the_same_bits() {
    let folder = folder();
    folder.seiche(&["run", "case.toml", "-o", "clean.nc"]).ok();
    let results = folder.results("clean.nc");
    let bed = results.field("bed", 0, 0).unwrap();
    assert_eq!([bed[0], bed[20], bed[21 * 16], bed[21 * 17 - 1]], [-9.0, 2.0, -8.0, -3.0]);
    let highest = results.read_gauge(0, "level", 0).unwrap().into_iter().fold(0.0, f64::max);
    assert!((0.2..0.3).contains(&highest), "the tide reaches the pier at {highest}");
    drop(results);

    folder.write("case.toml", as_on_windows(CASE));
    folder.write("bed.asc", as_on_windows(&BED.to_uppercase()));
    let spreadsheet = format!("Harbour tide\n\n{}", TIDE.replace(',', ";").replace('.', ","));
    folder.write("tide.csv", as_on_windows(&spreadsheet));
    folder.seiche(&["run", "case.toml", "-o", "windows.nc"]).ranks(3).ok();
    assert_same_bits(&folder.path("clean.nc"), &folder.path("windows.nc"));
}

#[test]
fn faulty_inputs_get_one_named_error_on_one_rank_and_on_three() {
    let huge = BED.replace("ncols 3\nnrows 2", "ncols 1000000\nnrows 1000000");
    for (file, text, cause) in [
        ("case.toml", CASE.replace("x = 20", "x = 320"), "`pier` is outside the domain"),
        ("bed.asc", BED.replace("cellsize 100", "cellsize 90"), "does not cover the grid"),
        ("bed.asc", BED.replace(" -4 2\n", ""), "the file is cut off"),
        ("bed.asc", huge, "claims 1000000 x 1000000 cells"),
        // The first of three ranks does not meet this one.
        ("bed.asc", BED.replace("-3", "-9999"), "the raster has no data here"),
        ("tide.csv", TIDE.replace("20,", "15,"), "ends at t = 15, before the run ends at 20"),
        ("tide.csv", TIDE.replace("20,", "5,"), "line 4: time goes back"),
    ] {
        let folder = folder();
        folder.write(file, text);
        let run = folder.seiche(&["run", "case.toml"]);
        for run in [run.clone(), run.ranks(3)] {
            run.fails(2).says_once(&[file, cause]);
        }
        assert_eq!(folder.names(), ["bed.asc", "case.toml", "tide.csv"]);
    }
}

#[test]
fn no_data_and_masks_become_solid_cells() {
    let folder = folder();
    folder.write("gap.asc", BED.replace("-3", "-9999"));
    folder.write("mask.asc", BED.replace("-8 -6 -3\n-9 -4 2", "0 0 0\n0 1 0"));
    let bed = "terrain.bed = { file = 'gap.asc', nodata = 'solid' }";
    let results =
        folder.run(CASE, &["grid.cells=[6,2]", bed, "terrain.solid = { file = 'mask.asc' }"]);
    let solid: Vec<_> = results.field("solid", 0, 0).unwrap().iter().map(|&s| s as u8).collect();
    assert_eq!(solid, [0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1]);
}

#[test]
fn a_result_can_be_the_bed_of_the_next_run() {
    let folder = folder();
    folder.seiche(&["run", "case.toml", "-o", "first.nc"]).ok();
    let again = folder.seiche(&["run", "case.toml", "-o", "second.nc"]);
    again.set(&["terrain.bed = { file = 'first.nc', variable = 'bed' }"]).ranks(3).ok();
    assert_same_bits(&folder.path("first.nc"), &folder.path("second.nc"));
}
