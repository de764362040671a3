//! Gmsh's MSH files, versions 2 and 4.1, as text or binary. Physical groups name the boundaries.

use std::collections::HashMap;

use glam::DVec3;

use super::contents::{Contents, Marker, is_same_shift};
use super::cursor::{Cursor, Scalar, cut_short};
use super::elements::{Elements, Shape, three_dimensional};
use crate::error::{Error, Result};

const INT: Scalar = Scalar::Signed(4);
const SIZE: Scalar = Scalar::Unsigned(8);
const REAL: Scalar = Scalar::Real(8);

struct Reader<'a> {
    file: Cursor<'a>,
    elements: Elements,
    /// So many nodes have the tags 1, 2, 3 and so on, as in most files all do.
    in_order: usize,
    /// The place of each later node, by its tag.
    nodes: HashMap<usize, usize>,
    /// The marker of each physical group, by its dimension and tag.
    markers: HashMap<[usize; 2], usize>,
    /// The markers of each curve and surface, by its dimension and tag.
    entities: HashMap<[usize; 2], Vec<usize>>,
}

pub fn parse(bytes: &[u8]) -> Result<Contents> {
    let (file, elements) = (Cursor::new(bytes), Elements::default());
    let mut reader = Reader {
        file,
        elements,
        in_order: 0,
        nodes: HashMap::new(),
        markers: HashMap::new(),
        entities: HashMap::new(),
    };
    let mut version = 0.0;
    loop {
        let section = reader.file.keyword();
        reader.file.line();
        match (section.as_str(), version < 3.0) {
            ("", _) => break,
            ("$meshformat", _) => version = reader.header()?,
            ("$physicalnames", _) => reader.physical_names()?,
            ("$entities", _) => reader.entities()?,
            ("$nodes", true) => reader.nodes_2(false)?,
            ("$parametricnodes", true) => reader.nodes_2(true)?,
            ("$nodes", false) => reader.nodes_4()?,
            ("$elements", true) => reader.elements_2()?,
            ("$elements", false) => reader.elements_4()?,
            ("$periodic", is_old) => reader.periodic(is_old)?,
            ("$partitionedentities", _) => return Err(Error::input("the mesh is partitioned. Save it whole.")),
            _ => {
                let rest = reader.file.rest();
                let mark = section.replacen('$', "$end", 1).into_bytes();
                let end = rest
                    .windows(mark.len())
                    .position(|it| it.eq_ignore_ascii_case(&mark))
                    .filter(|_| section.starts_with('$'));
                reader.file.skip(end.ok_or_else(|| reader.file.error("a whole section is expected"))?);
            }
        }
        match reader.file.keyword().as_str() {
            "" => return Err(cut_short()),
            end if end.starts_with("$end") => {}
            _ => return Err(reader.file.error("the section holds more than its counts claim")),
        }
    }
    if version < 3.0 && reader.markers.keys().filter(|[dimension, _]| *dimension > 1).count() > 1 {
        reader.elements.drop_repeated_cells();
    }
    reader.elements.into_contents(&format!("Gmsh {version}"))
}

