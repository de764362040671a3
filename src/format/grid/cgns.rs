//! CGNS files, in their HDF5 and ADF forms: bases, families, units and what a zone says of its boundary.

mod adf;
mod hdf5;
mod patch;
mod stored;
mod structured;
#[cfg(test)]
pub(super) mod tests;
mod tree;
mod unstructured;

use std::collections::HashMap;
use std::path::Path;

use glam::DVec3;

use self::patch::Patch;
use self::tree::Node;
use super::contents::{Contents, Marker, Relation, check_blanking, wholes};
use crate::error::{Error, Result};
use crate::format::neutral_map;
use crate::format::units::{self, Unit};

/// A family's type of condition, and the groups that it belongs to.
type Families = HashMap<String, (String, Vec<String>)>;

/// `folder` holds the files that links lead to.
pub fn parse(bytes: &[u8], folder: &Path) -> Result<Contents> {
    let base = base(&Node::root(bytes, folder)?)?;
    let mut families = Families::new();
    for family in base.children("Family_t")? {
        let kind = family.text_of("FamilyBC_t")?.unwrap_or_default();
        families.insert(family.name().into(), (kind, family_names(&family, "FamilyName_t")?));
    }
    let unit = unit(&base, Unit::Absent)?;
    let zone =
        |zone: &Node| self::zone(zone, &families, unit).map_err(|it| it.about(format_args!("zone {:?}", zone.name())));
    let mut contents = Contents::merged(base.children("Zone_t")?.iter().map(zone).collect::<Result<_>>()?)?;
    let declared = &mut contents.declared;
    for axis in base.children("Axisymmetry_t")? {
        let is_along_x = |name| Result::Ok(axis.child(name)?.numbers()?.get(1) == Some(&0.0));
        declared.is_axisymmetric = is_along_x("AxisymmetryAxisVector")? && is_along_x("AxisymmetryReferencePoint")?;
        declared.unmet = declared.unmet.or((!declared.is_axisymmetric).then_some("an axis that does not lie on y = 0"));
    }
    declared.unmet = declared.unmet.or(unmet(&base)?);
    Ok(contents)
}

/// The one with cells of the most dimensions. Others may hold their surfaces.
fn base(root: &Node) -> Result<Node> {
    let mut bases = Vec::new();
    for base in root.children("CGNSBase_t")? {
        if !base.children("Zone_t")?.is_empty() {
            bases.push((wholes(&base.numbers()?)?.first().copied(), base));
        }
    }
    let most = bases.iter().map(|it| it.0).max();
    bases.retain(|it| Some(it.0) == most);
    match &bases[..] {
        [(_, base)] => Ok(base.clone()),
        [] => Err(Error::input("the file holds no CGNS zone. Export the mesh as CGNS.")),
        _ => {
            Err(Error::input(format!("the file holds {} meshes, each in a base of its own. Export one.", bases.len())))
        }
    }
}

fn zone(zone: &Node, families: &Families, inherited: Unit) -> Result<Contents> {
    for solution in zone.children("FlowSolution_t")? {
        solution.children("DataArray_t")?.iter().try_for_each(|it| check_blanking(it.name(), || it.numbers()))?;
    }
    let grid = zone.child("GridCoordinates")?;
    let arrays = Vec::from_iter(["CoordinateX", "CoordinateY", "CoordinateZ"].into_iter().map(|name| grid.find(name)));
    let arrays: Vec<Node> = arrays.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
    if arrays.len() < 2 {
        return Err(Error::input("it has no x and y. Export the mesh in Cartesian coordinates."));
    }
    let inherited = unit(&grid, unit(zone, inherited)?)?;
    let units = arrays.iter().map(|array| unit(array, inherited)).collect::<Result<Vec<_>>>()?;
    let axes = arrays.iter().map(Node::numbers).collect::<Result<Vec<_>>>()?;
    let mut patches = conditions(zone, families)?;
    let is_wedge = connections(zone, &mut patches)?
        || patches.iter().flat_map(|patch| &patch.markers).any(|it| it.kind == "BCAxisymmetricWedge");
    let mut contents = match zone.text_of("ZoneType_t")?.as_deref() {
        Some("Unstructured") => unstructured::read(zone, axes, &grid.rind()?, patches)?,
        _ => structured::read(zone, axes, &grid.rind()?, patches)?,
    };
    contents.declared.unit = if units.iter().all(|unit| *unit == units[0]) { units[0] } else { Unit::Unknown };
    contents.declared.is_axisymmetric |= is_wedge;
    contents.declared.unmet = unmet(zone)?;
    Ok(contents)
}

