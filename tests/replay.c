/* Solves the problems that `Sanitized` in compiled.py sends, until its input ends.
 * Every array has a block of its exact size, so that a sanitizer sees any step outside. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define THRUSTLINE_INTERFACE
#include SOLVER

typedef long long Count;

static void *blocks[9999];
static int block_count;

static void *block(Count bytes) { return blocks[block_count++] = malloc((size_t)bytes); }

static Count number(void) {
    Count value;
    if (fread(&value, sizeof value, 1, stdin) != 1) exit(0);
    return value;
}

static void *bytes(void) {
    const Count size = number();
    void *content = block(size);
    if (fread(content, 1, (size_t)size, stdin) != (size_t)size) exit(1);
    return content;
}

static thrustline_input *inputs(Count *count) {
    thrustline_input *all = block((*count = number()) * sizeof *all);
    for (thrustline_input *it = all; it < all + *count; it++)
        it->name = bytes(), it->values = bytes(), it->stride = number(), it->length = number(),
        it->step = 0;
    return all;
}

static void reply(const void *content, Count size) {
    fwrite(&size, sizeof size, 1, stdout);
    fwrite(content, 1, (size_t)size, stdout);
}

static void answer(Count designs) {
    thrustline_problem it;
    it.inputs = inputs(&it.input_count);
    thrustline_load *loads = block((it.load_count = number()) * sizeof *loads);
    for (Count k = 0; k < it.load_count; k++)
        loads[k].kind = bytes(), loads[k].keys = inputs(&loads[k].key_count);
    it.loads = loads;
    it.results = block((it.result_count = number()) * sizeof *it.results);
    thrustline_result *const end = it.results + it.result_count;
    for (thrustline_result *r = it.results; r < end; r++) *r = (thrustline_result){.name = bytes()};
    it.status = block(designs), it.flags = block(designs * ((thrustline_message_count() + 7) / 8));

    thrustline_report report = {0};
    int error = thrustline_measure(&it, &report);
    for (thrustline_result *r = it.results; r < end && !error; r++)
        r->values = block(8 * designs * r->length), r->stride = 1, r->step = designs;
    report.notices = block((report.room = 40 * designs) * sizeof *report.notices);
    error = error || thrustline_solve(&it, 0, designs, &report);
    char text[2000];
    reply(text, error ? sprintf(text, "%s: %s", report.key, report.cause) : 0);
    if (error) return;
    for (thrustline_result *r = it.results; r < end; r++)
        reply(r->shape, 8 * r->axes), reply(r->values, 8 * designs * r->length);
    reply(it.status, designs);
    reply(report.notices, report.count * sizeof *report.notices);
    for (Count k = 0; k < report.count; k++)
        reply(text, (Count)strlen(thrustline_explain(&report.notices[k], text, sizeof text)));
}

int main(void) {
    for (;;) {
        answer(number());
        fflush(stdout);
        while (block_count) free(blocks[--block_count]), blocks[block_count] = 0;
    }
}
