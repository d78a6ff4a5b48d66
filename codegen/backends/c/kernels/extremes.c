/* The greatest values of functions over a range, from polynomials that match them piece by piece.
 * Each design has intervals of its own. They are sampled together, and judged one by one. */

/* Each level quarters the intervals that are not matched. */
enum { SEARCH_LEVELS = 23, MOST_INTERVALS = 4096 };

/* Of the values, by a polynomial; peaks that differ by less are equal. */
#define MATCHED 1e-12

/* Of the range: a step from a jump that rounding does not take back. */
#define BESIDE 1e-11

/* Of what an interval lacks to the best: the misfit that a cusp may leave. */
#define CUSP 1e-2

typedef struct {
    double left, width;
} Interval;

/* `inside` if it is a polynomial's, and not a sampled value. */
typedef struct {
    double value, doubt, place;
    int owner, inside;
} Peak;

/* One function in one design. `deep`: the search closed in on something. */
typedef struct {
    double scale, before, coarse;
    int failed, deep;
} Searched;

/* One design. `floor` is what the best of each owner is known to reach. */
typedef struct {
    double step, *floor;
    Searched *functions;
    Interval *intervals, *next;
    Fitted *fits;
    Peak *peaks;
    Count count, peak_count, peak_room;
} Sought;

typedef struct {
    Run *run;
    const SearchRule *rule;
    Function f;
    const int *owners;
    List edges;
    Real filler;
    int lanes;
    Sought designs[LANES];
} Search;

INLINE double larger(double a, double b) { return a > b || b != b ? a : b; } /* passing over NaN */

KERNEL void make_room_for_peaks(Search *search, Sought *its, Count more) {
    if (its->peak_count + more <= its->peak_room) return;
    Peak *peaks = scratch(search->run, its->peak_room = 2 * its->peak_count + more, sizeof(Peak));
    if (its->peak_count) memcpy(peaks, its->peaks, (size_t)its->peak_count * sizeof(Peak));
    its->peaks = peaks;
}

/* So many points for each interval of each design. */
KERNEL Samples samples_for(Search *search, int points) {
    Count most = 0;
    for (int lane = 0; lane < search->lanes; lane++)
        if (search->designs[lane].count > most) most = search->designs[lane].count;
    return new_samples(search->run, search->f, search->lanes, most * points, search->filler);
}

#define EACH_INTERVAL(search, lane, its, i) \
    for (int lane = 0; lane < (search)->lanes; lane++) \
        for (Sought *its = &(search)->designs[lane]; its; its = 0) \
            for (Count i = 0; i < its->count; i++)

/* The one with this place among eight numbers, in rising order with NaN last. Counting spares the
 * branches of a sort, which the processor cannot foresee. */
KERNEL double ranked(const double *numbers, int place) {
    int found = -1;
    for (int k = 0; k < 8; k++) {
        int below = 0, up_to = 0;
#pragma GCC unroll 8
        for (int j = 0; j < 8; j++)
            below += numbers[j] < numbers[k], up_to += numbers[j] <= numbers[k];
        found = ((below <= place) & (place < up_to)) ? k : found;
    }
    return found < 0 ? NO_NUMBER : numbers[found];
}

KERNEL int is_unmatched(const Search *search, const Sought *its, Count i) {
    for (int k = 0; k < search->f.count; k++) {
        const Fitted *fit = &its->fits[i * search->f.count + k];
        if (!its->functions[k].failed && fit->misfit > fit->allowed) return 1;
    }
    return 0;
}

/* Where an interval is not matched, allow for what the last digits of the points change, or for
 * what is left of a fourth difference. */
