use glam::DVec2;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::mesh::Mesh;

/// Skewed blocks whose coordinates single precision holds exactly.
fn blocks(sizes: &[[usize; 2]]) -> Vec<Block> {
    let point =
        |n: usize, i: usize, j: usize| DVec2::new((40 * n + 4 * i + j) as f64 / 8.0 - 2.0, (4 * j + i) as f64 / 16.0);
    sizes.iter().enumerate().map(|(n, &[ni, nj])| Block::from_fn(ni, nj, |i, j| point(n, i, j))).collect()
}

#[derive(Clone, Copy, Debug)]
enum Encoding {
    Text,
    Binary { big_endian: bool, marker: usize, integer: usize, real: usize },
}

#[derive(Clone, Copy, Debug)]
struct Dialect {
    encoding: Encoding,
    counted: bool,
    blanked: bool,
    /// In 3D: the thin index, its number of planes, and the axis normal to them.
    thin: Option<[usize; 3]>,
}

#[derive(Clone, Copy)]
enum Value {
    Integer(usize),
    Real(f64),
}

fn dialects() -> Vec<Dialect> {
    let bit = |bits: usize, n: usize| bits >> n & 1 == 1;
    let binary = (0..24).map(|n| Encoding::Binary {
        big_endian: bit(n, 0),
        integer: 4 << (n >> 1 & 1),
        real: 4 << (n >> 2 & 1),
        marker: n / 8 * 4,
    });
    let shapes = || (0..18).map(|n| Some([n % 3, 1 + n / 9, n / 3 % 3])).chain([None]);
    let forms = move |encoding| {
        shapes().flat_map(move |thin| {
            (0..4).map(move |n| Dialect { encoding, counted: bit(n, 0), blanked: bit(n, 1), thin })
        })
    };
    binary.chain([Encoding::Text]).flat_map(forms).collect()
}

impl Dialect {
    fn size(&self, block: &Block) -> Vec<usize> {
        let mut size = vec![block.ni + 1, block.nj + 1];
        if let Some([index, planes, _]) = self.thin {
            size.insert(index, planes);
        }
        size
    }

    fn record(&self, block: &Block) -> Vec<Value> {
        let size = self.size(block);
        let point = |at: usize| {
            let mut index = vec![at % size[0], at / size[0] % size[1], at / (size[0] * size[1])];
            let layer = index.remove(self.thin.map_or(2, |thin| thin[0]));
            let mut point = block.point(index[0], index[1]).to_array().to_vec();
            point.insert(self.thin.map_or(2, |thin| thin[2]), 0.5 - layer as f64);
            point
        };
        let points: Vec<_> = (0..size.iter().product()).map(point).collect();
        let coordinates = (0..size.len()).flat_map(|axis| points.iter().map(move |point| Value::Real(point[axis])));
        coordinates.chain(points.iter().filter(|_| self.blanked).map(|_| Value::Integer(1))).collect()
    }

    fn encode(&self, blocks: &[Block]) -> Vec<u8> {
        let count = self.counted.then(|| vec![Value::Integer(blocks.len())]);
        let sizes = blocks.iter().flat_map(|block| self.size(block)).map(Value::Integer).collect();
        let records = count.into_iter().chain([sizes]).chain(blocks.iter().map(|block| self.record(block)));
        records.flat_map(|record| self.encoding.encode(&record)).collect()
    }
}

impl Encoding {
    fn encode(self, record: &[Value]) -> Vec<u8> {
        let Self::Binary { big_endian, marker, integer, real } = self else {
            let word = |value: &Value| match value {
                Value::Integer(n) => format!(" {n}"),
                Value::Real(x) => format!(" {x:?}"),
            };
            return (record.iter().map(word).collect::<String>() + "\n").into_bytes();
        };
        let bytes = |bits: u64, width: usize| match big_endian {
            true => bits.to_be_bytes()[8 - width..].to_vec(),
            false => bits.to_le_bytes()[..width].to_vec(),
        };
        let value = |value: &Value| match *value {
            Value::Integer(n) => bytes(n as u64, integer),
            Value::Real(x) if real == 4 => bytes((x as f32).to_bits().into(), 4),
            Value::Real(x) => bytes(x.to_bits(), 8),
        };
        let body: Vec<u8> = record.iter().flat_map(value).collect();
        let length = bytes(body.len() as u64, marker);
        [length.clone(), body, length].concat()
    }
}

fn refusal(file: impl AsRef<[u8]>) -> String {
    parse(file.as_ref()).unwrap_err().to_string()
}

#[test]
fn every_dialect_gives_the_same_blocks() {
    for dialect in dialects() {
        for sizes in [&[[4, 3]][..], &[[3, 7]], &[[3, 3], [3, 2], [2, 5], [7, 3]]] {
            if dialect.counted || sizes.len() == 1 {
                let grid = blocks(sizes);
                let read = parse(&dialect.encode(&grid)).unwrap_or_else(|error| panic!("{dialect:?}: {error}"));
                assert_eq!(read.blocks, grid, "{dialect:?}");
            }
        }
    }
}

#[test]
fn what_is_written_reads_back_to_the_last_bit() {
    let mut grid = blocks(&[[4, 3], [2, 2]]);
    grid.iter_mut().flat_map(|block| &mut block.points).for_each(|point| *point /= 3e7);
    let mut file = Vec::new();
    write_text(&mut file, &grid).unwrap();
    assert_eq!(parse(&file).unwrap().blocks, grid);
}

