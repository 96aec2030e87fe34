//! The words of a formula.

use orebound_model::limits;

use super::steps::Slip;

/// The signs, with the longer before any that they start with.
const SIGNS: [&str; 14] = ["<=", ">=", "==", "!=", "<", ">", "+", "-", "*", "/", "^", "(", ")", ","];

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    Number(f64),
    /// A name without backticks, which may also be that of a function or an operator.
    Word(String),
    /// A name in backticks.
    Name(String),
    Text(String),
    Sign(&'static str),
    End,
}

/// Each token with the character at which it starts, counted from 1. The last is [`Token::End`].
pub(super) fn tokens(formula: &str) -> Result<Vec<(Token, usize)>, Slip> {
    let letters: Vec<char> = formula.chars().take(limits::FORMULA_LENGTH + 1).collect();
    if letters.len() > limits::FORMULA_LENGTH {
        let cause = format!("the limit is {} characters; split it into several columns", limits::FORMULA_LENGTH);
        return Err(Slip { place: letters.len(), cause });
    }
    let mut tokens = Vec::new();
    let mut at = 0;
    while at < letters.len() {
        if letters[at].is_whitespace() {
            at += 1;
            continue;
        }
        let (token, length) = first_token(&letters[at..]).map_err(|cause| Slip { place: at + 1, cause })?;
        tokens.push((token, at + 1));
        at += length;
    }
    tokens.push((Token::End, at + 1));
    Ok(tokens)
}

/// The token that `letters` start with, and its length.
fn first_token(letters: &[char]) -> Result<(Token, usize), String> {
    let is_in_word = |letter: &char| letter.is_alphanumeric() || *letter == '_';
    let starts_with = |sign: &str| letters.iter().copied().take(sign.len()).eq(sign.chars());
    match letters[0] {
        quote @ ('\'' | '"' | '`') => {
            let length = letters[1..].iter().position(|&letter| letter == quote);
            let length = length.ok_or_else(|| format!("this {quote} is not closed"))?;
            let inside = String::from_iter(&letters[1..=length]);
            Ok((if quote == '`' { Token::Name(inside) } else { Token::Text(inside) }, length + 2))
        }
        '0'..='9' | '.' => {
            let is_in_number = |at: usize| {
                let is_exponent = "+-".contains(letters[at]) && "eE".contains(letters[at - 1]);
                is_in_word(&letters[at]) || letters[at] == '.' || is_exponent
            };
            let length = (1..letters.len()).find(|&at| !is_in_number(at)).unwrap_or(letters.len());
            let word = String::from_iter(&letters[..length]);
            let number = word.replace('_', "").parse().ok().filter(|number: &f64| number.is_finite());
            let fault = || format!("'{word}' is not a number; write a product with *, and such a name in backticks");
            Ok((Token::Number(number.ok_or_else(fault)?), length))
        }
        letter if is_in_word(&letter) => {
            let length = letters.iter().take_while(|letter| is_in_word(letter)).count();
            Ok((Token::Word(String::from_iter(&letters[..length])), length))
        }
        _ if starts_with("**") => Err("write a power with ^".into()),
        _ if starts_with("<>") => Err("write != for 'is not'".into()),
        letter => match SIGNS.into_iter().find(|sign| starts_with(sign)) {
            Some(sign) => Ok((Token::Sign(sign), sign.len())),
            None => Err(match letter {
                '=' => "write == to compare, and no = before a formula".into(),
                '&' | '|' | '!' => "write and, or and not as words".into(),
                ';' => "part the arguments with commas, and write decimals with a point".into(),
                '%' => "write a share as a fraction, such as 0.9".into(),
                _ => format!("{letter:?} has no meaning here; a name that has it goes in backticks"),
            }),
        },
    }
}
