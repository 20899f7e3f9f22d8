//! `--plot` and `--figure`.

use std::path::Path;

use evstat_tests::{Run, assert_close, assert_says, evstat, evstat_with_input};
use roxmltree::{Document, Node};

const CRAB: [&str; 3] = ["changes", "--example", "crab"];

/// Runs evstat with `--plot` to a file of this name, and returns what it holds.
fn plot(args: &[&str], input: &str, name: &str) -> (Run, Option<Vec<u8>>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let args = [args, &["--plot", path.to_str().unwrap()]].concat();
    (evstat_with_input(&args, input), std::fs::read(path).ok())
}

fn svg(args: &[&str], input: &str) -> String {
    let (run, bytes) = plot(args, input, "plot.svg");
    assert_says(run.text(), &["Wrote the plot to"]);
    String::from_utf8(bytes.unwrap()).unwrap()
}

pub fn all<'a>(root: Node<'a, 'a>, tag: &str) -> Vec<Node<'a, 'a>> {
    let nodes = root.descendants().skip(1);
    nodes.filter(|node| node.tag_name().name() == tag).collect()
}

fn attribute(node: Node, name: &str) -> f64 {
    node.attribute(name).unwrap().parse().unwrap()
}

fn names(svg: &str) -> Vec<String> {
    let sheet = Document::parse(svg).unwrap();
    let figures = sheet.root_element().children();
    let names = figures.filter_map(|figure| figure.attribute("class"));
    names.map(String::from).collect()
}

#[test]
fn dots_and_tick_labels_stand_where_the_data_say() {
    let events = [(10.0, 2.0), (25.0, 6.0), (40.0, 3.0), (90.0, 5.0)];
    let rows: String = events.map(|(time, mag)| format!("{time},{mag}\n")).concat();
    let args = ["info", "-", "--start=0", "--end=100", "--figure=events"];
    let svg = svg(&args, &format!("time,mag\n{rows}"));
    let sheet = Document::parse(&svg).unwrap();
    let frame = all(sheet.root_element(), "svg")[0];
    let labels = all(sheet.root_element(), "text");
    let label = |words: &str| {
        *labels
            .iter()
            .find(|label| label.text() == Some(words))
            .unwrap()
    };

    let dots = all(frame, "circle");
    assert_eq!(dots.len(), events.len());
    for (&dot, (time, magnitude)) in dots.iter().zip(events) {
        let x = attribute(frame, "width") * time / 100.0;
        assert_close(attribute(dot, "cx"), x, 0.01);
        // A digit's baseline is a third of the font's size below its middle.
        let tick = label(&magnitude.to_string());
        let y = attribute(tick, "y") - attribute(tick, "font-size") / 3.0;
        assert_close(attribute(dot, "cy"), y, 1.0);
    }
    assert_close(attribute(label("40"), "x"), attribute(dots[2], "cx"), 0.02);
    assert!(attribute(dots[1], "cy") < attribute(dots[0], "cy"));
}

#[test]
fn the_pairs_at_every_scale_have_a_logarithmic_axis() {
    let args = ["ripley", "--example=crab", "--simulations=99"];
    let svg = svg(&[&args[..], &["--figure=scales"]].concat(), "");
    let sheet = Document::parse(&svg).unwrap();
    // The widths double, so their dots stand at even steps.
    let dots = all(sheet.root_element(), "circle");
    let x: Vec<_> = dots.iter().map(|&dot| attribute(dot, "cx")).collect();
    assert!(x.len() >= 5 && x[1] > x[0]);
    for pair in x.windows(2) {
        assert_close(pair[1] - pair[0], x[1] - x[0], 0.03);
    }
}

#[test]
fn a_map_has_its_true_aspect() {
    // At 60 degrees a degree of longitude is half as long as one of latitude.
    let input = "time,latitude,longitude,mag\n1,59,10,3\n2,61,14,3\n";
    let svg = svg(&["info", "-", "--figure=map"], input);
    let sheet = Document::parse(&svg).unwrap();
    let dots = all(all(sheet.root_element(), "svg")[0], "circle");
    let [east, south] = ["cx", "cy"].map(|at| attribute(dots[1], at) - attribute(dots[0], at));
    assert_close(east / south, -1.0, 0.01);
}

#[test]
fn the_sheet_holds_all_figures_or_those_named_in_their_order() {
    let sheet = svg(&CRAB, "");
    for name in ["rate", "evidence", "corner-1", "corner-2"] {
        assert!(names(&sheet).contains(&name.into()), "{name}");
    }
    assert!(!sheet.contains("NaN") && !sheet.contains("inf"));
    let chosen = svg(&[&CRAB[..], &["--figure", "evidence,rate"]].concat(), "");
    assert_eq!(names(&chosen), ["evidence", "rate"]);
    assert_says(&chosen, &[">1990<", ">events per year<", ">median<"]);
}