impl Reader<'_> {
    fn header(&mut self) -> Result<f64> {
        let (version, is_binary, size) = (self.file.number(REAL)?, self.file.count()? == 1, self.file.count()?);
        if !((2.0..3.0).contains(&version) || version == 4.1) || is_binary && size != 8 {
            return Err(Error::input(format!("this form of Gmsh {version} is not read. Save it with -format msh41.")));
        }
        self.file.line();
        if is_binary {
            // The number 1, to show the order of bytes.
            self.file.binary = Some(self.file.rest().first() == Some(&0));
            self.file.skip(4);
        }
        Ok(version)
    }

    fn physical_names(&mut self) -> Result<()> {
        for _ in 0..self.file.count()? {
            let (dimension, tag) = (self.file.count()?, self.file.count()?);
            let name = String::from_utf8_lossy(self.file.line()).trim().trim_matches('"').to_owned();
            let marker = self.marker([dimension, tag]);
            self.elements.markers[marker].name = name;
        }
        Ok(())
    }

    /// A physical group without a name goes by its number.
    fn marker(&mut self, group: [usize; 2]) -> usize {
        *self.markers.entry(group).or_insert_with(|| {
            self.elements.markers.push(Marker::named(group[1].to_string()));
            self.elements.markers.len() - 1
        })
    }

    fn entities(&mut self) -> Result<()> {
        for (dimension, count) in self.file.numbers(4, SIZE)?.into_iter().enumerate() {
            for _ in 0..count as usize {
                let tag = self.file.index(INT)?;
                self.file.numbers(if dimension == 0 { 3 } else { 6 }, REAL)?;
                let physical = self.list()?;
                if dimension > 0 {
                    self.list()?;
                }
                let markers = physical.iter().map(|group| self.marker([dimension, group.abs() as usize])).collect();
                self.entities.insert([dimension, tag], markers);
            }
        }
        Ok(())
    }

    fn list(&mut self) -> Result<Vec<f64>> {
        let count = self.file.index(SIZE)?;
        self.file.numbers(count, INT)
    }

    fn node(&mut self, tag: usize) -> Result<()> {
        let point = DVec3::new(self.file.number(REAL)?, self.file.number(REAL)?, self.file.number(REAL)?);
        let place = self.elements.points.len();
        if place == self.in_order && tag == place + 1 {
            self.in_order += 1;
        } else {
            self.nodes.insert(tag, place);
        }
        self.elements.points.push(point);
        Ok(())
    }

    fn nodes_2(&mut self, is_parametric: bool) -> Result<()> {
        let count = self.file.count()?;
        self.file.line();
        for _ in 0..count {
            self.file.index(INT).and_then(|tag| self.node(tag))?;
            if is_parametric {
                let (dimension, _) = (self.file.index(INT)?, self.file.index(INT)?);
                self.file.numbers(dimension % 3, REAL)?;
            }
        }
        Ok(())
    }

    fn nodes_4(&mut self) -> Result<()> {
        for _ in 0..self.file.numbers(4, SIZE)?[0] as usize {
            let (dimension, _, is_parametric) = (self.file.index(INT)?, self.file.index(INT)?, self.file.index(INT)?);
            let count = self.file.index(SIZE)?;
            for tag in self.file.numbers(count, SIZE)? {
                self.node(tag as usize)?;
                self.file.numbers(if is_parametric == 1 { dimension } else { 0 }, REAL)?;
            }
        }
        Ok(())
    }

    fn elements_2(&mut self) -> Result<()> {
        let mut left = self.file.count()?;
        self.file.line();
        while left > 0 {
            // Binary files give the type and the count of tags once for a run of elements.
            let is_binary = self.file.binary.is_some();
            let [first, second, tags] = [self.file.index(INT)?, self.file.index(INT)?, self.file.index(INT)?];
            let (code, run) = if is_binary { (first, second.clamp(1, left)) } else { (second, 1) };
            for _ in 0..run {
                self.file.numbers(is_binary.into(), INT)?;
                let physical = self.file.numbers(tags, INT)?.first().map(|tag| tag.abs() as usize);
                let dimension = kind(code)?.2;
                let marker = physical.filter(|&tag| tag > 0).map(|tag| self.marker([dimension, tag]));
                self.element(code, marker.as_slice(), INT)?;
            }
            left -= run;
        }
        Ok(())
    }

    fn elements_4(&mut self) -> Result<()> {
        for _ in 0..self.file.numbers(4, SIZE)?[0] as usize {
            let (dimension, entity, code) = (self.file.index(INT)?, self.file.index(INT)?, self.file.index(INT)?);
            let markers = self.entities.get(&[dimension, entity]).cloned().unwrap_or_default();
            for _ in 0..self.file.index(SIZE)? {
                self.file.index(SIZE)?;
                self.element(code, &markers, SIZE)?;
            }
        }
        Ok(())
    }

    fn element(&mut self, code: usize, markers: &[usize], scalar: Scalar) -> Result<()> {
        let ((shape, count, _), mut nodes) = (kind(code)?, [0; 8]);
        for node in &mut nodes[..count] {
            *node = self.tagged_node(scalar)?;
        }
        self.elements.add(shape, &nodes[..count], markers)
    }

    fn tagged_node(&mut self, scalar: Scalar) -> Result<usize> {
        let tag = self.file.index(scalar)?;
        let place = (1..=self.in_order).contains(&tag).then(|| tag - 1).or_else(|| self.nodes.get(&tag).copied());
        place.ok_or_else(|| self.file.error(format!("there is no node {tag}")))
    }

    /// Each link pairs the nodes of a point, curve or surface with those of another. Version 2 has it as text.
    fn periodic(&mut self, is_old: bool) -> Result<()> {
        let (binary, mut known) = (self.file.binary, Vec::new());
        self.file.binary = binary.filter(|_| !is_old);
        for _ in 0..self.file.index(SIZE)? {
            let dimension = self.file.numbers(3, INT)?[0];
            let has_matrix = is_old && self.file.clone().keyword() == "affine";
            if has_matrix {
                self.file.word();
            }
            let entries = if is_old { 16 * usize::from(has_matrix) } else { self.file.index(SIZE)? };
            self.file.numbers(entries, REAL)?;
            let count = self.file.index(SIZE)?;
            let pairs = (0..count)
                .map(|_| Ok([self.tagged_node(SIZE)?, self.tagged_node(SIZE)?]))
                .collect::<Result<Vec<_>>>()?;
            let shifts = Vec::from_iter(pairs.iter().map(|&[a, b]| self.elements.points[b] - self.elements.points[a]));
            // The curves round a surface have links of their own.
            let Some(&shift) = shifts.first().filter(|_| dimension < 2.0) else { continue };
            let shift = if shifts.iter().all(|&other| is_same_shift(shift, other)) { shift } else { DVec3::NAN };
            for (end, shift) in [shift, -shift].into_iter().enumerate() {
                let marker = self.elements.periodic_marker(&mut known, shift);
                pairs.iter().for_each(|pair| self.elements.mark_node(pair[end], &[marker]));
            }
        }
        self.file.binary = binary;
        Ok(())
    }
}

/// The shape, the count of nodes and the dimension of a type of element.
fn kind(code: usize) -> Result<(Shape, usize, usize)> {
    match code {
        1 => Ok((Shape::Line, 2, 1)),
        2 => Ok((Shape::Triangle, 3, 2)),
        3 => Ok((Shape::Quadrilateral, 4, 2)),
        5 => Ok((Shape::Hexahedron, 8, 3)),
        15 => Ok((Shape::Point, 1, 0)),
        4..=7 => Err(three_dimensional("it has solid elements")),
        _ => Err(Error::input("the mesh has elements of high order. Save it with -order 1.")),
    }
}
