/* The shapes of modes, and the rules that make them unique. */

/* Entries that differ by no more than this share are equal. */
#define TIED 1e-7

/* The shape of mode k in the `wanted` lanes, and 0 in the others. */
PART void mode_shape(Run *run, const Pencil *p, const Spectrum *s, Count k, Mask wanted, Real *x) {
    Count n = p->n;
    for (Count i = 0; i < n; i++) x[i] = all(0);
    if (any(wanted & ~s->definite)) {
        /* Inverse iteration. Shifted a little, it favours no shape of a repeated eigenvalue. */
        const Mark before = mark(run);
        Real *matrix = reals(run, n * n), *y = reals(run, n), shift = s->real[k] * (1 + 1e-11);
        for (Count i = 0; i < n * n; i++) matrix[i] = p->inertia[i] / shift - p->stiffness[i];
        Factors f = factorise(run, n, matrix);
        for (Count i = 0; i < n; i++) x[i] = probe(i + k * n) * s->units[i];
        for (int pass = 0; pass < 4; pass++) {
            for (Count i = 0; i < n; i++) y[i] = dot(n, p->inertia + i * n, x) / shift;
            solve_factored(&f, y);
            Real scale = 1 / greatest_size(n, y, 1);
            for (Count i = 0; i < n; i++) x[i] = Where(wanted, y[i] * scale, all(0));
        }
        release(run, before);
    }
    for (int lane = 0; lane < LANES; lane++)
        for (Count i = 0; i < n && wanted[lane] && s->definite[lane]; i++)
            x[i][lane] = s->shapes[(Count)s->places[k][lane] * n + i][lane];
}

/* The entry of x at the first place where `sizes` is greatest. */
PART Real at_first_greatest(Count n, const Real *sizes, const Real *x) {
    Real enough = (1 - TIED) * greatest_size(n, sizes, 1), entry = x[0];
    for (Count i = n - 1; i >= 0; i--) entry = Where(sizes[i] >= enough, x[i], entry);
    return entry;
}

/* Orthonormal rows that span the same space as the `shapes`, through M where they are `weighed`;
 * NaN if those are not independent. Gives the lanes in which M has both signs on that space. */
PART Mask orthonormal_rows(
    Run *run, const Pencil *p, Count count, const Real *shapes, Mask weighed, Real *rows
) {
    Count n = p->n;
    Real *products = reals(run, count * count), *sizes = reals(run, count), *y = reals(run, n);
    for (Count a = 0; a < count; a++) {
        const Real *shape = shapes + a * n;
        for (Count i = 0; i < n; i++)
            y[i] = Where(weighed, dot(n, p->inertia + i * n, shape), shape[i]);
        Real scale = 1 / Sqrt(Abs(dot(n, y, shape)));
        for (Count i = 0; i < n; i++) rows[a * n + i] = shape[i] * scale;
        for (Count b = 0; b <= a; b++) products[a * count + b] = dot(n, y, rows + b * n) * scale;
    }
    symmetric_eigenvalues(run, count, products, sizes, rows, n);
    Mask independent = everywhere(1), mixed = everywhere(0);
    for (Count a = 0; a < count; a++)
        independent &= Abs(sizes[a]) > 1e-10, mixed |= sizes[a] * sizes[0] < 0;
    for (Count a = 0; a < count; a++)
        rescale(n, rows + a * n, 1, Where(independent, 1 / Sqrt(Abs(sizes[a])), all(NO_NUMBER)));
    return mixed & independent;
}

/* Make the shapes of a repeated eigenvalue orthogonal, each in turn moving one entry as far as it
 * can. */
PART void make_unique(
    Run *run, const Pencil *p, Count count, Real *shapes, Mask weighed, Mask where
) {
    const Mark before = mark(run);
    Count n = p->n;
    Real *left = reals(run, count * n), *sizes = reals(run, n), *weights = reals(run, count);
    Mask mixed = orthonormal_rows(run, p, count, shapes, weighed, left);
    if (any(mixed)) orthonormal_rows(run, p, count, shapes, weighed & ~mixed, left);
    for (Count k = 0; k < count; k++) {
        for (Count i = 0; i < n; i++) {
            Real square = all(0);
            for (Count a = 0; a < count; a++) square += left[a * n + i] * left[a * n + i];
            sizes[i] = Sqrt(square);
        }
        for (Count a = 0; a < count; a++) weights[a] = at_first_greatest(n, sizes, left + a * n);
        rescale(count, weights, 1, 1 / Sqrt(dot(count, weights, weights)));
        for (Count i = 0; i < n; i++) {
            Real entry = all(0);
            for (Count a = 0; a < count; a++) entry += weights[a] * left[a * n + i];
            for (Count a = 0; a < count; a++) left[a * n + i] -= weights[a] * entry;
            shapes[k * n + i] = Where(where, entry, shapes[k * n + i]);
        }
    }
    release(run, before);
}

