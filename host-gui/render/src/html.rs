//! A report as one HTML page that needs nothing else.

use anyhow::Result;
use serde_json::Value;

use crate::sheet;
use evstat_analysis::figure::{Figure, Ink};
use evstat_analysis::report::{Block, Grid, Report};
use evstat_analysis::verdict::Card;
use evstat_catalog::Catalog;
use evstat_catalog::digits::grouped;
use evstat_catalog::markup::escape;

const STYLE: &str = include_str!("html/style.css");
const SUMMARY_STYLE: &str = include_str!("html/summary.css");
const SUMMARY_FIGURES: usize = 2;
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// `command` is the line that makes this report, whose settings are already spelled.
pub fn page(report: &Report, catalog: &Catalog, command: &str) -> Result<String> {
    let name = escape(&catalog.name);
    let mut body = format!("<header>\n<p class=\"brand\">evstat report</p>\n<h1>{name}</h1>\n");
    let (mut lead, mut details) = (String::new(), String::new());
    for block in report.blocks() {
        match block {
            Block::Heading(text) => {
                let about = text.strip_prefix(&format!("{}: ", catalog.name));
                body += &paragraph("about", about.unwrap_or(text));
            }
            Block::Finding(text) if lead.is_empty() => lead = paragraph("verdict", text),
            Block::Finding(text) => details += &paragraph("finding", text),
            Block::Paragraph(text) | Block::Code(text) => details += &paragraph("note", text),
            Block::Table(grid) => details += &table(grid),
        }
    }
    body += "</header>\n";
    body += &cards(report);
    body += &lead;
    let warnings = report.warnings().iter();
    let warnings: String = warnings.map(|it| paragraph("warning", it.text())).collect();
    let figures: String = report.figures().iter().map(figure).collect();
    for (title, content) in [
        ("Warnings", warnings),
        ("Results", details),
        ("Figures", figures),
        ("Settings", table(&settings(report))),
        ("Reproduce", provenance(catalog, command)),
    ] {
        if !content.is_empty() {
            let id = title.to_lowercase();
            body += &format!("<section id=\"{id}\">\n<h2>{title}</h2>\n{content}</section>\n");
        }
    }
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'\"/>\n\
         <title>{name} - evstat report</title>\n<style>\n{STYLE}{}</style>\n</head>\n\
         <body>\n{body}</body>\n</html>\n",
        dark_inks()
    ))
}

/// The cards, the findings and the main figures, for a place in another page. Its style stays inside.
pub fn summary(report: &Report) -> String {
    let is_told = report
        .blocks()
        .iter()
        .any(|block| matches!(block, Block::Finding(_)));
    let texts = report.blocks().iter().map(|block| match block {
        Block::Finding(text) => paragraph("", text),
        Block::Heading(text) | Block::Paragraph(text) if !is_told => paragraph("", text),
        Block::Code(text) => format!("<pre>{}</pre>\n", escape(text)),
        Block::Table(grid) if report.cards().is_empty() => table(grid),
        _ => String::new(),
    });
    let figures = String::from_iter(report.figures().iter().take(SUMMARY_FIGURES).map(figure));
    format!(
        "<div class=\"evstat\"><style>\n{SUMMARY_STYLE}</style>\n{}{}{figures}</div>\n",
        cards(report),
        String::from_iter(texts)
    )
}

/// The verdict's short answers.
fn cards(report: &Report) -> String {
    let card = |card: &Card| {
        let (tone, sentence) = (
            format!("{:?}", card.tone).to_lowercase(),
            paragraph("sentence", &card.sentence),
        );
        format!(
            "<div class=\"card {tone}\">\n<p class=\"question\">{}</p>\n<p class=\"answer\">{}</p>\n{sentence}</div>\n",
            card.question, card.answer
        )
    };
    match report.cards() {
        [] => String::new(),
        all => format!(
            "<div class=\"cards\">\n{}</div>\n",
            String::from_iter(all.iter().map(card))
        ),
    }
}

