//! From the tokens of a formula to its steps, by precedence climbing.

use indexmap::IndexMap;
use orebound_model::limits;

use super::steps::{Binary, Kind, Program, Slip, Step, Unary};
use super::tokens::{Token, tokens};
use crate::{Definition, suggestion};

/// How tightly an operator binds, from the loosest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Nothing,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
}

const OPERATORS: [(&str, Binary, Binding); 13] = [
    ("or", Binary::Or, Binding::Or),
    ("and", Binary::And, Binding::And),
    ("==", Binary::Equal, Binding::Comparison),
    ("!=", Binary::Unequal, Binding::Comparison),
    ("<", Binary::Less, Binding::Comparison),
    ("<=", Binary::AtMost, Binding::Comparison),
    (">", Binary::Greater, Binding::Comparison),
    (">=", Binary::AtLeast, Binding::Comparison),
    ("+", Binary::Plus, Binding::Sum),
    ("-", Binary::Minus, Binding::Sum),
    ("*", Binary::Times, Binding::Product),
    ("/", Binary::Over, Binding::Product),
    ("^", Binary::Power, Binding::Power),
];

const OF_ONE_NUMBER: [(&str, Unary); 11] = [
    ("abs", Unary::Abs),
    ("sqrt", Unary::Sqrt),
    ("exp", Unary::Exp),
    ("ln", Unary::Ln),
    ("log10", Unary::Log10),
    ("floor", Unary::Floor),
    ("ceil", Unary::Ceil),
    ("round", Unary::Round),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
];
const OTHER_FUNCTIONS: [&str; 5] = ["if", "min", "max", "clamp", "interpolate"];

const TEXT_IS_COMPARED: &str = "text can only be compared with a column, by == or !=, or be what an if gives";

/// The program of a `formula`, which may name the constants and curves among the `definitions`.
pub(super) fn parse(formula: &str, definitions: &IndexMap<String, Definition>) -> Result<Program, Slip> {
    let mut parser =
        Parser { tokens: tokens(formula)?, next: 0, depth: 0, definitions, steps: Vec::new(), texts: Vec::new() };
    let kind = parser.expression(Binding::Nothing)?;
    if *parser.peek() != Token::End {
        return Err(parser.slip("an operator such as * should come here, or the formula should end"));
    }
    Ok(Program { steps: parser.steps, texts: parser.texts, kind })
}

