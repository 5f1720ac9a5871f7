//! Files of contracts, for benchmarks.

use std::io::Read;

use crate::options::contract::Contract;
use crate::options::sheet::input::Input;
use crate::options::sheet::reader::Sheet;
use crate::options::sheet::reading::Reading;

/// Any size will do, since all rows are kept.
const BATCH: usize = 4096;

/// Every contract of a CSV file, or the first fault.
pub fn read_contracts(input: impl Read + Send + 'static) -> Result<Vec<Contract>, String> {
    let mut sheet =
        Sheet::open(Input::stream(input), Reading::default()).map_err(|error| error.to_string())?;
    let mut contracts = Vec::new();
    loop {
        let batch = sheet.rows(BATCH).map_err(|error| error.to_string())?.into_contracts()?;
        if batch.is_empty() {
            return Ok(contracts);
        }
        contracts.extend(batch.into_iter().map(|quoted| quoted.contract));
    }
}
