//! Grids that are turned about the vertical. The rotation is the azimuth of the grid's y axis: clockwise from north.

/// A coordinate may miss its cell's centre by this share of a block, for exports round them.
pub(crate) const SLACK: f64 = 0.01;
/// The points around the middle from which the first steps are taken.
const NEIGHBOURS: usize = 400;
/// The most rows among which those are sought. Every bench repeats them, and sub-blocks lie between.
const NEAREST_ROWS: usize = 100_000;
/// About how many rows each fit takes.
const FITTED_ROWS: usize = 20_000;
/// Each fit reaches this many times as far as the last, whose error must stay under half a block there.
const REACH_GROWTH: f64 = 3.0;
/// Places closer than this, in the unit of the coordinates, are one place that was rounded differently.
const SAME_PLACE: f64 = 0.02;
/// The most decimals of a rotation or a size.
const DECIMALS: i32 = 7;

type Point = [f64; 2];

/// Takes a place to the axes of a grid with this `rotation`. Its negative takes it back.
pub fn turned(rotation: f64) -> impl Fn(Point) -> Point + Sync {
    let (sine, cosine) = rotation.to_radians().sin_cos();
    move |[x, y]| [x * cosine - y * sine, x * sine + y * cosine]
}

/// A grid as seen from above.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lattice {
    /// From -45 to 45 degrees.
    pub rotation: f64,
    /// The steps along its x and y.
    pub size: [f64; 2],
}

fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn length(a: Point) -> f64 {
    a[0].hypot(a[1])
}

impl Lattice {
    /// The turned grid that these centres lie on, in as few decimals as fit them. There is none if they lie on no grid, or
    /// on one that is not turned.
    pub fn find(x: &[f64], y: &[f64]) -> Option<Self> {
        let centre = [*x.get(x.len() / 2)?, y[x.len() / 2]];
        let mut points: Vec<Point> = x.iter().zip(y).map(|(&x, &y)| minus([x, y], centre)).collect();
        let far: Vec<Point> = points.iter().copied().step_by(points.len() / FITTED_ROWS + 1).collect();
        let by_distance = |a: &Point, b: &Point| dot(*a, *a).total_cmp(&dot(*b, *b));
        if points.len() > NEAREST_ROWS {
            points.select_nth_unstable_by(NEAREST_ROWS, by_distance);
            points.truncate(NEAREST_ROWS);
        }
        points.sort_unstable_by(by_distance);
        let mut near: Vec<Point> = Vec::new();
        for &point in &points {
            if near.len() < NEIGHBOURS && near.iter().rev().all(|&other| length(minus(point, other)) > SAME_PLACE) {
                near.push(point);
            }
        }
        let all = [&near[..], &far].concat();
        let mut lattice = Self::of_neighbours(&near)?;
        let mut reach = lattice.size[0].max(lattice.size[1]);
        while all.iter().any(|&point| length(point) > reach) {
            reach *= REACH_GROWTH;
            lattice = lattice.fitted(all.iter().copied().filter(|&point| length(point) <= reach));
        }
        let rounded = |number: f64, decimals: i32| (number * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals);
        let mut choices = (0..=DECIMALS)
            .flat_map(|for_size| (0..=DECIMALS).map(move |for_turn| (for_size, for_turn)))
            .map(|(for_size, for_turn)| Self {
                rotation: rounded(lattice.rotation, for_turn),
                size: lattice.size.map(|side| rounded(side, for_size)),
            });
        choices.find(|choice| choice.holds(&all)).filter(|found| found.rotation != 0.0)
    }

    /// A first guess, from the shortest step between two points and the shortest across that.
    fn of_neighbours(points: &[Point]) -> Option<Self> {
        let steps = || points.iter().enumerate().flat_map(|(at, &a)| points[..at].iter().map(move |&b| minus(a, b)));
        let shortest = steps().min_by(|&a, &b| length(a).total_cmp(&length(b)))?;
        let azimuth = shortest[0].atan2(shortest[1]).to_degrees();
        let rotation = (azimuth + 45.0).rem_euclid(90.0) - 45.0;
        let turn = turned(rotation);
        let side = |axis: usize| {
            let sides = steps().map(|step| turn(step).map(f64::abs)).filter(|step| step[axis] > step[1 - axis]);
            sides.min_by(|&a, &b| length(a).total_cmp(&length(b))).map_or(length(shortest), |step| step[axis])
        };
        Some(Self { rotation, size: [side(0), side(1)] })
    }

    /// The same, moved by least squares towards `points`, each of which stays in its cell.
    fn fitted(self, points: impl Iterator<Item = Point>) -> Self {
        let turn = turned(self.rotation);
        let (mut twist, mut spread) = (0.0, [0.0; 2]);
        let mut stretch = [0.0; 2];
        for place in points.map(turn) {
            let ideal = [0, 1].map(|axis| (place[axis] / self.size[axis]).round() * self.size[axis]);
            twist += place[0] * ideal[1] - place[1] * ideal[0];
            for axis in 0..2 {
                spread[axis] += ideal[axis] * ideal[axis];
                stretch[axis] += ideal[axis] * place[axis];
            }
        }
        let size =
            [0, 1].map(|axis| self.size[axis] * if spread[axis] > 0.0 { stretch[axis] / spread[axis] } else { 1.0 });
        Self { rotation: self.rotation + (twist / (spread[0] + spread[1]).max(f64::MIN_POSITIVE)).to_degrees(), size }
    }

    /// Whether all `points` lie on it, with room to spare for those that were not looked at.
    fn holds(&self, points: &[Point]) -> bool {
        let turn = turned(self.rotation);
        let is_on = |place: Point| {
            (0..2).map(|axis| place[axis] / self.size[axis]).all(|steps| (steps - steps.round()).abs() <= SLACK / 4.0)
        };
        points.iter().all(|&point| is_on(turn(point)))
    }
}
