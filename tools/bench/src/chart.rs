//! The ratios to C as an SVG bar chart, beside those of GNU Sather with all checks.

pub struct Bars {
    pub name: String,
    pub svm: f64,
    pub gnu: Option<f64>,
}

const LEFT: f64 = 130.0;
const TOP: usize = 50;
const ROW_HEIGHT: usize = 32;
/// The width of a ratio of 1.
const UNIT: f64 = 110.0;
/// A longer bar is cut short, and only its label tells.
const LONGEST: f64 = 4.5;
const SVM_COLOUR: &str = "#1f6feb";
const GNU_COLOUR: &str = "#8c959f";

pub fn draw(rows: &[Bars]) -> String {
    let (width, height, c) = (LEFT + UNIT * (LONGEST + 0.6), TOP + ROW_HEIGHT * rows.len(), LEFT + UNIT);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
<text x="{LEFT}" y="18">Time over C's: <tspan fill="{SVM_COLOUR}">■</tspan> svm <tspan fill="{GNU_COLOUR}">■</tspan> GNU Sather 1.2, all checks</text>
<text x="{c}" y="{}" text-anchor="middle">C</text><path d="M{c} {}V{height}" stroke="black" stroke-dasharray="2"/>
"#,
        TOP - 10,
        TOP - 6
    );
    for (index, Bars { name, svm, gnu }) in rows.iter().enumerate() {
        let (top, name) = (TOP + ROW_HEIGHT * index, name.replace('&', "&amp;").replace('<', "&lt;"));
        svg += &format!("<text x=\"{}\" y=\"{}\" text-anchor=\"end\">{name}</text>\n", LEFT - 8.0, top + 16);
        svg += &bar(*svm, top, SVM_COLOUR);
        svg.extend(gnu.map(|gnu| bar(gnu, top + 13, GNU_COLOUR)));
    }
    svg + "</svg>\n"
}

fn bar(ratio: f64, top: usize, colour: &str) -> String {
    let (length, cut) = ((UNIT * ratio.min(LONGEST)).round(), if ratio > LONGEST { "→ " } else { "" });
    let label =
        format!("<text x=\"{}\" y=\"{}\" font-size=\"11\">{cut}{ratio:.2}</text>", LEFT + length + 4.0, top + 10);
    format!("<rect x=\"{LEFT}\" y=\"{top}\" width=\"{length}\" height=\"12\" fill=\"{colour}\"/>{label}\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_are_to_scale_until_they_are_cut() {
        let svg = draw(&[Bars { name: "a<b".into(), svm: 2.0, gnu: Some(13.0) }]);
        for part in ["a&lt;b", "width=\"220\"", ">2.00<", "width=\"495\"", "→ 13.00"] {
            assert!(svg.contains(part), "{part} is not in {svg}");
        }
    }
}
