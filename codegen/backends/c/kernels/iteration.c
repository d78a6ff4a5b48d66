/* Fixed points and roots. Each holds trial values, and is told what the steps gave for them.
 * A design that has ended keeps its trial, so further passes for its neighbours change nothing. */

enum { MOST_PASSES = 200 };

#define TOLERANCE 1e-12

/* In a large system rounding can stall the residual before TOLERANCE; this much is accepted then. */
#define STALLED 1e-8

/* An unknown that tends to 0 is measured against this share of what it has been, or of its scale. */
#define LEAST_SHARE 1e-6

INLINE Mask has_settled(Real error, Real earlier, Real size) {
    return (error <= TOLERANCE * size) | ((error <= STALLED * size) & (error >= earlier));
}

/* x = g(x) for one number, by the secant rule. It settles only where g' is below 1. */
typedef struct {
    Real trial, earlier_trial, earlier, floor, least, most;
    Mask failed;
    int passes;
} Secant;

KERNEL void start_secant(Secant *it, Real start, Real least, Real most, Real scale) {
    const Real trial = Min(Max(start, least), most),
        floor = LEAST_SHARE * (Abs(trial) + Abs(scale));
    *it = (Secant){trial, trial, all(INFINITE), floor, least, most, everywhere(1), 0};
}

/* Returns whether there is another trial. */
KERNEL int next_secant(Secant *it, Real update) {
    const Real trial = it->trial, residual = update - trial, error = Abs(residual);
    it->failed &= ~has_settled(error, Abs(it->earlier), 2 * Abs(trial) + it->floor);
    const Mask moving = it->failed & (error < INFINITE);
    if (!any(moving) || ++it->passes == MOST_PASSES) return 0;
    const Real stride = (trial - it->earlier_trial) / (it->earlier - residual);
    const Real step = residual * Where((stride > 0) & (stride < INFINITE), stride, all(1));
    const Real free = Where(step > 0, it->most, it->least) - trial;
    it->earlier_trial = trial, it->earlier = residual;
    it->trial = Where(moving, trial + Where(Abs(step) > Abs(free), free, step), trial);
    return 1;
}

enum { REMEMBERED_PASSES = 6 };

/* x = g(x) for several numbers and arrays, with Anderson's mixing of the last few passes. */
typedef struct {
    Real *trial, *update, *least, *most, *scales, *start, *floor, *size;
    Real *updates, *residuals, *changes; /* a row for each remembered pass */
    Real earlier;
    Mask failed;
    Count *ends, count; /* of each unknown among the entries, and of all */
    int unknowns, passes;
} Anderson;

KERNEL void start_anderson(Run *run, Anderson *it, int unknowns, const Count *ends) {
    const Count n = it->count = ends[unknowns - 1];
    memcpy(ROOM(run, it->ends, unknowns), ends, (size_t)unknowns * sizeof(Count));
    ROOM(run, it->trial, product(n, 8 + 3 * REMEMBERED_PASSES));
    it->update = it->trial + n, it->least = it->update + n, it->most = it->least + n;
    it->scales = it->most + n, it->start = it->scales + n, it->floor = it->start + n;
    it->size = it->floor + n, it->updates = it->size + n;
    it->residuals = it->updates + REMEMBERED_PASSES * n,
        it->changes = it->residuals + REMEMBERED_PASSES * n;
    for (Count k = 0; k < n; k++)
        it->least[k] = all(-INFINITE), it->most[k] = all(INFINITE),
            it->scales[k] = it->floor[k] = all(0);
    it->earlier = all(INFINITE), it->failed = everywhere(1), it->unknowns = unknowns,
        it->passes = 0;
}

KERNEL void bound_anderson(Anderson *it) {
    for (Count k = 0; k < it->count; k++) {
        if (!it->passes) it->start[k] = it->trial[k];
        it->trial[k] = Min(Max(it->trial[k], it->least[k]), it->most[k]);
    }
}

