//! Measures and sets text in the built-in font, so that a figure is the same on every computer.

use std::sync::LazyLock;

use ttf_parser::Face;

use super::colour;
use evstat_analysis::figure::Ink;
use evstat_catalog::markup::escape;

/// A viewer without the first font gets one that is about as wide, or narrower.
pub const FAMILIES: &str = "DejaVu Sans, Verdana, sans-serif";
pub const TITLE: f64 = 15.0;
pub const LABEL: f64 = 13.0;
pub const SMALL: f64 = 12.0;

pub fn font() -> &'static [u8] {
    dejavu::sans::regular()
}

/// The width of a line.
pub fn width(text: &str, size: f64) -> f64 {
    static FACE: LazyLock<Option<Face>> = LazyLock::new(|| Face::parse(font(), 0).ok());
    let ems = |letter| {
        let face = FACE.as_ref()?;
        let advance = face.glyph_hor_advance(face.glyph_index(letter)?)?;
        Some(f64::from(advance) / f64::from(face.units_per_em()))
    };
    let ems = text.chars().map(|letter| ems(letter).unwrap_or(1.0));
    size * ems.sum::<f64>()
}

/// A line of text.
pub struct Text {
    words: String,
    size: f64,
    ink: Ink,
}

impl Text {
    pub fn new(words: &str, size: f64) -> Self {
        Self {
            words: words.into(),
            size,
            ink: Ink::Plain,
        }
    }

    pub fn inked(self, ink: Ink) -> Self {
        Self { ink, ..self }
    }

    pub fn width(&self) -> f64 {
        width(&self.words, self.size)
    }

    /// Shrinks it to fit, and cuts it short if it would become illegible.
    pub fn within(mut self, room: f64) -> Self {
        self.size *= (room / self.width()).clamp(0.75, 1.0);
        if self.width() > room + 0.5 {
            let mut left = room - width("…", self.size);
            let fits = |letter: &char| {
                left -= width(letter.encode_utf8(&mut [0; 4]), self.size);
                left >= 0.0
            };
            self.words = self.words.chars().take_while(fits).chain(['…']).collect();
        }
        self
    }

    /// `anchor` is the start, middle or end, and `y` is halfway up a digit.
    pub fn at(&self, [x, y]: [f64; 2], anchor: &str) -> String {
        let baseline = y + 0.36 * self.size;
        self.element(&format!("x=\"{x:.2}\" y=\"{baseline:.2}\""), anchor)
    }

    /// Centred, and reading upwards.
    pub fn upright(&self, [x, y]: [f64; 2]) -> String {
        let baseline = x + 0.36 * self.size;
        let place = format!("transform=\"translate({baseline:.2} {y:.2}) rotate(-90)\"");
        self.element(&place, "middle")
    }

    fn element(&self, place: &str, anchor: &str) -> String {
        if self.words.is_empty() {
            return String::new();
        }
        format!(
            "<text {place} text-anchor=\"{anchor}\" font-size=\"{:.1}\" fill=\"{}\">{}</text>\n",
            self.size,
            colour(self.ink, false),
            escape(&self.words)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_font_has_the_signs_of_labels_and_units() {
        let face = Face::parse(font(), 0).unwrap();
        for sign in "−–×·°±≥≤κσμµχ⁰¹²³⁴⁵⁶⁷⁸⁹⁻₁₀…′é\u{2009}\u{fffd}".chars()
        {
            assert!(face.glyph_index(sign).is_some(), "{sign}");
        }
    }

    #[test]
    fn a_long_line_shrinks_and_is_then_cut() {
        let fitted = |letters| Text::new(&"m".repeat(letters), LABEL).within(100.0);
        assert_eq!(fitted(3).size, LABEL);
        assert_eq!(fitted(9).words.len(), 9);
        assert!(fitted(900).words.ends_with("mm…"));
        assert!(fitted(9).width() < 100.5 && fitted(900).width() < 100.5);
    }
}
