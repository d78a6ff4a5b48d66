/* y' = A(x) y + f(x) for one design, by Gauss collocation on elements. */

/* An element is solved for a mean of its end values, so that nothing grows across it. With equal
 * shares, half a wave would have no such solution. */
#define FAR_SHARE 0.4

/* The points in (0, 1) with Chebyshev's polynomials there, and what slopes there give: the change
 * across the element, the values at those points, the slopes at the ends, and their series. */
typedef struct {
    double nodes[GAUSS], waves[GAUSS * COEFFICIENTS];
    double weights[GAUSS], inner[GAUSS * GAUSS], at_ends[2 * GAUSS], series[COEFFICIENTS * GAUSS];
} Collocation;

PART const Collocation *collocation_rule(Run *run) {
    static const char key = 0;
    void **place = cached(run, &key);
    if (*place) return *place;
    Collocation *rule = *place = room(run, 0, 1, sizeof(Collocation));
    double *waves = doubles(run, GAUSS * GAUSS), *slopes = doubles(run, GAUSS * GAUSS),
           *series = rule->series;
    gauss_rule(GAUSS, rule->nodes, rule->weights);
    for (int p = 0; p < GAUSS; p++) {
        double *own = rule->waves + p * COEFFICIENTS;
        own[0] = slopes[p * GAUSS + p] = 1, own[1] = 2 * rule->nodes[p] - 1;
        for (int t = 2; t < COEFFICIENTS; t++) own[t] = 2 * own[1] * own[t - 1] - own[t - 2];
        memcpy(waves + p * GAUSS, own, GAUSS * sizeof(double));
    }
    solved_by(pivoted(run, GAUSS, waves), GAUSS, slopes);
    for (int t = 0; t < GAUSS; t++, slopes += GAUSS) {
        add_row(GAUSS, series + (t + 1) * GAUSS, t ? 0.25 / (t + 1) : 0.5, slopes);
        if (t > 1) add_row(GAUSS, series + (t - 1) * GAUSS, -0.25 / (t - 1), slopes);
        add_row(GAUSS, rule->at_ends, t % 2 ? -1 : 1, slopes),
            add_row(GAUSS, rule->at_ends + GAUSS, 1, slopes);
    }
    for (int t = 1; t < COEFFICIENTS; t++)
        add_row(GAUSS, series, t % 2 ? 1 : -1, series + t * GAUSS);
    add_row(GAUSS, series, -FAR_SHARE, rule->weights);
    for (int p = 0; p < GAUSS; p++)
        add_rows(
            COEFFICIENTS, GAUSS, rule->inner + p * GAUSS, 1, rule->waves + p * COEFFICIENTS, series
        );
    return rule;
}

/* The states at the edges, and in each element their slopes and their series. Loads run fastest. */
typedef struct {
    double *ends, *slopes, *series;
} Collocated;

/* A unit for each state in which its couplings to the others are near 1, by least squares. */
KERNEL double *state_units(Run *run, const Mesh *m) {
    const Count size = m->size;
    double *normal = doubles(run, size * size), *units = doubles(run, size);
    for (Count i = 0; i < size; i++) {
        normal[i * size + i] += 1e-8;
        for (Count j = 0; j < size; j++) {
            const double coupling = m->couplings[i * m->columns + j];
            if (i == j || coupling == 0) continue;
            normal[i * size + i]++, normal[j * size + j]++, normal[i * size + j]--,
                normal[j * size + i]--;
            units[i] += log2(coupling), units[j] -= log2(coupling);
        }
    }
    solved_by(pivoted(run, size, normal), 1, units);
    for (Count i = 0; i < size; i++) units[i] = exp2(rint(units[i]));
    return units;
}

/* The slopes at an element's points, by its mean states and by the loads, in those units. */
KERNEL void element_responses(
    Run *run, const Mesh *m, Count e, const double *units, double *responses
) {
    const Mark before = mark(run);
    const Count size = m->size, columns = m->columns, n = GAUSS * size;
    const double *inner = collocation_rule(run)->inner, *rows = rows_in(m, e, 1);
    double *local = doubles(run, n * n), *changes = doubles(run, size);
    for (Count r = 0; r < n; r++) {
        local[r * n + r] = 1;
        for (Count j = 0; j < columns; j++) {
            const double entry =
                rows[r * columns + j] / units[r % size] * (j < size ? units[j] : 1);
            if ((responses[r * columns + j] = entry) != 0) changes[r % size] = 1;
            for (int q = 0; j < size && entry != 0 && q < GAUSS; q++)
                local[r * n + q * size + j] -= width_of(m, e) * entry * inner[r / size * GAUSS + q];
        }
    }
    solved_by(pivoted(run, n, local), columns, responses);
    for (Count r = 0; r < n; r++) /* a constant stays one */
        if (!changes[r % size])
            memset(responses + r * columns, 0, (size_t)columns * sizeof(double));
    release(run, before);
}

