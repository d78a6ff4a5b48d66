/* The commonest stencil: one array in three-term equations, and at most one single unknown. */

/* A coefficient in each row. With a step of 0 it is the same in all. */
typedef struct {
    const Real *at;
    Count step;
} Coefficients;

/* Where `held` is true the equation is dropped, and its unknown is 0. The single unknown has the
 * factors `by_single`, and its own equation has the `weights`, the `corner` and `border_right`. */
typedef struct {
    Count size;
    const int *held;
    Coefficients lower, own, upper, right, by_single, weights;
    Real corner, border_right;
} Tridiagonal;

#define IN_ROW(coefficients, row) (coefficients).at[(row) * (coefficients).step]

/* Solve the `wanted` designs again, with pivoting. */
COLD void pivot_tridiagonal(
    Run *run, const Tridiagonal *it, Mask wanted, Real *array, Real *single
) {
    const Mark before = mark(run);
    const Stencil s = empty_stencil(run, it->size, 1, 1, single != 0);
    for (Count r = 0; r < s.count; r++) {
        s.band[3 * r] = IN_ROW(it->lower, r);
        s.band[3 * r + 1] = IN_ROW(it->own, r);
        s.band[3 * r + 2] = IN_ROW(it->upper, r);
        s.right[r] = IN_ROW(it->right, r), s.held[r] = all(it->held[r]);
        if (single) s.sides[r] = IN_ROW(it->by_single, r), s.border[r] = IN_ROW(it->weights, r);
    }
    if (single) s.border[s.count] = it->corner, s.right[s.count] = it->border_right;
    hold_stencil(&s);
    solve_banded(run, &s);
    for (Count r = 0; r < s.count; r++) array[r] = Where(wanted, s.right[r], array[r]);
    if (single) *single = Where(wanted, s.right[s.count], *single);
    release(run, before);
}

/* Thomas's algorithm for the load and for a unit of the single unknown, then superposition.
 * `single` is null if there is none. A singular design is NaN. */
PART void solve_tridiagonal(Run *run, const Tridiagonal *given, Real *array, Real *single) {
    const Tridiagonal it = *given;
    const Count size = not_negative(it.size);
    const Mark start = mark(run);
    /* A multiplier beyond 2e3 may leave fewer than ten digits. A last pivot has none, so a share
     * of its shrinking stands in, to show a mechanism. */
    const double greatest = 2e3, shrinking = 2e-6;
    Real *ratios = reals(run, product(size, 2)), *units = ratios + size;
    Real ratio = all(0), loaded = ratio, unit = ratio, squares = ratio;
    for (Count r = 0; r < size; r++) {
        if (it.held[r]) {
            ratios[r] = array[r] = units[r] = ratio = loaded = unit = all(0);
            continue;
        }
        const Real lower = IN_ROW(it.lower, r), own = IN_ROW(it.own, r);
        const Real upper = IN_ROW(it.upper, r);
        const Real inverse = 1 / (own - lower * ratio);
        ratios[r] = ratio = upper * inverse;
        array[r] = loaded = (IN_ROW(it.right, r) - lower * loaded) * inverse;
        if (single) units[r] = unit = (IN_ROW(it.by_single, r) - lower * unit) * inverse;
        squares += Square(Where(upper == 0, shrinking * own * inverse, ratio));
    }
    Real by_load = loaded = unit = all(0), by_unit = by_load;
    for (Count r = size - 1; r >= 0; r--) {
        if (it.held[r]) {
            loaded = unit = all(0);
            continue;
        }
        array[r] = loaded = array[r] - ratios[r] * loaded;
        if (!single) continue;
        units[r] = unit = units[r] - ratios[r] * unit;
        by_load += IN_ROW(it.weights, r) * loaded, by_unit += IN_ROW(it.weights, r) * unit;
    }
    if (single) {
        const Real pivot = it.corner - by_unit;
        const Real value = *single = (it.border_right - by_load) / pivot;
        squares += Square(shrinking * it.corner / pivot);
        for (Count r = 0; r < size; r++) array[r] -= value * units[r];
    }
    release(run, start);
    /* An equation that reaches past the end has no meaning. */
    Mask lost = everywhere(0);
    if (size && !it.held[0]) lost |= IN_ROW(it.lower, 0) != 0;
    if (size && !it.held[size - 1]) lost |= IN_ROW(it.upper, size - 1) != 0;
    /* The three-term equations alone may be indefinite or singular, though the whole is not. */
    const Mask unsound = ~(squares < greatest * greatest);
    if (any(unsound)) pivot_tridiagonal(run, given, unsound, array, single);
    if (!any(lost)) return;
    for (Count r = 0; r < size; r++) array[r] = Where(lost, all(NO_NUMBER), array[r]);
    if (single) *single = Where(lost, all(NO_NUMBER), *single);
}