#[test]
fn text_is_read_as_fortran_and_windows_write_it() {
    let plain = "1\n2 2\n-1 -0.5 -1 -0.5\n0 0 250 250\n";
    let utf16 = [0xfeff].into_iter().chain(plain.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let forms = [
        "\u{feff}1\r\n2,2\r\n-1,\t-.5, -1., -5e-1,\r\n0,0,250,250\r\n\x1a",
        "# made by hand\r1\r2 2 ! points\r-1 -0.5 -1 -0.5\r0 0 250 250",
        "1\n2*2\n-1.0D+00 -5.0d-01 -1.0 -0.5\n2*0.0 2*2.5+002\n",
        "1\n2 2\n-1.0E+00-5.0E-01-1.000-0.500\n0 0 250 250\n",
    ];
    for file in forms.map(|form| form.as_bytes().to_vec()).into_iter().chain([utf16]) {
        assert_eq!(parse(&file).unwrap().blocks, parse(plain.as_bytes()).unwrap().blocks);
    }
}

#[test]
fn a_billion_points_are_refused_from_the_header() {
    let header =
        [vec![Value::Integer(1)], vec![Value::Integer(40_000), Value::Integer(25_000)], vec![Value::Real(0.0); 8]];
    for Dialect { encoding, .. } in dialects().into_iter().filter(|d| d.thin.is_none() && d.counted && d.blanked) {
        let message = refusal(header.iter().flat_map(|record| encoding.encode(record)).collect::<Vec<_>>());
        assert!(
            message.contains("claims 40000 x 25000 points") && message.contains("cut short"),
            "{encoding:?}: {message}"
        );
    }
    assert!(refusal("1\n40000 25000\n2000000000*0.5\n").contains("line 3"));
    assert!(refusal(format!("{0} {0} {0}\n0.0\n", usize::MAX)).contains("cut short"));
}

#[test]
fn refusals_name_their_cause() {
    let cube: String = (0..81).map(|n| format!(" {}.0", n % 27 / 3_u32.pow(n / 27) % 3)).collect();
    let cases = [
        ("", "not a Plot3D grid"),
        ("NACA 0012\n1 0\n", "not a Plot3D grid"),
        ("2 2\n0. 1 0 1\n0 NaN 1 1\n", "line 3: \"NaN\""),
        ("2 2\n0. 1 0 1\n0 ******** 1 1\n", "line 3"),
        ("2 2\n0. 1 0 1\n0 0 1 1\n1 1 0 1\n", "point i = 1, j = 2, k = 1 is blanked"),
        ("2 2\n0. 1 0 1\n0 0 1 1\n7\n", "8 numbers, but 9 follow"),
        ("2 2 1\n0. 1 0 1\n0 0 1 1\n0 0 1 1\n", "tilted"),
        ("2 2 2\n0. 1 0 1 0 2 0 2\n0 0 1 1 0 0 2 2\n0 0 0 0 1 1 1 1\n", "unlike each other"),
        (&format!("3 3 3\n{cube}"), "block 1 has 3 x 3 x 3 points"),
        ("4 2\n0. 2 1 3 0 2 1 3\n0 0 0 0 1 1 1 1\n", "cell i = 2, j = 1 of block 1 (at x = 1.5, y = 0.5) is folded"),
    ];
    for (file, cause) in cases {
        assert!(refusal(file).contains(cause), "{file}: {}", refusal(file));
    }
}

#[test]
fn sections_are_not_taken_for_grids() {
    for section in [
        "NACA 0012\n1 0\n0 0.1\n",
        "3 3\n0 0\n.5 .1\n1 0\n0 0\n.5 -.1\n1 0\n",
        "4\n1 0\n0 0.1\n",
        "2412\n100 1\n50 7\n",
    ] {
        assert!(!text::looks_like_grid(section, 0), "{section}");
    }
    assert!(text::looks_like_grid("2 2\n0. 1 0 1\n0 0 1 1\n", 0) && text::looks_like_grid("1\n113 33\n501.0", 0));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    /// Losing only the blanking flags, or the last digits of a text, still leaves the grid.
    #[test]
    fn a_cut_file_is_refused_or_still_holds_the_grid(dialect in prop::sample::select(dialects()), kept in 0.0..1.0) {
        let grid = blocks(if dialect.counted { &[[4, 3], [2, 5]] } else { &[[4, 3]] });
        let file = dialect.encode(&grid);
        if let Ok(Plane { blocks: read, .. }) = parse(&file[..(kept * file.len() as f64) as usize]) {
            let points = |blocks: &[Block]| blocks.iter().flat_map(|block| block.points.clone()).collect::<Vec<_>>();
            let (read, whole) = (points(&read), points(&grid));
            prop_assert_eq!(&read[..read.len() - 1], &whole[..whole.len() - 1]);
        }
    }

    #[test]
    fn a_garbled_file_is_refused_or_gives_sound_cells(
        dialect in prop::sample::select(dialects()),
        damage in prop::collection::vec((0.0..1.0_f64, any::<u8>(), 0..3), 1..5),
    ) {
        let mut file = dialect.encode(&blocks(&[[4, 3]]));
        for (place, byte, kind) in damage {
            // Cubed, to hit the header often.
            let at = (place.powi(3) * file.len() as f64) as usize;
            match kind {
                0 => file[at] = byte,
                1 => file.insert(at, byte),
                _ => drop(file.remove(at)),
            }
        }
        if let Ok(mesh) = parse(&file).and_then(|plane| Mesh::joined(plane.blocks)) {
            prop_assert!(mesh.blocks.iter().flat_map(|block| &block.points).all(|point| point.is_finite()));
            prop_assert_eq!(mesh.cells(), 12);
        }
    }
}
