//! What the names of columns give away, in the main packages and in English, Spanish, Portuguese and Russian.

use std::collections::BTreeMap;

use orebound_model::limits;

/// The usual names of a column, in lower case and without accents, blanks or signs.
pub(super) struct Usual {
    /// Those that say enough as one word of a longer name.
    pub words: &'static str,
    /// Those that count only as the whole name.
    pub whole: &'static str,
}

pub(super) const AXES: [Usual; 3] = [
    Usual {
        words: "x xc xcentre xcenter east easting este leste xworld ix",
        whole: "centroidx xcentroid xcentro xcen xcoord coordx worldx midx xm i column col columna coluna х",
    },
    Usual {
        words: "y yc ycentre ycenter north northing norte yworld iy",
        whole: "centroidy ycentroid ycentro ycen ycoord coordy worldy midy ym j у",
    },
    Usual {
        words: "z zc zcentre zcenter rl elevation elev cota elevacion elevacao zworld iz",
        whole: "centroidz zcentroid zcentro zcen zcoord coordz worldz midz zm k bench level row banco nivel отметка",
    },
];
/// The names of sizes, in which `?` stands for the axis and `!` for its compass name.
const SIZES: &str = "?inc d? dim? ?dim size? ?size ?siz ?length length? ?len s? inc? blocksize? ?blocksize ?sizem d?m tam? tamano? tamanho? _! size! !size";
pub(super) const ID: Usual = Usual { words: "", whole: "id block blockid idblock bloque bloco" };
pub(super) const TONNES: Usual = Usual {
    words: "tonnes tonnage tonne tonn tons ton mass weight tonelaje toneladas tonelada tonelagem massa masa peso тоннаж масса",
    whole: "t blocktonnes rocktonnes tms",
};
pub(super) const DENSITY: Usual = Usual {
    words: "density dens sg densidad densidade плотность",
    whole: "d bd rd rho den bulkdensity specificgravity pesoespecifico",
};
pub(super) const ROCK: Usual = Usual {
    words: "rock rocktype lithology litho lith litologia lito roca rocha порода",
    whole: "rockcode rtype",
};
pub(super) const MINING_COST: Usual =
    Usual { words: "mcost", whole: "miningcost minecost costmining costomina costominado custolavra" };
pub(super) const MILLING_COST: Usual = Usual {
    words: "pcost",
    whole: "processingcost processcost millcost millingcost costoplanta costoproceso custoprocesso",
};
pub(super) const RECOVERY: Usual =
    Usual { words: "rec recov recovery recuperacion recuperacao извлечение", whole: "" };
/// Those that are surely after costs come first.
pub(super) const VALUE: Usual =
    Usual { words: "blockvalue netvalue ebv bev profit beneficio lucro value valor", whole: "" };
/// Names of z that may number the benches from the top, and all those that may number them.
pub(super) const BENCHES_DOWN: &str = "bench banco";
pub(super) const BENCHES: &str = "bench banco level nivel k iz";
pub(super) const ORE_SHARE: Usual = Usual {
    words: "",
    whole: "oreshare orefraction orefrac oreproportion oreprop proportion orepct orepc orepercent oreperc pctore percentore",
};
pub(super) const ANGLE: Usual = Usual { words: "", whole: "slope slopeangle angle talud angulo talude" };
/// Words that make a column something other than a grade or a block's tonnes.
const DERIVED: &str = "var variance kv std sd eq equiv price cost costo custo per flag class ns nsamples \
    nsamp nsam numsam numsamp samples samp count nholes ndh holes pass dist distance stdev stddev kvar ke sor";
