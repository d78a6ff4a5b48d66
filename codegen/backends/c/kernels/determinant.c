/* The critical value of three-term equations, from their determinant as a polynomial. */

/* Beyond this power the terms are mostly negligible at the least root. That is checked. */
enum { HIGHEST_POWER = 20 };

/* The polynomials of the first rows, by rising powers after two zeros: the determinants without and
 * with the border, and the border's column and row as elimination without division leaves them. */
typedef struct {
    Real plain[HIGHEST_POWER + 3], whole[HIGHEST_POWER + 3];
    Real column[HIGHEST_POWER + 3], row[HIGHEST_POWER + 3];
} Minors;

/* A multiple of the determinant of A + (p + unit t) B, up to t^degree, if B has no border. */
PART const Real *determinant_terms(
    Run *run, const Stencil *a, const Stencil *b, Real p, Real unit, Count degree
) {
    Minors *last = scratch(run, 2, sizeof(Minors)), *older = last + 1;
    for (Minors *m = last; m <= older; m++)
        for (Count k = 0; k < degree + 3; k++)
            m->plain[k] = m->whole[k] = m->column[k] = m->row[k] = all(0);
    last->plain[2] = all(1), last->whole[2] = a->singles ? a->border[a->count] : all(1);
    Real upper = all(0), upper_rate = upper;
    for (Count r = 0, top = 2; r < a->count; r++) {
        if (is_held(a->held, r)) {
            upper = upper_rate = all(0);
            for (Count k = 2; k <= top; k++) last->column[k] = all(0);
            continue;
        }
        const Real *fixed = a->band + 3 * r, *rate = b->band + 3 * r, scale = 1 / fixed[1];
        const Real lower = (fixed[0] + p * rate[0]) * scale, lower_rate = unit * rate[0] * scale;
        const Real own = (fixed[1] + p * rate[1]) * scale, own_rate = unit * rate[1] * scale;
        const Real side = a->singles ? a->sides[r] * scale : all(0);
        const Real weight = a->singles ? a->border[r] : side;
        const Real c0 = lower * upper, c1 = lower * upper_rate + lower_rate * upper;
        const Real c2 = lower_rate * upper_rate;
        top += top < degree + 2;
        for (Count k = top; k >= 2; k--) {
            const Real carried = upper * last->row[k] + upper_rate * last->row[k - 1];
            older->row[k] = weight * last->plain[k] - carried;
            older->column[k] =
                side * last->plain[k] - lower * last->column[k] - lower_rate * last->column[k - 1];
            older->plain[k] = own * last->plain[k] + own_rate * last->plain[k - 1]
                - (c0 * older->plain[k] + c1 * older->plain[k - 1] + c2 * older->plain[k - 2]);
            older->whole[k] = own * last->whole[k] + own_rate * last->whole[k - 1]
                - (c0 * older->whole[k] + c1 * older->whole[k - 1] + c2 * older->whole[k - 2])
                - (weight * older->column[k] - side * carried);
        }
        upper = (fixed[2] + p * rate[2]) * scale, upper_rate = unit * rate[2] * scale;
        Minors *newest = older;
        older = last, last = newest;
    }
    return last->whole + 2;
}

/* Whether a polynomial with a root at t has none before it, and crosses 0 steeply there.
 *
 * Without that root, it keeps its sign from 0 to t if its coefficients in Bernstein's form do. */
PART Mask is_first_root(Count degree, const Real *terms, Real t) {
    Real form[HIGHEST_POWER], power = 1 / terms[0], quotient = all(0), size = quotient;
    for (Count k = 0; k < degree; k++, power *= t) {
        quotient += terms[k] * power, size += Abs(terms[k] * power);
        form[k] = quotient;
        for (Count j = k; j > 0; j--) form[j] += form[j - 1];
    }
    Mask first = (t > 0) & (form[degree - 1] > 1e-3 * size);
    for (Count k = 0; k < degree; k++) first &= form[k] > 0;
    return first;
}

/* The least p > 0 at which A + p B is singular, in linear time; NaN unless that is proven. */
PART Real least_by_determinant(Run *run, const Stencil *a, const Stencil *b) {
    if (a->reach != 1 || b->reach != 1 || a->singles > 1 || !a->count) return all(NO_NUMBER);
    const Count degree = a->count < HIGHEST_POWER ? a->count : HIGHEST_POWER;
    Mask sound = (b->singles ? b->border[b->count] : all(0)) == 0;
    Real rate = all(0);
    for (Count r = 0; r < a->count; r++) {
        if (is_held(a->held, r)) continue;
        const Real *band = a->band + 3 * r;
        /* so no pivoting is needed */
        sound &= Abs(band[0]) + Abs(band[2]) <= (1 + 1e-9) * Abs(band[1]);
        if (b->singles) sound &= (b->sides[r] == 0) & (b->border[r] == 0);
        rate = Max(rate, Abs(b->band[3 * r + 1] / band[1]));
    }
    if (!any(sound)) return all(NO_NUMBER);
    const Real *terms = determinant_terms(run, a, b, all(0), 1 / rate, degree);
    Real t = all(0), steepness = t;
    Mask moving = sound;
    for (int pass = 0; pass < 30 && any(moving); pass++) {
        Real value = terms[degree], slope = all(0);
        for (Count k = degree - 1; k >= 0; k--)
            slope = fused(slope, t, value), value = fused(value, t, terms[k]);
        t = Where(moving, t - value / slope, t), steepness = Where(moving, slope, steepness);
        moving &= Abs(value) > 1e-8 * Abs(t * slope);
    }
    /* The determinant at that very point shows what rounding and the missing powers have done. */
    const Real error = determinant_terms(run, a, b, t / rate, all(0), 0)[0] / steepness;
    sound &= is_first_root(degree, terms, t) & (Abs(error) < 1e-12 * t);
    sound &= Abs(steepness * t) > 1e-250; /* far from underflow */
    return Where(sound, (t - error) / rate, all(NO_NUMBER));
}
