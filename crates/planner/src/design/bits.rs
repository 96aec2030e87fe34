//! Sets of cells as strings of bits. Rows lie end to end, so a step to a neighbour is a shift of the whole string.

use std::ops::Range;

/// The bits in a word.
pub(super) const WORD: usize = u64::BITS as usize;

/// Some of the words of a bench.
pub(super) type Span = Range<usize>;

/// The smallest span that holds both.
pub(super) fn joined(a: &Span, b: &Span) -> Span {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b.clone(),
        (_, true) => a.clone(),
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}

/// The words of `span`, in which each cell has the bit of the cell `shift` further on in `bits`.
#[inline(always)]
pub(super) fn shifted<'a>(bits: &'a [u64], span: &Span, shift: isize) -> impl Iterator<Item = u64> + use<'a> {
    let start = span.start.wrapping_add_signed(shift.div_euclid(WORD as isize));
    let rest = shift.rem_euclid(WORD as isize) as u32;
    let (lows, highs) = (&bits[start..start + span.len()], &bits[start + 1..=start + span.len()]);
    // Two shifts, because one by a whole word is not defined.
    lows.iter().zip(highs).map(move |(low, high)| low >> rest | (high << 1) << (u64::BITS - 1 - rest))
}

/// Merges into each cell of `span` the `length` - 1 cells after it, `step` apart, by doubling. `spare` is as long as `bits`.
#[inline(always)]
pub(super) fn merge_run(
    bits: &mut [u64],
    spare: &mut [u64],
    span: &Span,
    step: isize,
    length: usize,
    merge: impl Fn(u64, u64) -> u64,
) {
    let mut covered = 1;
    while covered < length {
        let reach = covered.min(length - covered);
        for (copy, word) in spare[span.clone()].iter_mut().zip(shifted(bits, span, step * reach as isize)) {
            *copy = word;
        }
        for (word, &other) in bits[span.clone()].iter_mut().zip(&spare[span.clone()]) {
            *word = merge(*word, other);
        }
        covered += reach;
    }
}

pub(super) fn set(bits: &mut [u64], cell: usize) {
    bits[cell / WORD] |= 1 << (cell % WORD);
}

/// The positions of the bits of `word`, from the lowest.
#[inline(always)]
pub(super) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

/// The part of `span` from its first cell to its last.
pub(super) fn occupied(bits: &[u64], span: Span) -> Span {
    match (span.clone().find(|&at| bits[at] != 0), span.rev().find(|&at| bits[at] != 0)) {
        (Some(first), Some(last)) => first..last + 1,
        _ => 0..0,
    }
}

/// Counts the cells of rock that stick out of `cells` or into them: those that differ from three neighbours or four.
pub(super) fn nicks(cells: &[u64], air: &[u64], span: &Span, row: usize) -> usize {
    if span.is_empty() {
        return 0;
    }
    let [east, west, north, south] = [1, -1, row as isize, -(row as isize)].map(|step| shifted(cells, span, step));
    let mut count = 0;
    for (at, ((east, west), (north, south))) in span.clone().zip(east.zip(west).zip(north.zip(south))) {
        let [a, b, c, d] = [east, west, north, south].map(|neighbour| neighbour ^ cells[at]);
        let found = (a & b & (c | d) | c & d & (a | b)) & !air[at];
        if found != 0 {
            count += found.count_ones() as usize;
        }
    }
    count
}

/// Counts pieces by joining each run of cells to those that it touches in the row before.
#[derive(Clone, Default)]
pub(super) struct PieceCounter {
    /// The start and the end of each run, in turn.
    edges: Vec<usize>,
    /// For each run, an earlier one of the same piece, or itself.
    links: Vec<usize>,
}

impl PieceCounter {
    /// The pieces of the cells in `words`, whose rows are `row` long and end in an empty cell.
    pub fn count(&mut self, words: impl Iterator<Item = u64>, row: usize) -> usize {
        self.edges.clear();
        let mut carried = 0;
        for (at, word) in words.chain([0]).enumerate() {
            self.edges.extend(ones(word ^ (word << 1 | carried)).map(|bit| at * WORD + bit));
            carried = word >> (WORD - 1);
        }
        let runs = self.edges.len() / 2;
        let mut pieces = runs;
        self.links.clear();
        self.links.extend(0..runs);
        let mut first = 0;
        for run in 0..runs {
            let (start, end) = (self.edges[2 * run], self.edges[2 * run + 1]);
            while self.edges[2 * first + 1] + row < start {
                first += 1;
            }
            for other in (first..run).take_while(|&other| self.edges[2 * other] + row <= end) {
                let [a, b] = [run, other].map(|run| root(&mut self.links, run));
                self.links[a.max(b)] = a.min(b);
                pieces -= usize::from(a != b);
            }
        }
        pieces
    }
}

fn root(links: &mut [usize], mut run: usize) -> usize {
    while links[run] != run {
        links[run] = links[links[run]];
        run = links[run];
    }
    run
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pieces(picture: &[&str]) -> usize {
        let row = 40;
        let mut bits = vec![0; picture.len()];
        for (y, line) in picture.iter().enumerate() {
            for (x, _) in line.match_indices('#') {
                set(&mut bits, y * row + x + 22);
            }
        }
        PieceCounter::default().count(bits.into_iter(), row)
    }

    #[test]
    fn cells_that_touch_at_a_corner_are_one_piece() {
        assert_eq!(pieces(&["..", ".."]), 0);
        assert_eq!(pieces(&["#.#", ".#.", "#.#"]), 1);
        assert_eq!(pieces(&["#..#", "#..#", "....", "####"]), 3);
        assert_eq!(pieces(&["#####", "#...#", "#.#.#", "#...#", "#####"]), 2);
    }
}
