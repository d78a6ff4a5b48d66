/* The least positive eigenvalues p of K u = p M u.
 *
 * Their reciprocals are the greatest eigenvalues of M / K, so M may be singular or indefinite. */

/* What can be the matter with a design. From DOUBTFUL on, it keeps its numbers. */
enum {
    NOT_FINITE = 1, MECHANISM, UNSTABLE, LEAST_COMPLEX, TOO_FEW, DOUBTFUL, HIGHER_COMPLEX, UNSETTLED
};

/* Eigenvalues that differ by no more than this share are one. */
#define REPEATED 1e-9

/* K and M for the n entries, out of `total`, that are not `held`. */
typedef struct {
    Count total, n;
    Real *stiffness, *inertia, *held;
} Pencil;

/* From the matrices of all entries, which are overwritten. */
PART Pencil dense_pencil(Count total, Real *stiffness, Real *inertia, Real *held) {
    Count n = 0, kept = 0;
    for (Count i = 0; i < total; i++) n += !is_held(held, i);
    for (Count i = 0; i < total && n < total; i++)
        for (Count j = 0; j < total; j++)
            if (!is_held(held, i) && !is_held(held, j)) {
                stiffness[kept] = stiffness[i * total + j];
                inertia[kept++] = inertia[i * total + j];
            }
    return (Pencil){total, n, stiffness, inertia, held};
}

/* Where a stencil keeps entry i of its arrays laid end to end. */
KERNEL Count interleaved(const Stencil *s, Count i) {
    Count size = s->count / s->arrays;
    return i < s->count ? i % size * s->arrays + i / size : i;
}

PART Pencil stencil_pencil(Run *run, const Stencil *stiffness, const Stencil *inertia) {
    Count total = stiffness->count + stiffness->singles;
    Real *k = reals(run, total * total), *m = reals(run, total * total), *held = reals(run, total);
    for (Count i = 0; i < total; i++) {
        Count row = interleaved(stiffness, i);
        held[i] = stiffness->held[row];
        for (Count j = 0; j < total; j++) {
            k[i * total + j] = stencil_entry(stiffness, row, interleaved(stiffness, j));
            m[i * total + j] = stencil_entry(inertia, row, interleaved(stiffness, j));
        }
    }
    return dense_pencil(total, k, m, held);
}

/* All reciprocals. Once judged, `real` has the positive ones from the greatest, and then zeros. */
typedef struct {
    Real *real, *imaginary;
    Real *places; /* of the sorted ones among the `shapes`, which only definite designs have */
    Real *shapes, *flexibility;
    Real *units; /* of the entries, in which the matrices are well scaled */
    Real noise;   /* a reciprocal below this is 0 */
    Real condition, fault;
    Mask symmetric, definite; /* the latter if K is proven so */
} Spectrum;

PART Mask is_symmetric(Run *run, Count n, const Real *a) {
    Real *root = reals(run, n);
    Mask symmetric = everywhere(1);
    for (Count i = 0; i < n; i++) {
        root[i] = Sqrt(Abs(a[i * n + i]));
        for (Count j = 0; j < i; j++) {
            Real size = root[i] * root[j] + Abs(a[i * n + j]);
            symmetric &= Abs(a[i * n + j] - a[j * n + i]) <= 1e-12 * size;
        }
    }
    return symmetric;
}

/* By Cholesky's factor of K, for the symmetric designs in which K or -K is positive definite. */
PART void definite_spectrum(Run *run, const Pencil *p, Spectrum *s, int shapes) {
    Count n = p->n;
    Real *turn = s->shapes = reals(run, n * n), *matrix = reals(run, n * n), *row = reals(run, n);
    Real *flexible = zeroed(run, n), sign = Where(p->stiffness[0] < 0, all(-1), all(1));
    for (Count i = 0; i < n; i++) {
        s->units[i] = 1 / Sqrt(Abs(p->stiffness[i * n + i]));
        for (Count j = 0; j <= i; j++)
            matrix[i * n + j] = p->stiffness[i * n + j] * (sign * s->units[i]) * s->units[j];
    }
    s->definite = s->symmetric & cholesky(n, matrix, 0);
    if (!any(s->definite)) return;
    /* The inverse of the factor, with its columns in the entries' own units. */
    for (Count i = 0; i < n; i++) {
        for (Count j = 0; j < i; j++) {
            Real sum = all(0);
            for (Count k = j; k < i; k++) sum -= matrix[i * n + k] * turn[k * n + j];
            turn[i * n + j] = sum * matrix[i * n + i];
        }
        turn[i * n + i] = s->units[i] * matrix[i * n + i];
        for (Count j = 0; j <= i; j++) flexible[j] += turn[i * n + j] * turn[i * n + j];
        for (Count j = i + 1; j < n && shapes; j++) turn[i * n + j] = all(0);
    }
    for (Count i = 0; i < n; i++) {
        s->condition += flexible[i] * Abs(p->stiffness[i * n + i]);
        flexible[i] = Sqrt(flexible[i]);
        for (Count j = 0; j <= i; j++)
            s->noise += flexible[i] * Abs(p->inertia[i * n + j]) * flexible[j] * (1.0 + (j < i));
        for (Count j = 0; j <= i; j++) row[j] = sign * dot(i + 1, turn + i * n, p->inertia + j * n);
        for (Count j = 0; j <= i; j++) matrix[i * n + j] = dot(j + 1, row, turn + j * n);
    }
    symmetric_eigenvalues(run, n, matrix, s->real, turn, shapes ? n : 0);
}