/// Words that make a column the estimate of a grade, and not something else about it.
const ESTIMATES: &str = "ok sk krig kriged est estimate grade ley teor idw id2 id3";
/// Words after a metal's name that make a column what a block contains, each with its unit.
const CONTAINED: [(&str, &str); 4] = [("t tonnes tons ton", "t"), ("kg", "kg"), ("lb lbs", "lb"), ("oz ounces", "oz")];
/// Those that do so without a unit.
const CONTENT: &str = "metal contained content fino finos contido";
/// Spellings of each unit of grades.
const UNITS: [(&str, &str); 6] = [
    ("ppm", "ppm"),
    ("ppb", "ppb"),
    ("ozt ozton opt ozst", "oz/ton"),
    ("gt gpt gton гт", "g/t"),
    ("pct pc percent perc porc", "%"),
    ("frac fraction", "fraction"),
];

/// A metal that a column's name may give away.
pub(super) struct Metal {
    pub symbol: &'static str,
    names: &'static str,
    pub unit: &'static str,
    pub price_per: &'static str,
    /// A price to start from.
    pub price: f64,
}

/// The last stands for a column that is only called a grade, if no metal is named.
pub(super) const METALS: [Metal; 10] = [
    Metal { symbol: "cu", names: "cu copper cobre медь cut tcu", unit: "%", price_per: "t", price: 9_000.0 },
    Metal { symbol: "au", names: "au gold oro ouro золото", unit: "g/t", price_per: "oz", price: 2_000.0 },
    Metal { symbol: "ag", names: "ag silver plata prata серебро", unit: "g/t", price_per: "oz", price: 25.0 },
    Metal {
        symbol: "fe", names: "fe iron hierro fierro ferro железо fet", unit: "%", price_per: "t", price: 170.0
    },
    Metal { symbol: "ni", names: "ni nickel niquel никель", unit: "%", price_per: "t", price: 17_000.0 },
    Metal { symbol: "zn", names: "zn zinc cinc zinco цинк", unit: "%", price_per: "t", price: 2_600.0 },
    Metal { symbol: "pb", names: "pb lead plomo chumbo свинец", unit: "%", price_per: "t", price: 2_100.0 },
    Metal {
        symbol: "mo",
        names: "mo molybdenum moly molibdeno molibdenio",
        unit: "%",
        price_per: "t",
        price: 40_000.0,
    },
    Metal { symbol: "co", names: "co cobalt cobalto", unit: "%", price_per: "t", price: 30_000.0 },
    Metal {
        symbol: "grade",
        names: "grade ley teor содержание metal contained fino",
        unit: "%",
        price_per: "t",
        price: 9_000.0,
    },
];

/// What a column holds of a metal, by its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holding {
    /// Grades, perhaps in a stated unit.
    Grade(Option<&'static str>),
    /// What each block contains, likewise.
    Contained(Option<&'static str>),
}

/// The words of a name, in lower case and without accents. A capital after a small letter starts a new one.
pub(super) fn words(name: &str) -> Vec<String> {
    const ACCENTS: [(&str, char); 7] =
        [("áàâã", 'a'), ("éèê", 'e'), ("í", 'i'), ("óôõ", 'o'), ("úü", 'u'), ("ç", 'c'), ("ñ", 'n')];
    let mut spaced = String::new();
    for (c, before) in name.chars().zip([' '].into_iter().chain(name.chars())) {
        spaced.extend((c.is_uppercase() && before.is_lowercase()).then_some(' '));
        spaced.extend(
            c.to_lowercase()
                .map(|c| ACCENTS.iter().find(|(accented, _)| accented.contains(c)).map_or(c, |(_, plain)| *plain)),
        );
    }
    spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(Into::into).collect()
}

fn lists(list: &str, word: &str) -> bool {
    !word.is_empty() && list.split(' ').any(|own| own == word)
}

/// Whether one of the words of `name` is in `list`.
pub(super) fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| lists(list, word))
}

impl Usual {
    /// The one of `names` that is called by the earliest of these, or failing that has one as a word.
    pub fn find<'a>(&self, names: &'a [String]) -> Option<&'a String> {
        self.find_all(names).first().copied()
    }

    /// All of `names` that could serve, with that one first.
    pub fn find_all<'a>(&self, names: &'a [String]) -> Vec<&'a String> {
        let mut found = Vec::new();
        for usual in self.words.split_whitespace().chain(self.whole.split_whitespace()) {
            found.extend(names.iter().filter(|name| words(name).concat() == usual));
        }
        for usual in self.words.split_whitespace() {
            for name in names.iter().filter(|name| has_word(name, usual) && !has_word(name, DERIVED)) {
                if !found.contains(&name) {
                    found.push(name);
                }
            }
        }
        found
    }
}

