//! The pages of the manual, which are built into the program, and the links between them.

use std::sync::LazyLock;

use super::markdown::{self, Section};

macro_rules! sources {
    ($($path:literal,)*) => {
        &[$(($path, include_str!(concat!("../../../", $path)))),*]
    };
}

/// Each page's path in the repository and its text, in the order of the page list.
const SOURCES: &[(&str, &str)] = sources![
    "README.md",
    "docs/tutorial.md",
    "docs/glossary.md",
    "docs/window.md",
    "docs/channels.md",
    "docs/workbench.md",
    "docs/scoring.md",
    "docs/reports.md",
    "docs/studies.md",
    "docs/background.md",
    "docs/learn.md",
    "docs/detectors.md",
    "docs/discharges.md",
    "docs/seizures.md",
    "docs/seizure-accuracy.md",
    "docs/formats.md",
    "docs/vendor-formats.md",
    "docs/exchange.md",
    "docs/cohorts.md",
    "docs/command-line.md",
    "docs/library.md",
    "docs/performance.md",
    "docs/architecture.md",
];

pub static PAGES: LazyLock<Vec<Page>> = LazyLock::new(|| {
    SOURCES.iter().map(|&(path, text)| Page { path, sections: markdown::parse(text) }).collect()
});

pub struct Page {
    path: &'static str,
    pub sections: Vec<Section>,
}

/// A section of a page, as indices into [`PAGES`] and into that page's sections.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Address {
    pub page: usize,
    pub section: usize,
}

/// Where a link leads.
#[derive(Debug, PartialEq)]
pub enum Target {
    Manual(Address),
    Web,
    /// A file of the repository that is not in the manual, or a heading that does not exist.
    Elsewhere,
}

impl Address {
    pub fn top_of(page: usize) -> Self {
        Self { page, section: 0 }
    }

    pub fn section(self) -> &'static Section {
        &PAGES[self.page].sections[self.section]
    }

    /// The title of the page and, for a later section, the title of that section too.
    pub fn title(self) -> String {
        let page = PAGES[self.page].title();
        if self.section == 0 { page.into() } else { format!("{page} › {}", self.section().title) }
    }
}

impl Page {
    pub fn title(&self) -> &str {
        let heading = self.sections.iter().find(|section| section.level > 0);
        heading.map_or(self.path, |section| &section.title)
    }

    /// Finds where a link on this page leads.
    pub fn resolve(&self, link: &str) -> Target {
        if link.contains(':') {
            return Target::Web;
        }
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let address = index_of(&self.path_of(file)).and_then(|page| {
            let is_wanted = |section: &Section| anchor.is_empty() || section.anchor == anchor;
            Some(Address { page, section: PAGES[page].sections.iter().position(is_wanted)? })
        });
        address.map_or(Target::Elsewhere, Target::Manual)
    }

    /// Turns a path that is relative to this page into a path from the top of the repository.
    fn path_of(&self, relative: &str) -> String {
        if relative.is_empty() {
            return self.path.into();
        }
        let mut parts: Vec<&str> = self.path.split('/').collect();
        parts.pop();
        for part in relative.split('/') {
            if part == ".." && !parts.is_empty() {
                parts.pop();
            } else if part != "." {
                parts.push(part);
            }
        }
        parts.join("/")
    }
}

/// Every section of a page.
pub fn addresses_in(page: usize) -> impl Iterator<Item = Address> {
    (0..PAGES[page].sections.len()).map(move |section| Address { page, section })
}

fn index_of(path: &str) -> Option<usize> {
    SOURCES.iter().position(|(own, _)| *own == path)
}

pub fn tutorial() -> Address {
    Address::top_of(index_of("docs/tutorial.md").expect("the tutorial is in SOURCES"))
}

