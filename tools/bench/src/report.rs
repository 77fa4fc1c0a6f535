//! The table of results, and the arithmetic behind it.

use std::collections::HashMap;

/// What was measured of one benchmark.
pub struct Figures {
    pub seconds: f64,
    pub c_seconds: Option<f64>,
    pub peak_megabytes: f64,
}

impl Figures {
    pub fn ratio_to_c(&self) -> Option<f64> {
        Some(self.seconds / self.c_seconds?)
    }
}

/// The seconds that one benchmark takes on one worker, and on several.
pub struct Scaling {
    pub alone: f64,
    pub together: f64,
    /// With as many separate copies running at once, the time for one over their number.
    pub each_copy: f64,
}

impl Scaling {
    pub fn speed_up(&self) -> f64 {
        self.alone / self.together
    }
}

/// The figures of `peers.tsv`, by benchmark and column.
pub struct Peers(HashMap<(String, String), f64>);

impl Peers {
    pub fn parse(table: &str) -> Self {
        let mut rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
        let columns = rows.next().unwrap_or_default();
        let mut figures = HashMap::new();
        for row in rows {
            for (&column, cell) in columns.iter().zip(&row) {
                figures.extend(cell.parse().map(|figure| ((row[0].to_owned(), column.to_owned()), figure)));
            }
        }
        Self(figures)
    }

    pub fn figure(&self, name: &str, column: &str) -> Option<f64> {
        self.0.get(&(name.to_owned(), column.to_owned())).copied()
    }

    fn ratio(&self, ours: Option<f64>, name: &str, column: &str) -> Option<f64> {
        Some(ours? / self.figure(name, column)?)
    }
}

const COLUMNS: [&str; 7] = ["svm s", "C s", "x C", "x GNU fast", "x GNU checked", "RSS MB", "x GNU RSS"];
const SCALING_COLUMNS: [&str; 4] = ["one s", "all s", "speed-up", "of copies"];

fn line<const N: usize>(name: &str, columns: [&str; N], cells: [impl AsRef<str>; N]) -> String {
    let cells =
        cells.iter().zip(columns).map(|(cell, column)| format!("{:>1$}", cell.as_ref(), column.len().max(6) + 2));
    format!("{name:18}{}", cells.collect::<String>())
}

pub fn heading() -> String {
    line("benchmark", COLUMNS, COLUMNS)
}

pub fn row(name: &str, figures: &Figures, peers: &Peers) -> String {
    let (to_c, memory) = (figures.ratio_to_c(), Some(figures.peak_megabytes));
    let cells = [
        Some(figures.seconds),
        figures.c_seconds,
        to_c,
        peers.ratio(to_c, name, "gnu_fast_vs_c"),
        peers.ratio(to_c, name, "gnu_checked_vs_c"),
        memory,
        peers.ratio(memory, name, "gnu_rss_mb"),
    ];
    line(name, COLUMNS, cells.map(figure))
}

pub fn scaling_heading() -> String {
    line("benchmark", SCALING_COLUMNS, SCALING_COLUMNS)
}

pub fn scaling_row(name: &str, scaling: &Scaling) -> String {
    let cells = [scaling.alone, scaling.together, scaling.speed_up(), scaling.alone / scaling.each_copy];
    line(name, SCALING_COLUMNS, cells.map(Some).map(figure))
}

pub fn figure(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| format!("{value:.2}"))
}

/// Of at least one value.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

pub fn geometric_mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn averages() {
        assert_eq!(median(vec![9.0, 1.0, 2.0]), 2.0);
        assert_eq!(median(vec![9.0, 1.0, 2.0, 4.0]), 3.0);
        assert_eq!(figure(geometric_mean(&[2.0, 8.0])), "4.00");
        assert_eq!(geometric_mean(&[]), None);
    }

    #[test]
    fn a_speed_up_is_the_time_alone_over_the_time_together() {
        let row = scaling_row("plate", &Scaling { alone: 0.9, together: 0.5, each_copy: 0.45 });
        assert_eq!(row.split_whitespace().collect::<Vec<_>>(), ["plate", "0.90", "0.50", "1.80", "2.00"]);
    }

    #[test]
    fn a_row_divides_by_the_peers_that_are_known() {
        let peers = Peers::parse("name\tgnu_fast_vs_c\tgnu_rss_mb\nsieve\t1.5\t4\n");
        let row = row("sieve", &Figures { seconds: 1.5, c_seconds: Some(0.5), peak_megabytes: 10.0 }, &peers);
        let cells: Vec<_> = row.split_whitespace().collect();
        assert_eq!(cells, ["sieve", "1.50", "0.50", "3.00", "2.00", "-", "10.00", "2.50"]);
    }
}
