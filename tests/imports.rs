//! The import rules: a module imports only from lower layers, and no files import each other in a circle.
//!
//! A file imports another if it names an item that the other defines, in a `use` or in any path, through any number
//! of re-exports. `mod` and `pub use` lines are not imports themselves. Code under `#[cfg(test)]` is exempt.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Item, UseTree, Visibility};

/// Lowest first. Modules of one layer do not import each other.
const LAYERS: &[&[&str]] = &[
    &["error", "gas"],
    &["folder", "mesh", "exact"],
    &["meshgen"],
    &["problem"],
    &["physics"],
    &["scheme"],
    &["backend"],
    &["solve"],
    &["post", "duct"],
    &["format"],
    &["plot"],
    &["case"],
    &["report"],
    &["workflow"],
    &["verify"],
    &["api", "benchmarks"],
    &["cli"],
];

/// A path, such as `["mesh", "span"]`.
type Segments = Vec<String>;
/// The text of the file that holds a module.
type Sources<'a> = &'a dyn Fn(&[String]) -> String;
/// For a file and one that it imports, the names that it takes.
type Imports = BTreeMap<(Segments, Segments), BTreeSet<String>>;

#[derive(Default)]
struct Module {
    /// The module whose file this one is written in.
    file: Segments,
    defined: BTreeSet<String>,
    aliases: BTreeMap<String, Segments>,
    globs: Vec<Segments>,
    /// The paths that its code names.
    named: Vec<Segments>,
    children: Vec<syn::ItemMod>,
}

impl Module {
    fn add_use(&mut self, mut path: Segments, tree: &UseTree, is_import: bool) {
        let (name, alias) = match tree {
            UseTree::Path(inner) => return self.add_use(child(&path, &inner.ident), &inner.tree, is_import),
            UseTree::Group(group) => {
                return group.items.iter().for_each(|it| self.add_use(path.clone(), it, is_import));
            }
            UseTree::Glob(_) => return self.globs.push(path),
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
        };
        path.extend((name != "self").then(|| name.to_string()));
        self.named.extend(is_import.then(|| path.clone()));
        self.aliases.insert(alias.unwrap_or(path[path.len() - 1].clone()), path);
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        let (attributes, name) = match item {
            Item::Const(it) => (&it.attrs, Some(&it.ident)),
            Item::Enum(it) => (&it.attrs, Some(&it.ident)),
            Item::Fn(it) => (&it.attrs, Some(&it.sig.ident)),
            Item::Macro(it) => (&it.attrs, it.ident.as_ref()),
            Item::Static(it) => (&it.attrs, Some(&it.ident)),
            Item::Struct(it) => (&it.attrs, Some(&it.ident)),
            Item::Trait(it) => (&it.attrs, Some(&it.ident)),
            Item::Type(it) => (&it.attrs, Some(&it.ident)),
            Item::Impl(it) => (&it.attrs, None),
            Item::Mod(it) => (&it.attrs, None),
            Item::Use(it) => (&it.attrs, None),
            _ => return visit::visit_item(self, item),
        };
        if is_test_only(attributes) {
            return;
        }
        self.defined.extend(name.map(ToString::to_string));
        match item {
            Item::Mod(it) => self.children.push(it.clone()),
            Item::Use(it) => self.add_use(Vec::new(), &it.tree, matches!(it.vis, Visibility::Inherited)),
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_impl_item_fn(&mut self, method: &syn::ImplItemFn) {
        if !is_test_only(&method.attrs) {
            visit::visit_impl_item_fn(self, method);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.named.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    /// A macro's body has no grammar, so it is searched for whatever looks like a path.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let text = call.tokens.to_string().replace(" :: ", "::");
        let paths = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':').filter(|it| it.contains("::"));
        self.named.extend(paths.map(|path| path.split("::").map(String::from).collect()));
        visit::visit_macro(self, call);
    }
}

fn is_test_only(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|it| it.path().is_ident("cfg") && it.parse_args::<syn::Ident>().is_ok_and(|it| it == "test"))
}

fn child(parent: &[String], name: &impl ToString) -> Segments {
    [parent, &[name.to_string()]].concat()
}

#[derive(Default)]
struct Crate(BTreeMap<Segments, Module>);

impl Crate {
    fn load(&mut self, path: Segments, file: Segments, inline: Option<Vec<Item>>, sources: Sources) {
        let items = inline.unwrap_or_else(|| syn::parse_file(&sources(&path)).unwrap().items);
        let mut module = Module { file, ..Module::default() };
        items.iter().for_each(|item| module.visit_item(item));
        for declared in std::mem::take(&mut module.children) {
            let (path, inline) = (child(&path, &declared.ident), declared.content.map(|(_, items)| items));
            let file = if inline.is_some() { &module.file } else { &path }.clone();
            self.load(path, file, inline, sources);
        }
        self.0.insert(path, module);
    }