KERNEL void allow_for_noise(Search *search, const Samples *at) {
    Count taken[LANES] = {0}, read[LANES] = {0}, most = 0;
    EACH_INTERVAL(search, lane, its, i)
        if (is_unmatched(search, its, i) && ++taken[lane] > most) most = taken[lane];
    Samples near = new_samples(search->run, search->f, search->lanes, 20 * most, search->filler);
    memset(taken, 0, sizeof taken);
    EACH_INTERVAL(search, lane, its, i) {
        if (!is_unmatched(search, its, i)) continue;
        const double *x = &SAMPLED(at, points, 0, i * SEARCH_NODES, lane);
        const double from = x[6 * at->lanes], step = (x[7 * at->lanes] - from) * 1e-3;
        for (int j = 0; j < 20; j++)
            SAMPLED(&near, points, 0, taken[lane]++, lane) = j < 8
                ? x[(2 * j + 1) * at->lanes] * (1 - 0x1p-49) : from + step * (j - 8);
    }
    sample(search->run, search->f, &near);
    EACH_INTERVAL(search, lane, its, i) {
        if (!is_unmatched(search, its, i)) continue;
        for (int k = 0; k < search->f.count; k++) {
            Fitted *fit = &its->fits[i * search->f.count + k];
            const double *y = &SAMPLED(&near, values, k, read[lane], lane);
            double moved[8], rough[12];
            if (!(fit->misfit > fit->allowed)) continue;
            for (int j = 0; j < 8; j++)
                moved[j] = fabs(y[j * near.lanes]
                    - SAMPLED(at, values, k, i * SEARCH_NODES + 2 * j + 1, lane));
            for (int j = 0; j < 12; j++) rough[j] = y[(8 + j) * near.lanes];
            for (int left = 11; left >= 8; left--)
                for (int j = 0; j < left; j++)
                    rough[j] = left > 8 ? rough[j + 1] - rough[j] : fabs(rough[j + 1] - rough[j]);
            const double noise = fmin(ranked(rough, 3), 1e-4 * its->functions[k].scale);
            fit->allowed += 4 * larger(ranked(moved, 5), noise);
        }
        read[lane] += 20;
    }
}

/* That of a function whose terms all but cancel: it changes all over in a tiny step. */
KERNEL void find_coarse_noise(Search *search, const Samples *at) {
    Samples near = samples_for(search, 7);
    EACH_INTERVAL(search, lane, its, i)
        for (int j = 0; j < 7; j++)
            SAMPLED(&near, points, 0, 7 * i + j, lane) = SAMPLED(at, points, 0,
                i * SEARCH_NODES + j + 1, lane) * (1 - 1.1e-10);
    sample(search->run, search->f, &near);
    for (int lane = 0; lane < search->lanes; lane++)
        for (int k = 0; k < search->f.count; k++) {
            Searched *function = &search->designs[lane].functions[k];
            double most = 0;
            Count rough = 0;
            for (Count i = 0; i < search->designs[lane].count; i++) {
                double moved = 0;
                for (int j = 0; j < 7; j++)
                    moved = larger(moved, fabs(SAMPLED(&near, values, k, 7 * i + j, lane)
                        - SAMPLED(at, values, k, i * SEARCH_NODES + j + 1, lane)));
                rough += moved > 3e-6 * function->scale, most = larger(most, moved);
            }
            function->coarse = rough > 3 ? 8 * most : 0;
        }
}

/* Fit each function in each interval, as many at a time as there are lanes. */
KERNEL void fit_all(Search *search, const Samples *at) {
    const int count = search->f.count, lanes = search->lanes;
    Count most = 0;
    for (Sought *its = search->designs; its < search->designs + lanes; its++) {
        its->fits = scratch(search->run, its->count * count, sizeof(Fitted));
        if (its->count > most) most = its->count;
    }
    for (int k = 0; k < count; k++)
        for (Count first = 0; first < most; first += LANES / lanes) {
            Fitted *fits[LANES];
            Real gathered[SEARCH_NODES];
            for (int n = 0; n < LANES; n++) {
                const Sought *its = &search->designs[lanes > 1 ? n : 0];
                const Count i = lanes > 1 ? first : first + n;
                fits[n] = i < its->count ? &its->fits[i * count + k] : 0;
                for (int j = 0; lanes == 1 && j < SEARCH_NODES; j++)
                    ((double *)gathered)[j * LANES + n] = fits[n]
                        ? SAMPLED(at, values, k, i * SEARCH_NODES + j, 0) : 0;
            }
            fit_intervals(search->rule,
                lanes > 1 ? at->values + k * at->vectors + first * SEARCH_NODES : gathered, fits);
        }
}

