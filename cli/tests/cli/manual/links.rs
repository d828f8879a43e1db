//! Every link leads to a file and a heading that exist, and every page can be reached.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::{pages, prose, read, root};

/// The anchor of each heading, as GitHub makes it.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
    };
    prose(&read(page)).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

/// The file that a link on `page` leads to, unless the link is broken.
fn follow(page: &Path, link: &str) -> Option<PathBuf> {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let file = if file.is_empty() { page.to_owned() } else { page.parent()?.join(file) };
    let file = file.canonicalize().ok()?;
    (anchor.is_empty() || anchors(&file).iter().any(|known| known == anchor)).then_some(file)
}

#[test]
fn every_link_leads_somewhere_and_every_page_is_reached_from_the_readme() {
    // Only the datasheets of released bundles lead to the second.
    let mut waiting = vec![root().join("README.md"), root().join("docs/conformance.md")];
    let (mut reached, mut broken) = (HashSet::new(), Vec::new());
    while let Some(page) = waiting.pop() {
        if page.extension() != Some("md".as_ref()) || !reached.insert(page.canonicalize().unwrap())
        {
            continue;
        }
        let text = prose(&read(&page));
        let links = text.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("https://")) {
            match follow(&page, link) {
                Some(file) => waiting.push(file),
                None => broken.push(format!("{}: {link}", page.display())),
            }
        }
    }
    assert!(broken.is_empty(), "broken links: {broken:#?}");
    let mut lost = pages("docs");
    lost.retain(|page| !reached.contains(&page.canonicalize().unwrap()));
    assert!(lost.is_empty(), "no link leads to {lost:#?}");
}

#[test]
fn a_link_to_a_missing_file_or_heading_is_broken() {
    let links = ["#try-it", "docs/README.md#terms", "#try", "docs/README.md#term", "docs/none.md"];
    let found = links.map(|link| follow(&root().join("README.md"), link).is_some());
    assert_eq!(found, [true, true, false, false, false]);
}
