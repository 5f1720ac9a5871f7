//! The arguments that say how a file of contracts is laid out.

use clap::Args;
use encoding_rs::Encoding;

use crate::config::did_you_mean;
use crate::options::sheet::reading::Reading;
use crate::options::sheet::term::Term;
use crate::report::words::{parse_number, quoted};

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(super) struct SheetArgs {
    /// Read a term from this column, as in quote=Last; or from none, as in expiry=
    #[arg(long, value_name = "TERM=HEADER", value_parser = parse_column, help_heading = "File")]
    column: Vec<(Term, String)>,
    /// Multiply a term's column, as in strike=0.001
    #[arg(long, value_name = "TERM=FACTOR", value_parser = parse_scale, help_heading = "File")]
    scale: Vec<(Term, f64)>,
    /// The file's code page, such as windows-1251 or shift_jis [default: UTF-8 or UTF-16, else windows-1252]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding, hide_short_help = true, help_heading = "File")]
    encoding: Option<&'static Encoding>,
}

impl SheetArgs {
    pub(super) fn apply(&self, reading: Reading) -> Reading {
        Reading {
            columns: self.column.clone(),
            scales: self.scale.clone(),
            encoding: self.encoding,
            ..reading
        }
    }
}

fn parse_column(text: &str) -> Result<(Term, String), String> {
    let (name, value) = text.split_once('=').ok_or("it needs a term, `=` and a value")?;
    let (name, names) = (name.trim().to_lowercase().replace('-', "_"), Term::ALL.map(Term::name));
    let term = Term::ALL.into_iter().find(|term| term.name() == name).ok_or_else(|| {
        let hint =
            did_you_mean(&name, names).unwrap_or_else(|| format!("; the terms are {}", names.join(", ")));
        format!("{} is not a term{hint}", quoted(&name))
    })?;
    Ok((term, value.trim().to_owned()))
}

/// The factor may be a quotient, as in `expiry=1/12`.
fn parse_scale(text: &str) -> Result<(Term, f64), String> {
    let (term, factor) = parse_column(text)?;
    let (above, below) = factor.split_once('/').unwrap_or((&factor, "1"));
    match parse_number(above.trim())? / parse_number(below.trim())? {
        _ if !term.is_numeric() => Err(format!("{} is not a number, so it has no scale", term.name())),
        factor if factor.is_normal() && factor > 0.0 => Ok((term, factor)),
        _ => Err("the factor must be positive and finite".to_owned()),
    }
}

fn parse_encoding(name: &str) -> Result<&'static Encoding, String> {
    let lower = name.to_ascii_lowercase();
    // Windows numbers of code pages that the web's list knows under other names.
    let label = match lower.as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        label => label,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| "not a known encoding; try utf-8, windows-1251, gbk or shift_jis".to_owned())
}
