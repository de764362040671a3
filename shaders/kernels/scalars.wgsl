// What the kernels that copy, transfer and extrapolate a field need to know of the transported scalars.

const IS_FLOW = false;
alias Carried = real;

fn updated(value: Carried, change: Carried) -> Carried {
    return changed_nu_tilde(value, change);
}
