/* Derivatives in several directions. A block of designs takes them in turn, so the steps that no
 * rate enters run only once. */

typedef struct {
    thrustline_problem problem;
    Count directions, designs;
} Along;

/* A feed that goes by direction. Its input is a copy, which is pointed at each in turn. */
typedef struct {
    Feed feed;
    const double *values;
    Count stride;
} Rate;

KERNEL void *private_copy(Run *run, const void *items, Count count, Count size) {
    void *copy = room(run, 0, count, size);
    return count > 0 ? memcpy(copy, items, (size_t)(count * size)) : copy;
}

/* Take the rates out of the feeds. Returns how many they are. */
KERNEL Count find_rates(Run *run, Rate *rates) {
    Count count = 0, kept = 0;
    for (const Feed *its = run->feeds; its < run->feeds + run->feed_count; its++)
        if (its->given->name[strlen(its->given->name) - 1] == '_')
            rates[count++] = (Rate){*its, its->given->values, its->given->stride};
        else run->feeds[kept++] = *its;
    for (Count k = 0; k < count; k++) ((thrustline_input *)rates[k].feed.given)->stride = 0;
    run->feed_count = kept;
    return count;
}

KERNEL void solve_directions(Run *run) {
    Along *along = (Along *)run->problem;
    thrustline_problem *own = &along->problem;
    if (along->directions < 0 || run->end > along->designs)
        BAD_INPUT(run, "problem", "give directions from 0 on, and a range within the designs");
    thrustline_load *loads = private_copy(run, own->loads, own->load_count, sizeof *loads);
    for (thrustline_load *its = loads; its < loads + own->load_count; its++)
        its->keys = private_copy(run, its->keys, its->key_count, sizeof *its->keys);
    own->loads = loads;
    own->inputs = private_copy(run, own->inputs, own->input_count, sizeof *own->inputs);
    const Count *entries = prepare_results(run);
    find_feeds(run);
    Rate *rates = room(run, 0, run->feed_count, sizeof *rates);
    const Count count = find_rates(run, rates);
    Steps *my = run->steps;
    for (my->changed = ~0ULL; run->first < run->end; run->first += LANES) {
        run->designs = run->end - run->first < LANES ? (int)(run->end - run->first) : LANES;
        my->differing = 0;
        for (Count turn = 0; turn < along->directions; turn++) {
            const int afresh = my->changed != 0;
            for (const Rate *its = rates; its < rates + count; its++) {
                thrustline_input *given = (thrustline_input *)its->feed.given;
                given->values = its->values + turn * its->stride;
                const double x = given->values[its->feed.row * (given->step ? given->step : 1)];
                if (x == (*its->feed.value)[0]) continue;
                *its->feed.value = all(x), my->changed |= its->feed.bit;
            }
            run->raised_count = 0;
            if (afresh || (!turn && !read_feeds(run))) read_block(run);
            run->first += turn * along->designs; /* where its results go */
            solve_block(run, entries);
            run->first -= turn * along->designs;
        }
    }
}
