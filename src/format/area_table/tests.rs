use super::parse;

#[test]
fn every_way_of_saving_a_table_gives_the_same_duct() {
    let tables = [
        "0,2\n0.5,1\n1.5,4",
        "# made for a test\n0 2\n\n  0.5   1 # throat\n1.5 4\n",
        "Nozzle B, rev 2;;\nx (m);Area (m²);\n0;2;\n0,5;1;\n1,5;4;\n;;\nSource: drawing;;\n",
        "sep=,\nnote,A [cm^2],x [mm]\n\"inlet, cold\",20000,0\nthroat,10000,500\n,40000,1500",
        "x\tarea\nmm\tm2\n0\t2\n500\t1\n1500\t4",
        "\"x\",\"area\"\n\"0\",\"2\"\n\"0,5\",\"1\"\n\"1,5\",\"4\"",
        "# x (cm) diameter (m)\n0 1.59576912\n50 1.12837917\n150 2.25675833",
        "x (cm),area (m2)\ncm,m2\n0,2\n#25,1.5\n######\n50,1\n150,4",
        "station_m, radius_mm\n0, 797.88456\n0.5, 564.18958\n1.5, 1128.37917",
        "# x (cm) diameter (m)\n0\t1.59576912\n50\t1.12837917\n150\t2.25675833",
        "# x area\n# mm cm2\n0,20000\n500,10000\n1500,40000",
        "Station,Distance (mm),A/A*,A/m²\n1,0,6,2\n2,500,3,1\n3,1500,12,4",
        "x/L,x,area\n0,0,2\n0.33,0.5,1\n1,1.5,4",
    ];
    for table in tables {
        let shape = parse(table).unwrap_or_else(|error| panic!("{table}: {error}"));
        assert_eq!(shape.stations(), [0.0, 0.5, 1.5], "{table}");
        for (x, area) in [(0.0, 2.0), (0.5, 1.0), (1.5, 4.0)] {
            assert!((shape.area(x) - area).abs() < 1e-7, "{table}");
        }
    }
}

#[test]
fn a_table_of_diameters_makes_cones() {
    assert!((parse("x,d\n0,1\n1,3").unwrap().diameter(0.5) - 2.0).abs() < 1e-12);
}

#[test]
fn a_bad_entry_is_refused_with_its_line() {
    let tables = [
        ("x,area\n0,1\n1,0\n2,1", "line 3", "above zero"),
        ("x,diameter\n0,1\n\n1,-2\n2,1", "line 4", "diameter must be above zero"),
        ("0,1\n2,1\n1,1", "line 3", "Sort"),
        ("0,1\n1,1\n1,2", "line 3", "step"),
        ("x,area\n0,\n1,1\n2,1", "line 2", "not a number"),
        ("x,area\nabout 0.0,2.5\n1,1\n2,1", "line 2", "not a number"),
        ("x,area\n0,1\n1,1\n2,nan", "line 4", "not a number"),
        ("x,area\n#DIV/0!,1\n1,1\n2,1", "line 2", "not a number"),
        ("x;area\n0;1\n####;3\n2;1", "line 3", "not a number"),
        ("x,area\n0,1\n1,1\n#N/A,#N/A", "line 4", "not a number"),
        ("0 1\n1 1\nNaN NaN", "line 3", "not a number"),
        ("#REF!,1\n1,1\n2,1", "line 1", "not 2 numbers"),
        ("0,l\n1,1\n2,1", "line 1", "neither"),
        ("x,Durchmesser\n0,1\n1,1", "line 1", "neither"),
        ("x (yd),area\n0,1\n1,1", "line 1", "unit"),
        ("x,area (1e-3 m2)\n0,1\n1,1", "line 1", "unit"),
        ("x,area\n0,1\n0,5,1,2\n1,1", "line 3", "4 values"),
        ("x,area\n0,900\n1,\"1,200\"", "line 3", "thousands"),
        ("x;area\n0,5;900\n1;1.200", "line 2", "decimal mark"),
        ("# x y\n0 1\n1 1", "line 1", "neither"),
        ("# height of the channel\n0 1\n1 1", "line 1", "neither"),
        ("# all in mm\n0 1\n1 1", "line 1", "names a unit"),
        ("All dimensions in mm\nx,d\n0,1\n1,1", "line 1", "names a unit"),
        ("x,d\n0,1\n1,1\nSizes are in inches", "line 4", "names a unit"),
        ("x (mm),d\n0,1\n1,1", "line 1", "names a unit"),
        ("x,A/A*\n0,1\n1,1", "line 1", "ratio"),
        ("x (%),area\n0,1\n1,1", "line 1", "ratio"),
        ("x,D/2\n0,1\n1,1", "line 1", "ratio"),
        ("x (mm),D/2 (mm)\n0,1\n1,1", "line 1", "unit"),
        ("x,area\n0,1", "two or more", "rows"),
    ];
    for (table, place, cause) in tables {
        let message = parse(table).expect_err(table).to_string();
        assert!(message.contains(place) && message.contains(cause), "{table}: {message}");
    }
}
