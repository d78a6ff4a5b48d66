/* Integrals piece by piece. What is not smooth takes the tanh-sinh rule, which copes with cusps at
 * the ends. */

enum { FINEST_LEVEL = 7 };

/* The points in (0, 1) that a level adds, with their weights there and one level coarser. */
typedef struct {
    Count count;
    double *fractions, *fine, *coarse;
} Nodes;

KERNEL Nodes nodes_of(Run *run, int level) {
    static const char key = 0;
    void **place = cached(run, &key);
    Nodes *nodes = (Nodes *)(*place = room(run, *place, FINEST_LEVEL + 1, sizeof(Nodes))) + level;
    if (nodes->count) return *nodes;
    const double step = 1.0 / 9 / (1 << level), quarter = 0.7853981633974483;
    const int reach = 28 << level;
    nodes->count = level ? reach : 2 * reach + 1;
    const Count padded = (nodes->count + LANES - 1) / LANES * LANES;
    ROOM(run, nodes->fractions, padded), ROOM(run, nodes->fine, padded),
        ROOM(run, nodes->coarse, padded);
    for (Count first = 0; first < nodes->count; first += LANES) {
        Real t = all(0);
        for (int lane = 0; lane < LANES && first + lane < nodes->count; lane++)
            t[lane] = step * (double)(level ? 2 * (first + lane) + 1 - reach
                : first + lane - reach);
        const Real stretched = 2 * quarter * Sinh(t), fractions = 1 / (1 + Exp(-2 * stretched));
        const Real weights = step * quarter * Cosh(t) / Square(Cosh(stretched));
        memcpy(nodes->fractions + first, &fractions, sizeof(Real));
        memcpy(nodes->fine + first, &weights, sizeof(Real));
    }
    for (Count k = 0; !level && k < nodes->count; k += 2) nodes->coarse[k] = 2 * nodes->fine[k];
    return *nodes;
}

/* Of an integrand: its sum under both sets of weights, and the sum of its size. */
typedef struct {
    Real fine, coarse, size;
} Sums;

/* Its width is 0 in the lanes that have no need of it. */
typedef struct {
    Real left, width;
} Piece;

typedef struct {
    Piece *at;
    Count count;
} Pieces;

KERNEL Samples sampled_piece(Run *run, Function f, int lanes, Nodes nodes, const Piece *piece,
    double scale) {
    Samples samples = new_samples(run, f, lanes, nodes.count, piece->left + 0.382 * piece->width);
    for (Count k = 0; k < nodes.count; k++)
        set_point(&samples, 0, k, (piece->left + piece->width * nodes.fractions[k]) * scale);
    sample(run, f, &samples);
    return samples;
}

/* With a `jitter`, of what the integrands change by when the points are multiplied by that. */
PART void weighted_sums(Run *run, Function f, int lanes, Pieces pieces, Nodes nodes, double jitter,
    Sums *sums) {
    memset(sums, 0, (size_t)f.count * sizeof(Sums));
    for (const Piece *piece = pieces.at; piece < pieces.at + pieces.count; piece++) {
        const Real width = piece->width;
        const Mask wide = width != 0; /* a piece of no width may sit on a singular point */
        const Mark start = mark(run);
        const Samples samples = sampled_piece(run, f, lanes, nodes, piece, 1);
        if (jitter) {
            const Samples moved = sampled_piece(run, f, lanes, nodes, piece, jitter);
            for (Count v = 0; v < samples.vectors * f.count; v++)
                samples.values[v] -= moved.values[v];
        }
        for (int number = 0; number < f.count; number++) {
            Real fine = all(0), coarse = fine, size = fine;
            for (Count k = 0; k < nodes.count; k++) {
                const Real value = sampled_value(&samples, number, k), part = nodes.fine[k] * value;
                fine += part, coarse += nodes.coarse[k] * value, size += Abs(part);
            }
            sums[number].fine += Where(wide, fine * width, all(0));
            sums[number].coarse += Where(wide, coarse * width, all(0));
            sums[number].size += Where(wide, size * Abs(width), all(0));
        }
        release(run, start);
    }
}

/* How far rounding alone moves each integral, as when its terms cancel exactly. */
KERNEL void rounding_noise(Run *run, Function f, int lanes, Pieces pieces, Sums *sums, Real *noise) {
    Nodes inner = nodes_of(run, 0);
    for (; inner.fractions[0] <= 1e-3; inner.count -= 2)
        inner.fractions++, inner.fine++, inner.coarse++;
    weighted_sums(run, f, lanes, pieces, inner, 1 - 0x1p-43, sums);
    /* Points this near the edge of a piece count as beyond its jump, which tells if it is narrow. */
    const Piece *at = pieces.at;
    Samples samples = new_samples(run, f, lanes, pieces.count, at->left + 0.382 * at->width);
    for (Count k = 0; k < pieces.count; k++)
        set_point(&samples, 0, k, at[k].left + 0.382 * at[k].width);
    sample(run, f, &samples);
    for (int number = 0; number < f.count; number++) {
        noise[number] = 4 * sums[number].size;
        for (Count k = 0; k < pieces.count; k++) {
            const Real width = at[k].width, near = 1e-12 * (at[k].left + 0.382 * width);
            noise[number] += Where((width != 0) & (near != 0),
                Abs(near * sampled_value(&samples, number, k)), all(0));
        }
    }
    /* Those points may be all that is not 0. */
    const Pieces within = {scratch(run, pieces.count, sizeof(Piece)), pieces.count};
    for (Count k = 0; k < pieces.count; k++) {
        const Real way = 1e-11 * Sign(at[k].width), start = way * Abs(at[k].left);
        const Real end = way * Abs(at[k].left + at[k].width);
        within.at[k] = (Piece){at[k].left + start, at[k].width - start - end};
    }
    weighted_sums(run, f, lanes, within, nodes_of(run, 0), 0, sums);
    for (int k = 0; k < f.count; k++) noise[k] = Where(sums[k].size == 0, all(INFINITE), noise[k]);
}