/* Whether an interval ends at an edge, and is missed there. A hidden peak shows inside. */
KERNEL int has_cusp(const Search *search, int lane, Interval span, const Fitted *fit) {
    for (int end = 0; end < 2; end++)
        for (Count e = 0; 5 * fit->beside[end] > fit->misfit && e < search->edges.count; e++)
            if (fabs(span.left + end * span.width - search->edges.at[e][lane])
                < 2 * search->designs[lane].step)
                return 1;
    return 0;
}

/* See how great each function of a design gets. */
KERNEL void survey_design(Search *search, int lane, int level) {
    Sought *its = &search->designs[lane];
    const int count = search->f.count;
    for (int k = 0; k < count; k++) {
        Searched *function = &its->functions[k];
        double reach = -INFINITE, *floor = &its->floor[search->owners[k]];
        for (Count i = 0; i < its->count; i++) {
            const Fitted *fit = &its->fits[i * count + k];
            reach = larger(reach, fit->size), *floor = larger(*floor, fit->top);
        }
        function->scale = larger(function->scale, reach);
        if (level == 10) function->before = reach;
        /* Closing in on a jump or a kink finds no greater values, as closing in on a pole does. */
        function->failed |= reach == INFINITE
            || (level > 15 && reach > 1.02 * function->before + 1e-6 * function->scale);
    }
}

/* Take the peaks of the intervals that are matched, and quarter the others. */
KERNEL void sift_design(Search *search, const Samples *at, int lane, int level) {
    Sought *its = &search->designs[lane];
    const int count = search->f.count;
    Count next = 0;
    for (int k = 0; k < count; k++) {
        Count open = 0;
        for (Count i = 0; i < its->count; i++) {
            Fitted *fit = &its->fits[i * count + k];
            open += fit->open = !its->functions[k].failed && fit->misfit > fit->allowed;
        }
        its->functions[k].failed |= 4 * open > MOST_INTERVALS;
        if (level == 8) its->functions[k].deep = open && !its->functions[k].failed;
    }
    for (Count i = 0; i < its->count; i++) {
        const Interval span = its->intervals[i];
        const Fitted *fits = &its->fits[i * count];
        int split = 0;
        for (int k = 0; k < count; k++)
            split |= fits[k].open && !its->functions[k].failed && level < SEARCH_LEVELS - 1;
        for (int part = 0; split && part < 4; part++)
            its->next[next++] = (Interval){span.left + span.width / 4 * part, span.width / 4};
        for (int k = 0; k < count && !split; k++) {
            if (its->functions[k].failed || !fits[k].could_win) continue;
            if (!fits[k].open) {
                polish(search->rule, its, span, &fits[k],
                    &SAMPLED(at, values, k, i * SEARCH_NODES, lane), at->lanes, search->owners[k]);
                continue;
            }
            Count point = i * SEARCH_NODES; /* at a jump that is as narrow as can be */
            while (SAMPLED(at, values, k, point, lane) < fits[k].top) point++;
            its->peaks[its->peak_count++] = (Peak){fits[k].top, 0,
                SAMPLED(at, points, 0, point, lane), search->owners[k], 0};
        }
    }
    its->intervals = its->next, its->count = next;
}

