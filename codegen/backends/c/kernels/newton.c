/* Nonlinear systems by Newton's method, damped design by design. One that has ended keeps its
 * trial. */

/* A step is cut back so often, and then taken anyway, to get out of a hollow that holds no root. */
enum { MOST_CUTS = 8, MOST_SETBACKS = 50, EARLY_PASSES = 30 };

/* One more correction leaves the square of this. */
#define NEAR_ROOT 1e-7

#define ROUNDED 1e-14

/* Where an entry stands. An equation is measured by its terms, an unknown by its size. */
typedef struct {
    Real value, excess; /* the latter is what the next trial takes from it */
    Real weight;        /* with which the gaps add up to the error squared */
    Real floor;         /* for the terms of an equation, which may all tend to 0 */
    Real allowed; /* for its gap, by the terms after one step, so that running away gains nothing */
} Standing;

/* For each `trial` the steps give each equation's `gap`, its `terms` in size, and the `excess`. */
typedef struct {
    Real *trial, *gap, *terms, *excess, *start, *found, *sizes;
    Standing *now, *last;
    Real error, earlier, cuts, setbacks;
    Mask failed, stuck, moving, fast;
    Count *ends, count; /* of each unknown among the entries, and of all */
    int *one_sided;     /* whether each unknown keeps its sign */
    int unknowns, passes, searching;
} Newton;

KERNEL void start_newton(
    Run *run, Newton *it, int unknowns, const Count *ends, const int *one_sided
) {
    const Count n = it->count = ends[unknowns - 1];
    memcpy(ROOM(run, it->ends, unknowns), ends, (size_t)unknowns * sizeof(Count));
    memcpy(ROOM(run, it->one_sided, unknowns), one_sided, (size_t)unknowns * sizeof(int));
    ROOM(run, it->trial, product(n, 7)), ROOM(run, it->now, n), ROOM(run, it->last, n);
    it->gap = it->trial + n, it->terms = it->gap + n, it->excess = it->terms + n;
    it->start = it->excess + n, it->found = it->start + n, it->sizes = it->found + n;
    it->cuts = it->setbacks = all(0), it->failed = it->moving = everywhere(1);
    it->unknowns = unknowns, it->passes = 0, it->searching = 1;
}

/* For each entry, the greatest size among those of its unknown. */
PART void sizes_by_unknown(const Newton *it, const Real *x, Real *sizes) {
    for (Count u = 0, first = 0; u < it->unknowns; first = it->ends[u++]) {
        Real most = all(0);
        for (Count k = first; k < it->ends[u]; k++) most = Max(most, Abs(x[k]));
        for (Count k = first; k < it->ends[u]; k++) sizes[k] = most;
    }
}

KERNEL void take_standing(Newton *it) {
    Real squares = all(0);
    sizes_by_unknown(it, it->terms, it->terms);
    for (Count k = 0; k < it->count; k++) {
        const Real before = it->passes ? it->last[k].floor : all(1e-300),
                   terms = Max(it->terms[k], before);
        const Real share = it->gap[k] / terms, least = Max(terms * LEAST_SHARE, before);
        /* An equation that holds at the start is free of that limit, as its terms may come late. */
        const Real allowed = it->passes ? Min(it->last[k].allowed, least)
                                        : Where(it->gap[k] != 0, all(INFINITE), all(NO_NUMBER));
        it->now[k] = (Standing){it->trial[k], it->excess[k], share / terms, least, allowed};
        squares += share * share;
    }
    it->error = Sqrt(squares);
}

/* The greatest correction, as a share of its unknown. */
PART Real share_of_step(const Newton *it, const Standing *at) {
    Real most = all(0);
    for (Count k = 0; k < it->count; k++) it->sizes[k] = at[k].value;
    sizes_by_unknown(it, it->sizes, it->sizes);
    for (Count k = 0; k < it->count; k++)
        most = Max(most, Abs(at[k].excess) / (it->sizes[k] + 1e-300));
    return most;
}