struct Parser<'a> {
    tokens: Vec<(Token, usize)>,
    next: usize,
    depth: usize,
    definitions: &'a IndexMap<String, Definition>,
    steps: Vec<Step>,
    texts: Vec<String>,
}

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn place(&self) -> usize {
        self.tokens[self.next].1
    }

    fn slip(&self, cause: impl Into<String>) -> Slip {
        Slip { place: self.place(), cause: cause.into() }
    }

    /// Whether the next token is this sign or word, in any letter case.
    fn is_at(&self, spelling: &str) -> bool {
        match self.peek() {
            Token::Sign(sign) => *sign == spelling,
            Token::Word(word) => word.eq_ignore_ascii_case(spelling),
            _ => false,
        }
    }

    /// Passes that token if it is next, and says whether it was.
    fn take(&mut self, spelling: &str) -> bool {
        let is_next = self.is_at(spelling);
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, sign: &str, usage: &str) -> Result<(), Slip> {
        if self.take(sign) { Ok(()) } else { Err(self.slip(format!("'{sign}' should come here{usage}"))) }
    }

    /// An operand, with all the operators after it that bind more tightly than `floor`.
    fn expression(&mut self, floor: Binding) -> Result<Kind, Slip> {
        if self.depth == limits::FORMULA_DEPTH {
            let most = limits::FORMULA_DEPTH;
            return Err(
                self.slip(format!("it is nested deeper than the limit of {most}; split it into several columns"))
            );
        }
        self.depth += 1;
        let start = self.steps.len();
        let mut kind = self.operand()?;
        let mut has_compared = false;
        while let Some(&(_, operator, binding)) =
            OPERATORS.iter().find(|(spelling, _, binding)| *binding > floor && self.is_at(spelling))
        {
            let (place, middle) = (self.place(), self.steps.len());
            if binding == Binding::Comparison && std::mem::replace(&mut has_compared, true) {
                return Err(self.slip("comparisons cannot be chained; join two with and"));
            }
            self.next += 1;
            // Powers group from the right.
            let right = self.expression(if binding == Binding::Power { Binding::Product } else { binding })?;
            if kind == Kind::Number && right == Kind::Number {
                self.steps.push(Step::Binary(operator));
            } else if !self.compare_with_text(operator, start, middle) {
                return Err(Slip { place, cause: TEXT_IS_COMPARED.into() });
            }
            kind = Kind::Number;
        }
        self.depth -= 1;
        Ok(kind)
    }

    /// Turns the operands from `start` and from `middle` into one test, if they are a column and a text.
    fn compare_with_text(&mut self, operator: Binary, start: usize, middle: usize) -> bool {
        let (([Step::Column { name, place }], [Step::Text(text)])
        | ([Step::Text(text)], [Step::Column { name, place }])) = (&self.steps[start..middle], &self.steps[middle..])
        else {
            return false;
        };
        let test = Step::Is { column: name.clone(), text: self.texts[*text].clone(), place: *place };
        self.steps.splice(start.., [test]);
        self.steps.extend((operator == Binary::Unequal).then_some(Step::Unary(Unary::Not)));
        matches!(operator, Binary::Equal | Binary::Unequal)
    }

    fn number(&mut self, floor: Binding) -> Result<(), Slip> {
        let place = self.place();
        match self.expression(floor)? {
            Kind::Number => Ok(()),
            Kind::Text => Err(Slip { place, cause: TEXT_IS_COMPARED.into() }),
        }
    }

    fn operand(&mut self) -> Result<Kind, Slip> {
        for (spelling, floor, operator) in [("-", Binding::Product, Unary::Negative), ("not", Binding::And, Unary::Not)]
        {
            if self.take(spelling) {
                self.number(floor)?;
                self.steps.push(Step::Unary(operator));
                return Ok(Kind::Number);
            }
        }
        if self.take("(") {
            let kind = self.expression(Binding::Nothing)?;
            self.expect(")", "")?;
            return Ok(kind);
        }
        let (token, place) = self.tokens[self.next].clone();
        let lack = self.slip("a number, a name or a bracket should come here");
        self.next += usize::from(token != Token::End);
        match token {
            Token::Number(number) => self.steps.push(Step::Number(number)),
            Token::Text(text) => {
                let known = self.texts.iter().position(|other| *other == text);
                self.steps.push(Step::Text(known.unwrap_or(self.texts.len())));
                self.texts.extend(known.is_none().then_some(text));
                return Ok(Kind::Text);
            }
            Token::Word(word) if self.take("(") => return self.call(&word.to_lowercase(), place),
            Token::Word(name) | Token::Name(name) => self.steps.push(match self.definitions.get(&name) {
                Some(&Definition::Constant(value)) => Step::Constant { name, value },
                Some(Definition::Curve(_)) => {
                    return Err(Slip { place, cause: format!("{name} is a curve; write interpolate(x, {name})") });
                }
                Some(Definition::Formula(_)) | None => Step::Column { name, place },
            }),
            Token::Sign(_) | Token::End => return Err(lack),
        }
        Ok(Kind::Number)
    }

    /// The arguments and the closing bracket of the `function` at `place`.
    fn call(&mut self, function: &str, place: usize) -> Result<Kind, Slip> {
        let mut kind = Kind::Number;
        let usage = match function {
            "if" => ", as in if(condition, then, else)",
            "clamp" => ", as in clamp(x, least, most)",
            "interpolate" => ", as in interpolate(x, curve)",
            "min" | "max" => ", as in min(a, b, c)",
            _ => ", for the function takes one number",
        };
        let of_one = OF_ONE_NUMBER.iter().find(|(name, _)| *name == function);
        if of_one.is_none() && !OTHER_FUNCTIONS.contains(&function) {
            let names = OF_ONE_NUMBER.iter().map(|&(name, _)| name).chain(OTHER_FUNCTIONS);
            let hint = if function == "log" { "write ln or log10".into() } else { suggestion(function, names) };
            return Err(Slip { place, cause: format!("there is no function '{function}'; {hint}") });
        }
        self.number(Binding::Nothing)?;
        if let Some(&(_, operator)) = of_one {
            self.steps.push(Step::Unary(operator));
        } else {
            self.expect(",", usage)?;
        }
        match function {
            "if" => {
                kind = self.expression(Binding::Nothing)?;
                self.expect(",", usage)?;
                let mixed = self.slip("both results of an if must be numbers, or both must be text in quotes");
                if self.expression(Binding::Nothing)? != kind {
                    return Err(mixed);
                }
                self.steps.push(Step::If);
            }
            "clamp" => {
                self.joined(Binary::Max)?;
                self.expect(",", usage)?;
                self.joined(Binary::Min)?;
            }
            "min" | "max" => loop {
                self.joined(if function == "min" { Binary::Min } else { Binary::Max })?;
                if !self.take(",") {
                    break;
                }
            },
            "interpolate" => self.curve()?,
            _ => {}
        }
        self.expect(")", usage)?;
        Ok(kind)
    }

    /// One more argument, which `operator` joins to those before it.
    fn joined(&mut self, operator: Binary) -> Result<(), Slip> {
        self.number(Binding::Nothing)?;
        self.steps.push(Step::Binary(operator));
        Ok(())
    }

    fn curve(&mut self) -> Result<(), Slip> {
        if let Token::Word(name) | Token::Name(name) = self.peek()
            && let Some(Definition::Curve(points)) = self.definitions.get(name)
        {
            self.steps.push(Step::Interpolate { curve: name.clone(), points: points.clone() });
            self.next += 1;
            return Ok(());
        }
        Err(self.slip("the name of a curve should come here: an entry of [columns] such as [[0.2, 0.7], [1, 0.9]]"))
    }
}
