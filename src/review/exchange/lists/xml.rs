//! What the two readers of XML share.

use std::path::Path;

use roxmltree::{Document, Node, ParsingOptions};

use crate::error::{Error, Result};

/// The parser calls itself for each element inside another, so very deep nesting would crash it.
const DEPTH_LIMIT: usize = 64;
const NODE_LIMIT: u32 = 4_000_000;

pub fn parse<'a>(path: &Path, text: &'a str) -> Result<Document<'a>> {
    if is_too_deep(text) {
        return Err(Error::file(
            path,
            format!("is XML that is nested more than {DEPTH_LIMIT} deep"),
        ));
    }
    let options = ParsingOptions { nodes_limit: NODE_LIMIT, ..ParsingOptions::default() };
    let text = text.trim_matches(|c: char| c.is_whitespace() || c.is_control());
    Document::parse_with_options(text, options)
        .map_err(|error| Error::file(path, format!("is damaged XML: {error}")))
}

fn is_too_deep(mut text: &str) -> bool {
    let mut depth = 0usize;
    while let Some((_, tag)) = text.split_once('<') {
        let passed_over = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        if let Some((start, end)) =
            passed_over.into_iter().find(|(start, _)| tag.starts_with(start))
        {
            text = tag[start.len()..].split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let end = tag.find(|c: char| {
            match quote {
                Some(open) if c == open => quote = None,
                None if c == '"' || c == '\'' => quote = Some(c),
                _ => {}
            }
            quote.is_none() && c == '>'
        });
        let (tag, rest) = tag.split_at(end.unwrap_or(tag.len()));
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with('/') {
            depth += 1;
        }
        if depth > DEPTH_LIMIT {
            return true;
        }
        text = rest;
    }
    false
}

pub fn elements<'a>(
    inside: Node<'a, 'a>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'a>> {
    inside.descendants().filter(move |node| node.has_tag_name(name))
}

/// The text of the first such element. It is empty if there is none.
pub fn text_of<'a>(inside: Node<'a, 'a>, name: &'static str) -> &'a str {
    elements(inside, name).next().and_then(|node| node.text()).unwrap_or("").trim()
}

/// Counts lines through a document, for elements that are given in their order.
pub struct LineCounter<'a> {
    text: &'a str,
    counted_bytes: usize,
    line: u64,
}

impl<'a> LineCounter<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self { text: document.input_text(), counted_bytes: 0, line: 1 }
    }

    pub fn line_of(&mut self, node: Node) -> u64 {
        let end = node.range().start.max(self.counted_bytes);
        self.line += self.text[self.counted_bytes..end].matches('\n').count() as u64;
        self.counted_bytes = end;
        self.line
    }
}