    /// The module that defines the item at `path`. `None` for a module, a local name or an item of another crate.
    /// `is_reached` says that the path began in another module, so that the item must exist if nothing else has it.
    fn definer(&self, scope: &[String], path: &[String], is_reached: bool, depth: usize) -> Option<Segments> {
        let ((name, rest), module) = (path.split_first()?, &self.0[scope]);
        let (inner, depth) = (child(scope, name), depth.checked_sub(1)?);
        let is_module = self.0.contains_key(&inner);
        let through = |prefix: &[String], rest: &[String]| self.definer(scope, &[prefix, rest].concat(), false, depth);
        match name.as_str() {
            "crate" => self.definer(&[], rest, true, depth),
            "self" => self.definer(scope, rest, false, depth),
            "super" => self.definer(scope.split_last()?.1, rest, true, depth),
            _ if is_module && !rest.is_empty() => self.definer(&inner, rest, true, depth),
            _ if module.aliases.contains_key(name) => through(&module.aliases[name], rest),
            _ if module.defined.contains(name) => Some(scope.into()),
            _ => {
                let globbed = module.globs.iter().filter(|glob| glob[0] != *name).find_map(|glob| {
                    through(glob, path).filter(|definer| is_reached || self.0[definer].defined.contains(name))
                });
                // What is left was made by a macro or a derive.
                globbed.or_else(|| (is_reached && !is_module).then(|| scope.into()))
            }
        }
    }
}

fn imports(sources: Sources) -> Imports {
    /// Ends the search through glob imports that lead back to their own module.
    const LONGEST_CHAIN: usize = 24;
    let (mut tree, mut imports) = (Crate::default(), Imports::new());
    tree.load(Vec::new(), Vec::new(), None, sources);
    for (scope, module) in &tree.0 {
        for path in &module.named {
            let definer = tree.definer(scope, path, false, LONGEST_CHAIN).map(|definer| &tree.0[&definer].file);
            if let Some(file) = definer.filter(|file| **file != module.file) {
                imports.entry((module.file.clone(), file.clone())).or_default().extend(path.last().cloned());
            }
        }
    }
    imports
}

fn describe(((from, to), names): (&(Segments, Segments), &BTreeSet<String>)) -> String {
    format!("{} takes {} from {}", from.join("/"), Vec::from_iter(names.iter().cloned()).join(", "), to.join("/"))
}

fn against_layers(imports: &Imports, layers: &[&[&str]]) -> Vec<String> {
    let layer = |file: &Segments| {
        let found = layers.iter().position(|layer| layer.contains(&file[0].as_str()));
        found.unwrap_or_else(|| panic!("give `{}` a place in LAYERS", file[0]))
    };
    let is_wrong = |(from, to): &(Segments, Segments)| {
        !from.is_empty() && (to.is_empty() || from[0] != to[0] && layer(to) >= layer(from))
    };
    imports.iter().filter(|(files, _)| is_wrong(files)).map(describe).collect()
}

fn in_circles(imports: &Imports) -> Vec<String> {
    let leads_back = |(from, to): &(Segments, Segments)| {
        let (mut seen, mut open) = (BTreeSet::new(), vec![to]);
        while let Some(file) = open.pop() {
            let next = imports.keys().filter(|(importer, _)| importer == file).map(|(_, imported)| imported);
            open.extend(next.filter(|&imported| seen.insert(imported)));
        }
        seen.contains(from)
    };
    imports.iter().filter(|(files, _)| leads_back(files)).map(describe).collect()
}

fn library(module: &[String]) -> String {
    let stem = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module.join("/"));
    let files = [stem.with_extension("rs"), stem.join("mod.rs"), stem.join("lib.rs")];
    files.iter().find_map(|file| std::fs::read_to_string(file).ok()).expect("every module has a file")
}

#[test]
fn a_module_imports_only_from_lower_layers() {
    let faults = against_layers(&imports(&library), LAYERS);
    assert!(faults.is_empty(), "imports against the layers:\n{}", faults.join("\n"));
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let faults = in_circles(&imports(&library));
    assert!(faults.is_empty(), "imports that lie on a circle:\n{}", faults.join("\n"));
}

/// The faults of a small crate, with the given text for `low/a.rs` and an addition to `low/mod.rs`.
fn faults_with(a: &str, low: &str) -> Vec<String> {
    let imports = imports(&|module| match module.join("/").as_str() {
        "" => "mod low; mod high;".into(),
        "high" => "pub struct High;".into(),
        "low" => format!("mod a; mod b; pub use a::A; pub use b::*; pub struct Low; {low}"),
        "low/a" => format!("pub struct A; {a}"),
        _ => "use super::A; pub struct B(A);".into(),
    });
    [against_layers(&imports, &[&["low"], &["high"]]), in_circles(&imports)].concat()
}

#[test]
fn each_way_of_breaking_the_rules_is_found() {
    for upward in ["use crate::high::High;", "fn f(_: super::super::high::High) {}", "m!(crate::high::High);"] {
        assert_eq!(faults_with(upward, ""), ["low/a takes High from high"]);
    }
    for sibling in ["use super::b::B;", "use crate::low::B;", "use super::b as c; fn f(_: c::B) {}"] {
        assert_eq!(faults_with(sibling, ""), ["low/a takes B from low/b", "low/b takes A from low/a"]);
    }
    assert_eq!(faults_with("use super::Low;", "fn f(_: A) {}"), ["low takes A from low/a", "low/a takes Low from low"]);
}

#[test]
fn re_exports_and_tests_are_not_imports() {
    assert_eq!(faults_with("use super::Low; #[cfg(test)] mod tests { use crate::high::High; }", ""), [""; 0]);
}
