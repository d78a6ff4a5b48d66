/* The least positive parameter at which a stencil becomes singular.
 *
 * With A + p B singular, 1 / p is an eigenvalue of -B / A, and the least p is the greatest real
 * one. */

enum { FEW_UNKNOWNS = 24, MOST_DENSE_UNKNOWNS = 1024, MOST_ARNOLDI_STEPS = 70 };

/* Solve A for -B times x. */
PART void mode_step(
    const BandFactors *constant, const Stencil *slope, const Real *x, Real *result
) {
    Count count = slope->count, total = count + slope->singles, reach = slope->reach;
    for (Count r = 0; r < count; r++) {
        Real sum = dot(slope->singles, slope->sides + r * slope->singles, x + count);
        for (Count j = r > reach ? r - reach : 0; j <= r + reach && j < count; j++)
            if (!is_held(slope->held, j)) sum += slope->band[r * 2 * reach + reach + j] * x[j];
        result[r] = -sum;
    }
    for (Count r = count; r < total; r++)
        result[r] = -dot(total, slope->border + (r - count) * total, x);
    solve_band_factored(constant, result);
}

/* The greatest real eigenvalue, or 0 if none is positive. */
PART Real greatest_real(Count n, const Real *real, const Real *imaginary) {
    Real most = all(0);
    for (Count i = 0; i < n; i++)
        most = Where(Abs(imaginary[i]) > 1e-9 * Abs(real[i]), most, Max(most, real[i]));
    return most;
}

/* From all eigenvalues of -B / A, whose columns serve as rows. */
PART Real greatest_of_all(
    Run *run, const BandFactors *constant, const Stencil *slope, Mask wanted
) {
    const Count n = slope->count + slope->singles;
    Real *matrix = zeroed(run, n * n), *real = zeroed(run, n), *imaginary = zeroed(run, n);
    for (Count j = 0; j < n; j++) {
        for (Count r = 0; r < n && !is_held(slope->held, j); r++)
            matrix[j * n + r] = -stencil_entry(slope, r, j);
        solve_band_factored(constant, matrix + j * n);
    }
    general_eigenvalues(run, n, matrix, wanted, real, imaginary);
    return greatest_real(n, real, imaginary);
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

/* The greatest real estimate after n of Arnoldi's steps, or NaN if it or a greater one is
 * unsure. */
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
            waiting &= IsNaN(most);
        }
    }
    return most;
}

/* The least p > 0 at which `constant` + p `slope` is singular; infinite if there is none. */
PART Real least_singular(Run *run, const Stencil *constant, const Stencil *slope) {
    const Mark before = mark(run);
    const Count total = slope->count + slope->singles;
    Real least = least_by_determinant(run, constant, slope);
    if (any(IsNaN(least))) {
        const BandFactors factors = factorise_band(run, constant);
        Real most =
            total > FEW_UNKNOWNS ? greatest_by_arnoldi(run, &factors, slope) : all(NO_NUMBER);
        Mask left =
            IsNaN(least) & IsNaN(most) & all_below(total * factors.width, factors.upper, INFINITE);
        if (total <= MOST_DENSE_UNKNOWNS && any(left))
            most = Where(left, greatest_of_all(run, &factors, slope, left), most);
        least = Where(IsNaN(least), 1 / Abs(most), least);
    }
    release(run, before);
    return least;
}
