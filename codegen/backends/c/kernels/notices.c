/* The notices that a block of designs raises, and their words. */

enum { UNDECIDED_MESSAGE, NOT_FINITE_KEY_MESSAGE, OFF_STRUCTURE_MESSAGE, BACKWARDS_MESSAGE };

/* A `suspect` says why a value is NaN, and counts only if that does harm. */
typedef struct {
    Mask where;
    Real *values;
    Count message, load;
    const char *key;
    int suspect;
} Raised;

/* Each design raises a message once, however often its step is repeated. */
PART void raise_about(Run *run, Raised its, const Real *values) {
    for (Count k = 0; k < run->raised_count; k++) {
        const Raised *old = &run->raised[k];
        if (old->message == its.message && old->load == its.load && old->key == its.key
            && old->suspect == its.suspect)
            its.where &= ~old->where;
    }
    if (!any(its.where)) return;
    ROOM(run, run->raised, run->raised_count + 1);
    its.values = run->raised[run->raised_count].values;
    ROOM(run, its.values, MESSAGES[its.message].count);
    for (Count k = 0; values && k < MESSAGES[its.message].count; k++) its.values[k] = values[k];
    run->raised[run->raised_count++] = its;
}

PART void notice(Run *run, Count message, Mask where, const Real *values) {
    if (any(where)) raise_about(run, (Raised){.where = where, .message = message}, values);
}

PART void suspect(Run *run, Count message, Mask where, const Real *values) {
    if (!any(where)) return;
    if (run->points_in_lanes) where = everywhere(1);
    raise_about(run, (Raised){.where = where, .message = message, .suspect = 1}, values);
}

/* Refuse these designs for a value that is not finite: first by what may have caused it. */
KERNEL void blame(Run *run, Count message, Mask where) {
    if (!any(where)) return;
    for (Count k = 0, count = run->raised_count; k < count; k++) {
        const Raised its = run->raised[k];
        if (its.suspect) notice(run, its.message, where & its.where, its.values);
    }
    notice(run, message, where, 0);
}

/* NaN can keep a design from being refused, so those that are not proven valid are noted. */
KERNEL void undecided(Run *run, Mask where) { run->undecided |= where; }

/* Hand the block's statuses and notices to the caller. Returns the designs that have failed. */
KERNEL Mask hand_over_notices(Run *run) {
    const thrustline_problem *problem = run->problem;
    thrustline_report *report = run->report;
    const Count bytes = (MESSAGE_COUNT + 7) / 8;
    Mask status = {0};
    for (Count k = 0; k < run->raised_count; k++) {
        const Raised *its = &run->raised[k];
        const Mask own = its->where & (its->suspect ? 0 : MESSAGES[its->message].status);
        status ^= (status ^ own) & (own > status);
    }
    if (problem->status)
        for (int lane = 0; lane < run->designs; lane++)
            problem->status[run->first + lane] = (signed char)status[lane];
    if (problem->flags)
        memset(problem->flags + run->first * bytes, 0, (size_t)(run->designs * bytes));
    for (int lane = 0; run->raised_count && lane < run->designs; lane++)
        for (Count k = 0, design = run->first + lane; k < run->raised_count; k++) {
            const Raised *its = &run->raised[k];
            if (its->suspect || !its->where[lane]) continue;
            if (problem->flags)
                problem->flags[design * bytes + its->message / 8] |= 1 << its->message % 8;
            if (report->count++ >= report->room || !report->notices) continue;
            const thrustline_message *message = &MESSAGES[its->message];
            thrustline_notice *told = &report->notices[report->count - 1];
            *told = (thrustline_notice){
                design, message->status, its->message, its->load,
                    its->load ? its->key : message->key, {0},
            };
            for (Count v = 0; v < message->count; v++) told->values[v] = its->values[v][lane];
        }
    return status != 0;
}

COLD void add_words(char *text, Count size, const char *format, ...) {
    const Count used = (Count)strlen(text);
    va_list values;
    va_start(values, format);
    vsnprintf(text + used, (size_t)(size - used), format, values);
    va_end(values);
}

COLD char *in_words(const thrustline_notice *its, char *text, Count size) {
    if (size < 1) return text;
    text[0] = 0;
    if (!inside(its->message, MESSAGE_COUNT)) return text;
    const thrustline_message *message = &MESSAGES[its->message];
    if (its->load) add_words(text, size, "loads[%lld].", its->load);
    if (its->key && its->key[0]) add_words(text, size, "%s: ", its->key);
    for (const char *at = message->text; *at; at++) {
        const size_t length = strcspn(at + 1, "}");
        Count k = 0;
        if (*at != '{' || at[1] == '{' || !at[1 + length]) {
            add_words(text, size, "%c", *at);
            at += (*at == '{' || *at == '}') && at[1] == *at;
            continue;
        }
        while (k < message->count && (strncmp(message->names[k], at + 1, length)
            || message->names[k][length])) k++;
        if (k < message->count) {
            add_words(text, size, isnan(its->values[k]) ? "nan" : "%.6g", its->values[k]);
            if (strcmp(message->units[k], "1")) add_words(text, size, " %s", message->units[k]);
        }
        at += length + 1;
    }
    return text;
}