/* Returns whether there was any interval left. */
KERNEL int search_level(Search *search, int level) {
    Run *run = search->run;
    const int count = search->f.count;
    int busy = 0;
    for (Sought *its = search->designs; its < search->designs + search->lanes; its++) {
        busy |= its->count > 0;
        its->next = scratch(run, 4 * its->count, sizeof(Interval));
        make_room_for_peaks(search, its, its->count * count * (GRID + 1) / 2);
    }
    if (!busy) return 0;
    const Mark start = mark(run);
    Samples at = samples_for(search, SEARCH_NODES);
    EACH_INTERVAL(search, lane, its, i) {
        const Interval span = its->intervals[i];
        double *x = &SAMPLED(&at, points, 0, i * SEARCH_NODES, lane);
        for (int j = 0; j < SEARCH_NODES; j++)
            x[j * at.lanes] = span.left + span.width * search->rule->nodes[j];
    }
    sample(run, search->f, &at);
    fit_all(search, &at);
    for (int lane = 0; lane < search->lanes; lane++) survey_design(search, lane, level);
    if (level == 2) find_coarse_noise(search, &at);
    EACH_INTERVAL(search, lane, its, i)
        for (int k = 0; k < count; k++) {
            Fitted *fit = &its->fits[i * count + k];
            const Searched *function = &its->functions[k];
            const double lack = its->floor[search->owners[k]]
                - (fit->top + (fit->top - fit->bottom) / 4);
            fit->could_win = 10 * fit->misfit >= lack;
            fit->allowed = MATCHED * (fit->could_win ? fit->size : function->scale) + 1e-290
                + function->coarse;
            /* A cusp that lies far below the best is not closed in on. */
            if (level && !fit->could_win && fit->misfit > fit->allowed
                && has_cusp(search, lane, its->intervals[i], fit))
                fit->allowed += CUSP * lack;
        }
    if (level > 1) allow_for_noise(search, &at); /* it may be all rounding */
    for (int lane = 0; lane < search->lanes; lane++) sift_design(search, &at, lane, level);
    release(run, start);
    return 1;
}

/* The value at each edge, unless it is 0 / 0, and the limit from each side. */
KERNEL void look_at_edges(Search *search) {
    const Real *edges = search->edges.at;
    const Count count = search->edges.count;
    Real step = all(search->designs[0].step);
    for (int lane = 1; lane < search->lanes; lane++) step[lane] = search->designs[lane].step;
    Samples at = new_samples(search->run, search->f, search->lanes, 7 * count - 6, search->filler);
    for (Count e = 0; e < count; e++) set_point(&at, 0, e, edges[e]);
    for (Count side = 0; side < 2 * (count - 1); side++)
        for (int j = 0; j < 3; j++) {
            const Real beside = edges[(side + 1) / 2]
                + (side % 2 ? -step : step) * (double)(1 << 2 * j);
            set_point(&at, 0, count + 3 * side + j,
                Where(edges[side / 2 + 1] - edges[side / 2] > 64 * step, beside, search->filler));
        }
    sample(search->run, search->f, &at);
    for (int lane = 0; lane < search->lanes; lane++) {
        Sought *its = &search->designs[lane];
        make_room_for_peaks(search, its, 3 * count * search->f.count);
        for (int beside = 0; beside < 2; beside++)
            for (int k = 0; k < search->f.count; k++) {
                Searched *function = &its->functions[k];
                const double scale = function->scale,
                    least = its->floor[search->owners[k]] - 1e-9 * scale;
                for (Count n = 0; n < (beside ? 2 * (count - 1) : count); n++) {
                    const Count edge = beside ? (n + 1) / 2 : n;
                    const double own = SAMPLED(&at, values, k, edge, lane);
                    Peak peak = {own, 0, edges[edge][lane], search->owners[k], 0};
                    function->failed |= isinf(own) != 0;
                    if (beside) {
                        if (!(edges[n / 2 + 1][lane] - edges[n / 2][lane] > 64 * its->step))
                            continue;
                        const double *y = &SAMPLED(&at, values, k, count + 3 * n, lane);
                        const double near = y[0], middle = y[at.lanes], change = near - middle;
                        const double ratio = change / (middle - y[2 * at.lanes]);
                        const double limit = near + change
                            * (ratio > 0 && ratio < 0.95 ? ratio / (1 - ratio) : 0);
                        function->failed |= function->deep && fabs(change) > 1e-6 * scale
                            && ratio > 0.95 && fabs(near) > 0.999 * fabs(middle);
                        peak.value = fabs(limit - own) <= fabs(change) + 1e-15 * scale ? own
                            : limit;
                        peak.doubt = -larger(-fabs(change) / BESIDE, -scale) * 1e-13;
                    }
                    if (peak.value >= least) its->peaks[its->peak_count++] = peak;
                }
            }
    }
}

