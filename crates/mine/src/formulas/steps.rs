//! A formula as the steps of a stack machine, and what each operation makes of its numbers.
//!
//! True is 1 and false is 0. What is not a number stays so through every operation that looks at it, so that it is noticed.

/// What is wrong with a formula, and at which of its characters, counted from 1.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Slip {
    pub place: usize,
    pub cause: String,
}

/// What a formula, or a part of one, gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Number,
    /// On the stack, this is a position among the program's texts.
    Text,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::Text => "text",
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Program {
    pub steps: Vec<Step>,
    /// The texts that it may give.
    pub texts: Vec<String>,
    pub kind: Kind,
}

/// Each step takes its operands off the stack, the last one first, and puts its result there.
#[derive(Debug, Clone)]
pub(super) enum Step {
    Number(f64),
    Constant {
        name: String,
        value: f64,
    },
    /// The text at this position.
    Text(usize),
    Column {
        name: String,
        place: usize,
    },
    /// A column of names, which is then the whole formula.
    Names {
        column: String,
        place: usize,
    },
    /// Whether a column of names has this text.
    Is {
        column: String,
        text: String,
        place: usize,
    },
    Unary(Unary),
    Binary(Binary),
    /// The second of three operands if the first is true, and else the third.
    If,
    Interpolate {
        curve: String,
        points: Vec<[f64; 2]>,
    },
}

impl Program {
    pub fn constant(number: f64) -> Self {
        Self { steps: vec![Step::Number(number)], texts: Vec::new(), kind: Kind::Number }
    }

    /// Each column that it reads, as what, and at which character.
    pub fn reads(&self) -> impl Iterator<Item = (&str, Kind, usize)> {
        self.steps.iter().filter_map(|step| match step {
            Step::Column { name, place } => Some((&name[..], Kind::Number, *place)),
            Step::Is { column, place, .. } | Step::Names { column, place } => Some((&column[..], Kind::Text, *place)),
            _ => None,
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unary {
    Negative,
    Not,
    Abs,
    Sqrt,
    Exp,
    Ln,
    Log10,
    Floor,
    Ceil,
    Round,
    Sin,
    Cos,
    Tan,
}

impl Unary {
    #[inline]
    pub fn of(self, x: f64) -> f64 {
        match self {
            Self::Negative => -x,
            Self::Not => Binary::Equal.of(x, 0.0),
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Log10 => x.log10(),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Round => x.round(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Binary {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Over,
    Power,
    Min,
    Max,
}

impl Binary {
    #[inline]
    pub fn of(self, a: f64, b: f64) -> f64 {
        let if_known = |result: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { result };
        match self {
            // The second operand counts only where the first leaves the answer open.
            Self::Or if a != 0.0 && !a.is_nan() => 1.0,
            Self::And if a == 0.0 => 0.0,
            Self::Or | Self::And => if_known(f64::from(b != 0.0)),
            Self::Equal => if_known(f64::from(a == b)),
            Self::Unequal => if_known(f64::from(a != b)),
            Self::Less => if_known(f64::from(a < b)),
            Self::AtMost => if_known(f64::from(a <= b)),
            Self::Greater => if_known(f64::from(a > b)),
            Self::AtLeast => if_known(f64::from(a >= b)),
            Self::Plus => a + b,
            Self::Minus => a - b,
            Self::Times => a * b,
            Self::Over => a / b,
            Self::Power => if_known(a.powf(b)),
            Self::Min => if_known(a.min(b)),
            Self::Max => if_known(a.max(b)),
        }
    }
}

/// The height at `x` of the straight lines between `points`. It stays level beyond the first and the last.
#[inline]
pub(super) fn interpolate(points: &[[f64; 2]], x: f64) -> f64 {
    let next = points.partition_point(|point| point[0] <= x).clamp(1, points.len() - 1);
    let ([x0, y0], [x1, y1]) = (points[next - 1], points[next]);
    let share = ((x - x0) / (x1 - x0)).clamp(0.0, 1.0);
    if share == 1.0 { y1 } else { y0 + share * (y1 - y0) }
}
