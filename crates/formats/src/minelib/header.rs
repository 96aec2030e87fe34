//! The keyword lines of a model: its header, and the titles of its sections.

use orebound_model::{Problem, limits};

use super::words::Words;
use crate::files::text::{decode, quote};

/// The type of a MineLib model.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Which blocks to mine.
    Upit,
    /// And when.
    Cpit,
    /// And where to send them.
    Pcpsp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Keyword {
    Name,
    Type,
    Blocks,
    Periods,
    Destinations,
    Resources,
    GeneralRows,
    Rate,
    Objective,
    ResourceLimits,
    ResourceAmounts,
    GeneralLimits,
    GeneralAmounts,
    End,
}

/// The words of the longest keyword.
const MOST_WORDS: usize = 3;

const KEYWORDS: [(&str, Keyword); 14] = [
    ("NAME", Keyword::Name),
    ("TYPE", Keyword::Type),
    ("NBLOCKS", Keyword::Blocks),
    ("NPERIODS", Keyword::Periods),
    ("NDESTINATIONS", Keyword::Destinations),
    ("NRESOURCE_SIDE_CONSTRAINTS", Keyword::Resources),
    ("NGENERAL_SIDE_CONSTRAINTS", Keyword::GeneralRows),
    ("DISCOUNT_RATE", Keyword::Rate),
    ("OBJECTIVE_FUNCTION", Keyword::Objective),
    ("RESOURCE_CONSTRAINT_LIMITS", Keyword::ResourceLimits),
    ("RESOURCE_CONSTRAINT_COEFFICIENTS", Keyword::ResourceAmounts),
    ("GENERAL_CONSTRAINT_LIMITS", Keyword::GeneralLimits),
    ("GENERAL_CONSTRAINT_COEFFICIENTS", Keyword::GeneralAmounts),
    ("EOF", Keyword::End),
];

impl Keyword {
    /// Takes a keyword from the line, in any case, with underscores or spaces.
    pub fn take(words: &mut Words) -> Result<Self, String> {
        let line = words.rest();
        let mut spelled = Vec::new();
        for word in words.by_ref().take(MOST_WORDS) {
            spelled.extend_from_slice(word);
            if let Some((_, keyword)) = KEYWORDS.iter().find(|(name, _)| name.as_bytes().eq_ignore_ascii_case(&spelled))
            {
                return Ok(*keyword);
            }
            spelled.push(b'_');
        }
        Err(format!("{} is neither a MineLib keyword nor a line of numbers", quote(line)))
    }

    pub fn name(self) -> &'static str {
        KEYWORDS.iter().find(|(_, keyword)| *keyword == self).map_or("", |(name, _)| name)
    }
}

/// The header lines seen so far.
#[derive(Debug, Default)]
pub(super) struct Header {
    pub name: Option<String>,
    pub rate: Option<f64>,
    kind: Option<Kind>,
    blocks: Option<usize>,
    periods: Option<usize>,
    destinations: Option<usize>,
    resources: Option<usize>,
    general_rows: Option<usize>,
}

/// The sizes that the sections must have.
#[derive(Debug, Clone, Copy)]
pub(super) struct Shape {
    pub kind: Kind,
    pub blocks: usize,
    pub periods: usize,
    pub destinations: usize,
    pub resources: usize,
    pub general_rows: usize,
}

impl Header {
    /// Records a header line. Returns false if `keyword` is not one.
    pub fn take(&mut self, keyword: Keyword, words: &mut Words) -> Result<bool, String> {
        let name = keyword.name();
        let mut count = |least: usize, most: usize| match words.integer(name)? {
            count if (least..=most).contains(&count) => Ok(Some(count)),
            count => Err(format!("{name} is {count}, and must be from {least} to {most}")),
        };
        match keyword {
            Keyword::Blocks => self.blocks = count(1, limits::BLOCKS)?,
            Keyword::Periods => self.periods = count(1, limits::PERIODS)?,
            Keyword::Destinations => self.destinations = count(1, limits::DESTINATIONS)?,
            Keyword::Resources => self.resources = count(0, limits::RESOURCES)?,
            Keyword::GeneralRows => self.general_rows = count(0, limits::RESOURCES)?,
            Keyword::Name => {
                self.name = Some(decode(words.rest()).into_owned());
                return Ok(true);
            }
            Keyword::Rate => {
                let rate = words.number(name)?;
                Problem::check_rate(rate).map_err(|error| error.0)?;
                self.rate = Some(rate);
            }
            Keyword::Type => {
                self.kind = Some(match &words.word(name)?.to_ascii_uppercase()[..] {
                    b"UPIT" => Kind::Upit,
                    b"CPIT" => Kind::Cpit,
                    b"PCPSP" => Kind::Pcpsp,
                    other => return Err(format!("TYPE is {}, and must be UPIT, CPIT or PCPSP", quote(other))),
                });
            }
            _ => return Ok(false),
        }
        words.end("one value")?;
        Ok(true)
    }

    pub fn shape(&self) -> Result<Shape, String> {
        let missing = |keyword: Keyword| format!("the header has no {} line", keyword.name());
        let kind = self.kind.ok_or_else(|| missing(Keyword::Type))?;
        // What a kind of model lacks has a fixed size, which the header may still state.
        let size = |keyword: Keyword, given: Option<usize>, fixed: Option<usize>| match (given, fixed) {
            (Some(given), Some(fixed)) if given != fixed => {
                Err(format!("{} is {given}, but this TYPE of model has {fixed}", keyword.name()))
            }
            _ => given.or(fixed).ok_or_else(|| missing(keyword)),
        };
        let is_upit = kind == Kind::Upit;
        let is_simple = kind != Kind::Pcpsp;
        let shape = Shape {
            kind,
            blocks: size(Keyword::Blocks, self.blocks, None)?,
            periods: size(Keyword::Periods, self.periods, is_upit.then_some(1))?,
            destinations: size(Keyword::Destinations, self.destinations, is_simple.then_some(1))?,
            resources: size(Keyword::Resources, self.resources, is_upit.then_some(0))?,
            general_rows: size(Keyword::GeneralRows, self.general_rows.or(Some(0)), is_simple.then_some(0))?,
        };
        Problem::check_size(shape.blocks, shape.periods, shape.destinations).map_err(|error| error.0)?;
        Ok(shape)
    }
}
