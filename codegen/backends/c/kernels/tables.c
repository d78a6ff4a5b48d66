/* The entries of tables. Each `message` says why a value is NaN. */

/* The entry in a row, counted from 1. An empty cell is NaN. */
PART Real LookedUp(Run *run, Count message, const double *column, Count rows, Real row) {
    Real entry = all(NO_NUMBER);
    for (int lane = 0; lane < LANES; lane++)
        if (row[lane] >= 1 && row[lane] < (double)rows + 1)
            entry[lane] = column[(Count)row[lane] - 1];
    suspect(run, message, IsNaN(entry) & (row >= 1), 0);
    return entry;
}

/* Of two values outside a table, the one that a message shows. */
KERNEL Real outermost(Real a, Real b, Real high) {
    return Where(Fmax(a, b) > high, Fmax(a, b), Fmin(a, b));
}

/* 1 between the ends of a table, and NaN outside. */
PART Real Covered(Run *run, Count message, Real x, Real low, Real high) {
    const Real size = Max(Abs(low), Abs(high));
    const Mask outside = Below(x, low, size) | Above(x, high, size);
    if (any(outside)) {
        Real shown = Where(outside, x, all(NO_NUMBER));
        for (int lane = 0; run->points_in_lanes && lane < LANES; lane++)
            shown = outermost(shown, all(shown[lane]), high);
        for (Count k = 0; k < run->raised_count; k++)
            if (run->raised[k].message == message)
                *run->raised[k].values = outermost(*run->raised[k].values, shown, high);
        suspect(run, message, outside, (const Real[]){shown, low, high});
    }
    return Where(outside | IsNaN(x), all(NO_NUMBER), all(1));
}
