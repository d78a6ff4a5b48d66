/* The least positive mu at which y' = (A + mu B) y meets its conditions, with the shapes.
 *
 * A row holds the factors in A and then those in B. All eigenvalues of the collocated problem are
 * found at once, on elements that are short against the waves of the highest, to skip none. */

enum { MOST_NODAL_FORCES = 1100 };

/* The solutions under a unit of each of the `count` forces that mu drives, and the `matrix` of the
 * forces B y that they give. It has none if they are not found. */
typedef struct {
    Count count;
    Collocated solved;
    double *matrix;
} Influences;

KERNEL Influences influences_of(Run *run, const Mesh *m) {
    const Count size = m->size, along = m->count * STATIONS * size, total = along + m->terms;
    /* Each force has a row, along the member or else of a condition. */
    Count n = 0, *forces = scratch(run, total, sizeof(Count));
    const double **factors = scratch(run, total, sizeof *factors);
    for (Count r = 0; r < total; r++) {
        factors[n] =
            (r < along ? m->rows + r * 2 * size : m->conditions + (r - along) * (2 + 2 * size) + 2)
            + size;
        if ((r >= along || inside(r / size % STATIONS - 1, GAUSS))
            && greatest_of(size, factors[n], 1) != 0)
            forces[n++] = r;
    }
    if (!n || n > MOST_NODAL_FORCES || 8 * (m->count + 1) > MOST_NODAL_FORCES)
        return (Influences){0};
    Mesh loaded = *m;
    const Count columns = loaded.columns = size + n;
    loaded.rows = doubles(run, along * columns),
    loaded.conditions = doubles(run, m->terms * (2 + columns));
    loaded.couplings = doubles(run, size * columns);
    for (Count r = 0; r < size; r++)
        add_row(size, loaded.couplings + r * columns, 1, m->couplings + r * 2 * size);
    for (Count r = 0; r < along; r++)
        add_row(size, loaded.rows + r * columns, 1, m->rows + r * 2 * size);
    for (Count r = 0; r < m->terms; r++)
        add_row(
            2 + size, loaded.conditions + r * (2 + columns), 1, m->conditions + r * (2 + 2 * size)
        );
    for (Count k = 0; k < n; k++)
        if (forces[k] < along) loaded.rows[forces[k] * columns + size + k] = 1;
        else loaded.conditions[(forces[k] - along) * (2 + columns) + 2 + size + k] = 1;
    Influences its = {.count = n, .matrix = doubles(run, n * n)};
    if (!collocate(run, &loaded, &its.solved)) return (Influences){0};
    for (Count k = 0; k < n; k++) {
        const Count e = forces[k] / size / STATIONS, node = forces[k] / size % STATIONS - 1;
        if (forces[k] >= along) {
            const Count edge = nearest_edge(m, factors[k][-size - 1]);
            add_rows(size, n, its.matrix + k * n, 1, factors[k], its.solved.ends + edge * size * n);
        }
        for (int t = 0; forces[k] < along && t < COEFFICIENTS; t++)
            add_rows(
                size, n, its.matrix + k * n, collocation_rule(run)->waves[node * COEFFICIENTS + t],
                factors[k], its.solved.series + (e * COEFFICIENTS + t) * size * n
            );
    }
    return greatest_of(n * n, its.matrix, 1) < INFINITE ? its : (Influences){0};
}

KERNEL double *combined_by(
    Run *run, Count rows, Count n, const double *matrix, const double *shares
) {
    double *sums = doubles(run, rows);
    for (Count r = 0; r < rows; r++)
        for (Count k = 0; k < n; k++) sums[r] += matrix[r * n + k] * shares[k];
    return sums;
}

/* By inverse iteration. Each `mode` starts elsewhere, so equal eigenvalues get other shapes. */
KERNEL Collocated
shape_for(Run *run, const Mesh *m, const Influences *its, double reciprocal, Count mode) {
    const Count n = its->count, each = m->count * m->size;
    double *forces = doubles(run, n);
    const Mark before = mark(run);
    double *shifted = copy_of(run, n * n, its->matrix);
    for (Count k = 0; k < n; k++)
        shifted[k * n + k] -= (1 + 1e-11) * reciprocal, forces[k] = probe(mode * n + k)[0];
    const Pivoted lu = pivoted(run, n, shifted);
    for (int pass = 0; pass < 4; pass++) {
        const double size = greatest_of(n, solved_by(lu, 1, forces), 1);
        for (Count k = 0; k < n; k++) forces[k] /= size;
    }
    release(run, before);
    return (Collocated){
        combined_by(run, each + m->size, n, its->solved.ends, forces),
        combined_by(run, each * GAUSS, n, its->solved.slopes, forces),
        combined_by(run, each * COEFFICIENTS, n, its->solved.series, forces),
    };
}

/* The value of a series at u. `step` is Newton's toward its next extreme. */
KERNEL double series_value(const double *series, Count stride, double u, double *step) {
    double before[3] = {1, 0, 0}, now[3] = {u, 1, 0},
           sums[3] = {series[0], 0, 0}; /* with two derivatives */
    for (int t = 1; t < COEFFICIENTS; t++)
        for (int order = 2; order >= 0; order--) {
            const double next =
                2 * u * now[order] - before[order] + (order ? 2 * order * now[order - 1] : 0);
            sums[order] += series[t * stride] * now[order], before[order] = now[order],
                                                            now[order] = next;
        }
    *step = isnan(sums[1] / sums[2]) ? 0 : fmin(fmax(-sums[1] / sums[2], -0.25), 0.25);
    return sums[0];
}