/* Replace `update` by the mix of the passes that leaves the least residual. */
KERNEL void mix_passes(Anderson *it, int pass) {
    const int older = pass < REMEMBERED_PASSES ? pass : REMEMBERED_PASSES - 1;
    const Count n = it->count;
    const Real *residual = it->residuals + pass % REMEMBERED_PASSES * n;
    Real gram[REMEMBERED_PASSES][REMEMBERED_PASSES], lengths[REMEMBERED_PASSES],
        shares[REMEMBERED_PASSES];
    for (int a = 0; a < older; a++) {
        const Real *old = it->residuals + (pass - older + a) % REMEMBERED_PASSES * n;
        Real *change = it->changes + a * n, squares = all(0);
        for (Count k = 0; k < n; k++)
            squares += Square(change[k] = (residual[k] - old[k]) / it->size[k]);
        lengths[a] = Sqrt(squares) + 1e-300, shares[a] = all(0);
        for (Count k = 0; k < n; k++) {
            const Real share = change[k] / lengths[a];
            change[k] = Where(IsFinite(share), share, all(0));
            shares[a] += change[k] * (residual[k] / it->size[k]);
        }
        for (int b = 0; b <= a; b++) {
            Real sum = all(0);
            for (Count k = 0; k < n; k++) sum += change[k] * it->changes[b * n + k];
            gram[a][b] = gram[b][a] = a == b ? sum + 1e-10 : sum;
        }
    }
    for (int a = 0; a < older; a++) /* it is positive definite, and needs no pivoting */
        for (int b = a + 1; b < older; b++) {
            const Real factor = gram[b][a] / gram[a][a];
            for (int c = a + 1; c < older; c++) gram[b][c] -= factor * gram[a][c];
            shares[b] -= factor * shares[a];
        }
    const Real *update = it->updates + pass % REMEMBERED_PASSES * n;
    for (int a = older - 1; a >= 0; a--) {
        const Real *old = it->updates + (pass - older + a) % REMEMBERED_PASSES * n;
        for (int b = a + 1; b < older; b++) shares[a] -= gram[a][b] * shares[b];
        const Real share = (shares[a] /= gram[a][a]) / lengths[a];
        for (Count k = 0; k < n; k++) it->update[k] -= share * (update[k] - old[k]);
    }
}

KERNEL int next_anderson(Anderson *it) {
    const int pass = it->passes++;
    const Count row = pass % REMEMBERED_PASSES * it->count;
    Real error = all(0);
    for (Count u = 0, first = 0; u < it->unknowns; first = it->ends[u++]) {
        Real size = all(0); /* each unknown is measured against its own size, whatever its unit */
        for (Count k = first; k < it->ends[u]; k++)
            size = Max(size, Max(Abs(it->update[k]), Abs(it->trial[k])));
        size += 1e-300;
        for (Count k = first; k < it->ends[u]; k++) {
            it->floor[k] = Max(it->floor[k] * (double)(pass != MOST_PASSES + 1),
                LEAST_SHARE * size);
            it->size[k] = size + it->floor[k] + LEAST_SHARE * Abs(it->scales[k]);
            it->updates[row + k] = it->update[k],
                it->residuals[row + k] = it->update[k] - it->trial[k];
            error = Max(error, Abs(it->residuals[row + k]) / it->size[k]);
        }
    }
    it->failed &= ~has_settled(error, it->earlier, all(1)), it->earlier = error;
    const Mask moving = it->failed & (error < INFINITE);
    if (!any(moving) || it->passes == 2 * MOST_PASSES) return 0;
    /* Mixing can lose its way among bounds and kinks. Half steps then try afresh. */
    const int halving = pass >= MOST_PASSES && pass < 1.6 * MOST_PASSES;
    if (!halving) mix_passes(it, pass);
    for (Count k = 0; k < it->count; k++) {
        const Real half = pass == MOST_PASSES ? it->start[k] : (it->trial[k] + it->update[k]) / 2;
        it->trial[k] = Where(moving, halving ? half : it->update[k], it->trial[k]);
    }
    return 1;
}

/* One root. `dropped` is the end that the last trial took the place of. */
typedef struct {
    Real a, b, at_a, at_b, far, near, dropped, at_far, at_near, at_dropped, allowed, floor;
    Mask bracketed, settled, moving;
} Bracketed;

/* f(x) = 0 between `trial` and `other`, entry by entry, by Chandrupatla's method. The last numbers
 * are for a message: those of the first entry that is `unbracketed`, or that `jumps`. */
typedef struct {
    Real *trial, *other, *gap;
    Bracketed *roots;
    Count count;
    int passes;
    Mask failed, unbracketed, jumps;
    Real a, b, at_a, at_b, at;
} Bracket;

KERNEL void start_bracket(Run *run, Bracket *it, Count count) {
    ROOM(run, it->trial, count), ROOM(run, it->other, count), ROOM(run, it->gap, count);
    ROOM(run, it->roots, count);
    it->count = count, it->passes = 0;
}

