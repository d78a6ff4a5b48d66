/* The elements of one design's boundary-value problem y' = A(x) y + f(x). */

/* An element has its rows at the Gauss points, and just inside its ends, where a jump could hide.
 */
enum { GAUSS = 16, STATIONS = GAUSS + 2, COEFFICIENTS = GAUSS + 1 };

/* For each of `count` elements and each station, `size` rows of so many `columns`: A, and then f
 * for each load. A term of a condition holds its number, its place and such a row; the terms of one
 * number add to 0. */
typedef struct {
    Count count, size, columns, terms;
    double *edges, *rows, *conditions;
    double *rates,
        *turns; /* how fast solutions change in each half of an element, and turn in it */
    double *couplings; /* the usual size of the rows, times the length in which the states change */
} Mesh;

INLINE double *rows_in(const Mesh *m, Count element, int station) {
    return m->rows + (element * STATIONS + station) * m->size * m->columns;
}

INLINE double width_of(const Mesh *m, Count element) {
    return m->edges[element + 1] - m->edges[element];
}

/* Places that are closer than this are one. */
KERNEL double nearness(const Mesh *m) {
    return 1e-12 * (fabs(m->edges[0]) + fabs(m->edges[m->count]));
}

KERNEL Count nearest_edge(const Mesh *m, double x) {
    Count best = 0;
    for (Count e = 1; e <= m->count; e++)
        best = fabs(m->edges[e] - x) < fabs(m->edges[best] - x) ? e : best;
    return best;
}

/* Set what follows from the rows. Gives whether it could. */
PART int measure_rows(Run *run, Mesh *m) {
    const Count size = m->size, entries = size * m->columns;
    double *a = doubles(run, size * size), *imaginary = doubles(run, size);
    m->rates = doubles(run, 2 * m->count), m->turns = doubles(run, m->count),
    m->couplings = doubles(run, entries);
    for (Count half = 0; half < 2 * m->count; half++) {
        const double *rows = rows_in(m, half / 2, half % 2 ? STATIONS - 5 : 4);
        for (Count k = 0; k < size * size; k++) a[k] = rows[k / size * m->columns + k % size];
        if (!(greatest_of(size * size, a, 1) < INFINITE) || !eigenvalues_of_one(size, a, imaginary))
            return 0;
        for (Count i = 0; i < size; i++)
            m->rates[half] = fmax(m->rates[half], hypot(a[i * size + i], imaginary[i]));
        m->turns[half / 2] = fmax(m->turns[half / 2], greatest_of(size, imaginary, 1));
    }
    const double decays =
        fmax(greatest_of(2 * m->count, m->rates, 1) * (m->edges[m->count] - m->edges[0]), 1);
    for (Count e = 0; e < m->count; e++)
        for (int station = 4; station < STATIONS - 4; station++)
            for (Count k = 0; k < entries; k++)
                m->couplings[k] +=
                    width_of(m, e) / (STATIONS - 8) / decays * fabs(rows_in(m, e, station)[k]);
    return 1;
}

/* With short elements in the boundary layers at both ends of each. */
PART void grade_mesh(Run *run, Mesh *m) {
    const double layer[] = {4.5, 10, 17, 27, 45}; /* where they end, in lengths of decay */
    double *edges = doubles(run, 12 * m->count + 1);
    Count count = 0;
    edges[0] = m->edges[0];
    for (Count e = 0; e < m->count; e++) {
        const double width = width_of(m, e), *rates = m->rates + 2 * e;
        for (int k = 0; k < 11; k++) {
            const double depth = k == 5 ? width / 2 : layer[k < 5 ? k : 10 - k] / rates[k > 5];
            const double cut = k > 5 ? m->edges[e + 1] - depth : m->edges[e] + depth;
            const int needed =
                k == 5 ? width * fmax(rates[0], rates[1]) > layer[0] : depth < 0.45 * width;
            if (needed && cut > edges[count] && cut < m->edges[e + 1]) edges[++count] = cut;
        }
        edges[++count] = m->edges[e + 1];
    }
    m->edges = edges, m->count = count;
}

/* Halve the `chosen` elements, or else all. Gives whether they were wide enough. */
PART int halve_mesh(Run *run, Mesh *m, const char *chosen) {
    double *edges = doubles(run, 2 * m->count + 1);
    Count count = 0;
    edges[0] = m->edges[0];
    for (Count e = 0; e < m->count; e++) {
        if (!chosen || chosen[e]) {
            if (width_of(m, e) < nearness(m) / 4) return 0;
            edges[++count] = m->edges[e] + width_of(m, e) / 2;
        }
        edges[++count] = m->edges[e + 1];
    }
    m->edges = edges, m->count = count;
    return 1;
}
