//! Parsers of numbers on the command line.

/// The engine holds fewer than 2^31 hyperedges.
const MAX_COUNT: f64 = 2e9;

const MAX_THREADS: usize = 4096;

/// A whole number from 1, which may be written as `4e6`.
pub(crate) fn count(text: &str) -> Result<usize, String> {
    match text.parse::<f64>() {
        Ok(count) if (1.0..=MAX_COUNT).contains(&count) && count.fract() == 0.0 => {
            Ok(count as usize)
        }
        _ => Err(format!("must be a whole number from 1 to {MAX_COUNT:e}")),
    }
}

pub(crate) fn thread_count(text: &str) -> Result<usize, String> {
    let threads = count(text).ok().filter(|&threads| threads <= MAX_THREADS);
    threads.ok_or_else(|| format!("must be a whole number from 1 to {MAX_THREADS}"))
}

pub(crate) fn positive(text: &str) -> Result<f64, String> {
    let real = text
        .parse()
        .ok()
        .filter(|real: &f64| *real > 0.0 && real.is_finite());
    real.ok_or_else(|| "must be a positive number".into())
}
