//! `seiche export`.

mod common;

use common::Folder;
use seiche::Results;

const CASE: &str = r#"
grid = { x = [0, 3], y = [10, 12], cells = [6, 4] }
terrain = { bed = "-2 - x / 7" }
layer = [
    { density = 1020, level = -1, u = "y / 8", v = "x / 2" },
    { level = "y / 300", u = "x / 3", v = "-y / 70" },
]
gauge = [{ name = "pier, north", x = 1.2, y = 11.7 }]
time = { end = 0.2 }
output = { every = 0.1 }
"#;

fn folder() -> (Folder, Results) {
    let folder = Folder::new();
    folder.write("a.toml", CASE);
    folder.seiche(&["run", "a.toml", "-o", "a.nc"]).ok();
    let results = folder.results("a.nc");
    (folder, results)
}

/// The columns that `export` prints, with their names.
struct Table(Vec<(String, Vec<f64>)>);

impl Table {
    fn of(folder: &Folder, options: &[&str]) -> Self {
        let text = folder.seiche(&["export", "a.nc"]).args(options).ok().stdout;
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let names = reader.headers().unwrap().iter();
        let mut columns: Vec<_> = names.map(|name| (name.into(), vec![])).collect();
        for line in reader.records() {
            for (column, cell) in columns.iter_mut().zip(&line.unwrap()) {
                column.1.push(cell.parse().unwrap());
            }
        }
        Self(columns)
    }

    fn column(&self, name: &str) -> &[f64] {
        &self.0.iter().find(|column| column.0 == name).unwrap_or_else(|| panic!("no {name}")).1
    }
}

#[test]
fn a_frame_reads_back_bit_for_bit() {
    let (folder, results) = folder();
    let last = Table::of(&folder, &[]);
    assert_eq!(last.column("time"), [0.2; 24]);
    assert_eq!((last.column("x")[7], last.column("y")[7]), (0.75, 10.75));
    for (column, name, layer) in [("bed", "bed", 0), ("h_1", "h", 0), ("v_2", "v", 1)] {
        assert_eq!(last.column(column), results.field(name, 2, layer).unwrap());
    }
    let all = Table::of(&folder, &["--all-times", "--variable", "h"]);
    assert_eq!(all.0.len(), 5);
    assert_eq!(all.column("h_2")[24..48], results.field("h", 1, 1).unwrap());
}

#[test]
fn derived_variables_follow_from_the_case() {
    let options = ["--time", "0", "--variable", "surface,level,speed,qx,depth,vorticity"];
    let first = Table::of(&folder().0, &options);
    for (cell, (x, y)) in first.column("x").iter().zip(first.column("y")).enumerate() {
        let expected = [
            ("surface", y / 300.0),
            ("level_1", -1.0),
            ("depth", y / 300.0 + 2.0 + x / 7.0),
            ("speed_2", (x / 3.0).hypot(y / 70.0)),
            ("qx_2", (1.0 + y / 300.0) * x / 3.0),
            ("vorticity_1", 0.5 - 0.125),
        ];
        for (name, value) in expected {
            assert!((first.column(name)[cell] - value).abs() < 1e-14, "{name} at {x}, {y}");
        }
    }
}

#[test]
fn gauges_and_series_read_back_bit_for_bit() {
    let (folder, results) = folder();
    let gauges = Table::of(&folder, &["--gauges"]);
    assert_eq!(gauges.column("time"), results.gauge_times().unwrap());
    assert_eq!(gauges.column("pier, north_u_2"), results.read_gauge(0, "u", 1).unwrap());
    let [u, v] = ["u", "v"].map(|name| results.read_gauge(0, name, 1).unwrap());
    let speeds: Vec<f64> = u.into_iter().zip(v).map(|(u, v)| u.hypot(v)).collect();
    assert_eq!(
        Table::of(&folder, &["--gauges", "--variable=speed"]).column("pier, north_speed_2"),
        speeds
    );
    let series = Table::of(&folder, &["--series"]);
    assert_eq!(series.column("time"), results.series_times().unwrap());
    assert_eq!(series.column("volume_1"), results.read_series("volume", 0).unwrap());
    assert_eq!(series.column("energy"), results.read_series("energy", 0).unwrap());
}

#[test]
fn a_mistake_costs_no_file() {
    let (folder, _) = folder();
    let export = |options| folder.seiche(&["export", "a.nc"]).args(options);
    let kept = folder.write("kept.csv", "kept");
    export(&["--variable", "hh", "-o", "kept.csv"]).fails(2).says("no variable `hh`");
    assert_eq!(std::fs::read_to_string(&kept).unwrap(), "kept");
    export(&["-o", "a.nc"]).fails(2).says("is a result file");
    export(&["-o", "no/such.csv"]).fails(1).says("cannot write no/such.csv");
    export(&["-o", "kept.csv"]).ok();
    assert_eq!(std::fs::read_to_string(&kept).unwrap().lines().count(), 25);
}
