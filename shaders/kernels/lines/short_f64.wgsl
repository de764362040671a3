// Four factored couplings as they are stored: in an f64 run, whole.

alias Short = Vec4;

fn shortened(values: Vec4) -> Short {
    return values;
}

fn widened(values: Short) -> Vec4 {
    return values;
}