/* By the inverse of K, for the `wanted` designs. */
PART void general_spectrum(Run *run, const Pencil *p, Spectrum *s, Mask wanted) {
    Count n = p->n;
    Factors f = factorise(run, n, p->stiffness);
    Real *matrix = zeroed(run, n * n), *x = reals(run, n), *sums = zeroed(run, n), noise = all(0);
    s->flexibility = reals(run, n * n);
    for (Count k = 0; k < n; k++) {
        for (Count i = 0; i < n; i++) x[i] = all(i == k);
        substitute(n, f.upper, n, f.steps, x);
        for (Count i = 0; i < n; i++) {
            s->flexibility[i * n + k] = f.columns[i] * x[i] * f.rows[k];
            sums[i] += Abs(x[i]);
        }
        for (Count j = 0; j < n; j++) {
            Real inertia = p->inertia[k * n + j] * f.rows[k] * f.columns[j];
            noise += Abs(x[j] * inertia);
            if (any(inertia != 0))
                for (Count i = 0; i < n; i++) matrix[i * n + j] += x[i] * inertia;
        }
    }
    Mask sound = all_below(n, sums, WORST_CONDITION) & all_below(n * n, matrix, INFINITE);
    s->condition =
        Where(wanted, Where(sound, greatest_size(n, sums, 1), all(INFINITE)), s->condition);
    s->noise = Where(wanted, noise, s->noise);
    for (Count i = 0; i < n; i++) s->units[i] = Where(wanted, f.columns[i], s->units[i]);
    general_eigenvalues(run, n, matrix, wanted & sound, s->real, s->imaginary);
}

/* Of the `asked`: positive or negative definite, whatever the scales of the rows; with `slack`,
 * semi. */
PART Mask has_one_sign(Run *run, Count n, const Real *a, double slack, Mask asked) {
    Mask positive = everywhere(1), negative = everywhere(1);
    for (Count i = 0; i < n; i++) {
        Real own = a[i * n + i];
        positive &= own >= 0, negative &= own <= 0;
        asked &= (own != 0) | (greatest_size(n, a + i * n, 1) == 0);
    }
    asked &= positive | negative;
    if (!any(asked)) return asked;
    Real *scaled = reals(run, n * n), *real = zeroed(run, n), *imaginary = zeroed(run, n);
    for (Count i = 0; i < n; i++)
        for (Count j = 0; j < n; j++)
            scaled[i * n + j] = Where(a[i * n + i] != 0, a[i * n + j] / a[i * n + i], all(0));
    general_eigenvalues(run, n, scaled, asked, real, imaginary);
    for (Count i = 0; i < n; i++) asked &= real[i] > -slack;
    return asked;
}

/* Whether K is definite once the unknowns that the parameter does not touch are eliminated. */
PART Mask yields_one_way(Run *run, const Pencil *p, Real *flexibility, Mask asked) {
    Count n = p->n;
    Real *touched = reals(run, n), trace = all(0);
    for (Count j = 0; j < n; j++) {
        touched[j] = greatest_size(n, p->inertia + j, n);
        trace += Where(touched[j] > 0, flexibility[j * n + j], all(0));
    }
    for (Count i = 0; i < n; i++)
        for (Count j = 0; j < n; j++) {
            Mask kept = (touched[i] > 0) & (touched[j] > 0);
            flexibility[i * n + j] = Where(kept, flexibility[i * n + j], i == j ? trace : all(0));
        }
    return has_one_sign(run, n, flexibility, 0, asked);
}

KERNEL void find_fault(Spectrum *s, Mask where, int fault) {
    s->fault = Where(where & (s->fault == 0), all(fault), s->fault);
}

