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

/* One function in one interval. The misfit is the greatest, and those `beside` its two ends. */
typedef struct {
    double top, bottom, size, misfit, beside[2], allowed;
    int could_win, open;
} Fitted;

/* One in each lane. */
PART void fit_intervals(const SearchRule *rule, const Real *values, Fitted *const *fits) {
    Real top = all(-INFINITE), bottom = all(INFINITE), missed[7];
    Mask lost = everywhere(0);
#pragma GCC unroll 7
    for (int k = 0; k < 7; k++) missed[k] = k < 3 ? all(0) : -values[TERMS - 3 + k];
    for (int j = 0; j < SEARCH_NODES; j++) {
        top = greater_or_second(values[j], top), bottom = lesser_or_second(values[j], bottom);
        lost |= IsNaN(values[j]);
    }
    for (int j = 0; j < TERMS; j++)
#pragma GCC unroll 7
        for (int k = 0; k < 7; k++)
            missed[k] += ((const double *)rule->to_series[j])[TERMS - 3 + k] * values[j];
    const Real left = Fmax(Abs(missed[3]), Abs(missed[4]));
    const Real right = Fmax(Abs(missed[5]), Abs(missed[6]));
    Real misfit = Fmax(Fmax(all(0), left), right);
    for (int k = 0; k < 3; k++) misfit = Fmax(misfit, Abs(missed[k]));
    const Real size = Where(lost, all(INFINITE), Max(top, -bottom));
    top = Where(lost, all(NO_NUMBER), top);
    for (int n = 0; n < LANES; n++)
        if (fits[n])
            *fits[n] = (Fitted){top[n], bottom[n], size[n], misfit[n], {left[n], right[n]}, 0, 0, 0};
}

/* Newton's rule on the polynomial, from each crest on a fine grid. */
KERNEL void polish(const SearchRule *rule, Sought *its, Interval span, const Fitted *fit,
    const double *sampled, int stride, int owner) {
    const double doubt = fit->misfit / 4 + 1e-15 * fit->size;
    Real terms[VECTORS(TERMS)] = {{0}};
    double series[VECTORS(TERMS) * LANES];
    for (int j = 0; j < TERMS; j++)
#pragma GCC unroll 9
        for (int v = 0; v < VECTORS(TERMS); v++)
            terms[v] += sampled[j * stride] * rule->to_series[j][v];
    memcpy(series, terms, sizeof terms);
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
