// What the kernels that copy, transfer and extrapolate a field need to know of the transported scalars.

const IS_FLOW = false;
alias Carried = Scalars;

fn updated(value: Carried, change: Carried) -> Carried {
    return updated_scalars(value, change);
}
