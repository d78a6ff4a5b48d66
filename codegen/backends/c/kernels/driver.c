/* Running the steps over a range of designs, block by block, and handing over the results. */

/* `place` and `wants` are offsets in Steps. `needs` are optional inputs, and end in -1. */
typedef struct {
    const char *name;
    Count place, wants;
    int axes, further, message;
    const int *needs;
} ResultRule;

PART void set_up(Run *run) {
    if (!run->problem || run->first < 0 || run->end < run->first)
        BAD_INPUT(run, "problem", "give one, and a range of designs from 0 on");
    ROOM(run, run->steps, 1)->run = run;
    find_inputs(run);
    find_loads(run);
    ROOM(run, run->asked, run->problem->result_count);
    for (Count k = 0; k < run->problem->result_count; k++) {
        const char *name = run->problem->results[k].name;
        const ResultRule *rule = RESULTS;
        while (rule < RESULTS + RESULT_COUNT && !is_named(name, rule->name)) rule++;
        if (rule == RESULTS + RESULT_COUNT)
            BAD_INPUT(run, "results", "%s is no result of this theory", name ? name : "null");
        for (const int *need = rule->needs; need && *need >= 0; need++)
            if (!has_input(run, *need))
                BAD_INPUT(run, INPUTS[*need].name, "is missing, and the result %s needs it", name);
        MEMBER(run, char, rule->wants) = 1;
        run->steps->further |= rule->further;
        run->asked[k] = rule;
    }
    sizes(run->steps);
}

KERNEL Count entries_of(const Run *run, const ResultRule *rule) {
    Count entries = 1;
    for (int axis = 0; axis < rule->axes; axis++)
        entries = product(entries, run->steps->shapes[rule - RESULTS][axis]);
    return entries;
}

COLD void measure_results(Run *run) {
    set_up(run);
    for (Count k = 0; k < run->problem->result_count; k++) {
        thrustline_result *result = &run->problem->results[k];
        result->length = entries_of(run, run->asked[k]), result->axes = run->asked[k]->axes;
        for (int axis = 0; axis < result->axes; axis++)
            result->shape[axis] = not_negative(run->steps->shapes[run->asked[k] - RESULTS][axis]);
    }
}

INLINE const Real *values_asked(const Run *run, Count k) {
    const ResultRule *rule = run->asked[k];
    return rule->axes ? MEMBER(run, Real *, rule->place) : &MEMBER(run, Real, rule->place);
}

/* Adding `blank` makes a failed design NaN, and turns -0 into 0. Returns the designs with a value
 * that is not finite. */
PART Mask hand_over(const Run *run, const Count *sizes, Real blank) {
    const int designs = run->designs;
    Mask odd = everywhere(0);
    for (Count k = 0; k < run->problem->result_count; k++) {
        const thrustline_result *result = &run->problem->results[k];
        const Real *values = values_asked(run, k);
        const Count entries = sizes[k], packed = !result->stride && !result->step;
        const Count stride = packed ? entries : result->stride, step = packed ? 1 : result->step;
        double *const start = entries ? result->values + run->first * stride : 0;
        for (Count entry = 0; entry < entries; entry++) {
            const Real x = values[entry] + blank;
            double *const to = start + entry * step;
            odd |= (Mask)(x * 0.0);
            if (stride == 1 && designs == LANES)
                memcpy(to, &x, sizeof x), __builtin_prefetch(ahead_of(to, 64), 1);
            else for (int lane = 0; lane < designs; lane++) to[lane * stride] = x[lane];
        }
    }
    return IsNaN((Real)odd);
}

KERNEL void blame_results(Run *run, const Count *entries) {
    for (Count k = 0; k < run->problem->result_count; k++) {
        const Real *values = values_asked(run, k);
        Mask odd = everywhere(0);
        for (Count entry = 0; entry < entries[k]; entry++) odd |= ~IsFinite(values[entry]);
        blame(run, run->asked[k]->message, odd);
    }
}

/* Returns the number of entries of each result. */
KERNEL const Count *prepare_results(Run *run) {
    set_up(run);
    const thrustline_result *results = run->problem->results;
    const Count asked = run->problem->result_count;
    Count *entries = room(run, 0, asked, sizeof(Count));
    for (Count k = 0; k < asked; k++) {
        entries[k] = entries_of(run, run->asked[k]);
        if (entries[k] > (!results[k].values ? 0 : results[k].length ? results[k].length : 1))
            BAD_INPUT(run, "results", "%s needs room for %lld values", results[k].name, entries[k]);
        if (entries[k] > 1 && results[k].stride && !results[k].step)
            BAD_INPUT(run, "results", "%s has a stride, so it needs a step too", results[k].name);
    }
    return entries;
}

/* Of a block whose inputs are read. */
INLINE void solve_block(Run *run, const Count *entries) {
    const Mark empty = mark(run);
    run->undecided = everywhere(0);
    steps(run->steps);
    if (any(hand_over(run, entries, all(0)))) blame_results(run, entries);
    blame(run, UNDECIDED_MESSAGE, run->undecided); /* last, since any other cause says more */
    const Mask failed = hand_over_notices(run);
    if (any(failed)) hand_over(run, entries, Where(failed, all(NO_NUMBER), all(0)));
    run->steps->changed = run->raised_count ? 2 : 0;
    release(run, empty);
}

KERNEL void solve_range(Run *run) {
    const Count *entries = prepare_results(run);
    if (run->end - run->first > LANES) find_feeds(run);
    Steps *my = run->steps;
    for (my->changed = ~0ULL; run->first < run->end; run->first += LANES) {
        run->designs = run->end - run->first < LANES ? (int)(run->end - run->first) : LANES;
        run->raised_count = 0, my->differing = 0;
        if (my->changed || !read_feeds(run)) read_block(run);
        solve_block(run, entries);
    }
}