#[test]
fn png_and_pdf_are_the_same_figure_with_its_font() {
    let args = [&CRAB[..], &["--figure", "evidence"]].concat();
    let svg = svg(&args, "");
    let sheet = Document::parse(&svg).unwrap();
    let size = ["width", "height"].map(|side| attribute(sheet.root_element(), side));

    let png = plot(&args, "", "plot.PNG").1.unwrap();
    let png = tiny_skia::Pixmap::decode_png(&png).unwrap();
    assert_eq!(
        [png.width(), png.height()],
        size.map(|side| 3 * side as u32)
    );
    let (title, rest) = png.pixels().split_at(90 * png.width() as usize);
    assert!(title.iter().filter(|pixel| pixel.red() < 99).count() > 1000);
    let blue = rest.iter().filter(|pixel| pixel.blue() / 2 > pixel.red());
    assert!(blue.count() > 10_000);

    let pdf = plot(&args, "", "plot.pdf").1.unwrap();
    let pdf = String::from_utf8_lossy(&pdf);
    assert!(pdf.starts_with("%PDF-") && pdf.trim_end().ends_with("%%EOF"));
    let page = format!("/MediaBox [0 0 {} {}]", 0.75 * size[0], 0.75 * size[1]);
    assert_says(&pdf, &[&page, "/FontFile2", "DejaVuSans"]);
}

#[test]
fn plotting_changes_no_number() {
    for command in ["test", "ripley", "changes"] {
        let args = [command, "--example", "crab", "--json"];
        let (run, file) = plot(&args, "", "plot.svg");
        assert_eq!(run.json(), evstat(&args).json(), "{command}");
        assert!(file.is_some());
    }
}

#[test]
fn a_large_catalog_makes_a_small_file_that_keeps_its_outlier() {
    let size = |index: u32| match index {
        150_000 => 1e6,
        _ => 1.0 + (f64::from(index) * 0.618_033_988_75).fract(),
    };
    let rows = (0..=300_000).map(|index| format!("{index},{:.3}\n", size(index)));
    let input = format!("time,size\n{}", rows.collect::<String>());
    let svg = svg(&["info", "-", "--figure=events"], &input);
    assert!(svg.len() < 500_000, "{} bytes", svg.len());

    let png = plot(&["info", "-", "--figure=events"], &input, "plot.png").1;
    let png = tiny_skia::Pixmap::decode_png(&png.unwrap()).unwrap();
    let upper = png.pixels()[..png.pixels().len() / 2].iter();
    let blue = upper.filter(|pixel| pixel.blue() / 2 > pixel.red()).count();
    assert!((10..100).contains(&blue), "{blue} pixels");
}

#[test]
fn a_unit_from_the_catalog_stays_text() {
    let input = "time,size (</text><script>&x;\u{1})\n1,5\n2,7\n4,6\n";
    let svg = svg(&["info", "-", "--figure=events"], input);
    let sheet = Document::parse(&svg).unwrap();
    assert!(all(sheet.root(), "script").is_empty());
    let label = Some("size (</text><script>&x;\u{fffd})");
    assert!(
        all(sheet.root(), "text")
            .iter()
            .any(|text| text.text() == label)
    );
}

#[test]
fn a_wrong_name_lists_the_figures_and_keeps_the_answer() {
    let (run, file) = plot(&[&CRAB[..], &["--figure=rate,rat"]].concat(), "", "a.svg");
    assert_eq!((run.status, file), (2, None));
    assert_says(&run.stderr, &["no figure \"rat\"", "rate, evidence"]);
    assert_eq!(run.stdout, evstat(&CRAB).text());
}

#[test]
fn an_answer_without_a_figure_says_so() {
    let (run, file) = plot(&["info", "-"], "depth,id\n1,a\n2,b\n", "a.svg");
    assert_eq!((run.status, file), (1, None));
    assert_says(&run.stderr, &["no figure"]);
}

#[test]
fn a_bad_destination_fails_before_the_catalog_is_read() {
    let refused = |name| plot(&["test", "missing.csv"], "", name).0;
    refused("a.jpg").assert_fails(2, &[".svg, .png or .pdf"]);
    refused("absent/a.svg").assert_fails(2, &["no folder", "absent"]);
    evstat(&["test", "missing.csv", "--figure=rate"]).assert_fails(2, &["--plot"]);
}

#[test]
fn the_input_is_never_replaced() {
    let folder = tempfile::tempdir().unwrap();
    for (flag, name) in [("--plot", "times.svg"), ("--report", "times.html")] {
        let path = folder.path().join(name);
        std::fs::write(&path, "1\n2\n4\n").unwrap();
        let same = folder.path().join(Path::new(".").join(name));
        evstat(&[
            "analyze",
            path.to_str().unwrap(),
            flag,
            same.to_str().unwrap(),
        ])
        .assert_fails(2, &["is the input"]);
        assert_eq!(std::fs::read_to_string(path).unwrap(), "1\n2\n4\n");
    }
}