/* Sort the first `sorted` reciprocals, and find what is the matter with the first `count`. */
PART void judge_spectrum(
    Run *run, const Pencil *p, Spectrum *s, Count count, Count sorted, int vibrates
) {
    Count n = p->n;
    Real *sizes = reals(run, n), unreal = all(-1); /* the size of the greatest complex one */
    for (Count i = 0; i < n; i++) {
        Real scale = Abs(s->real[i]) + Abs(s->imaginary[i]) + DBL_MIN;
        Real real = s->real[i] / scale, imaginary = s->imaginary[i] / scale;
        sizes[i] = scale * Sqrt(real * real + imaginary * imaginary);
    }
    Real noise = Max(1e-11 * greatest_size(n, sizes, 1), 1e-15 * s->noise);
    Mask negative = everywhere(0);
    for (Count i = 0; i < n; i++) {
        Mask paired = Abs(s->imaginary[i]) > Max(REPEATED * sizes[i], noise);
        Mask counts = (sizes[i] > noise) & ~paired;
        unreal = Where(paired, Max(unreal, sizes[i]), unreal);
        negative |= counts & (s->real[i] < 0);
        s->real[i] = Where(counts & (s->real[i] > 0), s->real[i], all(0));
        s->places[i] = all(i);
    }
    for (Count k = 0; k < sorted; k++)
        for (Count i = k + 1; i < n; i++) {
            Mask greater = s->real[i] > s->real[k];
            exchange(greater, s->real + k, s->real + i);
            exchange(greater, s->places + k, s->places + i);
        }
    find_fault(s, ~(s->condition < WORST_CONDITION), MECHANISM);
    if (vibrates) find_fault(s, negative, UNSTABLE);
    Mask shaky = (s->fault == 0) & ~s->definite & (negative | s->symmetric);
    Mask doubtful = everywhere(0);
    if (any(shaky)) {
        shaky &= ~has_one_sign(run, n, p->stiffness, 0, shaky);
        shaky &= ~yields_one_way(run, p, s->flexibility, shaky & ~s->symmetric);
        Mask one_way = has_one_sign(run, n, p->inertia, 1e-9, shaky & s->symmetric);
        find_fault(s, negative & one_way, UNSTABLE);
        doubtful = vibrates ? one_way : shaky;
        /* An unstable part without mass has no eigenvalue. Constraints put a 0 on the diagonal. */
        for (Count i = 0; i < n; i++) doubtful &= ~one_way | (p->stiffness[i * n + i] != 0);
    }
    find_fault(s, unreal >= s->real[count - 1], LEAST_COMPLEX);
    find_fault(s, s->real[count - 1] == 0, TOO_FEW);
    find_fault(s, doubtful, DOUBTFUL);
    if (vibrates) find_fault(s, unreal >= 0, HIGHER_COMPLEX);
}

KERNEL Mask has_numbers(Real fault) {
    return (fault == 0) | (fault >= all(DOUBTFUL));
}

/* The judged spectrum, and the `count` least eigenvalues in `values`. */
PART Spectrum spectrum_of(
    Run *run, const Pencil *p, Count count, int vibrates, int shapes, Real *values
) {
    Count n = p->n;
    Spectrum s = {
        .real = zeroed(run, n), .imaginary = zeroed(run, n), .places = reals(run, n),
        .units = zeroed(run, n), .fault = all(count > n ? TOO_FEW : 0),
    };
    if (count > 0 && count <= n) {
        Mask finite =
            all_below(n * n, p->stiffness, INFINITE) & all_below(n * n, p->inertia, INFINITE);
        find_fault(&s, ~finite, NOT_FINITE);
        s.symmetric = is_symmetric(run, n, p->stiffness) & is_symmetric(run, n, p->inertia);
        if (any(s.symmetric)) definite_spectrum(run, p, &s, shapes);
        if (any(finite & ~s.definite)) general_spectrum(run, p, &s, finite & ~s.definite);
        judge_spectrum(run, p, &s, count, shapes ? n : count, vibrates);
    }
    for (Count k = 0; k < count; k++)
        values[k] =
            count > n ? all(NO_NUMBER) : Where(has_numbers(s.fault), 1 / s.real[k], all(NO_NUMBER));
    return s;
}

/* Gives each design's fault, and its `count` least eigenvalues in `values`. */
PART Real eigenvalues(Run *run, const Pencil *p, Count count, int vibrates, Real *values) {
    const Mark before = mark(run);
    Real fault = spectrum_of(run, p, count, vibrates, 0, values).fault;
    release(run, before);
    return fault;
}
