/* One call of the solver: its memory, and its way out after an error. */

typedef struct Chunk {
    struct Chunk *next;
    char *start;
    Count size;
} Chunk;

/* A state of the scratch memory, to go back to. */
typedef struct {
    Chunk *chunk;
    Count used;
} Mark;

/* What a kernel computes once in a call, such as a rule's nodes. */
typedef struct Cached {
    struct Cached *next;
    const void *key;
    void *data;
} Cached;

struct Run {
    Mask undecided; /* the designs that are not proven valid */
    Steps *steps;
    const thrustline_problem *problem;
    thrustline_report *report;
    Count first, end; /* the first design of this block, and the end of the call's range */
    int designs;      /* in this block. The lanes beyond repeat its last */
    int points_in_lanes; /* while a function is sampled for one design */
    Chunk kept, scratch; /* the heads of two chains */
    Mark kept_end, scratch_end;
    Cached *cached;
    Raised *raised;
    Count raised_count;
    const thrustline_input **given; /* for each of INPUTS, or null */
    const ResultRule **asked;
    PlacedLoad *loads;
    Feed *feeds;
    Count feed_count;
    jmp_buf escape;
    int error;
};

#define ALIGNED (LANES > 8 ? 8 * LANES : 64)

#define NO_RETURN __attribute__((noreturn))

COLD NO_RETURN void give_up(Run *run, int error, const char *key, const char *format, ...) {
    va_list values;
    va_start(values, format);
    vsnprintf(run->report->cause, sizeof run->report->cause, format, values);
    va_end(values);
    snprintf(run->report->key, sizeof run->report->key, "%.100s", key);
    run->error = error;
    longjmp(run->escape, 1);
}

/* Move on to a chunk with this much room. Under a sanitizer, each array has one of its own. */
COLD void next_chunk(Run *run, Mark *end, Count bytes) {
    Count least = 1 << 16;
#if defined __SANITIZE_ADDRESS__
    least = 0;
#elif defined __has_feature
#if __has_feature(address_sanitizer)
    least = 0;
#endif
#endif
    Chunk *chunk = end->chunk->next;
    if (!chunk || chunk->size < bytes || !least) {
        const Count size = bytes > least ? bytes : least;
        Chunk *fresh = malloc(sizeof(Chunk) + ALIGNED - 8 + (size_t)size);
        if (!fresh) give_up(run, THRUSTLINE_NO_MEMORY, "", "there is too little memory");
        fresh->start = (char *)(fresh + 1) + (-(uintptr_t)(fresh + 1) & (ALIGNED - 1));
        fresh->size = size, fresh->next = chunk ? chunk->next : 0;
        free(chunk);
        chunk = end->chunk->next = fresh;
    }
    *end = (Mark){chunk, 0};
}

KERNEL Count bytes_for(Run *run, Count count, Count size) {
    if ((double)count * (double)size > (sizeof(size_t) < 8 ? 0x1p29 : 0x1p44))
        give_up(run, THRUSTLINE_NO_MEMORY, "", "there is too little memory");
    return ((count > 0 ? count * size : 1) + ALIGNED - 1) & -(Count)ALIGNED;
}

KERNEL void *carved(Run *run, Mark *end, Count bytes) {
    if (end->used + bytes > end->chunk->size) next_chunk(run, end, bytes);
    end->used += bytes;
    return end->chunk->start + (end->used - bytes);
}

/* Memory that is not set, and lasts until an earlier mark is released. It is never null. */
PART void *scratch(Run *run, Count count, Count size) {
    return carved(run, &run->scratch_end, bytes_for(run, count, size));
}

KERNEL Real *reals(Run *run, Count count) { return scratch(run, count, sizeof(Real)); }

KERNEL Mark mark(Run *run) { return run->scratch_end; }

KERNEL void release(Run *run, Mark earlier) { run->scratch_end = earlier; }

/* Memory that lasts for the whole call: `old` if that is large enough, or else a copy with zeros
 * added. `old` is null, or came from here. */
PART void *room(Run *run, void *old, Count count, Count size) {
    if (old && count <= ((Count *)old)[-1]) return old;
    const Count had = old ? ((Count *)old)[-1] : 0, has = count > 2 * had ? count : 2 * had;
    const Count bytes = bytes_for(run, has, size);
    char *fresh = (char *)carved(run, &run->kept_end, ALIGNED + bytes) + ALIGNED;
    memset(fresh, 0, (size_t)bytes);
    if (old) memcpy(fresh, old, (size_t)(had * size));
    ((Count *)fresh)[-1] = has;
    return fresh;
}

#define ROOM(run, pointer, count) ((pointer) = room(run, pointer, count, sizeof *(pointer)))

/* Such memory, with NaN before the first entry and after the last: a neighbour needs no test. */
PART Real *bordered(Run *run, Count count) {
    Real *whole = room(run, 0, not_negative(count) + 2, sizeof(Real));
    whole[0] = whole[not_negative(count) + 1] = all(NO_NUMBER);
    return whole + 1;
}

/* The place for a pointer that lasts for the whole call, and is null at first. */
KERNEL void **cached(Run *run, const void *key) {
    Cached *entry = run->cached;
    while (entry && entry->key != key) entry = entry->next;
    if (!entry) {
        ROOM(run, entry, 1);
        entry->next = run->cached, entry->key = key, run->cached = entry;
    }
    return &entry->data;
}

typedef void Work(Run *run);

PART void escapable(Work *work, Run *run) {
    if (!setjmp(run->escape)) work(run);
}

KERNEL int attempt(Work *work, const thrustline_problem *problem, Count first, Count count,
                   thrustline_report *report) {
    thrustline_report unread = {0};
    Run run;
    memset(&run, 0, sizeof run);
    run.problem = problem, run.report = report ? report : &unread;
    run.first = first, run.end = first + count;
    run.kept_end.chunk = &run.kept, run.scratch_end.chunk = &run.scratch;
    run.report->count = run.report->key[0] = run.report->cause[0] = 0;
    run.report->length = NO_NUMBER;
    escapable(work, &run);
    for (int chain = 0; chain < 2; chain++)
        for (Chunk *next, *chunk = chain ? run.kept.next : run.scratch.next; chunk; chunk = next) {
            next = chunk->next;
            free(chunk);
        }
    return run.error;
}
