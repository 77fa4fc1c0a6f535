//! Amounts of memory, as people write them.

/// The bytes in `text`: a number with an optional unit, as in `65536`, `256M` or `2GiB`.
pub(crate) fn parse(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a whole number and then K, M or G, as in 256M";
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let scale = match unit.to_ascii_uppercase().as_str() {
        _ if number.is_empty() => return Err(EXPECTED),
        "" | "B" => 1,
        "K" | "KB" | "KIB" => 1 << 10,
        "M" | "MB" | "MIB" => 1 << 20,
        "G" | "GB" | "GIB" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    match number.parse().ok().and_then(|number: usize| number.checked_mul(scale)) {
        Some(0) => Err("the size must be more than zero"),
        Some(bytes) => Ok(bytes),
        None => Err("the size is too large"),
    }
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn units_are_powers_of_two_in_either_case() {
        assert_eq!(["7", "2k", "256M", "3GiB"].map(parse), [Ok(7), Ok(2048), Ok(256 << 20), Ok(3 << 30)]);
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "M", "0", "-1M", "1.5G", "12X", "1 M", "99999999999999999999", "99999999999G", "1é"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
