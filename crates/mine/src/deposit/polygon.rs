//! Polygons in plan, and the rows whose centres lie inside them.

use orebound_model::limits;
use rayon::prelude::*;

use super::footprints::{extent, footprints, misses};
use crate::{BlockTable, Blocks};

type Point = [f64; 2];

/// One or more polygons. A point is inside if any of them holds it.
#[derive(Debug, Clone, PartialEq)]
pub struct Outline(Vec<Vec<Point>>);

impl Outline {
    /// That of these `rings`, each of which closes by itself, or what is wrong with them.
    pub fn new(mut rings: Vec<Vec<Point>>) -> Result<Self, String> {
        let (points, most) = (rings.iter().map(Vec::len).sum::<usize>(), limits::POLYGON_POINTS);
        if points > most {
            return Err(format!("it has {points} points, past the limit of {most}; simplify it"));
        }
        for ring in &mut rings {
            ring.dedup();
            if ring.len() > 1 && ring.first() == ring.last() {
                ring.pop();
            }
            if ring.len() < 3 {
                return Err(format!("a polygon needs three different points, and one has {}", ring.len()));
            }
            if ring.iter().flatten().any(|length| !length.is_finite()) {
                return Err("a coordinate is not a number".into());
            }
            if let Some([x, y]) = first_crossing(ring) {
                return Err(format!("the side from ({x}, {y}) crosses another; list the points in order around it"));
            }
        }
        if rings.is_empty() { Err("it has no polygon".into()) } else { Ok(Self(rings)) }
    }

    /// For each row of `table`, 1 if its centre lies inside and 0 if not. It is a fault if none does.
    pub fn marks(&self, keys: &Blocks, table: &BlockTable) -> Result<Vec<f64>, String> {
        let (footprints, positions) = footprints(keys, table);
        let is_inside: Vec<bool> = footprints.par_iter().map(|footprint| self.holds(footprint.centre)).collect();
        if !is_inside.contains(&true) {
            return Err(format!(
                "no block lies inside it: {}",
                misses(extent(self.0.iter().flatten().copied()), &footprints)
            ));
        }
        Ok(positions.iter().map(|&at| f64::from(is_inside[at as usize])).collect())
    }

    /// A point on a side belongs to the polygon to its east or north, so two that share the side do not both hold it.
    fn holds(&self, [x, y]: Point) -> bool {
        let passes_east = |(a, b): &(Point, Point)| {
            let (south, north) = if a[1] < b[1] { (a, b) } else { (b, a) };
            south[1] <= y && y < north[1] && turn(*south, *north, [x, y]) > 0.0
        };
        self.0.iter().any(|ring| sides(ring).filter(passes_east).count() % 2 == 1)
    }
}

fn sides(ring: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// Positive if `point` lies to the left of the line from `a` to `b`.
pub(super) fn turn(a: Point, b: Point, point: Point) -> f64 {
    (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])
}

/// The start of the first side that passes through another.
fn first_crossing(ring: &[Point]) -> Option<Point> {
    let all: Vec<(Point, Point)> = sides(ring).collect();
    let parts = |(a, b): (Point, Point), (c, d): (Point, Point)| turn(a, b, c) * turn(a, b, d) < 0.0;
    let crosses = |at: usize| all[at + 1..].iter().any(|&other| parts(all[at], other) && parts(other, all[at]));
    (0..all.len()).into_par_iter().find_first(|&at| crosses(at)).map(|at| all[at].0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_notch_is_outside_whichever_way_the_points_run() {
        let mut ring = vec![[0.0, 0.0], [6.0, 0.0], [6.0, 4.0], [3.0, 1.0], [0.0, 4.0], [0.0, 0.0]];
        for _ in 0..2 {
            let outline = Outline::new(vec![ring.clone()]).unwrap();
            let points = [[1.0, 1.0], [3.0, 0.5], [3.0, 2.0], [5.5, 3.0], [-1.0, 1.0], [7.0, 0.0]];
            assert_eq!(points.map(|point| outline.holds(point)), [true, true, false, true, false, false]);
            ring.reverse();
        }
    }

    #[test]
    fn a_shared_side_belongs_to_one_polygon() {
        let square = |west: f64| vec![[west, 0.0], [west + 2.0, 0.0], [west + 2.0, 2.0], [west, 2.0]];
        let holds = |west: f64| Outline::new(vec![square(west)]).unwrap().holds([2.0, 1.0]);
        assert_eq!([holds(0.0), holds(2.0)], [false, true]);
    }

    #[test]
    fn points_out_of_order_are_refused() {
        let bow = vec![[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]];
        assert!(Outline::new(vec![bow]).unwrap_err().contains("from (0, 0) crosses"));
    }
}