/* A state's value of greatest magnitude; of two that are equal, the first. */
KERNEL double crest_of(Run *run, const Mesh *m, const double *series) {
    double *values = doubles(run, 18 * m->count), step;
    for (Count k = 0; k < 9 * m->count; k++) {
        const double *own = series + k / 9 * COEFFICIENTS * m->size;
        double u = (double)(k % 9) / 4 - 1;
        values[2 * k] = series_value(own, m->size, u, &step);
        for (int pass = 0; pass < 6; pass++)
            values[2 * k + 1] = series_value(own, m->size, u = fmin(fmax(u + step, -1), 1), &step);
    }
    const double greatest = greatest_of(18 * m->count, values, 1);
    for (Count k = 0; k < 18 * m->count; k++)
        if (fabs(values[k]) > (1 - 1e-8) * greatest) return copysign(greatest, values[k]);
    return greatest;
}

/* The `chosen` reciprocals of mu, from the greatest. Those that are lacking are 0. Then the
 * greatest size of a complex one, and of a negative one that matters. */
typedef struct {
    double *chosen, unreal, negative;
} Reciprocals;

KERNEL Reciprocals reciprocals_of(Run *run, const Influences *its, Count modes) {
    const Count n = its->count;
    double *h = copy_of(run, n * n, its->matrix), *imaginary = doubles(run, n),
           *real = doubles(run, n), most = 0;
    if (!eigenvalues_of_one(n, h, imaginary)) return (Reciprocals){0};
    Reciprocals found = {doubles(run, modes), 0, 0};
    for (Count k = 0; k < n; k++) {
        const double size = hypot(h[k * n + k], imaginary[k]);
        if (fabs(imaginary[k]) <= 1e-7 * size) real[k] = h[k * n + k];
        else found.unreal = fmax(found.unreal, size);
        most = fmax(most, size), found.negative = fmax(found.negative, -real[k]);
    }
    for (Count mode = 0; mode < modes; mode++) {
        Count best = 0;
        for (Count k = 1; k < n; k++) best = real[k] > real[best] ? k : best;
        if (real[best] > 1e-13 * most) found.chosen[mode] = real[best], real[best] = 0;
    }
    if (found.negative <= 0.01 * found.chosen[modes - 1]) found.negative = 0;
    return found;
}

/* Mark the elements that are too long for a mode. Gives whether that could be told. */
KERNEL int mark_coarse(Run *run, Mesh own, double value, Collocated shape, char *rough) {
    const Count size = own.size, count = own.count * STATIONS * size;
    const double *rows = own.rows;
    own.columns = size + 1, own.rows = doubles(run, count * own.columns);
    for (Count r = 0; r < count; r++)
        for (Count j = 0; j < size; j++)
            own.rows[r * own.columns + j] =
                rows[r * 2 * size + j] + value * rows[r * 2 * size + size + j];
    if (!measure_rows(run, &own)) return 0;
    for (Count e = 0; e < own.count; e++)
        rough[e] |= own.turns[e] * width_of(&own, e) > 6; /* radians */
    mark_unresolved(run, &own, shape, rough);
    return 1;
}

/* After the shapes come the values, and then whether the reversed load buckles it too. */
KERNEL Course free_motion(Run *run, const Member *member, Mesh m) {
    const Count modes = member->modes, size = m.size, kept = modes * (size + 1) + 1;
    int sound = modes > 0 && modes <= MOST_NODAL_FORCES && sample_rows(run, member, &m);
    if (sound) grade_mesh(run, &m);
    while (sound && 2 * (m.count + 1) <= modes) sound = halve_mesh(run, &m, 0);
    while (sound) {
        char *rough = scratch(run, m.count, 1);
        const Mark before = mark(run);
        const Influences its =
            sample_rows(run, member, &m) ? influences_of(run, &m) : (Influences){0};
        const Reciprocals found = its.count ? reciprocals_of(run, &its, modes) : (Reciprocals){0};
        if (!found.chosen) break;
        const double least = found.chosen[modes - 1];
        double *series = doubles(run, m.count * COEFFICIENTS * kept);
        memset(rough, !least, (size_t)m.count);
        for (Count mode = 0; least && mode < modes; mode++) {
            const Collocated shape = shape_for(run, &m, &its, found.chosen[mode], mode);
            if (!mark_coarse(run, m, 1 / found.chosen[mode], shape, rough)) return (Course){0};
            const double crest = crest_of(run, &m, shape.series + member->lead);
            for (Count k = 0; k < m.count * COEFFICIENTS * size; k++)
                series[k / size * kept + mode * size + k % size] = shape.series[k] / crest;
            series[modes * size + mode] = pow(1 / found.chosen[mode], 1 / member->power);
        }
        if (!memchr(rough, 1, (size_t)m.count)) {
            if (found.unreal > least || (member->swings && found.negative)) break;
            /* If the reversed load buckles it at the same value, its stability says nothing of the
             * sign. */
            series[kept - 1] = found.negative && fabs(found.negative / found.chosen[0] - 1) > 1e-6;
            return (Course){m.count, m.edges, series};
        }
        release(run, before);
        sound = halve_mesh(run, &m, rough);
    }
    return (Course){0};
}
