//! Keeping names as text when a spreadsheet opens a CSV file.

/// Puts an apostrophe before a name that a spreadsheet would take for a formula, a number, a date
/// or a truth value. One that begins with an apostrophe gets another, so that this can be undone.
pub fn as_text(name: &str) -> String {
    const WORDS: [&str; 15] = [
        "january",
        "february",
        "march",
        "april",
        "may",
        "june",
        "july",
        "august",
        "september",
        "october",
        "november",
        "december",
        "e",
        "am",
        "pm",
    ];
    let lower = name.trim().to_lowercase();
    let formula = name.starts_with(char::is_control)
        || lower.starts_with(['=', '+', '-', '@', '\'', '#', '＝', '＋', '－', '＠']);
    let of_a_value = |word: &str| {
        word.is_empty()
            || WORDS.iter().any(|known| known.starts_with(word) && word.len() >= known.len().min(3))
    };
    let value = lower.contains(char::is_numeric)
        && lower.split(|c: char| c.is_numeric() || " .,:/+-%()$€£".contains(c)).all(of_a_value);
    match formula || value || ["true", "false"].contains(&&*lower) {
        true => format!("'{name}"),
        false => name.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_in_a_spreadsheet() {
        let formulas = ["=1+1", "+a", "-a", "@SUM(A1)", " =a", "\t=a", "＝a", "'a", "#N/A"];
        let values = ["007", "1e5", "12-03", "3/4", "SEPT2", "1 Mar", "5%", "10:30 pm", "TRUE"];
        for name in formulas.into_iter().chain(values) {
            assert_eq!(as_text(name), format!("'{name}"));
        }
        for name in ["id-17", "101_1", "101_1.xyt", "may", "a=b", "Zoë 2", "m1"] {
            assert_eq!(as_text(name), name);
        }
    }
}
