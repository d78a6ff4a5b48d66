/* Sums without end. One that diverges, or is not resolved, is NaN. */

/* A series may take 2 to this power of terms. */
enum { LAST_OCTAVE = 21, TERMS_AT_ONCE = 256 };

/* The first formula is the term. The last is its size if nothing in it cancels. */
typedef struct {
    Function terms;
    const Real *firsts;
    int lanes;
} Series;

/* Along each index a grid has n steps: these `counts`, or else 0, 1, 2 and so on. */
INLINE Count grid_step(const Series *s, unsigned n, unsigned point, int axis) {
    for (int k = s->terms.arguments - 1; k > axis; k--) point /= n;
    return axis ? point % n : point;
}

PART Samples
terms_on_grid(Run *run, const Series *s, const double *counts, Count n, Count first, Count many) {
    Samples samples = new_samples(run, s->terms, s->lanes, many, all(NO_NUMBER));
    for (int axis = 0; axis < s->terms.arguments; axis++)
        for (Count k = 0; k < many; k++) {
            const Count step = grid_step(s, n, first + k, axis);
            set_point(&samples, axis, k, s->firsts[axis] + (counts ? counts[step] : (double)step));
        }
    sample(run, s->terms, &samples);
    return samples;
}

/* Weights that fall smoothly from 1 to 0, for 2 to the power `octave` terms. */
PART const double *fading(Run *run, int octave) {
    static const char key = 0;
    void **place = cached(run, &key);
    double **weights =
        (double **)(*place = room(run, *place, LAST_OCTAVE + 1, sizeof(double *))) + octave;
    if (*weights) return *weights;
    const Count n = 1LL << octave;
    double sum = 0, *own = ROOM(run, *weights, n);
    for (Count k = n; k > 0; k--)
        own[k - 1] = sum += exp(-pow(11 * ((double)k / (double)n - 0.5), 2));
    for (Count k = 0; k < n; k++) own[k] /= sum;
    return own;
}

/* The sum of some terms: plain, faded and of their sizes; and the greatest late term. */
typedef struct {
    Real plain, smooth, size, late;
} Partial;

PART Partial partial_sums(Run *run, const Series *s, int octave, int formula) {
    const Count n = 1LL << octave, total = 1LL << octave * s->terms.arguments;
    const Count many = total < TERMS_AT_ONCE ? total : TERMS_AT_ONCE;
    const double *weights = fading(run, octave);
    Partial sums = {all(0), all(0), all(0), all(0)};
    for (Count first = 0; first < total; first += many) {
        const Mark before = mark(run);
        const Samples samples = terms_on_grid(run, s, 0, n, first, many);
        Real plain = all(0), smooth = all(0); /* added in stages, which rounds less */
        for (Count k = 0; k < many; k++) {
            const Real term = sampled_value(&samples, formula, k);
            Real faded = term;
            for (int axis = 0; axis < s->terms.arguments; axis++) {
                const Count step = (first + k) >> octave * axis & (n - 1);
                faded *= weights[step];
                if (step >= n / 2) sums.late = Max(sums.late, Abs(term));
            }
            plain += term, smooth += faded, sums.size += Abs(term);
        }
        sums.plain += plain, sums.smooth += smooth;
        release(run, before);
    }
    return sums;
}

/* NaN counts as 0, and infinity as a number. */
INLINE Real tamed(Real x) {
    return Where(IsFinite(x), x, Where(IsNaN(x), all(0), Copysign(all(1e300), x)));
}

/* For each octave, the greatest of some terms in it or beyond. Gives whether the farthest terms are
 * all of one sign. */
PART Mask envelope_of(Run *run, const Series *s, int octaves, Real *greatest) {
    const int each = octaves / 6, n = octaves * each;
    double *counts = scratch(run, n, sizeof(double));
    Count total = 1;
    Mask above = everywhere(0), below = above;
    for (int k = 0; k < n; k++) {
        const Count count = (Count)exp2((double)k / each);
        counts[k] = (double)(count + ((k * 3 / 2 - count) & 3) - 1); /* even and odd alike */
    }
    for (int axis = 0; axis < s->terms.arguments; axis++) total *= n;
    for (Count first = 0; first < total; first += n) {
        const Mark before = mark(run);
        const Samples samples = terms_on_grid(run, s, counts, n, first, n);
        for (Count k = 0; k < n; k++) {
            const Real term = sampled_value(&samples, 0, k);
            for (int axis = 0; axis < s->terms.arguments; axis++) {
                const Count step = grid_step(s, n, first + k, axis);
                greatest[step / each] = Max(greatest[step / each], Abs(tamed(term)));
                if (!axis && counts[step] > counts[n - 1] / 16)
                    above |= term > 0, below |= term < 0;
            }
        }
        release(run, before);
    }
    for (int k = octaves - 2; k >= 0; k--) greatest[k] = Max(greatest[k], greatest[k + 1]);
    return above ^ below;
}

