/* Reading inputs and loads into lanes, and checking their ranges. */

enum { SINGLE_INPUT, LIST_INPUT, WHOLE_INPUT, ROW_INPUT, UNUSED_INPUT };

/* `place` and `has` are offsets in Steps. `same_as` and `length_of` count the inputs from 1. */
typedef struct {
    const char *name;
    int form;
    Count place, has;
    unsigned long long bit;
    struct { double above, at_least, at_most, below; } range;
    double usual;
    int has_usual, required, lends, same_as, length_of, message;
    const char *demand;
} InputRule;

enum { MAGNITUDE_KEY, OTHER_KEY, POSITION_KEY, START_KEY, END_KEY };

typedef struct {
    const char *name;
    int role, has_usual;
    double usual;
    unsigned long long bit;
} KeyRule;

/* `needs` are the numbers of optional inputs, and end in -1. */
typedef struct {
    const char *name;
    Count place;
    const int *needs;
    int count;
    const KeyRule *keys;
} LoadRule;

/* A list input: the rows that were given, and then one for each value of its index. */
typedef struct {
    Real *given, *values;
    Count length;
} Listed;

/* The loads of one kind, key by key. */
typedef struct {
    Count count;
    Real *keys;
} Loads;

typedef struct {
    const LoadRule *kind;
    const thrustline_input **given;
    Real *keys;
} PlacedLoad;

/* Numbers that differ from design to design, with the range in which they need no second look. */
typedef struct {
    const thrustline_input *given;
    Count row;
    Real *value;
    unsigned long long bit;
    double least, most;
} Feed;

#define MEMBER(run, type, place) (*(type *)((char *)(run)->steps + (place)))

#define BAD_INPUT(run, key, ...) give_up(run, THRUSTLINE_BAD_INPUT, key, __VA_ARGS__)

INLINE Mask in_range(const InputRule *rule, Real x) {
    return (x > rule->range.above) & (x < rule->range.below) & (x >= rule->range.at_least)
        & (x <= rule->range.at_most);
}

/* The processor's own prefetching loses track of so many rows. */
INLINE const void *ahead_of(const double *at, int bytes) { return (void *)((uintptr_t)at + bytes); }

INLINE Real gathered(const Run *run, const thrustline_input *given, Count row) {
    const double *at = given->values + run->first * given->stride
        + row * (given->step ? given->step : 1);
    Real x;
    __builtin_prefetch(ahead_of(at, 128));
    if (given->stride == 1 && run->designs == LANES) return memcpy(&x, at, sizeof x), x;
    x = all(at[(run->designs - 1) * given->stride]);
    for (int lane = 0; given->stride && lane < run->designs; lane++)
        x[lane] = at[lane * given->stride];
    return x;
}

/* Set a value, and note whether the steps that read it must run. */
INLINE void renew(Run *run, Real *value, Real fresh, unsigned long long bit) {
    if (unlike(*value, fresh)) run->steps->changed |= bit;
    if (differs(fresh)) run->steps->differing |= bit;
    *value = fresh;
}

KERNEL int has_input(Run *run, int number) { return MEMBER(run, char, INPUTS[number].has); }

KERNEL int is_named(const char *name, const char *wanted) {
    return name && name[0] == wanted[0] && !strcmp(name, wanted);
}

COLD void find_whole(Run *run, const InputRule *rule, const thrustline_input *given) {
    const char *key = rule->name;
    double value = given ? given->values[0] : rule->usual;
    if (!given && !rule->has_usual && rule->length_of) {
        const thrustline_input *list = run->given[rule->length_of - 1];
        value = list && list->length > 0 ? (double)list->length : 1;
        if (!any(in_range(rule, all(value))))
            BAD_INPUT(run, INPUTS[rule->length_of - 1].name, "the number of values %s, not %.0f",
                rule->demand, value);
    } else if (!given && !rule->has_usual) {
        if (rule->lends) return;
        BAD_INPUT(run, key, "is missing");
    }
    if (!isfinite(value) || value != floor(value))
        BAD_INPUT(run, key, "must be a whole number, not %g", value);
    for (Count design = run->first; given && given->stride && design < run->end; design++)
        if (given->values[design * given->stride] != value)
            BAD_INPUT(run, key, "sizes the arrays, so it must be the same for all designs");
    if (!any(in_range(rule, all(value)))) BAD_INPUT(run, key, "%s, not %.0f", rule->demand, value);
    if (fabs(value) > 0x1p53) BAD_INPUT(run, key, "is too large: %g", value);
    MEMBER(run, Count, rule->place) = (Count)value;
}

