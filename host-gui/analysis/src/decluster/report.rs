//! `decluster` as a command and a tab.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use evstat_catalog::digits::{counted, grouped};
use evstat_catalog::message::Usage;
use evstat_catalog::setting::Field;
use evstat_catalog::{Catalog, Role, Target};
use evstat_core::decluster::Label;

use super::names::role_name;
use super::{
    Declustering, MEANING_OF_FAILURE, Method, Neighbours, Parameters, Settings, cautions, run,
};
use crate::analysis::{About, Analysis, Needs, Tab};
use crate::figure;
use crate::magnitudes::{self, Magnitudes};
use crate::quakes::{QuakeCatalog, QuakeColumns, VIEW};
use crate::report::{Grid, PerEventValues, Product, Report};
use crate::runner::Runner;

/// The text shows this many of the largest clusters.
const SHOWN_CLUSTERS: usize = 5;

impl Settings {
    fn target(&self) -> Result<Target> {
        let told = self.output().map(|path| Target::of_file(path, self.to));
        let target = told.transpose()?.flatten().unwrap_or(Target::Csv);
        ensure!(
            !self.all || target == Target::Csv,
            Usage(format!(
                "{} has no place for the columns that `all` adds: write a .csv file",
                target.title()
            ))
        );
        Ok(target)
    }
}

impl Analysis for Settings {
    type Output = Declustering;

    const ABOUT: About = About {
        name: "decluster",
        summary: "Remove foreshocks and aftershocks from an earthquake catalog",
        examples: &[
            "decluster --example quakes -o mainshocks.csv",
            "decluster quakes.csv --method reasenberg --all -o clusters.csv",
        ],
        needs: Needs::Roles(&[Role::Time, Role::Latitude, Role::Longitude, Role::Magnitude]),
        draws_figures: true,
        tabs: &[Tab {
            title: "Decluster",
            ..Tab::of(VIEW)
        }],
    };

    fn check(&self) -> Result<()> {
        self.target().map(drop)
    }

    fn uses(&self, field: &Field, catalog: &Catalog) -> bool {
        // All else is for deTest, which alone knows of tests and draws random numbers.
        let is_general = field.name == "method" || field.is_delivery;
        Parameters::usage(field, &[self.method], catalog)
            .unwrap_or(is_general || self.method == Method::DeTest)
    }

    fn inputs(&self) -> Vec<PathBuf> {
        self.parameters.table_file()
    }

