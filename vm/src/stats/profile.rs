//! The time spent in each routine and tier.

use std::cmp::Reverse;
use std::fmt;
use std::time::Duration;

/// The rows that a profile displays.
const SHOWN: usize = 30;

/// The time that the workers have spent in each routine, apart from those that it called. It displays as a table.
#[derive(Clone, Debug)]
pub struct Profile {
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    name: String,
    interpreted: Duration,
    compiled: Duration,
}

impl Profile {
    /// Takes each routine's name, with its interpreted and its compiled time.
    pub(crate) fn new<'a>(times: impl IntoIterator<Item = (&'a str, [Duration; 2])>) -> Self {
        let row = |(name, [interpreted, compiled]): (&str, [Duration; 2])| Row {
            name: name.to_owned(),
            interpreted,
            compiled,
        };
        let mut rows: Vec<Row> = times.into_iter().map(row).collect();
        rows.sort_by_key(|row| Reverse(row.interpreted + row.compiled));
        Self { rows }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total: Duration = self.rows.iter().map(|row| row.interpreted + row.compiled).sum();
        write!(f, " share  compiled ms  interpreted ms  routine")?;
        for Row { name, interpreted, compiled } in self.rows.iter().take(SHOWN) {
            let share = 100.0 * (*interpreted + *compiled).div_duration_f64(total);
            write!(f, "\n{share:5.1}%  {:11}  {:14}  {name}", compiled.as_millis(), interpreted.as_millis())?;
        }
        match self.rows.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => write!(f, "\n... and {more} more"),
        }
    }
}
