/* The commonest stencil: one array in three-term equations, and at most one single unknown. */

/* A number for each row. With a step of 0 it is the same in all. */
typedef struct {
    const Real *at;
    Count step;
} Column;

/* A coefficient in each row: `start`, and `trial` times `slope` if it is `sloped`. */
typedef struct {
    Column start, slope;
    int sloped;
    Real trial;
} Coefficients;

/* Where `held` is true the equation is dropped, and its unknown is 0. The single unknown has the
 * factors `by_single`, and its own equation has the `weights`, the `corner` and `border_right`. */
typedef struct {
    Count size;
    const int *held;
    Coefficients lower, own, upper, right, by_single, weights;
    Real corner, border_right;
} Tridiagonal;

#define IN_ROW(its, row) \
    ((its).sloped ? (its).start.at[(row) * (its).start.step] \
        + (its).trial * (its).slope.at[(row) * (its).slope.step] \
    : (its).start.at[(row) * (its).start.step])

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

/* Thomas's algorithm for the load and for a unit of the single unknown. The border is eliminated
 * on the way down, so one way back is enough. `single` is null if there is none. A singular design
 * is NaN. It is inlined, so that each use is compiled for the form of its coefficients. */
INLINE void solve_tridiagonal(Run *run, const Tridiagonal it, Real *array, Real *single) {
    const Count size = not_negative(it.size);
    const Mark start = mark(run);
    /* A multiplier beyond 2e3 may leave fewer than ten digits. A last pivot has none, so a share
     * of its shrinking stands in, to show a mechanism. */
    const double greatest = 2e3, shrinking = 2e-6;
    Real *ratios = reals(run, 2 * size), *units = ratios + size;
    Real ratio = all(0), loaded = ratio, unit = ratio, weight = ratio, squares = ratio;
    Real corner = it.corner, right = it.border_right, shrunk = ratio;
    for (Count r = 0; r < size; r++) {
        if (it.held[r]) {
            ratio = loaded = unit = weight = all(0);
            continue;
        }
        const Real lower = -IN_ROW(it.lower, r), own = IN_ROW(it.own, r);
        const Real upper = IN_ROW(it.upper, r), inverse = 1 / fused(lower, ratio, own);
        if (single) weight = IN_ROW(it.weights, r) - ratio * weight;
        ratios[r] = ratio = upper * inverse; /* first, since the next row waits for it */
        array[r] = loaded = fused(loaded, lower, IN_ROW(it.right, r)) * inverse;
        if (single) {
            units[r] = unit = fused(unit, lower, IN_ROW(it.by_single, r)) * inverse;
            right -= weight * loaded, corner -= weight * unit;
        }
        squares += Square(ratio), shrunk += Square(Where(upper == 0, own * inverse, all(0)));
    }
    const Real value = single ? *single = right / corner : all(0);
    if (single) shrunk += Square(it.corner / corner);
    squares += shrinking * shrinking * shrunk;
    Real below = all(0);
    for (Count r = size - 1; r >= 0; r--)
        array[r] = below = it.held[r] ? all(0)
            : fused(below, -ratios[r], single ? array[r] - value * units[r] : array[r]);
    release(run, start);
    /* An equation that reaches past the end has no meaning. */
    Mask lost = everywhere(0);
    if (size && !it.held[0]) lost |= IN_ROW(it.lower, 0) != 0;
    if (size && !it.held[size - 1]) lost |= IN_ROW(it.upper, size - 1) != 0;
    /* The three-term equations alone may be indefinite or singular, though the whole is not. */
    const Mask unsound = ~(squares < greatest * greatest);
    if (any(unsound)) pivot_tridiagonal(run, (const Tridiagonal[]){it}, unsound, array, single);
    if (!any(lost)) return;
    for (Count r = 0; r < size; r++) array[r] = Where(lost, all(NO_NUMBER), array[r]);
    if (single) *single = Where(lost, all(NO_NUMBER), *single);
}
