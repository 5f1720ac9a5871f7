//! Files of contracts, for benchmarks.

use std::io::Read;

use crate::options::contract::Contract;
use crate::options::sheet::columns::Unknown;
use crate::options::sheet::reader::{Reading, Sheet};
use crate::options::sheet::terms::Notation;

/// Every contract of a CSV file, or the first fault.
pub fn read_contracts(input: impl Read + Send + 'static) -> Result<Vec<Contract>, String> {
    let reading =
        Reading { unknown: Unknown::Price, flags: Vec::new(), notation: Notation::default(), encoding: None };
    let mut sheet = Sheet::open(Box::new(input), reading).map_err(|error| error.to_string())?;
    let mut contracts = Vec::new();
    loop {
        let rows = sheet.rows(usize::MAX).map_err(|error| error.to_string())?;
        if rows.is_empty() {
            return Ok(contracts);
        }
        for row in rows {
            contracts.push(row.content?.contract);
        }
    }
}
