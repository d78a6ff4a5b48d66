/* The polynomial that matches a function in one interval of a search, and its peaks. */

/* Beside Chebyshev's nodes there are four probes close to the ends, which see boundary layers. */
enum { DEGREE = 16, TERMS = DEGREE + 1, SEARCH_NODES = TERMS + 4, GRID = 3 * DEGREE + 1 };

#define VECTORS(count) (((count) + LANES - 1) / LANES)

/* What takes values at the nodes to a series and its values at the probes, and a series to a grid. */
typedef struct {
    Real to_series[TERMS][VECTORS(SEARCH_NODES)], to_grid[TERMS][VECTORS(GRID)];
    double nodes[SEARCH_NODES], grid[GRID];
} SearchRule;

KERNEL const SearchRule *search_rule(Run *run) {
    static const double probes[] = {1e-7, 1e-4, 1 - 1e-4, 1 - 1e-7};
    void **place = cached(run, probes);
    if (*place) return *place;
    SearchRule *rule = *place = room(run, 0, 1, sizeof(SearchRule));
    double cosines[6 * DEGREE], at_probe[4][TERMS];
    for (int k = 0; k <= 3 * DEGREE / 2; k++)
        cosines[3 * DEGREE - k] = -(cosines[k] = cos(3.141592653589793 * k / (3 * DEGREE)));
    for (int k = 1; k < 3 * DEGREE; k++) cosines[6 * DEGREE - k] = cosines[k];
    for (int j = 0; j < GRID; j++) rule->grid[j] = -cosines[j];
    for (int j = 0; j < 4; j++) {
        const double u = 2 * (rule->nodes[TERMS + j] = probes[j]) - 1;
        at_probe[j][0] = 1, at_probe[j][1] = u;
        for (int k = 2; k < TERMS; k++)
            at_probe[j][k] = 2 * u * at_probe[j][k - 1] - at_probe[j][k - 2];
    }
    for (int j = 0; j < TERMS; j++) {
        double *series = (double *)rule->to_series[j], *on_grid = (double *)rule->to_grid[j];
        rule->nodes[j] = (1 - cosines[3 * j]) / 2;
        for (int k = 0; k < GRID; k++) on_grid[k] = cosines[j * (3 * DEGREE - k) % (6 * DEGREE)];
        for (int k = 0; k < TERMS; k++) {
            const double weight = (j % DEGREE ? 2.0 : 1.0) * (k % DEGREE ? 1.0 : 0.5) / DEGREE;
            series[k] = weight * cosines[3 * k * (DEGREE - j) % (6 * DEGREE)];
            for (int probe = 0; probe < 4; probe++)
                series[TERMS + probe] += at_probe[probe][k] * series[k];
        }
    }
    return rule;
}

/* One function in one interval. */
typedef struct {
    Real series[VECTORS(SEARCH_NODES)];
    double top, bottom, size, misfit, allowed;
    int could_win, open;
} Fitted;

KERNEL void fit_interval(const SearchRule *rule, const double *values, int stride, Fitted *fit) {
    Real series[VECTORS(SEARCH_NODES)] = {{0}};
    double top = -INFINITE, bottom = INFINITE, misfit = 0;
    int lost = 0;
    for (int j = 0; j < SEARCH_NODES; j++) {
        const double value = values[j * stride];
        top = value > top ? value : top, bottom = value < bottom ? value : bottom,
            lost |= value != value;
        if (j >= TERMS) continue;
#pragma GCC unroll 12
        for (int v = 0; v < VECTORS(SEARCH_NODES); v++) series[v] += value * rule->to_series[j][v];
    }
    memcpy(fit->series, series, sizeof series);
    for (int k = TERMS - 3; k < SEARCH_NODES; k++) {
        const double missed = fabs(((double *)fit->series)[k]
            - (k < TERMS ? 0 : values[k * stride]));
        misfit = missed > misfit ? missed : misfit;
    }
    fit->top = lost ? NO_NUMBER : top, fit->bottom = bottom, fit->misfit = misfit;
    fit->size = lost ? INFINITE : larger(top, -bottom);
}

/* Newton's rule on the polynomial, from each crest on a fine grid. */
KERNEL void polish(const SearchRule *rule, Sought *its, Interval span, const Fitted *fit,
    int owner) {
    const double *series = (const double *)fit->series, doubt = fit->misfit / 4 + 1e-15 * fit->size;
    Real sums[VECTORS(GRID)] = {{0}};
    double values[VECTORS(GRID) * LANES];
    for (int k = 1; k < TERMS; k++)
#pragma GCC unroll 8
        for (int v = 0; v < VECTORS(GRID); v++) sums[v] += series[k] * rule->to_grid[k][v];
    memcpy(values, sums, sizeof sums);
    for (int node = 0; node < GRID; node++) {
        if ((node && !(values[node] > values[node - 1]))
            || (node < GRID - 1 && values[node + 1] > values[node]))
            continue;
        const double low = rule->grid[node ? node - 1 : 0],
            high = rule->grid[node < GRID - 1 ? node + 1 : node];
        double u = rule->grid[node], value = 0;
        for (int pass = 0; pass < 40; pass++) {
            double b[3] = {0}, earlier[3] = {0}; /* Clenshaw's sums, for it and two derivatives */
            for (int k = DEGREE; k > 0; k--) {
                const double next[] = {2 * u * b[0] + (series[k] - earlier[0]),
                    2 * u * b[1] + (2 * b[0] - earlier[1]), 2 * u * b[2] + (4 * b[1] - earlier[2])};
                earlier[0] = b[0], earlier[1] = b[1], earlier[2] = b[2];
                b[0] = next[0], b[1] = next[1], b[2] = next[2];
            }
            const double slope = b[0] + u * b[1] - earlier[1],
                bend = 2 * b[1] + u * b[2] - earlier[2];
            const double aim = bend < 0 ? u - slope / bend : u,
                move = (aim < low ? low : aim > high ? high : aim) - u;
            value = series[0] + (u * b[0] - earlier[0]), u += move;
            if (!(fabs(move * slope) > 1e-3 * doubt)) break;
        }
        its->peaks[its->peak_count++] = (Peak){value, doubt, span.left + span.width * (u + 1) / 2,
            owner, 1};
    }
}
