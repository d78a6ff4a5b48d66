/* Integrals to infinity. One that diverges, or is not resolved, is NaN. */

/* The n points of Gauss's rule in (0, 1), and their weights. */
PART void gauss_rule(int n, double *nodes, double *weights) {
    for (int k = 0; k < n; k++) {
        double x = -cos(HALF_TURN * (k + 0.75) / (n + 0.5)), slope = 1;
        for (int pass = 0; pass < 6; pass++) {
            double value = x, before = 1, older;
            for (int j = 2; j <= n; j++)
                older = before, before = value,
                value = ((2 * j - 1) * x * before - (j - 1) * older) / j;
            slope = n * (before - x * value) / (1 - x * x), x -= value / slope;
        }
        nodes[k] = (x + 1) / 2, weights[k] = 1 / ((1 - x * x) * slope * slope);
    }
}

/* An integrand beyond an `edge`, to one `side`. It is scanned at these many distances, whose
 * logarithms rise by quarters from -FARTHEST. */
typedef struct {
    Function f;
    Real edge, width, nearest_known, *values; /* the last, times the distance */
    double side, nodes[8 + 11], weights[8 + 11];
} Tail;

enum { FARTHEST = 83, DISTANCES = 8 * FARTHEST };

PART Real tail_at(Steps *my, const Tail *tail, Real distance) {
    Real x = tail->edge + tail->side * distance, value;
    tail->f.formulas(my, tail->f.captured, &x, &value);
    return value;
}

KERNEL void over_logarithm(Steps *my, const void *tail, const Real *points, Real *values) {
    const Real distance = Exp(points[0]);
    values[0] = tail_at(my, tail, distance) * distance;
}

/* An integral by Gauss's rule, or NaN if a coarser one differs. */
PART Real panel_integral(Steps *my, const Tail *tail, Real left, Real width, Real allowed) {
    Real coarse = all(0), fine = coarse, size = coarse;
    for (int k = 0; k < 8 + 11; k++) {
        const Real part =
            tail->weights[k] * width * tail_at(my, tail, left + width * tail->nodes[k]);
        if (k < 8) coarse += part;
        else fine += part, size += Abs(part);
    }
    return Where(Abs(fine - coarse) <= allowed * size + 1e-290, fine, all(NO_NUMBER));
}

KERNEL void numbered_panel(Steps *my, const void *captured, const Real *points, Real *values) {
    const Tail *tail = captured;
    values[0] =
        panel_integral(my, tail, points[0] * tail->width, tail->width, 1e-10 + 1e-14 * points[0]);
}

/* A width that holds less than a wave: a share of the least that is too wide for a panel. */
KERNEL Real wavelength(Steps *my, const Tail *tail, Real peak, Mask wanted) {
    Real found = all(NO_NUMBER);
    Mask earlier = everywhere(0);
    for (int k = 0; k < DISTANCES && any(wanted); k += 3) {
        const Real width = Where(wanted, all(exp(k / 4.0 - FARTHEST)), all(NO_NUMBER));
        const Mask rough = IsNaN(panel_integral(my, tail, 40 * width, width, all(1e-9)))
            & (Abs(tail_at(my, tail, 40.5 * width)) * width > 1e-40 * peak);
        found = Where(wanted & rough & earlier, all(exp((k - 3) / 4.0 - FARTHEST) / 5), found);
        wanted &= ~(rough & earlier), earlier = rough;
    }
    return found;
}

/* Up to the distance with this logarithm. */
PART Real tail_up_to(Run *run, const Tail *tail, Real end) {
    Real peak = all(0), first = all(FARTHEST), nearest = all(0), value;
    for (int k = 0; k < DISTANCES; k++)
        peak = Where(k / 4.0 - FARTHEST <= end, Max(peak, Abs(tail->values[k])), peak);
    for (int k = DISTANCES - 1; k >= 0; k--)
        first = Where(
            (k / 4.0 - FARTHEST <= end) & (Abs(tail->values[k]) > 1e-17 * peak),
            all(k / 4.0 - FARTHEST), first
        );
    const Mask hidden = first - 0.25 < tail->nearest_known;
    const double shares[] = {0.4, 0.6, 0.7, 0.8, 0.9, 0.95};
    List cuts = new_list(run);
    first = Min(Max(first - 0.25, tail->nearest_known), end);
    for (int k = 0; k < 6; k++) append(run, &cuts, first + (end - first) * shares[k]);
    integrate(run, (Function){&over_logarithm, tail, 1, 1, tail->f.differs}, first, end, cuts,
        CUSPS_ANYWHERE, &value);
    /* What lies closer to the edge than it looks, or than rounding allows, must not count. */
    for (int k = 0; k < DISTANCES; k++) {
        const Mask beside =
            (k / 4.0 - FARTHEST <= end) & (Abs(k / 4.0 - FARTHEST - first - 0.5) < 0.4);
        nearest = Where(beside, Max(nearest, Abs(tail->values[k])), nearest);
    }
    return Where(hidden & (nearest > 1e-7 * peak), all(NO_NUMBER), value);
}

