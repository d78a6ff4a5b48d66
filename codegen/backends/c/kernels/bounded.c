/* Linear equations whose unknowns are bounded, as where hangers go slack. */

/* A bound or a gap that is missed by this share of the solution is met, but for rounding. */
#define SLACK_TOLERANCE 1e-13
/* How many block steps in a row may fail to make the wrong unknowns fewer. */
#define PATIENCE 3

/* A power of two near 1 / sqrt(|x|), from the bits of its exponent. */
KERNEL Real inverse_root_of_two(Real x) {
    Mask exponent = (((Mask)x >> 52) & 0x7ff) - 1022;
    return (Real)((1023 - (exponent >> 1)) << 52);
}

/* Turn `trial`, which has the bounds of the unknowns on a `side`, into all unknowns. Those that no
 * `waiting` lane has free are left out, which changes no digit. */
KERNEL void solve_free(Run *run, Count n, const Real *matrix, const Real *right, const Real *side,
    Mask waiting, Real *trial) {
    const Mark before = mark(run);
    Count *own = scratch(run, n, sizeof(Count)), count = 0;
    for (Count i = 0; i < n; i++)
        if (any(waiting & (side[i] == 0))) own[count++] = i;
    Real *rows = reals(run, count * count), *steps = reals(run, count * count);
    Real *x = reals(run, count);
    for (Count i = 0; i < count; i++) {
        const Real *row = matrix + own[i] * n;
        const Mask loose = side[own[i]] == 0;
        x[i] = Where(loose, right[own[i]] - dot(n, row, trial), all(0));
        for (Count j = 0; j < count; j++)
            rows[i * count + j] = Where(loose & (side[own[j]] == 0), row[own[j]], all(i == j));
    }
    decompose(count, rows, count, steps);
    substitute(count, rows, count, steps, x);
    for (Count i = 0; i < count; i++) trial[own[i]] = Where(side[own[i]] == 0, x[i], trial[own[i]]);
    release(run, before);
}

/* Block principal pivoting (Judice and Pires, Comput. Oper. Res. 21, 1994, 587-596).
 *
 * All wrong unknowns change sides at once while that makes them fewer. Otherwise only the first
 * does (Murty's rule), which always finishes. What rounding leaves unfinished stays NaN.
 *
 * A `side` is -1 at the lower bound and 1 at the upper. They start as given, and end as solved.
 * Gives the lanes in which no unknown is near changing sides, so that any start leads there. */
PART Mask pivot_blocks(
    Run *run, Count n, const Real *matrix, const Real *right, const Real *least, const Real *most,
    Real *side, Real *x
) {
    Real *trial = reals(run, n), *next = reals(run, n);
    Real fewest = all(n + 1), patience = all(PATIENCE);
    Mask waiting = everywhere(1), certain = everywhere(0);
    for (Count i = 0; i < n; i++) x[i] = all(NO_NUMBER);
    for (Count pass = 0; pass < 1000 + 100 * n && any(waiting); pass++) {
        for (Count i = 0; i < n; i++)
            trial[i] = Where(side[i] == 0, all(0), Where(side[i] < 0, least[i], most[i]));
        solve_free(run, n, matrix, right, side, waiting, trial);
        Real margin = all(0), wrongs = all(0);
        for (Count i = 0; i < n; i++) margin += SLACK_TOLERANCE * Abs(trial[i]);
        Mask clear = everywhere(1);
        for (Count i = 0; i < n; i++) {
            Real gap = dot(n, matrix + i * n, trial) - right[i];
            next[i] = Where((side[i] * gap > margin) & (least[i] < most[i]), all(0), side[i]);
            next[i] = Where(trial[i] > most[i] + margin, all(1), next[i]);
            next[i] = Where(trial[i] < least[i] - margin, all(-1), next[i]);
            clear &= Where(side[i] == 0, Min(trial[i] - least[i], most[i] - trial[i]), Abs(gap))
                > 1e4 * margin;
            wrongs += Where(next[i] != side[i], all(1), all(0));
        }
        Mask done = waiting & (wrongs == 0) & (margin < INFINITE);
        certain |= done & clear;
        waiting &= wrongs != 0;
        patience = Where(wrongs < fewest, all(PATIENCE), patience - 1);
        fewest = Min(fewest, wrongs);
        Mask moving = waiting;
        for (Count i = 0; i < n; i++) {
            x[i] = Where(done, Min(Max(trial[i], least[i]), most[i]), x[i]);
            Mask moves = moving & (next[i] != side[i]);
            side[i] = Where(moves, next[i], side[i]);
            moving &= ~moves | (patience > 0);
        }
    }
    return certain;
}

/* Turn the right side x into the solution, with each unknown free between its bounds, or at one.
 *
 * A design is NaN if its bounds cross, or if its matrix is not positive definite: it might then
 * have several solutions. The matrix and the bounds are overwritten. */
PART void solve_bounded(Run *run, Count n, Real *matrix, Real *least, Real *most, Real *x) {
    const Mark before = mark(run);
    Real *scale = reals(run, n), *right = reals(run, n), *symmetric = reals(run, n * n);
    /* Powers of two bring mixed units to one size, and leave the bounds exact. */
    for (Count i = 0; i < n; i++) scale[i] = inverse_root_of_two(matrix[i * n + i]);
    for (Count i = 0; i < n; i++) {
        for (Count j = 0; j < n; j++) matrix[i * n + j] = matrix[i * n + j] * scale[i] * scale[j];
        for (Count j = 0; j <= i; j++) symmetric[i * n + j] = matrix[i * n + j] + matrix[j * n + i];
    }
    Mask sound = cholesky(n, symmetric, 1 / WORST_CONDITION);
    for (Count i = 0; i < n; i++) sound &= least[i] <= most[i];
    for (Count i = 0; i < n; i++) {
        right[i] = Where(sound, x[i] * scale[i], all(NO_NUMBER));
        least[i] /= scale[i];
        most[i] /= scale[i];
    }
    /* Neighbours in a batch are mostly alike, so a large system starts as the last block ended. */
    static const char key = 0;
    void **last = cached(run, &key);
    Real *side = *last = room(run, *last, n, sizeof(Real));
    Mask guessed = everywhere(0);
    for (Count i = 0; i < n; i++) {
        const Mask bounded = IsFinite(Where(side[i] < 0, least[i], most[i]) + right[i]);
        side[i] = Where(sound & bounded & everywhere(n > WORTH_A_TEST), side[i], all(0));
        guessed |= side[i] != 0;
    }
    if (any(guessed & ~pivot_blocks(run, n, matrix, right, least, most, side, x))) {
        memset(side, 0, (size_t)n * sizeof(Real));
        pivot_blocks(run, n, matrix, right, least, most, side, x);
    }
    for (Count i = 0; i < n; i++) x[i] *= scale[i];
    rescale(n, x, 1, Where(all_below(n, x, INFINITE), all(1), all(NO_NUMBER)));
    release(run, before);
}
