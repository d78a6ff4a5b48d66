/* The least positive parameter at which a stencil becomes singular.
 *
 * With A + p B singular, 1 / p is an eigenvalue of -B / A, and the least p is the greatest real one. */

enum { FEW_UNKNOWNS = 64, MOST_DENSE_UNKNOWNS = 1024, MOST_ARNOLDI_STEPS = 70 };

/* Solve A for -B times x. */
PART void mode_step(const BandFactors *constant, const Stencil *slope, const Real *x, Real *result) {
    Count count = slope->count, total = count + slope->singles, reach = slope->reach;
    for (Count r = 0; r < count; r++) {
        Real sum = dot(slope->singles, slope->sides + r * slope->singles, x + count);
        for (Count j = r > reach ? r - reach : 0; j <= r + reach && j < count; j++)
            if (!is_held(slope->held, j)) sum += slope->band[r * 2 * reach + reach + j] * x[j];
        result[r] = -sum;
    }
    for (Count r = count; r < total; r++) result[r] = -dot(total, slope->border + (r - count) * total, x);
    solve_band_factored(constant, result);
}

/* The greatest real eigenvalue, or 0 if none is positive. */
PART Real greatest_real(Count n, const Real *real, const Real *imaginary) {
    Real most = all(0);
    for (Count i = 0; i < n; i++)
        most = Where(Abs(imaginary[i]) > 1e-9 * Abs(real[i]), most, Max(most, real[i]));
    return most;
}

KERNEL void times_vector(Count n, const Real *matrix, const Real *x, Real *result) {
    for (Count i = 0; i < n; i++) result[i] = dot(n, matrix + i * n, x);
}

/* The eigenvalue that is greatest in size, by powers of the matrix; NaN unless that is proven.
 *
 * The squares of all eigenvalues add up to no more than those of the entries (Schur). So one that
 * has more than half of that sum is the greatest. */
PART Real dominant_eigenvalue(Run *run, Count n, const Real *matrix, Real *x, Count steps) {
    Real *power = reals(run, n * n), *square = reals(run, n * n), *y = reals(run, n);
    Real found = all(NO_NUMBER);
    for (int pass = 0; pass < 10 && any(found != found); pass++) {
        for (Count i = 0; i < n * n; i++) square[i] = pass ? all(0) : matrix[i];
        for (Count i = 0; pass && i < n; i++)
            for (Count k = 0; k < n; k++) {
                Real entry = power[i * n + k];
                for (Count j = 0; j < n; j++) square[i * n + j] += entry * power[k * n + j];
            }
        Real scale = 1 / Sqrt(dot(n * n, square, square));
        for (Count i = 0; i < n * n; i++) power[i] = square[i] * scale;
        for (Count step = 0; step < steps; step += 2) {
            times_vector(n, power, x, y);
            times_vector(n, power, y, x);
        }
        Real length = dot(n, x, x);
        Mask greatest = length > 0.55 * dot(n, y, y);
        rescale(n, x, 1, 1 / Sqrt(length));
        times_vector(n, matrix, x, y);
        Real value = dot(n, x, y) / dot(n, x, x);
        for (Count i = 0; i < n; i++) y[i] = y[i] / value - x[i];
        found = Where((found != found) & greatest & (dot(n, y, y) < 1e-26), value, found);
    }
    return found;
}

/* From -B / A as a dense matrix, without the unknowns that B does not touch. */
PART Real greatest_of_all(Run *run, const BandFactors *constant, const Stencil *slope, Mask wanted) {
    Count total = slope->count + slope->singles, n = 0;
    Real *columns = reals(run, total * total), *start = reals(run, total);
    Mask *touched = scratch(run, total, sizeof(Mask));
    for (Count j = 0; j < total; j++) {
        Real *column = columns + n * total;
        touched[j] = everywhere(0);
        for (Count r = 0; r < total && !is_held(slope->held, j); r++) {
            column[r] = -stencil_entry(slope, r, j);
            touched[j] |= column[r] != 0;
        }
        if (!any(touched[j])) continue;
        solve_band_factored(constant, column);
        start[n++] = Where(touched[j], 2 + probe(j), all(0));
    }
    Mask finite = all_below(n * total, columns, INFINITE);
    Real *matrix = reals(run, n * n), *row = matrix;
    for (Count r = 0; r < total; r++)
        for (Count j = 0; j < n && any(touched[r]); j++)
            *row++ = Where(touched[r], columns[j * total + r], all(0));
    Real most = total <= FEW_UNKNOWNS ? dominant_eigenvalue(run, n, matrix, start, total + 4) : all(NO_NUMBER);
    wanted &= finite & ~(most > 0);
    if (any(wanted)) {
        Real *real = zeroed(run, n), *imaginary = zeroed(run, n);
        general_eigenvalues(run, n, matrix, wanted, real, imaginary);
        most = Where(wanted, greatest_real(n, real, imaginary), most);
    }
    return Where(finite, most, all(NO_NUMBER));
}