/* Of equal peaks the first. An edge goes before a peak that lies at it but for rounding. */
KERNEL Peak best_peak(const Sought *its, int owner) {
    Peak best = {NO_NUMBER, 0, NO_NUMBER, owner, 0};
    double top = -INFINITE, first = INFINITE;
    for (Count k = 0; k < its->peak_count; k++)
        if (its->peaks[k].owner == owner)
            top = larger(top, its->peaks[k].value - its->peaks[k].doubt);
    for (Count k = 0; k < its->peak_count; k++) {
        const Peak peak = its->peaks[k];
        const double order = peak.place + 1e3 * peak.inside * its->step;
        if (peak.owner == owner && peak.value + peak.doubt >= top - MATCHED * fabs(top)
            && order < first)
            best = peak, first = order;
    }
    return best;
}

KERNEL void start_design(Search *search, int lane, int owners) {
    const Real *edges = search->edges.at;
    const double first = edges[0][lane], last = edges[search->edges.count - 1][lane];
    const double step = isnan(first + last) ? NO_NUMBER : BESIDE * larger(fabs(first), fabs(last));
    Sought *its = &search->designs[lane];
    *its = (Sought){.step = step, .floor = scratch(search->run, owners, sizeof(double))};
    its->functions = scratch(search->run, search->f.count, sizeof(Searched));
    its->intervals = scratch(search->run, search->edges.count + 4, sizeof(Interval));
    for (int k = 0; k < owners; k++) its->floor[k] = -INFINITE;
    for (int k = 0; k < search->f.count; k++)
        its->functions[k] = (Searched){.failed = !isfinite(step)};
    for (Count e = 0; e < search->edges.count - 1; e++) {
        const double start = edges[e][lane], width = edges[e + 1][lane] - start;
        const double parts = width > 64 * step ? ceil(4 * (width / (last - first))) : 0;
        for (int k = 0; k < parts; k++)
            its->intervals[its->count++] = (Interval){start + step + (width - 2 * step) / parts * k,
                (width - 2 * step) / parts};
    }
}

/* For each owner, the greatest value of its functions and the first place where it is met. Both
 * are NaN if a function has a pole or no value in the range, or cannot be resolved. */
PART void extremes(Run *run, Function f, const int *owners, Real lower, Real upper, List breaks,
    Real *found) {
    const Real first = Min(lower, upper), last = Max(lower, upper);
    const int count = owners[f.count - 1] + 1;
    Search *search = scratch(run, 1, sizeof(Search));
    search->run = run, search->rule = search_rule(run), search->f = f, search->owners = owners;
    search->edges = edges_of(run, first, last, breaks),
        search->filler = first + 0.382 * (last - first);
    const int lanes = search->lanes = lanes_for(f, search->edges.at, search->edges.count);
    for (int lane = 0; lane < lanes; lane++) start_design(search, lane, count);
    for (int level = 0; level < SEARCH_LEVELS && search_level(search, level); level++) continue;
    look_at_edges(search);
    Peak *best = scratch(run, lanes * count, sizeof(Peak));
    Samples there = new_samples(run, f, lanes, count, search->filler);
    int polished = 0;
    for (int n = 0; n < lanes * count; n++) {
        best[n] = best_peak(&search->designs[n / count], n % count);
        if (best[n].inside)
            polished = 1, SAMPLED(&there, points, 0, n % count, n / count) = best[n].place;
    }
    if (polished)
        sample(run, f, &there); /* the functions have the last word, not their polynomials */
    for (int n = 0; n < lanes * count; n++) {
        const int lane = n / count, owner = n % count;
        double value = best[n].inside ? -INFINITE : best[n].value;
        for (int k = 0; k < f.count; k++) {
            if (owners[k] != owner) continue;
            const double own = best[n].inside ? SAMPLED(&there, values, k, owner, lane) : value;
            value = search->designs[lane].functions[k].failed ? NO_NUMBER
                : own > value || own != own ? own : value;
        }
        const double place = isnan(value) ? value : best[n].place;
        if (!lane) found[2 * owner] = all(value), found[2 * owner + 1] = all(place);
        found[2 * owner][lane] = value, found[2 * owner + 1][lane] = place;
    }
    release(run, breaks.from);
}
