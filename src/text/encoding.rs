//! Telling the encoding of text, and decoding it.
//!
//! A byte-order mark or valid UTF-8 settles the matter. Anything else is in the [`CodePage`] of the
//! computer that wrote it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252,
    WINDOWS_1253,
};

/// The code pages that Windows uses for other scripts.
const OTHER_SCRIPTS: [&Encoding; 6] = [SHIFT_JIS, GBK, BIG5, EUC_KR, WINDOWS_1251, WINDOWS_1253];
/// More text than this does not make the guess any better.
const EVIDENCE_BYTES: usize = 4096;
/// The letter mu in Shift-JIS, GBK, EUC-KR and Big5. It is often all that is not ASCII in a header.
const MU: [([u8; 2], &Encoding); 4] =
    [([0x83, 0xCA], SHIFT_JIS), ([0xA6, 0xCC], GBK), ([0xA5, 0xEC], EUC_KR), ([0xA3, 0x67], BIG5)];

/// What the text of one file seems to be in, where it is not UTF-8.
#[derive(Default)]
pub struct CodePage {
    /// `None` is Windows-1252, which also stands for Latin-1.
    other_script: Option<&'static Encoding>,
    /// The pieces of text that were not UTF-8, with a line end after each.
    evidence: Vec<u8>,
}

impl CodePage {
    pub fn of<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut code_page = Self::default();
        for piece in pieces {
            code_page.remember(piece);
        }
        code_page.other_script = other_script(&code_page.evidence);
        code_page
    }

    /// Takes one more piece of text into account.
    pub fn learn(&mut self, piece: &[u8]) {
        if self.remember(piece) {
            self.other_script = other_script(&self.evidence);
        }
    }

    fn remember(&mut self, piece: &[u8]) -> bool {
        let room = EVIDENCE_BYTES.saturating_sub(self.evidence.len());
        let Some(error) = str::from_utf8(piece).err().filter(|_| room > 0) else { return false };
        // In a long line, the words of interest are those around the first strange byte.
        let before = &piece[..error.valid_up_to()];
        let start = before.iter().rposition(|byte| b" \t,;".contains(byte)).map_or(0, |at| at + 1);
        self.evidence.extend(piece[start..].trim_ascii_end().iter().take(room).chain(b"\n"));
        true
    }

    pub fn decode(&self, piece: &[u8]) -> String {
        let mut text = String::new();
        self.push(&mut text, piece);
        text
    }

    /// Decodes a field of fixed width, which writers pad with spaces or zeros on either side.
    pub fn decode_field(&self, field: &[u8]) -> String {
        self.decode(field).replace(char::is_control, " ").trim().into()
    }

    pub(super) fn push(&self, text: &mut String, piece: &[u8]) {
        match (str::from_utf8(piece), self.other_script) {
            (Ok(valid), _) => text.push_str(valid),
            (Err(_), Some(encoding)) => {
                text.push_str(&encoding.decode_without_bom_handling(piece).0)
            }
            // An older program may have added western letters to a file in UTF-8.
            (Err(_), None) => {
                for chunk in piece.utf8_chunks() {
                    text.push_str(chunk.valid());
                    text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
                }
            }
        }
    }

    /// A guess from a few words can be wrong, so the user is told of it.
    pub fn warning(&self) -> Option<String> {
        let has_long_run = || {
            self.evidence
                .split(u8::is_ascii)
                .any(|run| run.len() > 3 && str::from_utf8(run).is_err())
        };
        let encoding = self.other_script.or_else(|| has_long_run().then_some(WINDOWS_1252))?;
        Some(format!(
            "Text that is not UTF-8 is read as {}; if it looks wrong, save it as UTF-8",
            encoding.name()
        ))
    }
}

/// The code page of another script, if the text seems to be in one.
fn other_script(evidence: &[u8]) -> Option<&'static Encoding> {
    let has_microvolts =
        |mu: &[u8; 2]| evidence.windows(3).any(|three| three[..2] == *mu && three[2] == b'V');
    if let Some(&(_, encoding)) = MU.iter().find(|(mu, _)| has_microvolts(mu)) {
        return Some(encoding);
    }
    if evidence.is_empty() {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(evidence, false);
    let guess = |domain: Option<&[u8]>| detector.guess(domain, Utf8Detection::Deny);
    if guess(None) == WINDOWS_1252 && evidence.split(u8::is_ascii).all(|run| run.len() <= 2) {
        return None;
    }
    // A few words of Chinese look like Japanese from Unix, or like Korean, which has spaces.
    let has_spaces = evidence
        .windows(3)
        .any(|three| three[1] == b' ' && !three[0].is_ascii() && !three[2].is_ascii());
    let is_chinese = guess(None) == EUC_JP || (guess(None) == EUC_KR && !has_spaces);
    // With few words the first guess may be far out. A country's domain tells the detector what to expect.
    let first = if is_chinese { GBK } else { guess(None) };
    let guesses = [first, WINDOWS_1251, guess(Some(b"jp")), guess(Some(b"cn"))];
    guesses.into_iter().find(|own| OTHER_SCRIPTS.contains(own) && has_whole_words(evidence, own))
}