/* Better the `best` limit of the last faded sums, and its `error`, by Richardson's rule. Two
 * estimates agree by chance more often than three. */
PART void extrapolate(
    const Real *sums, int count, Mask falls, Mask lawful, Real *best, Real *error
) {
    /* The powers of 1 / N that the rest after N terms may hold; twice, for a logarithm. */
    const double tails[4][8] = {
        {1, 2, 3, 4, 5, 6, 7}, {0.5, 1.5, 2.5, 3.5, 4.5}, {1, 1, 2, 2, 3, 3}, {2, 2, 3, 3, 4, 4}
    };
    Real column[10];
    for (int tail = 0; tail < 4; tail++) {
        int n = count < 10 ? count : 10;
        for (int k = 0; k < n; k++) column[k] = sums[count - n + k];
        for (int step = 0; n >= 3; step++, n--) {
            const Real own =
                Max(Abs(column[n - 1] - column[n - 2]), Abs(column[n - 2] - column[n - 3]) / 300);
            const Mask better = (own < *error) & falls & (lawful | everywhere(!step));
            *best = Where(better, column[n - 1], *best), *error = Where(better, own, *error);
            if (!tails[tail][step]) break;
            const double gain = exp2(tails[tail][step]) - 1;
            for (int k = 0; k < n - 1; k++)
                column[k] = column[k + 1] + (column[k + 1] - column[k]) / gain;
        }
    }
}

/* The sum of a term over indices from these on. The terms are faded out smoothly, which leaves
 * nothing of a tail that oscillates. Any other tail goes with powers of the number of terms, and is
 * extrapolated as that number doubles. */
PART Real series_sum(Run *run, Function terms, const Real *firsts) {
    const int axes = terms.arguments, octaves = axes == 1 ? 48 : 24;
    Real result = all(NO_NUMBER);
    if (5 * axes > LAST_OCTAVE) return result;
    const Mark before = mark(run);
    const Series s = {terms, firsts, lanes_for(terms, firsts, axes)};
    const Real scale = partial_sums(run, &s, 4, terms.count - 1).size,
               noise = Where(IsFinite(scale), 1e-14 * scale, all(0));
    Real *top = zeroed(run, octaves), *masses = reals(run, octaves),
         *faded = reals(run, LAST_OCTAVE);
    const Mask one_signed = envelope_of(run, &s, octaves, top);
    for (int k = 0; k < octaves; k++) masses[k] = top[k] * (double)(1LL << k);
    Mask pending = (top[octaves - 1] <= top[octaves - 11] / 2) | (top[octaves - 1] <= noise);
    /* However small they are, terms of one sign that fall no faster than 1 / m have no sum. */
    pending &=
        ~(one_signed & (masses[octaves - 1] > 0.9 * masses[octaves - 11]) & (masses[20] > noise));
    for (int octave = 5; any(pending) && octave * axes <= LAST_OCTAVE; octave++) {
        const Partial sums = partial_sums(run, &s, octave, 0);
        const double count = (double)(1LL << octave * axes);
        Mask matters = everywhere(0), rises = matters, bends = matters;
        faded[octave - 5] = sums.smooth;
        /* Terms far ahead must not rise again, nor drop out of a law that is extrapolated. */
        for (int k = octave; k < octaves; k++) {
            const Mask counts = (masses[k] > 1e-12 * sums.size) & (top[k] > noise);
            matters |= counts, rises |= counts & (top[k] > 8 * sums.late);
            if (k + 1 < octaves)
                bends |= (top[k + 1] / top[k] < 1e-3 * top[k] / top[k - 1])
                    & (masses[k - 1] > 1e-7 * sums.size);
        }
        Real best = sums.plain, error = Where(matters, all(INFINITE), 10 * sums.late * count);
        extrapolate(faded, octave - 4, ~rises, ~bends, &best, &error);
        pending &= IsFinite(sums.size);
        const Mask settled = pending & (error <= fmax(1e-12, 1e-14 * count) * sums.size + noise);
        result = Where(settled, best, result), pending &= ~settled;
    }
    release(run, before);
    return result;
}