KERNEL Real bracket_trial(Bracketed *it, int first) {
    const Real far = it->far, near = it->near, dropped = it->dropped;
    const Real at_far = it->at_far, at_near = it->at_near, at_dropped = it->at_dropped;
    const Real width = Abs(far - near) / (Abs(near) + it->floor);
    /* The residual is judged against the last wide bracket: the first may be far steeper. */
    const Real change = 1e-3 * (Abs(at_far) + Abs(at_near));
    it->allowed = Where((width > 1e-3) & (change < it->allowed), change, it->allowed);
    /* Where a step inward no longer lessens the residual, only rounding is left of it. */
    it->settled |= width <= Where((Abs(at_near) < Abs(at_dropped)) | everywhere(first), all(1e-15),
        all(TOLERANCE));
    it->moving = it->bracketed & ~it->settled & (Abs(at_near) > 0);
    if (!any(it->moving)) return near;
    /* An inverse parabola through the three points, where that is monotonic; else half. */
    const Real place = (near - far) / (dropped - far),
        height = (at_near - at_far) / (at_dropped - at_far);
    const Real bend = (dropped - near) / (far - near) * at_far / (at_dropped - at_near);
    Real share = at_near / (at_dropped - at_far) * (bend + at_dropped / (at_near - at_far));
    Mask smooth = (Square(height) < place) & (Square(1 - height) < 1 - place);
    if (first) share = at_near / (at_near - at_far), smooth = (share > 0.01) & (share < 0.99);
    /* A least step takes a point that has converged across the root, closing the bracket.
     * If rounding kept it from crossing, the next steps grow. */
    const Real least = 0.5 * 1e-15 / width;
    const Mask crept = (Abs(dropped - near) < TOLERANCE * Abs(near)) & everywhere(!first);
    const Real rough = Where(crept, Min(8 * (1 - place), all(0.5)), all(0.5));
    Real trial = near + Min(Max(Where(smooth, share, rough), least), 1 - least) * (far - near);
    /* One that spans many powers of ten is halved in those. */
    const Mask vast = ~smooth & (Abs(far - near) > 1e9 * (Min(Abs(far), Abs(near)) + 1));
    if (any(vast)) trial = Where(vast, Sinh((Asinh(far) + Asinh(near)) / 2), trial);
    return Where(it->moving, Where(at_far == 0, far, trial), near);
}

KERNEL void judge_bracket(Bracket *it) {
    it->failed = it->unbracketed = it->jumps = everywhere(0);
    for (Count k = it->count - 1; k >= 0; k--) {
        const Bracketed *root = &it->roots[k];
        /* A change of sign across a pole or a jump is no root. */
        const Mask off = ~(Abs(root->at_near) <= root->allowed) | (Abs(root->at_near) == INFINITE);
        const Mask jumps = off & root->bracketed & ~root->moving & ~IsNaN(root->at_near),
            lost = ~root->bracketed;
        it->failed |= lost | root->moving | off, it->unbracketed |= lost, it->jumps |= jumps;
        it->a = Where(lost, root->a, it->a), it->at_a = Where(lost, root->at_a, it->at_a);
        it->b = Where(lost, root->b, it->b), it->at_b = Where(lost, root->at_b, it->at_b);
        it->at = Where(jumps, root->near, it->at);
    }
}

KERNEL int next_bracket(Bracket *it) {
    const int pass = it->passes++;
    Mask moving = everywhere(!pass);
    for (Count k = 0; k < it->count; k++) {
        Bracketed *root = &it->roots[k];
        const Real trial = it->trial[k], gap = it->gap[k];
        if (!pass) {
            root->a = root->far = trial, root->at_a = root->at_far = gap,
                it->trial[k] = it->other[k];
            continue;
        }
        if (pass == 1) {
            root->b = root->dropped = trial, root->at_b = root->at_dropped = gap;
            root->bracketed = Sign(root->at_a) * Sign(gap) <= 0, root->settled = everywhere(0);
            root->allowed = STALLED * (Abs(root->at_a) + Abs(gap));
            root->floor = 1e-8 * Min(Abs(root->a - trial), all(1));
        } else {
            const Mask crossed = Sign(gap) * Sign(root->at_near) < 0;
            root->dropped = Where(crossed, root->far, root->near);
            root->at_dropped = Where(crossed, root->at_far, root->at_near);
            root->far = Where(crossed, root->near, root->far);
            root->at_far = Where(crossed, root->at_near, root->at_far);
        }
        root->near = trial, root->at_near = gap;
        if (pass > MOST_PASSES) continue;
        it->trial[k] = bracket_trial(root, pass == 1);
        moving |= root->moving;
    }
    if (any(moving)) return 1;
    judge_bracket(it);
    return 0;
}
