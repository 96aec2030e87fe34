//! A table whose cells are shaded by their figures: a heat map, or a strip over the periods.

use orebound_planner::results::Sheet;

/// The opacity of the darkest shade, under which text can still be read.
const DARKEST: f64 = 0.5;

/// A table with shaded cells.
#[derive(Debug, Clone, Default)]
pub struct Map {
    pub(crate) caption: String,
    /// What its rows stand for.
    pub(crate) corner: String,
    /// The heads of its columns. If there are none, the columns are the periods.
    pub(crate) columns: Vec<String>,
    pub(crate) rows: Vec<(String, Vec<Patch>)>,
}

/// One cell of a [`Map`].
#[derive(Debug, Clone, Default)]
pub(crate) struct Patch {
    pub text: String,
    /// From 0 for none to 1 for the darkest.
    pub shade: f64,
}

impl Patch {
    /// The opacity of the cell's background, for CSS.
    pub(crate) fn opacity(&self) -> String {
        format!("{:.2}", DARKEST * self.shade)
    }
}

/// `figures` with the same decimals, shaded from the `floor` to the highest. Without a floor, that is the lowest.
pub(crate) fn shaded(figures: &[Option<f64>], floor: Option<f64>) -> Vec<Patch> {
    let low = floor.unwrap_or_else(|| figures.iter().flatten().copied().fold(f64::INFINITY, f64::min));
    let high = figures.iter().flatten().copied().fold(low, f64::max);
    let mut sheet = Sheet::default();
    sheet.push("", figures.iter().copied());
    let shade = |figure: &Option<f64>| {
        figure.filter(|_| high > low).map_or(0.0, |figure| ((figure - low) / (high - low)).max(0.0))
    };
    let texts = sheet.texts().into_iter().flatten().skip(1);
    texts.zip(figures).map(|(text, figure)| Patch { text, shade: shade(figure) }).collect()
}
