//! The page's HTML. All text passes through [`escape`], and all data through [`embed`].

use orebound_planner::results::{Cell, Sheet};
use serde::Serialize;

use crate::calendar::Calendar;
use crate::chart::Chart;
use crate::figures::rounded;
use crate::map::{Map, Patch};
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
    /// Its words for time and money.
    pub calendar: Calendar,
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
    /// Single figures, each with its name.
    pub facts: Vec<(String, String)>,
    /// Those without a series are left out.
    pub charts: Vec<Chart>,
    /// Those without a row are left out.
    pub maps: Vec<Map>,
    /// Each with its caption.
    pub tables: Vec<(String, Sheet)>,
}

impl Page {
    /// A figure that is an amount of money, with its name.
    pub(crate) fn money(&self, name: &str, amount: Option<f64>) -> (String, String) {
        let currency = self.calendar.currency.as_ref().filter(|_| amount.is_some());
        (name.into(), rounded(amount) + &currency.map(|currency| format!(" {currency}")).unwrap_or_default())
    }

    /// The file's text.
    pub fn to_html(&self) -> String {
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
            sections = self.sections.iter().map(|section| section.to_html(&self.calendar)).collect::<String>(),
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
        Self { title: title.into(), note: note.into(), charts, tables, ..Self::default() }
    }

    fn to_html(&self, calendar: &Calendar) -> String {
        let chart = |chart: &Chart| {
            let title = escape(&chart.title);
            let data = embed("chart-data", &chart.clone().in_terms_of(calendar));
            format!(
                "<figure><figcaption>{title}</figcaption><div><canvas role=\"img\" aria-label=\"{title}\"></canvas></div>{data}</figure>\n"
            )
        };
        let charts: String = self.charts.iter().filter(|chart| !chart.is_empty()).map(chart).collect();
        let maps = self.maps.iter().filter(|own| !own.rows.is_empty()).map(|own| map(own, calendar));
        let tables: String =
            maps.chain(self.tables.iter().map(|(caption, sheet)| table(caption, sheet, calendar))).collect();
        let facts = if self.facts.is_empty() {
            String::new()
        } else {
            format!("<dl class=\"facts\">{}</dl>", pairs(&self.facts))
        };
        if charts.is_empty() && tables.is_empty() && facts.is_empty() {
            return String::new();
        }
        let title = escape(&self.title);
        let note = escape(&self.note);
        format!(
            "<section><h2>{title}</h2><p>{note}</p>{facts}<div class=\"charts\">\n{charts}</div>{tables}</section>\n"
        )
    }
}

fn pairs(pairs: &[(String, String)]) -> String {
    pairs.iter().map(|(name, text)| format!("<div><dt>{}</dt><dd>{}</dd></div>", escape(name), escape(text))).collect()
}

fn map(map: &Map, calendar: &Calendar) -> String {
    /// The opacity of the darkest shade, under which text can still be read.
    const DARKEST: f64 = 0.5;
    let mut heads = map.columns.clone();
    let mut corner = map.corner.clone();
    if heads.is_empty() {
        let periods = calendar.shown.map_or(usize::MAX, |shown| shown.max(1)).min(map.rows[0].1.len());
        heads = (0..periods).map(|period| calendar.number(period).to_string()).collect();
        corner += &format!(", by {}", calendar.noun());
    }
    let cell = |Patch { text, shade }: &Patch| {
        format!("<td style=\"background:rgb(0 114 178/{:.2})\">{}</td>", DARKEST * shade, escape(text))
    };
    let row = |(name, patches): &(String, Vec<Patch>)| {
        format!(
            "<tr><td class=\"name\">{}</td>{}</tr>\n",
            escape(name),
            patches.iter().take(heads.len()).map(cell).collect::<String>()
        )
    };
    let rows: String = map.rows.iter().take(MOST_ROWS).map(row).collect();
    let heads: String = heads.iter().map(|head| format!("<th>{}</th>", escape(head))).collect();
    let (caption, corner) = (escape(&map.caption), escape(&corner));
    format!(
        "<h3>{caption}</h3><div class=\"table\" tabindex=\"0\"><table class=\"map\">\n<tr><th class=\"name\">{corner}</th>{heads}</tr>\n{rows}</table></div>"
    )
}

fn table(caption: &str, sheet: &Sheet, calendar: &Calendar) -> String {
    let mut columns = sheet.texts();
    if calendar.first_year.is_some() {
        for (texts, (name, cells)) in columns
            .iter_mut()
            .zip(sheet.columns())
            .filter(|(_, (name, _))| ["period", "ready in period"].contains(&&name[..]))
        {
            let years = cells
                .iter()
                .map(|cell| cell.number().map_or("-".into(), |period| calendar.number(period as usize).to_string()));
            *texts = [name.replace("period", "year")].into_iter().chain(years).collect();
        }
        if sheet.names().last() == Some("year") {
            columns.pop();
        }
    }
    let is_text = |at: usize| {
        sheet.columns()[at].1.iter().any(|cell| matches!(cell, Cell::Text(text) if text.contains(char::is_alphabetic)))
    };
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