/* The last entry of a unit eigenvector of a Hessenberg matrix, by Hyman's recurrence. */
PART Real last_entry(Run *run, Count n, const Real *h, Real real, Real imaginary) {
    const Mark before = mark(run);
    Real *x = reals(run, n), *y = reals(run, n); /* the real and the imaginary part */
    x[n - 1] = all(1), y[n - 1] = all(0);
    for (Count i = n - 1; i > 0; i--) {
        const Real *row = h + i * n + i;
        x[i - 1] = (real * x[i] - imaginary * y[i] - dot(n - i, row, x + i)) / row[-1];
        y[i - 1] = (real * y[i] + imaginary * x[i] - dot(n - i, row, y + i)) / row[-1];
    }
    Real entry = 1 / Sqrt(dot(n, x, x) + dot(n, y, y));
    release(run, before);
    return entry;
}

/* The greatest real estimate after n of Arnoldi's steps, or NaN if it or a greater one is unsure. */
PART Real settled_estimate(Run *run, Count n, const Real *projected, Real rest, Mask wanted) {
    Real *h = reals(run, n * n), *real = zeroed(run, n), *imaginary = zeroed(run, n);
    for (Count i = 0; i < n * n; i++) h[i] = projected[i / n * MOST_ARNOLDI_STEPS + i % n];
    general_eigenvalues(run, n, h, wanted, real, imaginary);
    Real most = greatest_real(n, real, imaginary);
    Mask settled = most > 0;
    for (Count i = 0; i < n; i++)
        if (any(settled & (real[i] >= most))) {
            Real error = last_entry(run, n, h, real[i], imaginary[i]) * rest;
            settled &= ~((real[i] >= most) & (error > 1e-12 * most));
        }
    return Where(settled, most, all(NO_NUMBER));
}

/* In linear time and memory, or NaN where it is not settled. The start has no symmetry, and the
 * estimates approach the greatest eigenvalues first. */
PART Real greatest_by_arnoldi(Run *run, const BandFactors *constant, const Stencil *slope) {
    Count count = slope->count, arrays = slope->arrays, total = count + slope->singles;
    Real *x = reals(run, total), *unit = reals(run, total), most = all(NO_NUMBER);
    Real *basis = reals(run, (MOST_ARNOLDI_STEPS + 1) * total);
    Real *projected = zeroed(run, (MOST_ARNOLDI_STEPS + 1) * MOST_ARNOLDI_STEPS);
    for (Count r = 0; r < total; r++) x[r] = 2 + (basis[r] = probe(r));
    rescale(total, basis, 1, 1 / Sqrt(dot(total, basis, basis)));
    mode_step(constant, slope, x, unit); /* the unknowns come in mixed units */
    Mask waiting = all_below(total, unit, INFINITE);
    for (Count r = 0; r < total; r++) {
        if (r < arrays) unit[r] = greatest_size(count / arrays, unit + r, arrays);
        else unit[r] = r < count ? unit[r - arrays] : Abs(unit[r]);
        unit[r] = Where(unit[r] > 0, unit[r], all(1));
    }
    for (Count n = 1; n <= MOST_ARNOLDI_STEPS && n <= total && any(waiting); n++) {
        Real *next = basis + n * total;
        for (Count r = 0; r < total; r++) x[r] = next[r - total] * unit[r];
        mode_step(constant, slope, x, next);
        for (Count r = 0; r < total; r++) next[r] /= unit[r];
        for (Count k = 0; k < 2 * n; k++) { /* once leaves too much rounding */
            Real *earlier = basis + k % n * total, share = dot(total, earlier, next);
            for (Count r = 0; r < total; r++) next[r] -= share * earlier[r];
            projected[k % n * MOST_ARNOLDI_STEPS + n - 1] += share;
        }
        Real rest = projected[n * MOST_ARNOLDI_STEPS + n - 1] = Sqrt(dot(total, next, next));
        rescale(total, next, 1, 1 / (rest + 1e-300));
        if (n == 14 || n == 20 || n == 30 || n == 45 || n == MOST_ARNOLDI_STEPS) {
            most = Where(waiting, settled_estimate(run, n, projected, rest, waiting), most);
            waiting &= most != most;
        }
    }
    return most;
}

/* The least p > 0 at which `constant` + p `slope` is singular; infinite if there is none. */
PART Real least_singular(Run *run, const Stencil *constant, const Stencil *slope) {
    const Mark before = mark(run);
    Count total = slope->count + slope->singles;
    BandFactors factors = factorise_band(run, constant);
    Real most = total > FEW_UNKNOWNS ? greatest_by_arnoldi(run, &factors, slope) : all(NO_NUMBER);
    Mask left = (most != most) & all_below((total + 1) * factors.width, factors.upper, INFINITE);
    if (total <= MOST_DENSE_UNKNOWNS && any(left))
        most = Where(left, greatest_of_all(run, &factors, slope, left), most);
    release(run, before);
    return 1 / Abs(most);
}