    fn output(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    fn answer(
        &self,
        catalog: &Catalog,
        runner: &Runner,
        report: &mut Report,
    ) -> Result<Declustering> {
        let plan = self
            .parameters
            .plan(self.method, &self.tests, catalog.clock)?;
        let quakes = QuakeCatalog::new(catalog, QuakeColumns::Declustering)?
            .with_history(catalog, plan.history_from.as_ref())?;
        let magnitudes = magnitudes::run(catalog);
        let result = run(&quakes, magnitudes.as_ref(), &plan, runner)?;

        report.describe(catalog, None);
        report.warn_all(&quakes.warnings);
        self.parameters.record(report, &[self.method], &plan);
        record(report, catalog, &quakes, &result)?;
        report.finding(result.finding());
        if let Some(neighbours) = &result.neighbours {
            report.paragraph(neighbours.sentence());
        }
        if result.clusters > 0 {
            report.grid(&roles(&result));
            report.grid(&largest_clusters(&result));
        }
        report.draw(|| figure::quakes::declustering(&quakes, &[(result.method, &result.labels)]));
        report.draw(|| result.neighbours.iter().flat_map(Neighbours::figures));
        report.draw(|| [figure::quakes::kept_events(&quakes, &result.labels)]);
        if let Some(magnitudes) = magnitudes {
            report.section("magnitudes", &magnitudes)?;
            report.paragraph(b_values(&magnitudes, &result));
            report.warn_all(magnitudes.warning());
            report.draw(|| {
                [figure::quakes::frequency_magnitude_before_declustering(
                    &magnitudes,
                )]
            });
        }
        report.paragraph(format!(
            "The commands analyze and compare test the kept events. {MEANING_OF_FAILURE}"
        ));

        if self.output.is_none() && !report.wants_figures {
            report.paragraph("`output` FILE writes the kept events.");
        }
        let (all, target, kept) = (self.all, self.target()?, result.kept_of(&quakes).events);
        if self.output.is_some() {
            report.warn_all(target.losses(catalog, &kept)?);
        }
        let mut content = counted(if all { catalog.len() } else { result.kept }, "event");
        if target != Target::Csv {
            content += &format!(" as {}", target.title());
        }
        let (labels, neighbours) = (result.labels.clone(), result.neighbours.clone());
        report.product = Some(Product {
            content,
            write: Box::new(move |catalog, out| match all {
                true => write_all(out, catalog, &quakes, &labels, neighbours.as_ref()),
                false => target.write(catalog, &kept, out),
            }),
        });
        Ok(result)
    }
}

/// Adds the `decluster` section and its warnings.
pub fn record(
    report: &mut Report,
    catalog: &Catalog,
    quakes: &QuakeCatalog,
    result: &Declustering,
) -> Result<()> {
    report.warn_all(cautions(quakes, &[result]));
    report.tell_each(
        quakes.events.iter().map(|&event| catalog.rows()[event]),
        || {
            use PerEventValues::{Flags, Indices, Names, Numbers};
            let labels = result.labels.iter();
            let mut each = vec![
                (
                    "kept",
                    Flags(labels.clone().map(|label| label.is_kept()).collect()),
                ),
                (
                    "cluster",
                    Indices(
                        labels
                            .clone()
                            .map(|label| label.cluster().map(|number| number as usize))
                            .collect(),
                    ),
                ),
                (
                    "role",
                    Names(labels.map(|label| role_name(label.role())).collect()),
                ),
            ];
            if let Some(links) = result.neighbours.as_ref().map(|all| all.links.iter()) {
                let row =
                    |parent: Option<usize>| Some(catalog.rows()[*quakes.events.get(parent?)?]);
                each.push((
                    "parent",
                    Indices(links.clone().map(|link| row(link.0)).collect()),
                ));
                each.push((
                    "log10_proximity",
                    Numbers(
                        links
                            .map(|link| link.1.log_proximity().unwrap_or(f64::NAN))
                            .collect(),
                    ),
                ));
            }
            each
        },
    );
    report.section("decluster", result)
}

/// The completeness, and the b-values before and after declustering.
pub fn b_values(magnitudes: &Magnitudes, result: &Declustering) -> String {
    let before = magnitudes.finding_before_declustering();
    match magnitudes.b_value {
        Some(_) => format!("{before} {}", result.b_value_finding()),
        None => before,
    }
}

fn write_all(
    out: &mut dyn Write,
    catalog: &Catalog,
    quakes: &QuakeCatalog,
    labels: &[Label],
    neighbours: Option<&Neighbours>,
) -> Result<()> {
    let names = &["cluster", "role", "kept", "parent", "log10_proximity"]
        [..if neighbours.is_some() { 5 } else { 3 }];
    let ids =
        (0..catalog.table.columns.len()).find(|&column| catalog.role_of(column) == Some(Role::Id));
    let parent_name = |quake: usize| match (quakes.events.get(quake), ids) {
        (Some(&event), Some(ids)) => catalog.table.columns[ids]
            .text(catalog.rows()[event])
            .into_owned(),
        (Some(event), None) => (event + 1).to_string(),
        (None, _) => "unselected".into(),
    };
    let cells = |event| {
        let mut cells = vec![String::new(), "incomplete".into(), "0".into()];
        if let Ok(quake) = quakes.events.binary_search(&event) {
            let label = labels[quake];
            cells = vec![
                label.cluster().map(|n| n.to_string()).unwrap_or_default(),
                role_name(label.role()).into(),
                u8::from(label.is_kept()).to_string(),
            ];
            if let Some((parent, link)) = neighbours.map(|all| all.links[quake]) {
                cells.extend(
                    parent
                        .map(parent_name)
                        .into_iter()
                        .chain(link.log_proximity().map(|log| format!("{log:.6}"))),
                );
            }
        }
        cells.resize(names.len(), String::new());
        cells
    };
    catalog.write_csv(out, (0..catalog.len()).collect(), names, cells)
}

fn roles(result: &Declustering) -> Grid {
    let mut grid = Grid::without_headings("lrl");
    for (name, count, fate) in [
        ("In no cluster", result.roles.single, "kept"),
        ("Mainshocks", result.roles.mainshock, "kept"),
        ("Foreshocks", result.roles.foreshock, "removed"),
        ("Aftershocks", result.roles.aftershock, "removed"),
    ] {
        grid.row([name, &grouped(count as u64), fate]);
    }
    grid
}

fn largest_clusters(result: &Declustering) -> Grid {
    let mut grid = Grid::new("rrrrll");
    grid.row(["Cluster", "Events", "Length", "Largest", "on", "at"]);
    for cluster in result.largest_clusters.iter().take(SHOWN_CLUSTERS) {
        grid.row([
            cluster.cluster.to_string(),
            grouped(cluster.events as u64),
            (result.clock).duration(cluster.last_time - cluster.first_time),
            format!("M {:.1}", cluster.magnitude),
            result.clock.time(cluster.time),
            format!("{:.2}, {:.2}", cluster.latitude, cluster.longitude),
        ]);
    }
    grid
}
