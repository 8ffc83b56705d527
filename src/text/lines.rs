//! The lines of a text file of any size, one at a time.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::encoding::{CodePage, lines_of, marked_encoding};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;

/// Room for a channel of a million samples on one line.
const LINE_LIMIT: usize = 16 << 20;

pub struct Lines<'a> {
    path: &'a Path,
    progress: &'a Progress,
    reader: BufReader<Box<dyn Read + 'a>>,
    bytes: Vec<u8>,
    line: String,
    code_page: CodePage,
    number: u64,
    after_return: bool,
}

impl<'a> Lines<'a> {
    pub fn open(path: &'a Path, progress: &'a Progress) -> Result<Self> {
        let file = files::counted(path, progress)?;
        let head = files::head(path, 1 << 16)?;
        let mut builder = DecodeReaderBytesBuilder::new();
        builder.encoding(marked_encoding(&head));
        let decoded = builder.strip_bom(true).build(file);
        let reader = BufReader::with_capacity(1 << 16, Box::new(decoded) as Box<dyn Read>);
        let (bytes, line) = Default::default();
        // The top of the file gives the first guess, and later lines improve it.
        let code_page = match marked_encoding(&head) {
            Some(_) => CodePage::default(),
            None => CodePage::of(lines_of(&head)),
        };
        Ok(Self { path, progress, reader, bytes, line, code_page, number: 0, after_return: false })
    }

    /// The next line and its number, from 1.
    pub fn next(&mut self) -> Result<Option<(u64, &str)>> {
        self.bytes.clear();
        self.number += 1;
        loop {
            let buffer = self.reader.fill_buf().map_err(|e| files::unreadable(self.path, &e))?;
            if buffer.is_empty() && self.bytes.is_empty() {
                return Ok(None);
            }
            if std::mem::take(&mut self.after_return) && buffer.first() == Some(&b'\n') {
                self.reader.consume(1);
                continue;
            }
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let taken = end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..taken]);
            self.after_return = buffer.get(taken) == Some(&b'\r');
            self.reader.consume(taken + usize::from(end.is_some()));
            if self.bytes.len() > LINE_LIMIT {
                let (number, limit) = (self.number, LINE_LIMIT >> 20);
                let problem = format!("line {number} is longer than the limit of {limit} MB");
                return Err(Error::file(self.path, problem));
            }
            if end.is_some() || taken == 0 {
                break;
            }
        }
        self.progress.advance(0)?;
        self.line.clear();
        if let Ok(line) = str::from_utf8(&self.bytes) {
            self.line.push_str(line);
        } else {
            self.code_page.learn(&self.bytes);
            self.code_page.push(&mut self.line, &self.bytes);
        }
        Ok(Some((self.number, self.line.trim_matches(['\u{1a}', '\0', '\u{feff}']))))
    }
}
