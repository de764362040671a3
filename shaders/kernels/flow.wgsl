// What the kernels that copy, transfer and extrapolate a field need to know of the flow.

const IS_FLOW = true;
alias Carried = Conserved;

fn updated(value: Carried, change: Carried) -> Carried {
    return clipped_update(value, change);
}
