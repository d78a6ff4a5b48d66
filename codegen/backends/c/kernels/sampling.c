/* Sampling the formulas of a step at points that a kernel chooses. */

#define FORMULAS(name) \
    static void name(__attribute__((unused)) Steps *my, __attribute__((unused)) const void *captured, \
                     __attribute__((unused)) const Real *points, Real *values)

typedef void Formulas(Steps *my, const void *captured, const Real *points, Real *values);

/* `count` formulas of so many `arguments`. Unless it `differs`, it is the same in all lanes. */
typedef struct {
    Formulas *formulas;
    const void *captured;
    int arguments, count, differs;
} Function;

/* In scratch memory. The kernel that is given a list releases all `from` there on. */
typedef struct {
    Real *at;
    Count count;
    Mark from;
} List;

KERNEL List new_list(Run *run) { return (List){0, 0, mark(run)}; }

PART void append(Run *run, List *list, Real x) {
    if (!(list->count & (list->count - 1))) { /* it is full at each power of 2 */
        Real *longer = reals(run, 2 * list->count);
        if (list->count) memcpy(longer, list->at, (size_t)list->count * sizeof(Real));
        list->at = longer;
    }
    list->at[list->count++] = x;
}

/* Points, and the values there. `lanes` is LANES if each design has its own, or else 1: the lanes
 * then hold neighbouring points. Either way a design gets the very same numbers. */
typedef struct {
    int lanes;
    Count vectors; /* for each argument and each formula */
    Real *points, *values;
} Samples;

#define SAMPLED(samples, field, k, point, lane) \
    ((double *)((samples)->field + (k) * (samples)->vectors))[(point) * (samples)->lanes + (lane)]

/* For a function and these numbers, on which the points depend. */
KERNEL int lanes_for(Function f, const Real *numbers, Count count) {
    for (Count k = 0; k < count; k++) f.differs |= differs(numbers[k]);
    return f.differs ? LANES : 1;
}

/* In scratch memory. All points start as `filler`, which should be a harmless one. */
KERNEL Samples new_samples(Run *run, Function f, int lanes, Count points, Real filler) {
    const Count vectors = (points * lanes + LANES - 1) / LANES;
    const Samples samples = {lanes, vectors, reals(run, vectors * f.arguments),
        reals(run, vectors * f.count)};
    for (Count v = 0; v < vectors * f.arguments; v++) samples.points[v] = filler;
    return samples;
}

INLINE void set_point(Samples *samples, int argument, Count point, Real x) {
    if (samples->lanes == 1) SAMPLED(samples, points, argument, point, 0) = x[0];
    else samples->points[argument * samples->vectors + point] = x;
}

INLINE Real sampled_value(const Samples *samples, int formula, Count point) {
    if (samples->lanes == 1) return all(SAMPLED(samples, values, formula, point, 0));
    return samples->values[formula * samples->vectors + point];
}

PART void sample(Run *run, Function f, Samples *samples) {
    const Mark start = mark(run);
    const int outer = run->points_in_lanes;
    Real *x = reals(run, f.arguments + f.count), *y = x + f.arguments;
    run->points_in_lanes |= samples->lanes < LANES;
    for (Count v = 0; v < samples->vectors; v++) {
        for (int k = 0; k < f.arguments; k++) x[k] = samples->points[k * samples->vectors + v];
        f.formulas(run->steps, f.captured, x, y);
        for (int k = 0; k < f.count; k++) samples->values[k * samples->vectors + v] = y[k];
    }
    run->points_in_lanes = outer;
    release(run, start);
}

/* The ends of a range with the breaks between them, in order from `lower`. No lane has a place
 * twice, except that one with fewer breaks than others repeats `upper`. NaN is no break. */
PART List edges_of(Run *run, Real lower, Real upper, List breaks) {
    const Real sign = Where(upper < lower, all(-1), all(1)), last = sign * upper;
    List edges = {reals(run, breaks.count + 2), 1, breaks.from};
    Real edge = sign * lower;
    edges.at[0] = lower;
    do {
        Real next = last;
        for (Count k = 0; k < breaks.count; k++) {
            const Real place = sign * breaks.at[k];
            next = Where((place > edge) & (place < next), place, next);
        }
        edges.at[edges.count++] = sign * (edge = next);
    } while (any(edge < last));
    return edges;
}