/* Over the logarithm of the distance, at whatever scale it lives. Waves are summed as a series. */
PART Real tail_integral(Run *run, Function f, Real edge, double side) {
    const Mark before = mark(run);
    Tail tail = {
        .f = f,
        .edge = edge,
        .nearest_known = all(FARTHEST),
        .values = reals(run, DISTANCES),
        .side = side
    };
    const int lanes = lanes_for(f, &edge, 1);
    Samples samples = new_samples(run, f, lanes, DISTANCES, all(0));
    Real peak = all(0), late = peak, changes = peak, at_last = peak, last = all(-FARTHEST);
    const Real resolved = Log(4e-16 * Abs(edge));
    tail.f.differs = lanes > 1;
    for (int k = 0; k < DISTANCES; k++) set_point(&samples, 0, k, all(k / 4.0 - FARTHEST));
    sample(run, (Function){&over_logarithm, &tail, 1, 1, tail.f.differs}, &samples);
    for (int k = 0; k < DISTANCES; k++) {
        const Real logarithm = all(k / 4.0 - FARTHEST), value = sampled_value(&samples, 0, k);
        const Mask known =
            IsFinite(value) & (logarithm > resolved); /* beside the edge it may be 0 / 0 */
        tail.nearest_known = Where(known, Min(tail.nearest_known, logarithm), tail.nearest_known);
        tail.values[k] = Where(logarithm >= tail.nearest_known, tamed(value), all(0));
        peak = Max(peak, Abs(tail.values[k]));
    }
    for (int k = 0; k < DISTANCES; k++) {
        const Mask counts = Abs(tail.values[k]) > 1e-17 * peak;
        last = Where(counts, all(k / 4.0 - FARTHEST), last);
        at_last = Where(counts, Abs(tail.values[k]), at_last);
        if (k) changes += Where(counts & (tail.values[k] * tail.values[k - 1] < 0), all(1), all(0));
        if (k >= DISTANCES - 8) late = Max(late, Abs(tail.values[k]));
    }
    const Mask ends =
        (late <= 1e-9 * peak) & (tail.nearest_known < all(FARTHEST)) & (changes <= 12);
    Real result = Where(
        ends, tail_up_to(run, &tail, Where(ends, last + 0.25, all(-FARTHEST - 1))), all(NO_NUMBER)
    );
    /* A function that jumps to 0 at the edge lasts as far as the rule for rounding reaches. */
    const Mask stops = (at_last == peak) & (peak > 0) & (last + 0.25 < Log(1e-11 * Abs(edge)));
    result = Where(stops, all(0), result);
    if (any(IsNaN(result))) {
        const Real first = all(16);
        gauss_rule(8, tail.nodes, tail.weights), gauss_rule(11, tail.nodes + 8, tail.weights + 8);
        tail.width = wavelength(run->steps, &tail, peak, IsNaN(result));
        const Real head = tail_up_to(run, &tail, Log(first * tail.width));
        const Real rest =
            series_sum(run, (Function){&numbered_panel, &tail, 1, 1, tail.f.differs}, &first);
        result = Where(IsNaN(result), head + rest, result);
    }
    release(run, before);
    return result;
}

/* One integral with an infinite limit: between its breaks as usual, and then its tails. */
PART Real integral_far(Run *run, Function f, Real lower, Real upper, List breaks) {
    const Real low = Min(lower, upper), high = Max(lower, upper);
    Real start = all(NO_NUMBER), end = start, total;
    for (Count k = -2; k < breaks.count; k++) {
        const Real cut = k == -2 ? low : k == -1 ? high : Min(Max(breaks.at[k], low), high);
        start = Where(IsFinite(cut), Fmin(start, cut), start),
        end = Where(IsFinite(cut), Fmax(end, cut), end);
    }
    integrate(run, f, start = tamed(start), end = tamed(end), breaks, CUSPS_ANYWHERE, &total);
    if (any(low == -INFINITE))
        total += Where(low == -INFINITE, tail_integral(run, f, start, -1), all(0));
    if (any(high == INFINITE))
        total += Where(high == INFINITE, tail_integral(run, f, end, 1), all(0));
    return Where(lower <= upper, total, Where(lower > upper, -total, all(NO_NUMBER)));
}
