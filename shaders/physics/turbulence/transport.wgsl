// The discrete equations of a model's scalars in one cell, and their implicit operator. The host defines `Scalars` as
// one number or two, and `scalars_of` takes them from a pair.

struct TurbulentGas {
    gas: Properties,
    scalars: Scalars,
}

struct Transport {
    residual: Scalars,
    diagonal: Scalars,
    circulation: real,
}

fn is_copied(kind: real, outflow: real) -> bool {
    return outflow > 0.0 || is_after(kind, OPEN_FACE);
}

fn mirrored_scalars(mirror: Mirror, inside: TurbulentGas) -> Scalars {
    if is_after(mirror.kind, SLIP_FACE) {
        return scalars_at_wall(inside, mirror.distance * 0.5) * 2.0 - inside.scalars;
    }
    let outflow = dot(stream.velocity + inside.gas.variables.yz, mirror.normal);
    let is_entering = is_after(mirror.kind, INTERIOR_FACE) && !is_copied(mirror.kind, outflow);
    return select(inside.scalars, scalars_of(stream.scalars), is_entering);
}

fn add_face_fluxes(sums: ptr<function, Transport>, face: FaceMetrics, outward: Vec2, here: TurbulentGas, there: TurbulentGas) -> Scalars {
    let half_jump = (there.gas.variables.yz - here.gas.variables.yz) * 0.5;
    let outflow = dot(stream.velocity + here.gas.variables.yz + half_jump, outward);
    let nu = (here.gas.viscosity + there.gas.viscosity) / (here.gas.density + there.gas.density + 2.0);
    let diffusivities = scalar_diffusivities(nu, here, there);
    let inflow = max(-outflow, 0.0);
    let response = select(real(is_copied(face.kind, outflow)), -1.0, is_after(face.kind, SLIP_FACE));
    let weight = inflow + max(diffusivities, Scalars(nu)) * conductance(face);
    (*sums).residual += (inflow + diffusivities * conductance(face)) * (here.scalars - there.scalars);
    (*sums).diagonal += weight * (1.0 - select(0.0, response, is_boundary(face)));
    (*sums).circulation += dot(perp(outward), half_jump);
    return select(-weight, Scalars(), is_boundary(face));
}

fn add_cell_sources(sums: ptr<function, Transport>, here: TurbulentGas, cell: CellMetrics, pseudo_rate: real, past: Scalars) {
    let sources = scalar_sources(here, abs((*sums).circulation) / cell.volume, cell);
    (*sums).residual += (stream.time_rate * (here.scalars - past) - sources[0]) * cell.volume;
    (*sums).diagonal = (*sums).diagonal + pseudo_rate + (stream.time_rate + sources[1]) * cell.volume;
}
