// The kinds of boundary face, numbered as in `src/scheme/faces.rs`.

const WALL = 0u;
const SYMMETRY = 1u;
const FARFIELD = 2u;
const GIVEN_FARFIELD = 3u;
const TOTAL_INLET = 4u;
const SPEED_INLET = 5u;
const VELOCITY_INLET = 6u;
const SUPERSONIC_INLET = 7u;
const PRESSURE_OUTLET = 8u;
const VELOCITY_OUTLET = 9u;
const SUPERSONIC_OUTLET = 10u;
