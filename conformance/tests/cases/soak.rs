//! Runs a parallel case again and again under different schedules. Its result must never change.

use crate::case::Case;
use crate::mode::Mode;

pub fn applies_to(case: &Case) -> bool {
    ["psather/", "sisal/"].iter().any(|suite| case.name.starts_with(suite)) && !case.is_rejected()
}

pub fn test(case: &Case) -> Result<(), String> {
    let rounds = std::env::var("SVM_SOAK_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(case.name.bytes().map(u64::from).sum());
    for workers in (0..rounds).flat_map(|_| ["--workers=1", "--workers=2", "--workers=8"]) {
        let tier = ["--tier=auto", "--tier=interp", "--tier=jit"][random.usize(..3)];
        let flags: Vec<_> = [workers, tier].into_iter().chain(random.bool().then_some("--gc-stress")).collect();
        Mode::running_with(&flags).test(case).map_err(|failure| format!("with {}: {failure}", flags.join(" ")))?;
    }
    Ok(())
}
