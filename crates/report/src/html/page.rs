//! What a page holds. The templates lay it out.

use orebound_planner::results::Sheet;

use crate::html::calendar::Calendar;
use crate::html::chart::Chart;
use crate::html::layout::PageLayout;
use crate::html::map::Map;
use crate::html::view::PitView;
use crate::words::figures::rounded;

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
    pub pits: Vec<PitView>,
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
        PageLayout::new(self).to_string()
    }
}

impl Section {
    pub(crate) fn new(title: &str, note: &str, charts: Vec<Chart>, tables: Vec<(&str, Sheet)>) -> Self {
        let tables = tables.into_iter().map(|(caption, sheet)| (caption.into(), sheet)).collect();
        Self { title: title.into(), note: note.into(), charts, tables, ..Self::default() }
    }
}