/// Whether the text reads as words in an encoding. Western accents stand among ASCII letters, and
/// the letters of other scripts do not. The wrong alphabet gives capitals in the middle of words.
fn has_whole_words(evidence: &[u8], encoding: &'static Encoding) -> bool {
    const HALF_WIDTH_KANA: std::ops::RangeInclusive<char> = '\u{ff61}'..='\u{ff9f}';
    let is_foreign = |c: char| !c.is_ascii() && c.is_alphabetic() && !HALF_WIDTH_KANA.contains(&c);
    // The least letters in a word, and the most strange words for each good one.
    let (least, most_mixed) = if encoding.is_single_byte() { (3, 1) } else { (2, 4) };
    let is_word = |run: &str| {
        if !encoding.is_single_byte() {
            return run.chars().count() >= least;
        }
        // The rare letters of these alphabets are at bytes below 0xC0.
        let usual = encoding.encode(run).0.iter().filter(|&&byte| byte >= 0xC0).count();
        let has_usual_case = run.chars().skip(1).all(char::is_lowercase)
            || run.chars().all(char::is_uppercase)
            || run.chars().count() == 3;
        usual >= least && 3 * usual > 2 * run.chars().count() && has_usual_case
    };
    let text = encoding.decode_without_bom_handling(evidence).0;
    let words = text
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| word.contains(is_foreign) && word.chars().count() >= least);
    let (whole, mixed): (Vec<&str>, Vec<&str>) =
        words.partition(|word| word.split(|c| !is_foreign(c)).any(is_word));
    most_mixed * whole.len() > mixed.len()
}

/// What the first bytes of a file say: by a byte-order mark, or else UTF-16 by its zero bytes.
pub(super) fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first: usize| {
        bytes.iter().take(200).skip(first).step_by(2).filter(|&&byte| byte == 0).count()
    };
    let mostly = bytes.len().min(200) / 4;
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) => Some(encoding),
        None if zeros(1) > mostly => Some(UTF_16LE),
        None if zeros(0) > mostly => Some(UTF_16BE),
        None => None,
    }
}

pub(super) fn lines_of(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|byte| b"\r\n".contains(byte))
}

/// Decodes a whole file, or its start.
pub fn decode(bytes: &[u8]) -> String {
    decode_with_warning(bytes).0
}

/// As [`decode`], with a warning if the encoding had to be guessed.
pub fn decode_with_warning(bytes: &[u8]) -> (String, Option<String>) {
    if let Some(encoding) = marked_encoding(bytes) {
        return (encoding.decode(bytes).0.into(), None);
    }
    if let Ok(text) = str::from_utf8(bytes) {
        return (text.into(), None);
    }
    let (code_page, mut text) = (CodePage::of(lines_of(bytes)), String::new());
    for line in lines_of(bytes) {
        code_page.push(&mut text, line);
    }
    (text, code_page.warning())
}

/// Decodes a field of a binary header by itself.
pub fn decode_field(field: &[u8]) -> String {
    CodePage::of([field]).decode_field(field)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_comes_back_from_the_code_page_that_it_was_saved_in() {
        for (encoding, labels) in [
            (
                SHIFT_JIS,
                &[
                    "スパイク",
                    "てんかん発作",
                    "開眼\n閉眼\n発作",
                    "発作",
                    "棘波\n鋭波",
                    "μV",
                    "体動 アーチファクト",
                ][..],
            ),
            (GBK, &["癫痫发作", "棘波\n尖波", "睁眼\n闭眼", "发作", "μV"]),
            (
                WINDOWS_1251,
                &["спайк", "Приступ", "острая волна", "Лоб\nУхо", "мкВ", "судороги\nартефакт"],
            ),
            (EUC_KR, &["발작 시작\n발작 종료"]),
            (
                WINDOWS_1252,
                &[
                    "µV",
                    "°C µV",
                    "café",
                    "Größe",
                    "Männl. Übergröße",
                    "été à Noël",
                    "convulsão ações",
                    "Väärä hälytys",
                    "±5 µV²",
                    "«é»",
                ],
            ),
        ] {
            for label in labels {
                let text = format!("onset,label\n1,{label}\n");
                assert_eq!(decode(&encoding.encode(&text).0), text, "{}", encoding.name());
            }
        }
    }
}