/// A node has the unit of length of the one above it, unless it gives its own or says that it has none.
fn unit(node: &Node, inherited: Unit) -> Result<Unit> {
    let names = node.text_of("DimensionalUnits_t")?.unwrap_or_default().to_lowercase();
    // The unit of mass comes first, and each takes 32 characters.
    let length = names.get(32..).and_then(|rest| rest.split([' ', '\0']).next()).filter(|name| !name.ends_with("null"));
    let unit = length.map_or(inherited, |name| units::named(name).unwrap_or(Unit::Unknown));
    let class = node.text_of("DataClass_t")?.unwrap_or_default();
    let conversion = node.children("DataConversion_t")?.first().map(Node::numbers).transpose()?;
    Ok(match (unit, conversion.as_deref()) {
        _ if class.contains("Unknown") || class.starts_with("Nondimensional") => Unit::Absent,
        (Unit::Metres(size), Some(&[scale, 0.0])) if scale > 0.0 => Unit::Metres(size * scale),
        (_, Some(_)) => Unit::Unknown,
        (unit, None) => unit,
    })
}

fn unmet(node: &Node) -> Result<Option<&'static str>> {
    for (label, vector, what) in
        [("RotatingCoordinates_t", "RotationRateVector", "a rotating frame"), ("Gravity_t", "GravityVector", "gravity")]
    {
        for child in node.children(label)? {
            if child.child(vector)?.numbers()?.iter().any(|part| *part != 0.0) {
                return Ok(Some(what));
            }
        }
    }
    Ok(None)
}

/// A name may be a path.
fn family_names(node: &Node, label: &str) -> Result<Vec<String>> {
    let name = |child: &Node| Ok(child.text()?.rsplit('/').next().unwrap_or_default().to_owned());
    let names: Vec<String> = node.children(label)?.iter().map(name).collect::<Result<_>>()?;
    Ok(names.into_iter().filter(|name| name != "Unspecified" && !name.is_empty()).collect())
}

/// A condition goes by the name of its family, if it has one, and by those of the groups that the family belongs to.
fn conditions(zone: &Node, families: &Families) -> Result<Vec<Patch>> {
    let Some(all) = zone.find("ZoneBC")? else { return Ok(Vec::new()) };
    let kind_of = |name: &String| families.get(name).map(|family| family.0.clone()).unwrap_or_default();
    let patch = |node: Node| {
        let name = family_names(&node, "FamilyName_t")?.pop().unwrap_or_else(|| node.name().into());
        let kind = Some(node.text()?).filter(|kind| kind != "FamilySpecified").unwrap_or_else(|| kind_of(&name));
        let groups = families.get(&name).map(|family| family.1.clone()).unwrap_or_default();
        let has_role = neutral_map::role_named(&kind).is_ok();
        let group = |name: String| {
            let kind = if has_role { kind.clone() } else { kind_of(&name) };
            Marker { kind, relation: Some(Relation::Group), ..Marker::named(name) }
        };
        let mut markers: Vec<Marker> = groups.into_iter().map(group).collect();
        markers.push(Marker { kind: kind.clone(), ..Marker::named(name) });
        markers.extend(family_names(&node, "AdditionalFamilyName_t")?.into_iter().map(group));
        Ok(Patch { markers, node, is_donor: false })
    };
    all.children("BC_t")?.into_iter().map(patch).collect()
}

/// Adds a patch for each periodic connection, and one without markers for each other. True if one turns about x, as
/// the sides of a wedge do.
fn connections(zone: &Node, patches: &mut Vec<Patch>) -> Result<bool> {
    let mut is_wedge = false;
    for all in zone.children("ZoneGridConnectivity_t")? {
        let overset = || Error::input("it is part of an overset grid. Export blocks that meet point to point.");
        if !all.children("OversetHoles_t")?.is_empty() {
            return Err(overset());
        }
        for node in [all.children("GridConnectivity1to1_t")?, all.children("GridConnectivity_t")?].concat() {
            if node.text_of("GridConnectivityType_t")?.as_deref() == Some("Overset") {
                return Err(overset());
            }
            let Some(periodic) =
                node.find("GridConnectivityProperty")?.map(|it| it.find("Periodic")).transpose()?.flatten()
            else {
                patches.push(Patch { markers: Vec::new(), node, is_donor: false });
                continue;
            };
            let vector =
                |name| Result::Ok(DVec3::from_slice(&[periodic.child(name)?.numbers()?, vec![0.0; 3]].concat()));
            let turn = vector("RotationAngle")?;
            let shift = if turn == DVec3::ZERO { vector("Translation")? } else { DVec3::NAN };
            is_wedge |= turn.x != 0.0 && turn.y == 0.0 && turn.z == 0.0 && zone.numbers()?.len() == 9;
            // Some programs state a pair from one side only.
            if node.text()?.rsplit('/').next() == Some(zone.name()) {
                patches.push(Patch { markers: vec![Marker::periodic(-shift)], node: node.clone(), is_donor: true });
            }
            patches.push(Patch { markers: vec![Marker::periodic(shift)], node, is_donor: false });
        }
    }
    Ok(is_wedge)
}