/// Whether the name says that its column is an estimate, as `cu_ok` does.
pub(super) fn is_estimate(name: &str) -> bool {
    has_word(name, ESTIMATES)
}

/// The columns of sizes along x, y and z, if `names` has those of x and z in one style.
pub(super) fn sizes(names: &[String]) -> Option<[Option<&String>; 3]> {
    let in_style = |style: &str| {
        [("x", "east"), ("y", "north"), ("z", "rl")].map(|(axis, compass)| {
            let usual = style.replace('?', axis).replace('!', compass);
            names.iter().find(|name| {
                if usual.starts_with('_') { name.to_lowercase() == usual } else { words(name).concat() == usual }
            })
        })
    };
    SIZES.split(' ').map(in_style).find(|[x, _, z]| x.is_some() && z.is_some())
}

impl Metal {
    /// Whether it is one of the words of `name`.
    pub fn is_in(&self, name: &str) -> bool {
        has_word(name, self.names)
    }

    /// What the column of this name holds of it, and how many words of the name that leaves unexplained.
    pub fn holding(&self, name: &str) -> Option<(Holding, usize)> {
        let mut words = words(name);
        // As in AUPPM.
        if let [word] = &words[..]
            && let Some(unit) =
                word.strip_prefix(self.symbol).filter(|rest| UNITS.iter().any(|(spellings, _)| lists(spellings, rest)))
        {
            words = vec![self.symbol.into(), unit.into()];
        }
        let own = words
            .iter()
            .position(|word| lists(self.names, word))
            .filter(|_| !has_word(name, DERIVED) && !has_word(name, "off cutoff"))?;
        let is_content = has_word(name, CONTENT);
        words.remove(own);
        let tails = || {
            (0..words.len())
                .map(|from| (from, words[from..].concat()))
                .chain(words.iter().map(|word| (words.len() - 1, word.clone())))
        };
        let among = |table: &[(&str, &'static str)]| {
            tails().find_map(|(left, tail)| Some((table.iter().find(|(list, _)| lists(list, &tail))?.1, left)))
        };
        // CuT is total copper, and cu_t its tonnes.
        let is_total = name.ends_with('T') && !name.contains(['_', ' ', '(']);
        Some(match (among(&UNITS), among(&CONTAINED).filter(|_| !is_total)) {
            (Some((unit, left)), _) => (Holding::Grade(Some(unit)), left),
            _ if name.contains('%') => (Holding::Grade(Some("%")), words.len()),
            (None, Some((mass, left))) => (Holding::Contained(Some(mass)), left),
            _ if is_content => (Holding::Contained(None), words.len()),
            _ => (Holding::Grade(None), words.len()),
        })
    }
}

/// Of the `names` that differ only in a number at their ends, the most, in the order of those numbers.
///
/// They are simulations of one grade if there are several, as `cu_1` and `cu_2`, and their numbers count up from 0 or 1.
pub(super) fn numbered(names: &[&String]) -> Vec<String> {
    let mut families: BTreeMap<&str, BTreeMap<usize, &String>> = BTreeMap::new();
    for name in names {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        if let Ok(number) = name[stem.len()..].parse() {
            families.entry(stem).or_default().insert(number, name);
        }
    }
    let counts_up = |family: &BTreeMap<usize, &String>| {
        [0, 1].iter().any(|&first| family.keys().copied().eq(first..first + family.len()))
    };
    let largest = families
        .into_values()
        .filter(|family| (2..=limits::REALISATIONS).contains(&family.len()) && counts_up(family))
        .max_by_key(BTreeMap::len);
    largest.into_iter().flat_map(BTreeMap::into_values).cloned().collect()
}
