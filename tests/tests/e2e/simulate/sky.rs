//! `evstat simulate sky` and `evstat simulate cosmic-rays`.

use evstat_tests::{Run, assert_close, assert_says, data, evstat, evstat_with_input};

use super::simulate;

fn rows(run: &Run) -> Vec<Vec<f64>> {
    let lines = run.text().lines().filter(|line| !line.starts_with('#'));
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    lines.skip(1).map(numbers).collect()
}

fn share(rows: &[Vec<f64>], holds: impl Fn(&[f64]) -> bool) -> f64 {
    rows.iter().filter(|row| holds(row)).count() as f64 / rows.len() as f64
}

fn from_list(list: &str, events: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, list).unwrap();
    let path = file.path().to_str().unwrap();
    evstat(&[
        "simulate",
        "cosmic-rays",
        "--source-list",
        path,
        "--events",
        events,
    ])
}

#[test]
fn an_isotropic_sky_is_even_in_area_and_cut_by_the_exposure() {
    let all = rows(&simulate("sky --events 10000"));
    assert_close(share(&all, |row| row[1] > 30.0), 0.25, 0.02);
    assert_close(share(&all, |row| row[0] < 90.0), 0.25, 0.02);
    let southern = rows(&simulate("sky --events 1000 --exposure auger"));
    assert_eq!(share(&southern, |row| row[1] < 24.8), 1.0);
}

#[test]
fn events_lie_about_the_source_that_the_comment_names() {
    let run = simulate("sky --events 10000 --sources 1 --concentration 360 --background 0.4");
    let comment = run.text().lines().nth(1).unwrap();
    let place = comment.strip_prefix("# Source at ra ").unwrap();
    let (ra, dec) = place.split_once(", dec ").unwrap();
    let [ra, dec] = [ra, dec].map(|angle| angle.parse::<f64>().unwrap().to_radians());
    let within_one_over_kappa = |row: &[f64]| {
        let (sin, cos) = row[1].to_radians().sin_cos();
        sin * dec.sin() + cos * dec.cos() * (row[0].to_radians() - ra).cos() > 1.0 - 1.0 / 360.0
    };
    let expected = 0.6 * (1.0 - (-1f64).exp()) + 0.4 / 720.0;
    assert_close(share(&rows(&run), within_one_over_kappa), expected, 0.02);
}

#[test]
fn the_comment_makes_the_catalog_again_and_evstat_reads_it() {
    for flags in [
        "sky --events 20",
        "sky --events 20 --sources 3 --background 0.1 --exposure -35,60 --seed 4",
        "cosmic-rays --events 20 --density 1e-5 --index 2.7 --threshold 80 --energy-error 0.2 \
         --concentration 30 --exposure ta",
    ] {
        let run = simulate(flags);
        let comment = run.text().lines().next().unwrap();
        let again = comment.strip_prefix("# Simulated, not observed: evstat simulate ");
        assert_eq!(simulate(again.unwrap()).text(), run.text());
        let json = evstat_with_input(&["info", "-", "--json"], run.text()).json();
        assert_eq!(json["catalog"]["events"], 20);
        assert_eq!(json["first_row"]["ra"], rows(&run)[0][0]);
        assert_eq!(json["first_row"]["dec"], rows(&run)[0][1]);
    }
}

#[test]
fn energies_pass_the_threshold_and_evstat_cuts_on_them() {
    let run = simulate("cosmic-rays --events 200 --threshold 80");
    let rows = rows(&run);
    assert_eq!(share(&rows, |row| row[2] >= 80.0), 1.0);
    let json =
        evstat_with_input(&["info", "-", "--json", "--min-energy", "100"], run.text()).json();
    assert_eq!(
        json["catalog"]["events"],
        rows.iter().filter(|row| row[2] >= 100.0).count()
    );
}

#[test]
fn listed_sources_shine_by_the_inverse_square() {
    for list in [
        "name,ra,dec,Distance (Mpc)\nnear,10,60,0.01\nfar,200,-60,0.02\n",
        "glon;glat;dist_mpc\n122,9;27,1;0,01\n302,9;-27,1;0,02\n",
    ] {
        let rows = rows(&from_list(list, "6400"));
        assert_close(share(&rows, |row| row[1] > 0.0), 0.8, 0.02);
        assert_eq!(share(&rows, |row| (row[1] > 0.0) == (row[3] == 0.01)), 1.0);
    }
}

#[test]
#[cfg_attr(not(real_data), ignore = "needs EVSTAT_DATA")]
fn the_swift_bat_list_is_read_as_it_is() {
    let list = std::fs::read_to_string(data("sky/swift_bat_213_sources.csv")).unwrap();
    let distance = |line: &str| line.split(',').nth(3).unwrap().parse().unwrap();
    let distances: Vec<f64> = list.lines().skip(1).map(distance).collect();
    let rows = rows(&from_list(&list, "500"));
    assert_eq!(share(&rows, |row| distances.contains(&row[3])), 1.0);
}

#[test]
fn a_bad_list_is_refused_with_its_cause() {
    for (list, phrases) in [
        ("ra,dec\n1,2\n", ["no distances", "distance_mpc"]),
        ("x,y,distance\n1,2,3\n", ["no directions", "ra and dec"]),
        (
            "ra,dec,distance\n1,2,3\n4,5,-6\n",
            ["line 3", "a distance must be"],
        ),
        (
            "ra,dec,distance\n1,2,3\n4,5,\n",
            ["line 3", "a distance must be"],
        ),
        ("ra,dec,distance\n1,95,3\n", ["line 2", "declination 95"]),
        ("ra,dec,distance (kpc)\n1,2,3\n", ["kpc", "Mpc"]),
    ] {
        from_list(list, "5").assert_fails(1, &phrases);
    }
    let run = from_list("ra,dec,distance\n100,20,3\n,,4\n", "5");
    assert_eq!(rows(&run).len(), 5);
    assert_says(&run.stderr, &["without a direction"]);
}

#[test]
fn the_list_is_never_overwritten() {
    let (file, list) = (
        tempfile::NamedTempFile::new().unwrap(),
        "ra,dec,distance\n1,2,3\n",
    );
    std::fs::write(&file, list).unwrap();
    let path = file.path().to_str().unwrap();
    evstat(&[
        "simulate",
        "cosmic-rays",
        "--events",
        "5",
        "--source-list",
        path,
        "-o",
        path,
    ])
    .assert_fails(2, &["is the input"]);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), list);
}

#[test]
fn bad_settings_name_their_range() {
    for (flags, phrase) in [
        ("sky --events 0", "--events"),
        ("sky --events 5 --background 0.5", "--sources"),
        ("sky --events 5 --sources 1 --background 2", "from 0 to 1"),
        (
            "sky --events 5 --sources 1 --concentration -1",
            "from 0 to 1e6",
        ),
        ("sky --events 5 --exposure mars", "auger-80"),
        ("cosmic-rays --events 5 --density -4.5", "from 1e-7 to 0.01"),
        ("cosmic-rays --events 5 --density nan", "a finite number"),
        ("cosmic-rays --events 5 --index 1", "from 1.1 to 4"),
        ("cosmic-rays --events 5 --threshold 5.5e19", "EeV"),
        ("cosmic-rays --events 5 --energy-error 12", "from 0 to 0.25"),
        (
            "cosmic-rays --events 5 --density 1e-4 --source-list x",
            "cannot be used with",
        ),
    ] {
        simulate(flags).assert_fails(2, &[phrase]);
    }
}