PART void find_inputs(Run *run) {
    ROOM(run, run->given, INPUT_COUNT);
    for (Count k = 0; k < run->problem->input_count; k++) {
        const thrustline_input *given = &run->problem->inputs[k];
        int number = 0;
        while (number < INPUT_COUNT && !is_named(given->name, INPUTS[number].name)) number++;
        if (number == INPUT_COUNT)
            BAD_INPUT(run, given->name ? given->name : "", "is no input of this theory");
        if (run->given[number]) BAD_INPUT(run, given->name, "is given twice");
        if (given->length > 1 && INPUTS[number].form != LIST_INPUT
            && INPUTS[number].form != UNUSED_INPUT)
            BAD_INPUT(run, given->name, "takes one value for each design, not a list");
        run->given[number] = given->values ? given : 0;
    }
    for (int number = 0; number < INPUT_COUNT; number++) {
        const InputRule *rule = &INPUTS[number];
        if (rule->form == UNUSED_INPUT) continue;
        if (rule->same_as && !run->given[number] && !rule->has_usual) {
            const InputRule *lender = &INPUTS[rule->same_as - 1];
            thrustline_input *usual = 0;
            if (lender->has_usual) ROOM(run, usual, 1)->values = &lender->usual;
            run->given[number] = run->given[rule->same_as - 1] ? run->given[rule->same_as - 1]
                : usual;
            if (!run->given[number])
                BAD_INPUT(run, lender->name, "is missing: give it, or %s", rule->name);
        }
        if (rule->required && !run->given[number]) BAD_INPUT(run, rule->name, "is missing");
        MEMBER(run, char, rule->has) = run->given[number] || rule->has_usual;
        if (rule->form == LIST_INPUT) {
            Listed *list = &MEMBER(run, Listed, rule->place);
            list->length = run->given[number] ? run->given[number]->length : 0;
            ROOM(run, list->given, list->length > 0 ? list->length : 1);
        }
    }
    for (int number = 0; number < INPUT_COUNT; number++)
        if (INPUTS[number].form == WHOLE_INPUT)
            find_whole(run, &INPUTS[number], run->given[number]);
}

COLD NO_RETURN void bad_load(Run *run, Count number, const char *key, const char *cause) {
    char whole[100];
    snprintf(whole, sizeof whole, "loads[%lld].%.60s", number + 1, key ? key : "");
    BAD_INPUT(run, whole, "%s", cause);
}

PART void find_loads(Run *run) {
    ROOM(run, run->loads, run->problem->load_count);
    for (Count number = 0; number < run->problem->load_count; number++) {
        const thrustline_load *given = &run->problem->loads[number];
        PlacedLoad *load = &run->loads[number];
        for (int k = 0; k < KIND_COUNT; k++)
            if (is_named(given->kind, LOAD_KINDS[k].name)) load->kind = &LOAD_KINDS[k];
        if (!load->kind) bad_load(run, number, "kind", "is no kind of load of this theory");
        const LoadRule *kind = load->kind;
        for (const int *need = kind->needs; need && *need >= 0; need++)
            if (!has_input(run, *need))
                BAD_INPUT(run, INPUTS[*need].name, "is missing, and a %s load needs it",
                    kind->name);
        ROOM(run, load->given, kind->count), ROOM(run, load->keys, kind->count);
        for (Count k = 0; k < given->key_count; k++) {
            int key = 0;
            while (key < kind->count && !is_named(given->keys[k].name, kind->keys[key].name)) key++;
            if (key == kind->count)
                bad_load(run, number, given->keys[k].name, "is no key of this kind of load");
            if (load->given[key]) bad_load(run, number, given->keys[k].name, "is given twice");
            load->given[key] = given->keys[k].values ? &given->keys[k] : 0;
        }
        for (int key = 0; key < kind->count; key++)
            if (!load->given[key] && !kind->keys[key].has_usual && kind->keys[key].role < START_KEY)
                bad_load(run, number, kind->keys[key].name, "is missing");
        Loads *like = &MEMBER(run, Loads, kind->place);
        like->count++;
        ROOM(run, like->keys, like->count * kind->count);
    }
}

KERNEL void read_input(Run *run, int number) {
    const InputRule *rule = &INPUTS[number];
    const thrustline_input *given = run->given[number];
    const Listed *list = rule->form == LIST_INPUT ? &MEMBER(run, Listed, rule->place) : 0;
    Real *rows = list ? list->given : &MEMBER(run, Real, rule->place);
    for (Count row = 0; row < (list && list->length > 0 ? list->length : 1); row++) {
        Real x = given ? gathered(run, given, row) : all(rule->usual);
        if (rule->form == ROW_INPUT && has_input(run, number)) {
            const Mask known = in_range(rule, x) & (Rint(x) == x);
            notice(run, rule->message, ~known, &x);
            x = Where(known, x, all(NO_NUMBER));
        } else if (any(~in_range(rule, x)) && has_input(run, number)) {
            x = Within(x, all(rule->range.at_least), all(rule->range.at_most));
            notice(run, rule->message, ~in_range(rule, x), (const Real[]){x});
        }
        renew(run, &rows[row], x, rule->bit);
    }
}