/* Solve for the columns of `sides`, of which the last is a probe. Gives whether they would stay if
 * the last digits of the entries changed, or those of the terms `hidden` in the diagonal blocks. */
PART int solve_shaken(
    Run *run, Count n, Count size, double *matrix, const double *hidden, Count width, double *sides
) {
    const Mark before = mark(run);
    double *scales = doubles(run, n), *work = doubles(run, product(n, n));
    for (Count i = 0; i < n; i++) {
        scales[i] = greatest_of(n, matrix + i * n, 1);
        for (Count j = 0; j < n; j++)
            work[i * n + j] = matrix[i * n + j] ? matrix[i * n + j] /= scales[i] : 0;
        for (Count j = 0; j < width; j++) sides[i * width + j] /= scales[i];
        sides[i * width + width - 1] = probe(i)[0];
    }
    const Pivoted lu = pivoted(run, n, work);
    double *rest = copy_of(run, n * width, sides), *moved = copy_of(run, n * width, sides);
    solved_by(lu, width, sides);
    for (Count i = 0; i < n; i++) add_rows(n, width, rest + i * width, -1, matrix + i * n, sides);
    add_row(n * width, sides, 1, solved_by(lu, width, rest));
    for (Count i = 0, shaken = 0; i < n; i++)
        for (Count j = 0, first = i - i % size; j < n; j++) {
            double terms = fabs(matrix[i * n + j]);
            if (inside(j - first, size)) terms += hidden[i * size + j - first] / scales[i];
            if (terms != 0)
                matrix[i * n + j] += 1e-13 * terms * cos((double)shaken * (double)shaken), shaken++;
        }
    add_row(n * width, solved_by(pivoted(run, n, matrix), width, moved), -1, sides);
    int stays = greatest_of(n * width, sides, 1) < INFINITE;
    for (Count j = width == 2 ? 0 : width - 1; j < width; j++)
        stays &= greatest_of(n, moved + j, width) <= 1e-5 * greatest_of(n, sides + j, width);
    release(run, before);
    return stays;
}

/* The states at the edges, with a spare column after the loads; or null. One block of rows joins
 * the ends of each element, and the last holds the conditions. */
KERNEL double *joined_elements(
    Run *run, const Mesh *m, const double *units, const double *responses
) {
    const Count size = m->size, columns = m->columns, loads = columns - size,
                last = m->count * size, n = last + size;
    const double *weights = collocation_rule(run)->weights;
    double *sides = doubles(run, n * (loads + 1));
    const Mark before = mark(run);
    double *matrix = doubles(run, product(n, n)), *hidden = doubles(run, n * size);
    for (Count r = 0; r < last; r++) {
        const Count e = r / size, i = r % size;
        double *left = matrix + r * n + e * size, *right = left + size;
        for (int p = 0; p < GAUSS; p++) {
            const double *row = responses + ((e * GAUSS + p) * size + i) * columns,
                         share = width_of(m, e) * weights[p];
            add_row(size, left, (FAR_SHARE - 1) * share, row),
                add_row(size, right, -FAR_SHARE * share, row);
            add_row(loads, sides + r * (loads + 1), share, row + size);
            for (Count j = 0; j < size; j++) hidden[r * size + j] += share * fabs(row[j]);
        }
        left[i]--, right[i]++;
    }
    for (const double *term = m->conditions; term < m->conditions + m->terms * (2 + columns);
         term += 2 + columns) {
        const Count r = last + (Count)term[0], first = nearest_edge(m, term[1]) * size;
        for (Count j = 0; j < size; j++) matrix[r * n + first + j] += term[2 + j] * units[j];
        add_row(loads, sides + r * (loads + 1), -1, term + 2 + size);
    }
    const int stays = solve_shaken(run, n, size, matrix, hidden, loads + 1, sides);
    release(run, before);
    return stays ? sides : 0;
}

