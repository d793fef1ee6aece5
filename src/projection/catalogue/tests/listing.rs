//! The table as a whole, and its copy in the manual.

use super::*;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/projection-catalogue.md");

#[test]
fn there_are_over_a_hundred_with_the_commonest_first() {
    assert!(CATALOGUE.len() > 100);
    assert!(CATALOGUE.is_sorted_by_key(|entry| entry.rarity));
    for (index, entry) in CATALOGUE.iter().enumerate() {
        let is_earlier = |id| CATALOGUE[..index].iter().any(|earlier| earlier.id == id);
        assert!(!is_earlier(entry.id), "{} is there twice", entry.id);
        assert!(entry.special_case_of.is_none_or(is_earlier));
    }
}

#[test]
fn the_manual_lists_the_catalogue() {
    let page = std::fs::read_to_string(PAGE).unwrap();
    let heading = "| `id` | Name | Family | Parallels | Since | Use | In PROJ |\n";
    let mut wanted =
        format!("{}{heading}{}|\n", page.split("| `id`").next().unwrap(), "| --- ".repeat(7));
    for entry in CATALOGUE {
        let Entry { id, name, parallels, .. } = entry;
        let family = format!("{:?}", entry.family).to_lowercase();
        let since = match entry.year {
            Some(year) if year < 0 => format!("{} BC", -year),
            year => year.map(|year| year.to_string()).unwrap_or_default(),
        };
        let used = ["staple", "common", "occasional", "rare"][usize::from(entry.rarity)];
        let proj = if entry.in_proj(&settings()[0]).is_some() { "yes" } else { "no" };
        wanted +=
            &format!("| `{id}` | {name} | {family} | {parallels} | {since} | {used} | {proj} |\n");
    }
    if page != wanted {
        std::fs::write(PAGE, wanted).unwrap();
        panic!("{PAGE} was stale and has been rewritten. Commit it.");
    }
}