/* Read all that is given, and raise what is wrong with it. */
PART void read_block(Run *run) {
    for (int number = 0; number < INPUT_COUNT; number++)
        if (INPUTS[number].bit) read_input(run, number);
    for (Count number = 0; number < run->problem->load_count; number++) {
        const PlacedLoad *load = &run->loads[number];
        for (int k = 0; k < load->kind->count; k++) {
            const KeyRule *key = &load->kind->keys[k];
            const Real x = load->given[k] ? gathered(run, load->given[k], 0) : all(key->usual);
            if (any(~IsFinite(x))) {
                const Raised its = {~IsFinite(x), 0, NOT_FINITE_KEY_MESSAGE, number + 1, key->name,
                    0};
                raise_about(run, its, (const Real[]){x});
            }
            renew(run, &load->keys[k], x, key->bit);
        }
    }
}

KERNEL void add_feed(Run *run, Feed its) {
    if (!its.given || !its.given->stride) return;
    ROOM(run, run->feeds, run->feed_count + 1);
    run->feeds[run->feed_count++] = its;
}

PART void find_feeds(Run *run) {
    ROOM(run, run->feeds, 1);
    for (int number = 0; number < INPUT_COUNT; number++) {
        const InputRule *rule = &INPUTS[number];
        if (!rule->bit) continue;
        const Listed *list = rule->form == LIST_INPUT ? &MEMBER(run, Listed, rule->place) : 0;
        Real *rows = list ? list->given : &MEMBER(run, Real, rule->place);
        const double least = fmax(rule->range.at_least, nextafter(rule->range.above, INFINITE));
        const double most = rule->form == ROW_INPUT ? NO_NUMBER /* it must be whole too */
            : fmin(rule->range.at_most, nextafter(rule->range.below, -INFINITE));
        for (Count row = 0; row < (list && list->length > 0 ? list->length : 1); row++)
            add_feed(run, (Feed){run->given[number], row, rows + row, rule->bit, least, most});
    }
    for (const PlacedLoad *load = run->loads; load < run->loads + run->problem->load_count; load++)
        for (int k = 0; k < load->kind->count; k++)
            add_feed(run, (Feed){load->given[k], 0, load->keys + k, load->kind->keys[k].bit,
                -DBL_MAX, DBL_MAX});
}

/* Read only what varies. Returns whether all of it is in order. */
INLINE int read_feeds(Run *run) {
    unsigned long long changed = 0, differing = 0;
    Mask sound = everywhere(1);
    for (const Feed *its = run->feeds, *end = its + run->feed_count; its != end; its++) {
        const Real x = gathered(run, its->given, its->row);
        sound &= (x >= its->least) & (x <= its->most);
        changed |= unlike(*its->value, x) ? its->bit : 0, differing |= differs(x) ? its->bit : 0;
        *its->value = x;
    }
    run->steps->changed |= changed, run->steps->differing |= differing;
    return !any(~sound);
}

/* A negative length marks a flat array of so many designs, which a caller may have meant as a list. */
PART void per_index(Run *run, Listed *list, Count size, const char *key, const char *per) {
    size = not_negative(size);
    if (list->length == -size && size > 1)
        BAD_INPUT(run, key,
            "%lld values could be one per %s or one per design. Give a list for one "
            "per %s, or an array of shape (%lld, 1) for one per design", size, per, per, size);
    if (list->length > 0 && list->length != size)
        BAD_INPUT(run, key, "give one value, or one per %s: %lld in all, not %lld", per, size,
            list->length);
    if (!list->values) list->values = bordered(run, size);
    Real *const values = list->values, first = list->given[0];
    if (list->length > 0) memcpy(values, list->given, (size_t)size * sizeof(Real));
    else for (Count row = 0; row < size; row++) values[row] = first;
}

/* Fill in the keys of these loads, and check their positions against the structure's length. */
PART void place_loads(Run *run, Loads *like, Real length) {
    Real *placed = like->keys;
    run->report->length = length[0];
    for (Count number = 0; like->count && number < run->problem->load_count; number++) {
        const PlacedLoad *load = &run->loads[number];
        const Real *start = 0;
        if (&MEMBER(run, Loads, load->kind->place) != like) continue;
        for (int k = 0; k < load->kind->count; k++, placed++) {
            const KeyRule *key = &load->kind->keys[k];
            Real x = key->role == END_KEY && !load->given[k] && !key->has_usual ? length
                : load->keys[k];
            const Mask outside = (x < 0) | (x > length);
            if (key->role >= POSITION_KEY && (load->given[k] || key->has_usual) && any(outside)) {
                /* Positions that came through a change of units may miss the end by this share. */
                const Mask off = outside & (Abs(x - length / 2) > length * (0.5 + 1e-9));
                const Raised its = {off, 0, OFF_STRUCTURE_MESSAGE, number + 1, key->name, 0};
                raise_about(run, its, (const Real[]){x, length});
                x = Where(outside, Min(Max(x, all(0)), length), x);
            }
            if (key->role == END_KEY && start && any(Below(x, *start, *start))) {
                const Raised its = {Below(x, *start, *start), 0, BACKWARDS_MESSAGE, number + 1,
                    key->name, 0};
                raise_about(run, its, (const Real[]){x, *start});
            }
            *placed = x;
            if (key->role == START_KEY) start = placed;
        }
    }
}