/* Of the designs that nearly meet their equations, those that a last correction settles. */
KERNEL Mask are_roots(Newton *it, Mask nearly) {
    const Real error = it->error, earlier = it->earlier;
    Mask rounded = nearly & (error == 0), roots = rounded;
    if (!it->passes) {
        it->fast = nearly & (error < 10 * ROUNDED);
        for (Count k = 0; k < it->count; k++) roots &= it->now[k].floor < INFINITE;
    } else {
        const Real step = share_of_step(it, it->now), stride = share_of_step(it, it->last);
        /* On the way to infinity the error may vanish too, but it only creeps down. */
        it->fast |= nearly & (error < 1e-3 * earlier) & (earlier > ROUNDED);
        const Mask slight = ((step >= stride) | (step * Square(step / stride) <= ROUNDED))
            & (step <= NEAR_ROOT) & (it->fast | (stride < 1e-3));
        /* An unknown that is 0 but for rounding never has a slight step. */
        rounded = nearly & (error < ROUNDED) & ((earlier < 10 * ROUNDED) | (error == 0)) & it->fast
            & ~slight;
        roots = nearly & (slight | rounded);
        for (Count k = 0; k < it->count; k++)
            roots &= ~(Abs(it->gap[k]) > Min(it->last[k].allowed, it->last[k].floor));
    }
    for (Count k = 0; k < it->count; k++)
        it->now[k].excess = Where(rounded, all(0), it->now[k].excess);
    return roots;
}

/* Where the trial is no better, go back to the last one, with a shorter step. */
KERNEL void damp_newton(Newton *it) {
    Real left = all(0);
    Mask defined = everywhere(1);
    for (Count k = 0; k < it->count; k++)
        left += it->gap[k] * it->last[k].weight, defined &= IsFinite(it->now[k].excess);
    /* What is left of the last gaps in their own direction. Growth across it does no harm, and at
     * first nor does a little along it, as in a curved valley. */
    left /= Square(it->earlier);
    const Mask better = (left > -0.9) & (left < (it->passes < EARLY_PASSES ? 2 : 0.9));
    const Mask fine =
        ((Abs(left) < 1) & (it->cuts > 0)) | (it->cuts >= all(MOST_CUTS)) | (it->error < ROUNDED);
    const Mask back = it->moving & ~(defined & (better | (fine & (it->error < INFINITE))));
    it->cuts = Where(back, it->cuts + 1, all(0));
    if (!any(back)) return;
    const Real share =
        Where(IsNaN(left), all(0.3), Min(Max(1 / (1 + Abs(left)), all(0.1)), all(0.5)));
    for (Count k = 0; k < it->count; k++) {
        const Standing now = it->now[k], last = it->last[k];
        it->now[k] = (Standing){
            Where(back, last.value, now.value), Where(back, last.excess * share, now.excess),
            Where(back, last.weight, now.weight), Where(back, last.floor, now.floor),
            Where(back, last.allowed, now.allowed),
        };
    }
    it->error = Where(back, it->earlier, it->error);
    it->setbacks += Where(back, all(1), all(0));
    it->moving &= it->setbacks < all(MOST_SETBACKS);
}

KERNEL void step_newton(Newton *it) {
    Standing *const from = it->now;
    Real *const next = it->excess;
    it->now = it->last, it->last = from, it->earlier = it->error;
    for (Count k = 0; k < it->count; k++) next[k] = from[k].value - from[k].excess;
    if (it->passes == EARLY_PASSES) { /* a multiple root at 0 would never be reached */
        sizes_by_unknown(it, it->start, it->start), sizes_by_unknown(it, next, it->sizes);
        for (Count k = 0; k < it->count; k++)
            next[k] = Where(it->sizes[k] < 1e-3 * it->start[k], all(0), next[k]);
    }
    for (Count u = 0, k = 0; u < it->unknowns; u++)
        for (; k < it->ends[u]; k++) {
            if (it->one_sided[u])
                next[k] = Where(next[k] / from[k].value < 0.2, 0.2 * from[k].value, next[k]);
            it->trial[k] = Where(it->moving, next[k], it->trial[k]);
        }
}

/* Returns whether there is another trial. The last, no longer `searching`, is the solution. */
PART int next_newton(Newton *it) {
    if (!it->searching) return 0;
    take_standing(it);
    if (!it->passes) {
        it->stuck = it->fast = everywhere(0);
        for (Count k = 0; k < it->count; k++)
            it->stuck |= ~IsFinite(it->excess[k] + it->gap[k]),
                it->start[k] = it->found[k] = it->trial[k];
    }
    const Mask nearly = it->moving & (it->error <= NEAR_ROOT);
    if (any(nearly)) {
        const Mask roots = are_roots(it, nearly);
        for (Count k = 0; k < it->count; k++)
            it->found[k] = Where(roots, it->trial[k] - it->now[k].excess, it->found[k]);
        it->failed &= ~roots, it->moving &= ~roots, it->stuck &= ~roots;
    }
    it->moving &= ~it->stuck;
    if (it->passes) damp_newton(it);
    it->searching = any(it->moving) && it->passes < MOST_PASSES - 1;
    if (it->searching) step_newton(it);
    else memcpy(it->trial, it->found, (size_t)it->count * sizeof(Real));
    it->passes++;
    return 1;
}
