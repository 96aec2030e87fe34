//! The page's HTML. All text passes through [`escape`], and all data through [`embed`].

use serde::Serialize;

use crate::chart::Chart;
use crate::sheet::{Cell, Sheet};
use crate::view::PitView;

/// Longer tables are cut, for the CSV files have them whole.
const MOST_ROWS: usize = 1000;

/// A whole report.
#[derive(Debug, Clone, Default)]
pub struct Page {
    /// The mine's name.
    pub title: String,
    /// What kind of result this is.
    pub subtitle: String,
    /// The main figures, each with its name.
    pub figures: Vec<(String, String)>,
    /// What they mean.
    pub lead: String,
    /// What repeats the run.
    pub run: Vec<(String, String)>,
    /// The scenario's text.
    pub scenario: Option<String>,
    /// The blocks to show.
    pub pit: Option<PitView>,
    /// What follows.
    pub sections: Vec<Section>,
}

/// Charts and tables under one heading.
#[derive(Debug, Clone, Default)]
pub struct Section {
    /// The heading.
    pub title: String,
    /// A sentence on how to read it.
    pub note: String,
    /// Those without a series are left out.
    pub charts: Vec<Chart>,
    /// Each with its caption.
    pub tables: Vec<(String, Sheet)>,
}

impl Page {
    /// The file's text.
    pub fn to_html(&self) -> String {
        let pairs = |pairs: &[(String, String)]| -> String {
            pairs
                .iter()
                .map(|(name, text)| format!("<div><dt>{}</dt><dd>{}</dd></div>", escape(name), escape(text)))
                .collect()
        };
        let scenario = self
            .scenario
            .iter()
            .map(|text| format!("<details><summary>Scenario</summary><pre>{}</pre></details>", escape(text)));
        let pit =
            self.pit.iter().map(|pit| format!("{}{}", include_str!("../assets/pit.html"), embed("pit-data", pit)));
        format!(
            include_str!("../assets/page.html"),
            title = escape(&self.title),
            subtitle = escape(&self.subtitle),
            figures = pairs(&self.figures),
            lead = escape(&self.lead),
            run = pairs(&self.run),
            scenario = scenario.collect::<String>(),
            pit = pit.collect::<String>(),
            sections = self.sections.iter().map(Section::to_html).collect::<String>(),
            style = include_str!("../assets/page.css"),
            licence = include_str!("../assets/vendor/LICENSE.md"),
            library = include_str!("../assets/vendor/chart.umd.min.js"),
            script = concat!(
                include_str!("../assets/style.js"),
                include_str!("../assets/charts.js"),
                include_str!("../assets/solid.js"),
                include_str!("../assets/slice.js"),
                include_str!("../assets/pit.js"),
            ),
        )
    }
}

impl Section {
    pub(crate) fn new(title: &str, note: &str, charts: Vec<Chart>, tables: Vec<(&str, Sheet)>) -> Self {
        let tables = tables.into_iter().map(|(caption, sheet)| (caption.into(), sheet)).collect();
        Self { title: title.into(), note: note.into(), charts, tables }
    }

    fn to_html(&self) -> String {
        let chart = |chart: &Chart| {
            let title = escape(&chart.title);
            let data = embed("chart-data", chart);
            format!(
                "<figure><figcaption>{title}</figcaption><div><canvas role=\"img\" aria-label=\"{title}\"></canvas></div>{data}</figure>\n"
            )
        };
        let charts: String = self.charts.iter().filter(|chart| !chart.is_empty()).map(chart).collect();
        let tables: String = self.tables.iter().map(|(caption, sheet)| table(caption, sheet)).collect();
        if charts.is_empty() && tables.is_empty() {
            return String::new();
        }
        let title = escape(&self.title);
        let note = escape(&self.note);
        format!("<section><h2>{title}</h2><p>{note}</p><div class=\"charts\">\n{charts}</div>{tables}</section>\n")
    }
}

fn table(caption: &str, sheet: &Sheet) -> String {
    let columns = sheet.texts();
    let is_text = |at: usize| sheet.columns()[at].1.iter().any(|cell| matches!(cell, Cell::Text(_)));
    let classes: Vec<&str> = (0..columns.len()).map(|at| if is_text(at) { " class=\"text\"" } else { "" }).collect();
    let row = |at: usize| {
        let tag = if at == 0 { "th" } else { "td" };
        let cells =
            columns.iter().zip(&classes).map(|(texts, class)| format!("<{tag}{class}>{}</{tag}>", escape(&texts[at])));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let rows: String = (0..=sheet.rows().min(MOST_ROWS)).map(row).collect();
    let cut = if sheet.rows() > MOST_ROWS { format!(": the first {MOST_ROWS} rows") } else { String::new() };
    format!("<h3>{}{cut}</h3><div class=\"table\" tabindex=\"0\"><table>\n{rows}</table></div>", escape(caption))
}

/// Without a `<`, nothing in the data can end its element.
fn embed(class: &str, data: &impl Serialize) -> String {
    let json = serde_json::to_string(data).unwrap_or_default().replace('<', "\\u003c");
    format!("<script type=\"application/json\" class=\"{class}\">{json}</script>")
}

/// Text that stays text in HTML, also between double quotes.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