fn paragraph(class: &str, text: &str) -> String {
    // A browser would break a date or a flag at its hyphens.
    let whole = |word: &str| match word.contains('-') && word.len() <= 24 {
        true => format!("<span>{}</span>", escape(word)),
        false => escape(word),
    };
    let lines = text.lines().map(|line| {
        let words: Vec<_> = line.split(' ').map(whole).collect();
        words.join(" ")
    });
    let lines: Vec<_> = lines.collect();
    format!("<p class=\"{class}\">{}</p>\n", lines.join("\n"))
}

fn figure(figure: &Figure) -> String {
    let class = if figure.columns > 1 { "wide" } else { "single" };
    format!(
        "<figure class=\"{class}\">\n<div role=\"img\" aria-label=\"{}\">\n{}</div>\n<figcaption>{}</figcaption>\n</figure>\n",
        escape(&figure.title),
        sheet::svg(&[figure]),
        escape(figure.caption())
    )
}

fn table(grid: &Grid) -> String {
    let rows = grid.rows().iter().enumerate().map(|(index, row)| {
        let is_heading = index == 0 && grid.has_headings();
        let tag = if is_heading { "th" } else { "td" };
        let cells = row.iter().enumerate().map(|(column, cell)| {
            let class = match grid.is_right_aligned(column) {
                true => " class=\"number\"",
                false => "",
            };
            format!("<{tag}{class}>{}</{tag}>", escape(cell))
        });
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    });
    let rows: String = rows.collect();
    format!("<div class=\"table\"><table>\n{rows}</table></div>\n")
}

/// The settings under their names in the JSON.
fn settings(report: &Report) -> Grid {
    let mut grid = Grid::without_headings("ll");
    for (name, value) in report.settings() {
        grid.row([name.clone(), plain(value)]);
    }
    grid.row(["seed".into(), report.seed.to_string()]);
    grid
}

fn plain(value: &Value) -> String {
    let parts: Vec<_> = match value {
        Value::Null => return "none".into(),
        Value::String(text) => return text.clone(),
        Value::Bool(_) | Value::Number(_) => return value.to_string(),
        Value::Array(values) => values.iter().map(plain).collect(),
        Value::Object(fields) => (fields.iter())
            .map(|(name, value)| format!("{name} {}", plain(value)))
            .collect(),
    };
    parts.join(", ")
}

fn provenance(catalog: &Catalog, command: &str) -> String {
    let mut grid = Grid::without_headings("ll");
    grid.row(["input", &catalog.name]);
    grid.row(["rows", &grouped(catalog.table.len() as u64)]);
    for sum in &catalog.table.sha256 {
        grid.row([
            "SHA-256".into(),
            sum.map(|byte| format!("{byte:02x}")).concat(),
        ]);
    }
    if catalog.table.sha256.is_empty() {
        grid.row(["SHA-256", "none: the catalog is built in"]);
    }
    grid.row(["program", &format!("evstat {VERSION}")]);
    format!(
        "<p class=\"note\">With the same input and version, this command gives the same \
         numbers.</p>\n<pre><code>{}</code></pre>\n{}",
        escape(command),
        table(&grid)
    )
}

/// Swaps the figures' colours on a dark screen.
fn dark_inks() -> String {
    let mut rules = format!("  [fill=\"{}\"] {{ fill: none; }}\n", sheet::PAPER);
    for ink in [Ink::Plain, Ink::Blue] {
        let [light, dark] = [false, true].map(|on_dark| sheet::colour(ink, on_dark));
        for paint in ["fill", "stroke"] {
            rules += &format!("  [{paint}=\"{light}\"] {{ {paint}: {dark}; }}\n");
        }
    }
    format!("@media screen and (prefers-color-scheme: dark) {{\n{rules}}}\n")
}
