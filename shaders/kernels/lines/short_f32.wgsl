// Four factored couplings as they are stored: in an f32 run, in 16 bits each.

alias Short = vec2<u32>;

fn shortened(values: Vec4) -> Short {
    let clamped = clamp(values, Vec4(-LARGEST_HALF), Vec4(LARGEST_HALF));
    return Short(pack2x16float(clamped.xy), pack2x16float(clamped.zw));
}

fn widened(values: Short) -> Vec4 {
    return Vec4(unpack2x16float(values.x), unpack2x16float(values.y));
}
