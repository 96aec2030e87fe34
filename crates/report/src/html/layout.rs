//! A page as the files in `templates` read it. They escape all that they do not mark `safe`.

use askama::Template;
use orebound_planner::results::{Cell, Sheet};

use crate::html::calendar::Calendar;
use crate::html::escaping::ScriptData;
use crate::html::map::{Map, Patch};
use crate::html::page::{Page, Section};

/// Longer tables are cut, for the CSV files have them whole.
const MOST_ROWS: usize = 1000;
/// The columns of a table by period that say when each period is.
const NAME_COLUMNS: [&str; 2] = ["year", "period name"];
/// The columns of periods, which a page states by their names if they have any.
const PERIOD_COLUMNS: [&str; 2] = ["period", "ready in period"];

const STYLE: &str = include_str!("../../assets/page.css");
const LICENCE: &str = include_str!("../../assets/vendor/LICENSE.md");
const LIBRARY: &str = include_str!("../../assets/vendor/chart.umd.min.js");
const SCRIPT: &str = concat!(
    include_str!("../../assets/style.js"),
    include_str!("../../assets/charts.js"),
    include_str!("../../assets/solid.js"),
    include_str!("../../assets/slice.js"),
    include_str!("../../assets/pit.js"),
    include_str!("../../assets/print.js"),
);

#[derive(Template)]
#[template(path = "page.html")]
pub(crate) struct PageLayout<'a> {
    page: &'a Page,
    pits: Vec<ScriptData>,
    sections: Vec<SectionLayout<'a>>,
}

impl<'a> PageLayout<'a> {
    pub(crate) fn new(page: &'a Page) -> Self {
        let sections = page.sections.iter().map(|section| SectionLayout::new(section, &page.calendar));
        Self {
            page,
            pits: page.pits.iter().map(ScriptData::of).collect(),
            sections: sections.filter(|section| !section.is_empty()).collect(),
        }
    }
}

struct SectionLayout<'a> {
    title: &'a str,
    note: &'a str,
    facts: &'a [(String, String)],
    charts: Vec<ChartLayout<'a>>,
    maps: Vec<MapLayout<'a>>,
    tables: Vec<TableLayout>,
}

struct ChartLayout<'a> {
    title: &'a str,
    data: ScriptData,
}

impl<'a> SectionLayout<'a> {
    fn new(section: &'a Section, calendar: &Calendar) -> Self {
        let charts = section.charts.iter().filter(|chart| !chart.is_empty()).map(|chart| ChartLayout {
            title: &chart.title,
            data: ScriptData::of(&chart.clone().in_terms_of(calendar)),
        });
        let maps = section.maps.iter().filter(|map| !map.rows.is_empty());
        Self {
            title: &section.title,
            note: &section.note,
            facts: &section.facts,
            charts: charts.collect(),
            maps: maps.map(|map| MapLayout::new(map, calendar)).collect(),
            tables: section.tables.iter().map(|(caption, sheet)| TableLayout::new(caption, sheet, calendar)).collect(),
        }
    }

    fn is_empty(&self) -> bool {
        self.facts.is_empty() && self.charts.is_empty() && self.maps.is_empty() && self.tables.is_empty()
    }
}

struct MapLayout<'a> {
    caption: &'a str,
    corner: String,
    /// A row shows no more cells than there are heads.
    heads: Vec<String>,
    rows: &'a [(String, Vec<Patch>)],
}

impl<'a> MapLayout<'a> {
    fn new(map: &'a Map, calendar: &Calendar) -> Self {
        let mut heads = map.columns.clone();
        let mut corner = map.corner.clone();
        if heads.is_empty() {
            let periods = calendar.shown.map_or(usize::MAX, |shown| shown.max(1)).min(map.rows[0].1.len());
            heads = (0..periods).map(|period| calendar.name(period)).collect();
            corner += &format!(", by {}", calendar.noun());
        }
        Self { caption: &map.caption, corner, heads, rows: &map.rows[..map.rows.len().min(MOST_ROWS)] }
    }
}

struct TableLayout {
    caption: String,
    columns: Vec<ColumnLayout>,
    rows: usize,
}

struct ColumnLayout {
    head: String,
    cells: Vec<String>,
    /// Whether it holds words, which are aligned on the left.
    is_text: bool,
}

impl TableLayout {
    fn new(caption: &str, sheet: &Sheet, calendar: &Calendar) -> Self {
        let has_names = calendar.names.is_some();
        let mut columns = Vec::new();
        for (mut texts, (name, cells)) in sheet.texts().into_iter().zip(sheet.columns()) {
            let head = texts.remove(0);
            let mut column = ColumnLayout { head, cells: texts, is_text: cells.iter().any(has_letters) };
            if has_names && PERIOD_COLUMNS.contains(&name.as_str()) {
                column.head = name.replace("period", calendar.noun());
                column.cells = cells.iter().map(|cell| period_name(cell, calendar)).collect();
            }
            // The periods now have their names, which these columns would repeat.
            if !has_names || !NAME_COLUMNS.contains(&name.as_str()) {
                columns.push(column);
            }
        }
        let mut caption = caption.to_owned();
        if sheet.rows() > MOST_ROWS {
            caption += &format!(": the first {MOST_ROWS} rows");
        }
        Self { caption, columns, rows: sheet.rows().min(MOST_ROWS) }
    }
}

fn has_letters(cell: &Cell) -> bool {
    matches!(cell, Cell::Text(text) if text.contains(char::is_alphabetic))
}

fn period_name(period: &Cell, calendar: &Calendar) -> String {
    period.number().map_or("-".into(), |period| calendar.name(period as usize))
}