/* The first `count` shapes, followed by the rest of a repeated eigenvalue. Gives how many in
 * all. */
PART Count first_shapes(Run *run, const Pencil *p, Spectrum *s, Count count, Real *shapes) {
    Count n = p->n, k = 0;
    Real first = all(0); /* of the run of equal eigenvalues */
    for (Mask wanted = has_numbers(s->fault); k < count || any(wanted); k++) {
        mode_shape(run, p, s, k, wanted, shapes + k * n);
        Mask goes_on = everywhere(0);
        if (k + 1 < n)
            goes_on = wanted & (s->real[k] - s->real[k + 1] <= REPEATED * s->real[k + 1]);
        find_fault(s, goes_on & ~s->symmetric, UNSETTLED);
        for (Count a = 0; a < k; a++) {
            Mask ends = wanted & ~goes_on & (first == all(a));
            if (any(ends)) make_unique(run, p, k + 1 - a, shapes + a * n, s->symmetric, ends);
        }
        first = Where(goes_on, first, all(k + 1));
        if (k + 1 >= count) wanted = goes_on;
    }
    return k;
}

/* How far the leading entries move, as a share of the whole shape in comparable units. */
PART Real leading_share(Count n, const Real *shape, const Real *leads, const Real *units) {
    Real leading = all(0), whole = all(0);
    for (Count i = 0; i < n; i++) {
        leading = Max(leading, Abs(shape[i]) * leads[i]);
        whole = Max(whole, Abs(shape[i]) / units[i]);
    }
    return Where(whole > 0, leading / whole, all(0));
}

/* Scale each shape so that its greatest leading entry is +1, unless those are at rest in it. */
PART void unit_shapes(
    Run *run, const Pencil *p, Spectrum *s, Count count, const Real *leading, Real *shapes
) {
    Count n = p->n, known = first_shapes(run, p, s, count, shapes);
    Real *leads = reals(run, n), *shares = reals(run, known), *work = reals(run, n);
    for (Count i = 0, kept = 0; i < p->total; i++)
        if (!is_held(p->held, i)) leads[kept++] = leading[i];
    for (Count k = 0; k < known; k++) shares[k] = leading_share(n, shapes + k * n, leads, s->units);
    /* At rest is measured against all modes, but no share can exceed that of the units. */
    Real most = greatest_size(known, shares, 1);
    Real bound = leading_share(n, s->units, leads, s->units);
    for (Count k = count; k < n; k++) {
        Mask unsure = everywhere(0);
        for (Count a = 0; a < count; a++)
            unsure |= (shares[a] < 1e-9 * bound) & (shares[a] >= 1e-9 * most);
        mode_shape(run, p, s, k, unsure & has_numbers(s->fault) & (s->real[k] > 0), work);
        most = Max(most, leading_share(n, work, leads, s->units));
    }
    for (Count k = 0; k < count; k++) {
        Real *shape = shapes + k * n;
        for (Count i = 0; i < n; i++)
            work[i] = Abs(shape[i]) * Where(shares[k] < 1e-9 * most, all(1), leads[i]);
        Real entry = at_first_greatest(n, work, shape);
        for (Count i = 0; i < n; i++) shape[i] /= entry;
    }
}

/* As `eigenvalues`, with a row of `shapes` for each. `leading` is 1 or 0 for each entry. */
PART Real eigenshapes(
    Run *run, const Pencil *p, Count count, int vibrates, Real *values, const Real *leading,
    Real *shapes
) {
    const Mark before = mark(run);
    Spectrum s = spectrum_of(run, p, count, vibrates, 1, values);
    Real *found = reals(run, p->n * p->n);
    int some = count > 0 && any(has_numbers(s.fault));
    if (some) unit_shapes(run, p, &s, count, leading, found);
    for (Count k = 0; k < count; k++)
        for (Count i = 0; i < p->total; i++) {
            Real entry = some && !is_held(p->held, i) ? *found++ : all(0);
            shapes[k * p->total + i] = Where(has_numbers(s.fault), entry, all(NO_NUMBER));
        }
    release(run, before);
    return s.fault;
}