/* Halving the step squares the error, so two levels that agree this well leave about 1e-13. */
INLINE Mask is_open(Sums sums, Real other_size, Real noise) {
    return Abs(sums.fine - sums.coarse) > 3e-8 * (sums.size + other_size) + noise;
}

/* Add these pieces to the `integrals` over the others, which have these `sizes`. */
KERNEL void add_rough(Run *run, Function f, int lanes, Pieces pieces, const Real *sizes,
    Real *integrals) {
    Sums *sums = scratch(run, 2 * f.count, sizeof(Sums)), *added = sums + f.count;
    Real *noise = memset(reals(run, f.count), 0, (size_t)f.count * sizeof(Real));
    weighted_sums(run, f, lanes, pieces, nodes_of(run, 0), 0, sums);
    for (int level = 0; level <= FINEST_LEVEL; level++) {
        Mask open = everywhere(0);
        for (int k = 0; k < f.count; k++) open |= is_open(sums[k], sizes[k], noise[k]);
        if (!any(open)) break;
        if (!level) {
            rounding_noise(run, f, lanes, pieces, added, noise);
            continue;
        }
        weighted_sums(run, f, lanes, pieces, nodes_of(run, level), 0, added);
        for (int k = 0; k < f.count; k++) {
            sums[k].coarse = Where(open, sums[k].fine, sums[k].coarse);
            sums[k].fine = Where(open, sums[k].fine / 2 + added[k].fine, sums[k].fine);
            sums[k].size = Where(open, sums[k].size / 2 + added[k].size, sums[k].size);
        }
    }
    for (int k = 0; k < f.count; k++)
        integrals[k] += Where(is_open(sums[k], sizes[k], noise[k]), all(NO_NUMBER), sums[k].fine);
}

/* Places at which a function is known not to be smooth. NaN stands for any. */
typedef struct {
    int count;
    const Real *at;
} Cusps;

#define CUSPS_ANYWHERE (Cusps){1, (const Real[]){all(NO_NUMBER)}}

KERNEL Mask is_cusp(Cusps cusps, Real place) {
    Mask found = everywhere(0);
    for (int k = 0; k < cusps.count; k++) found |= ~(Abs(cusps.at[k] - place) > 0);
    return found;
}

/* Integrals from `lower` to `upper`, split at `breaks`. One that does not converge is NaN. */
PART void integrate(Run *run, Function f, Real lower, Real upper, List breaks, Cusps cusps,
    Real *integrals) {
    const List edges = edges_of(run, lower, upper, breaks);
    const int lanes = lanes_for(f, edges.at, edges.count);
    Pieces rough = {scratch(run, edges.count, sizeof(Piece)), 0};
    Real *sizes = reals(run, 3 * f.count), *means = sizes + f.count;
    for (int k = 0; k < f.count; k++) integrals[k] = sizes[k] = all(0);
    for (const Real *ends = edges.at; ends < edges.at + edges.count - 1; ends++) {
        const Real width = ends[1] - ends[0];
        const Mask first = is_cusp(cusps, ends[0]), last = is_cusp(cusps, ends[1]);
        Mask left = width != 0;
        for (int graded = 0; graded < 2; graded++) {
            Mask taken = left & (graded ? first ^ last : ~(first | last));
            if (!any(taken)) continue;
            taken &= gauss_means(run, f, lanes, graded, Where(last, ends[1], ends[0]),
                Where(last, -width, width), means);
            for (int k = 0; k < f.count; k++) {
                integrals[k] += Where(taken, means[k] * width, all(0));
                sizes[k] += Where(taken, means[f.count + k] * Abs(width), all(0));
            }
            left &= ~taken;
        }
        if (any(left)) rough.at[rough.count++] = (Piece){ends[0], Where(left, width, all(0))};
    }
    if (rough.count) add_rough(run, f, lanes, rough, sizes, integrals);
    release(run, breaks.from);
}

/* One integral, which is 0 where its `factor` is. */
KERNEL Real integral_if(Run *run, Real factor, Function f, Real lower, Real upper, List breaks,
    Cusps cusps) {
    Real integral;
    integrate(run, f, lower, upper, breaks, cusps, &integral);
    return Where(factor != 0, integral, all(0));
}