pub fn glossary() -> usize {
    index_of("docs/glossary.md").expect("the glossary is in SOURCES")
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::app::action::{Menu, menus};
    use crate::app::timeline::optional_panes;

    fn repository() -> &'static Path {
        Path::new(env!("CARGO_MANIFEST_DIR"))
    }

    #[test]
    fn every_file_in_docs_is_a_page_with_a_title() {
        for entry in std::fs::read_dir(repository().join("docs")).unwrap() {
            let path = format!("docs/{}", entry.unwrap().file_name().to_string_lossy());
            let page = index_of(&path).unwrap_or_else(|| panic!("add {path} to SOURCES"));
            assert_eq!(PAGES[page].sections[0].level, 1, "{path} must start with a title");
        }
    }

    #[test]
    fn every_relative_link_leads_to_a_heading_or_a_file() {
        let (mut followed, mut broken) = (0, Vec::new());
        for page in PAGES.iter() {
            let spans = page.sections.iter().flat_map(Section::lines).flatten();
            for link in spans.filter_map(|span| span.link) {
                let path = page.path_of(link.split('#').next().unwrap());
                let is_other_file = index_of(&path).is_none() && repository().join(path).exists();
                match page.resolve(&link) {
                    Target::Manual(_) => followed += 1,
                    Target::Web => {}
                    Target::Elsewhere if is_other_file => {}
                    Target::Elsewhere => broken.push(format!("{}: {link}", page.path)),
                }
            }
        }
        assert!(broken.is_empty(), "these links lead nowhere: {broken:#?}");
        assert!(followed > PAGES.len(), "only {followed} links were found");
    }

    /// Whether the text begins with an item of this menu, or with a submenu and any item that it names.
    fn begins_with_an_item(text: &str, menu: &Menu) -> bool {
        menu.groups.iter().any(|group| {
            let is_a_row = |text: &str| {
                group.rows.iter().any(|(_, row)| text.starts_with(row.text.trim_end_matches('…')))
            };
            match group.title {
                Some(title) => text
                    .strip_prefix(title)
                    .is_some_and(|rest| rest.strip_prefix(" > ").is_none_or(is_a_row)),
                None => is_a_row(text),
            }
        })
    }

    #[test]
    fn every_menu_path_in_the_manual_and_the_lessons_leads_to_an_item() {
        let lines = PAGES.iter().flat_map(|page| &page.sections).flat_map(Section::lines);
        let mut texts: Vec<String> = lines.map(|line| markdown::text_of(&line)).collect();
        for entry in std::fs::read_dir(repository().join("assets/lessons")).unwrap() {
            texts.push(std::fs::read_to_string(entry.unwrap().path()).unwrap());
        }
        let (mut followed, mut broken) = (0, Vec::new());
        for menu in menus(&optional_panes()) {
            let start = format!("{} > ", menu.title);
            for path in texts.iter().flat_map(|text| text.split(&start).skip(1)) {
                followed += 1;
                if !begins_with_an_item(path, &menu) {
                    broken.push(format!("{start}{path:.40}"));
                }
            }
        }
        assert!(
            followed > 30 && broken.is_empty(),
            "of {followed} paths, these are wrong: {broken:#?}"
        );
    }

    #[test]
    fn a_link_is_read_from_the_folder_of_its_page() {
        let (readme, page) = (&PAGES[0], &PAGES[glossary()]);
        assert_eq!(readme.resolve("docs/tutorial.md"), Target::Manual(tutorial()));
        assert_eq!(page.resolve("./tutorial.md"), Target::Manual(tutorial()));
        assert_eq!(page.resolve("../README.md"), Target::Manual(Address::top_of(0)));
        assert_eq!(page.resolve("README.md"), Target::Elsewhere);
        assert_eq!(page.resolve("#no-such-heading"), Target::Elsewhere);
        assert_eq!(page.resolve("https://example.org/a.md"), Target::Web);
        let Target::Manual(address) = page.resolve("#precision") else { panic!("not found") };
        assert_eq!(address.title(), "Glossary › Precision");
    }
}
