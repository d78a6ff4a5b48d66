/* A stencil bordered by a few single unknowns, solved in time and memory linear in its size. */

/* `arrays` of unknowns, interleaved index by index into `count` entries, and then `singles`.
 *
 * Row r of `band` multiplies the entries r - reach to r + reach, and that of `sides` the singles.
 * `border` has the whole row of each single equation. Where `held` is not 0, the unknown is 0. */
typedef struct {
    Count arrays, count, reach, singles;
    Real *band, *sides, *border, *right, *held;
} Stencil;

PART Stencil empty_stencil(Run *run, Count size, Count arrays, Count reach, Count singles) {
    Count count = product(size, arrays), total = count + singles;
    Real *band = zeroed(run, product(count, 2 * reach + 1 + singles) + product(total, singles + 2));
    Real *sides = band + count * (2 * reach + 1), *border = sides + count * singles;
    Real *right = border + singles * total;
    return (Stencil){arrays, count, reach, singles, band, sides, border, right, right + total};
}

KERNEL int is_held(const Real *held, Count r) {
    return held[r][0] != 0; /* which integer inputs alone decide */
}

/* Give each held unknown an equation that says so, once the stencil is filled. */
PART void hold_stencil(const Stencil *s) {
    Count width = 2 * s->reach + 1;
    Mask overruns = everywhere(0);
    for (Count r = 0; r < s->count; r++) {
        Real *band = s->band + r * width;
        if (is_held(s->held, r)) {
            for (Count d = 0; d < width; d++) band[d] = all(d == s->reach);
            for (Count t = 0; t < s->singles; t++)
                s->sides[r * s->singles + t] = s->border[t * (s->count + s->singles) + r] = all(0);
            s->right[r] = all(0);
        }
        if (r >= s->reach && r < s->count - s->reach) continue;
        for (Count d = 0; d < s->reach - r; d++) overruns |= band[d] != 0;
        for (Count d = s->count - r + s->reach; d < width; d++) overruns |= band[d] != 0;
    }
    /* An equation that reaches past the end of its array has no meaning. */
    if (!any(overruns)) return;
    rescale(s->count, s->band + s->reach, width, Where(overruns, all(NO_NUMBER), all(1)));
}

KERNEL Real stencil_entry(const Stencil *s, Count row, Count column) {
    Count offset = column - row + s->reach;
    if (row >= s->count) return s->border[(row - s->count) * (s->count + s->singles) + column];
    if (column >= s->count) return s->sides[row * s->singles + column - s->count];
    if (offset < 0 || offset > 2 * s->reach) return all(0);
    return s->band[row * (2 * s->reach + 1) + offset];
}

/* Gauss's elimination with pivoting, with the border's rows put first.
 *
 * The band alone may be singular, so a border's row may become a pivot and fill others in. But
 * beyond a window that starts at the pivot, each row is only a sum of the border's rows. So a row
 * of `upper` holds that window, the singles' coefficients, and the factors of that sum. */
typedef struct {
    const Stencil *of;
    Count window, width;
    Real *upper, *steps, *corner_steps, *weights, *rows, *columns, *work;
} BandFactors;

/* How many rows take part in step k. */
KERNEL Count rows_at(const Stencil *s, Count k) {
    return s->singles + (k + s->reach < s->count ? s->reach + 1 : s->count - k);
}

/* Where equation r stands among the rows of `upper`. */
KERNEL Count border_first(const Stencil *s, Count r) {
    return r < s->count ? r + s->singles : r - s->count;
}

/* Fill in the rows, with them and the columns scaled to a greatest entry of 1. */
PART void lay_out_band(const BandFactors *f) {
    const Stencil *s = f->of;
    Count count = s->count, singles = s->singles, total = count + singles, window = f->window;
    for (Count r = 0; r < total; r++) {
        Real *row = f->upper + border_first(s, r) * f->width, most = all(0);
        Count first = r < count && r > s->reach ? r - s->reach : 0;
        Count stop = r + s->reach < count ? r + s->reach + 1 : count;
        for (Count j = first; j < stop; j++) most = Max(most, Abs(stencil_entry(s, r, j)));
        for (Count j = count; j < total; j++) most = Max(most, Abs(stencil_entry(s, r, j)));
        Real scale = f->rows[r] = 1 / most;
        for (Count j = first; j < total; j++) {
            if (j == stop) j = count;
            if (j == total) break;
            Real entry = stencil_entry(s, r, j) * scale;
            f->columns[j] = Max(f->columns[j], Abs(entry));
            if (j >= count) row[window + j - count] = entry;
            else if (j - first < window) row[j - first] = entry;
            if (j < count && r >= count) f->weights[j * singles + r - count] = entry;
        }
        if (r >= count) row[window + singles + r - count] = all(1);
    }
    for (Count j = 0; j < total; j++) f->columns[j] = 1 / f->columns[j];
}

