//! A slope pattern as rows of neighbouring cells, so that sixteen arcs are looked at with one compare.

use wide::{CmpEq, i8x16};

/// The cells in one compare.
pub(crate) const LANES: usize = 16;

/// Up to [`LANES`] cells in a row.
#[derive(Debug, Clone, Copy)]
struct Run {
    /// From a node's cell to the first of them.
    shift: isize,
    /// A bit for each that the pattern has.
    mask: u32,
    /// The same as a byte of ones for each.
    lanes: i8x16,
}

/// The cells that an arc may lead to, relative to its node's.
#[derive(Debug, Clone)]
pub(crate) struct Stencil(Vec<Run>);

impl Stencil {
    /// The stencil of these `shifts`, which all have one sign. The nearest cells come first.
    pub fn new(shifts: impl Iterator<Item = i32>) -> Self {
        let mut shifts: Vec<isize> = shifts.map(|shift| shift as isize).collect();
        shifts.sort_unstable();
        let mut runs: Vec<Run> = Vec::new();
        let mut rest = &shifts[..];
        while let Some(&first) = rest.first() {
            let (own, later) = rest.split_at(rest.partition_point(|&shift| shift < first + LANES as isize));
            let mask = own.iter().fold(0, |mask, shift| mask | 1 << (shift - first));
            let lanes = i8x16::new(std::array::from_fn(|lane| if mask >> lane & 1 == 1 { -1 } else { 0 }));
            runs.push(Run { shift: first, mask, lanes });
            rest = later;
        }
        runs.sort_by_key(|run| run.shift.abs());
        Self(runs)
    }

    /// The compares that one node takes.
    pub fn runs(&self) -> usize {
        self.0.len()
    }

    /// Offers each cell around `cell` that holds the `wanted` byte to `accept`, until that returns something.
    #[inline(always)]
    pub fn find<T>(
        &self,
        bytes: &[i8],
        cell: usize,
        wanted: i8,
        mut accept: impl FnMut(usize) -> Option<T>,
    ) -> Option<T> {
        let wanted = i8x16::splat(wanted);
        for run in &self.0 {
            let first = cell.wrapping_add_signed(run.shift);
            let mut hits = load(bytes, first).cmp_eq(wanted).move_mask() as u32 & run.mask;
            while hits != 0 {
                if let Some(found) = accept(first + hits.trailing_zeros() as usize) {
                    return Some(found);
                }
                hits &= hits - 1;
            }
        }
        None
    }

    /// Makes the byte of each cell around `cell` other than 0.
    #[inline]
    pub fn mark(&self, bytes: &mut [i8], cell: usize) {
        for run in &self.0 {
            let first = cell.wrapping_add_signed(run.shift);
            let marked = load(bytes, first) | run.lanes;
            bytes[first..][..LANES].copy_from_slice(marked.as_array_ref());
        }
    }
}

#[inline(always)]
fn load(bytes: &[i8], first: usize) -> i8x16 {
    let mut lanes = [0; LANES];
    lanes.copy_from_slice(&bytes[first..first + LANES]);
    i8x16::new(lanes)
}
