//! Cuts the text of an expression into numbers, names and signs.

use super::Fault;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number(f64),
    Name,
    Sign,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// Where it starts in the text, in bytes.
    pub start: usize,
}

/// Longer signs come first, so that `<=` is not read as `<`.
const SIGNS: [&str; 18] = [
    "<=", ">=", "==", "!=", "&&", "||", "**", "<", ">", "+", "-", "*", "/", "^", "(", ")", ",", "!",
];

/// The tokens of `text`, the last of which is [`Kind::End`].
pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, Fault> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    loop {
        let start = text.len() - rest.len();
        let (kind, length) = first_token(rest).map_err(|cause| Fault { start, cause })?;
        tokens.push(Token { kind, text: &rest[..length], start });
        if kind == Kind::End {
            return Ok(tokens);
        }
        rest = rest[length..].trim_start();
    }
}

pub fn is_name(text: &str) -> bool {
    first_token(text) == Ok((Kind::Name, text.len()))
}

fn first_token(text: &str) -> Result<(Kind, usize), String> {
    let Some(first) = text.chars().next() else { return Ok((Kind::End, 0)) };
    if first.is_ascii_digit() || first == '.' {
        let digits = &text[..number_length(text)];
        return match digits.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok((Kind::Number(value), digits.len())),
            Ok(_) => Err(format!("`{digits}` is too large a number")),
            Err(_) => Err(format!("`{digits}` is not a number")),
        };
    }
    if first.is_alphabetic() || first == '_' {
        let in_name = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_';
        return Ok((Kind::Name, text.find(|c| !in_name(c)).unwrap_or(text.len())));
    }
    let sign = SIGNS.iter().find(|sign| text.starts_with(**sign));
    sign.map(|sign| (Kind::Sign, sign.len())).ok_or_else(|| {
        let meant = match first {
            '=' => "; write `==` to compare",
            '&' => "; write `&&`",
            '|' => "; write `||`, or `abs(...)`",
            '−' | '–' | '—' => "; write a plain `-`",
            '×' | '·' => "; write `*`",
            '²' => "; write `^2`",
            '%' => "; write `mod(a, b)`",
            '?' | ':' => "; write `if(condition, a, b)`",
            '[' | ']' | '{' | '}' => "; use round brackets",
            _ => "",
        };
        format!("unexpected `{}`{meant}", first.escape_debug())
    })
}

fn number_length(text: &str) -> usize {
    let span = |text: &str, point: bool| {
        text.bytes().take_while(|&b| b.is_ascii_digit() || point && b == b'.').count()
    };
    let mantissa = span(text, true);
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    match span(unsigned, false) {
        0 => mantissa,
        digits => text.len() - unsigned.len() + digits,
    }
}