/* Columns need no scaling to choose pivots, so only the probe's solution is scaled by them. */
PART BandFactors factorise_band(Run *run, const Stencil *s) {
    Count singles = s->singles, total = s->count + singles, window = 2 * s->reach + 1;
    Count width = window + 2 * singles, depth = s->reach + 1 + singles;
    BandFactors f = {
        s, window, width, zeroed(run, (total + 1) * width), reals(run, s->count * depth),
        reals(run, singles * singles), zeroed(run, (s->count + window) * singles),
        reals(run, total), zeroed(run, total), reals(run, total + window + singles),
    };
    lay_out_band(&f);
    for (Count k = 0; k < s->count; k++) {
        eliminate(rows_at(s, k), width, f.upper + k * width, width, f.steps + k * depth);
        for (Count i = 1; i < rows_at(s, k); i++) {
            Real *row = f.upper + (k + i) * width;
            for (Count j = 1; j < window; j++) row[j - 1] = row[j];
            row[window - 1] =
                dot(singles, row + window + singles, f.weights + (k + window) * singles);
        }
    }
    decompose(singles, f.upper + s->count * width + window, width, f.corner_steps);
    return f;
}

/* Turn the right side x into the solution, both in the stencil's order. */
PART void solve_band_factored(const BandFactors *f, Real *x) {
    const Stencil *s = f->of;
    Count count = s->count, singles = s->singles, total = count + singles, window = f->window;
    Real *y = f->work, *beyond = y + total + window;
    for (Count r = 0; r < total; r++) y[border_first(s, r)] = x[r] * f->rows[r];
    for (Count k = 0; k < count; k++)
        follow_step(rows_at(s, k), f->steps + k * (s->reach + 1 + singles), y + k);
    substitute(singles, f->upper + count * f->width + window, f->width, f->corner_steps, y + count);
    for (Count t = 0; t < singles; t++) x[count + t] = y[count + t], beyond[t] = all(0);
    for (Count k = count - 1; k >= 0; k--) {
        const Real *row = f->upper + k * f->width;
        Real rest = y[k];
        for (Count t = 0; t < singles; t++) {
            if (k + window < count)
                beyond[t] += f->weights[(k + window) * singles + t] * x[k + window];
            rest -= row[window + t] * x[count + t] + row[window + singles + t] * beyond[t];
        }
        for (Count j = (k + window < count ? window : count - k) - 1; j > 0; j--)
            rest -= row[j] * x[k + j];
        x[k] = rest * row[0];
    }
}

/* Whether the solution keeps seven digits when each term of each equation is rounded (Skeel). */
COLD Mask bears_rounding(const BandFactors *f, const Real *x, Real *moved) {
    const Stencil *s = f->of;
    const Count total = s->count + s->singles;
    for (Count r = 0; r < total; r++) {
        const Count first = r < s->count && r > s->reach ? r - s->reach : 0;
        Real size = all(0);
        for (Count j = first; j < s->count && j <= r + s->reach; j++)
            size += Abs(stencil_entry(s, r, j) * x[j]);
        for (Count j = s->count; j < total; j++) size += Abs(stencil_entry(s, r, j) * x[j]);
        moved[r] = probe(r) * size;
    }
    solve_band_factored(f, moved);
    Real error = all(0), size = error;
    for (Count r = 0; r < total; r++) {
        error = Max(error, Abs(moved[r] / f->columns[r]));
        size = Max(size, Abs(x[r] / f->columns[r]));
    }
    return error < 1e9 * size;
}

/* Up to here NumPy judges a design by its condition number. A finer mesh has a great one anyway. */
enum { COARSE_UNKNOWNS = 141 };

/* Turn the stencil's right side into its solution. A singular design is NaN. */
PART void solve_banded(Run *run, const Stencil *s) {
    const Mark before = mark(run);
    const Count total = s->count + s->singles;
    const BandFactors f = factorise_band(run, s);
    Real *probed = reals(run, total);
    for (Count r = 0; r < total; r++) probed[r] = probe(r);
    Mask sound = everywhere(1), doubtful = sound;
    for (int round = 0; round < 2 && any(doubtful); round++) {
        for (Count r = 0; r < total; r++) probed[r] /= f.rows[r];
        solve_band_factored(&f, probed);
        for (Count r = 0; r < total; r++) probed[r] /= f.columns[r];
        sound &= ~doubtful | all_below(total, probed, WORST_CONDITION);
        doubtful = left_in_doubt(total, probed);
    }
    solve_band_factored(&f, s->right);
    if (s->count > COARSE_UNKNOWNS && any(~sound)) sound |= bears_rounding(&f, s->right, probed);
    for (Count r = 0; r < total; r++)
        s->right[r] = is_held(s->held, r) ? all(0) : Where(sound, s->right[r], all(NO_NUMBER));
    release(run, before);
}
