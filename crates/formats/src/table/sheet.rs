//! A workbook's sheet, once it has been read.

use std::collections::BTreeMap;
use std::sync::Arc;

/// What a sheet's text has in the place of a formula that was never calculated.
pub(crate) const UNCALCULATED: &str = "#UNCALCULATED!";

/// The cells of a sheet, and what their formats say of them.
#[derive(Default)]
pub(crate) struct Sheet {
    /// Tab-separated, with a line for each row and a field for each column. Numbers are as they are stored.
    pub text: Arc<[u8]>,
    /// For each column, the lines whose numbers are shown in per cent, in ascending order.
    pub percent_lines: BTreeMap<usize, Vec<u32>>,
}

impl Sheet {
    /// The positions among `lines` of those on which this column shows per cent.
    pub fn percent_rows(&self, column: usize, lines: &[u32]) -> Vec<usize> {
        let shown = self.percent_lines.get(&column).into_iter().flatten();
        shown.filter_map(|line| lines.binary_search(line).ok()).collect()
    }
}