/* Gives whether there is a solution. */
PART int collocate(Run *run, const Mesh *m, Collocated *found) {
    const Count size = m->size, loads = m->columns - size, block = size * loads,
                each = GAUSS * size * m->columns;
    const double *to_series = collocation_rule(run)->series, *units = state_units(run, m);
    double *responses = doubles(run, m->count * each), *means = doubles(run, block);
    for (Count e = 0; e < m->count; e++) element_responses(run, m, e, units, responses + e * each);
    const double *ends = joined_elements(run, m, units, responses);
    if (!ends) return 0;
    *found = (Collocated){
        doubles(run, (m->count + 1) * block), doubles(run, m->count * GAUSS * block),
        doubles(run, m->count * COEFFICIENTS * block),
    };
    for (Count r = 0; r < (m->count + 1) * size; r++)
        add_row(loads, found->ends + r * loads, units[r % size], ends + r * (loads + 1));
    for (Count e = 0; e < m->count; e++) {
        double *slopes = found->slopes + e * GAUSS * block,
               *series = found->series + e * COEFFICIENTS * block;
        const double *left = found->ends + e * block;
        for (Count k = 0; k < block; k++)
            means[k] = (left[k] + FAR_SHARE * (left[k + block] - left[k])) / units[k / loads];
        for (Count r = 0; r < GAUSS * size; r++) {
            const double *row = responses + e * each + r * m->columns;
            add_rows(size, loads, slopes + r * loads, units[r % size], row, means);
            add_row(loads, slopes + r * loads, units[r % size], row + size);
        }
        for (int t = 0; t < COEFFICIENTS; t++)
            add_rows(
                GAUSS, block, series + t * block, width_of(m, e), to_series + t * GAUSS, slopes
            );
        for (Count k = 0; k < block; k++) series[k] += means[k] * units[k / loads];
    }
    return 1;
}

/* A coefficient may be infinite at an end of the member, where the equations then go unchecked. */
KERNEL int is_tame(const Mesh *m, Count e, int side) {
    if (e != (side ? m->count - 1 : 0)) return 1;
    const double *own = rows_in(m, e, side ? STATIONS - 1 : 0),
                 *inner = rows_in(m, e, side ? GAUSS : 1);
    for (Count k = 0; k < m->size * m->columns; k++) {
        const double usual = fabs(inner[k]) + m->couplings[k] / (m->edges[m->count] - m->edges[0]);
        if (k % m->columns < m->size && !(fabs(own[k]) <= 1e3 * usual)) return 0;
    }
    return 1;
}

/* Mark the elements at whose ends a solution, for one load, misses its equations. */
PART void mark_unresolved(Run *run, const Mesh *m, Collocated found, char *rough) {
    const Collocation *rule = collocation_rule(run);
    const Count size = m->size;
    double *level = doubles(run, size + 1);
    for (Count r = 0; r < m->count * size; r++) {
        double sum = 0;
        for (int t = 0; t < COEFFICIENTS; t++)
            sum += fabs(found.series[(r / size * COEFFICIENTS + t) * size + r % size]);
        level[r % size] = greater(level[r % size], sum);
    }
    level[size] = 1;
    /* A state that is small against what drives it has the rounding of that. */
    double *driven = copy_of(run, size + 1, level);
    for (Count pass = 0; pass < size; pass++) {
        const double *driving = copy_of(run, size + 1, driven);
        for (Count k = 0; k < size * (size + 1); k++)
            driven[k / (size + 1)] =
                greater(driven[k / (size + 1)], m->couplings[k] * driving[k % (size + 1)]);
    }
    for (Count r = 0; r < m->count * size; r++) {
        const Count e = r / size, i = r % size;
        const double width = width_of(m, e), *slopes = found.slopes + e * GAUSS * size + i;
        const double inset =
            fmin(nearness(m) / width, 1e-6); /* by which the rows were taken inside */
        double step = 0;
        for (int p = 1; p < GAUSS; p++)
            step = greater(step, fabs(slopes[p * size] - slopes[(p - 1) * size]));
        const double allowed = 1e-10 * (level[i] + 1e-3 * driven[i])
                * (10 / width + fmin(m->rates[2 * e], m->rates[2 * e + 1]))
            + 4 * inset / rule->nodes[1] * step;
        for (int side = 0; side < 2; side++) {
            const double *row = rows_in(m, e, side * (STATIONS - 1)) + i * (size + 1);
            double defect = row[size];
            for (Count j = 0; j < size; j++) defect += row[j] * found.ends[(e + side) * size + j];
            for (int p = 0; p < GAUSS; p++)
                defect -= rule->at_ends[side * GAUSS + p] * slopes[p * size];
            rough[e] |= !((is_tame(m, e, side) ? fabs(defect) : 0) <= allowed);
        }
    }
}
