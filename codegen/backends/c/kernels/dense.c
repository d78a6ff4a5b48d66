/* Dense linear systems, one in each lane. Matrices are stored row by row. */

/* Beyond this condition number fewer than three digits are left: the structure is a mechanism. */
#define WORST_CONDITION 1e13

/* A probe may all but miss a mechanism. From this size on, its solution is probed in turn. */
#define DOUBTFUL_CONDITION 1e5

/* Large matrices are mostly sparse. Rows longer than this are spared their multiples of 0. */
enum { WORTH_A_TEST = 24 };

PART Real *zeroed(Run *run, Count count) {
    Real *array = reals(run, count);
    for (Count i = 0; i < count; i++) array[i] = all(0);
    return array;
}

/* Entry i of a right side with no symmetry, whose solution shows the condition number. */
PART Real probe(Count i) {
    return all(cos((double)i * i + 0.5));
}

KERNEL Real dot(Count n, const Real *a, const Real *b) {
    Real sum = all(0);
    for (Count i = 0; i < n; i++) sum += a[i] * b[i];
    return sum;
}

/* The greatest size among n entries, passing over NaN. */
KERNEL Real greatest_size(Count n, const Real *x, Count stride) {
    Real most = all(0);
    for (Count i = 0; i < n; i++) most = Where(Abs(x[i * stride]) > most, Abs(x[i * stride]), most);
    return most;
}

KERNEL Mask all_below(Count n, const Real *x, double limit) {
    Mask below = everywhere(1);
    for (Count i = 0; i < n; i++) below &= Abs(x[i]) < limit;
    return below;
}

KERNEL void rescale(Count n, Real *x, Count stride, Real factor) {
    for (Count i = 0; i < n; i++) x[i * stride] *= factor;
}

INLINE void exchange(Mask where, Real *a, Real *b) {
    Real first = *a;
    *a = Where(where, *b, first);
    *b = Where(where, first, *b);
}

/* One step of Gauss's elimination, in which each lane picks its own pivot from the first column.
 * The pivot is left inverted. `step` gets the number of its row, then the other rows'
 * multipliers. */
PART void eliminate(Count rows, Count columns, Real *a, Count stride, Real *step) {
    Real best = Abs(a[0]), chosen = all(0);
    for (Count i = 1; i < rows; i++) {
        Mask better = Abs(a[i * stride]) > best;
        best = Where(better, Abs(a[i * stride]), best);
        chosen = Where(better, all(i), chosen);
    }
    for (Count i = 1; i < rows; i++) {
        Mask here = chosen == all(i);
        if (any(here))
            for (Count j = 0; j < columns; j++) exchange(here, a + j, a + i * stride + j);
    }
    step[0] = chosen;
    a[0] = 1 / a[0];
    for (Count i = 1; i < rows; i++) {
        Real *row = a + i * stride, multiplier = step[i] = row[0] * a[0];
        if (columns > WORTH_A_TEST && !any(multiplier != 0)) continue;
        for (Count j = 1; j < columns; j++) row[j] -= multiplier * a[j];
    }
}

/* The same step on a right side. */
PART void follow_step(Count rows, const Real *step, Real *x) {
    Real top = x[0];
    if (any(step[0] != 0))
        for (Count i = 1; i < rows; i++) exchange(step[0] == all(i), &top, x + i);
    x[0] = top;
    if (rows > WORTH_A_TEST && !any(top != 0)) return;
    for (Count i = 1; i < rows; i++) x[i] -= step[i] * top;
}

/* LU factors in place. `steps` has room for n * n entries. */
PART void decompose(Count n, Real *a, Count stride, Real *steps) {
    for (Count k = 0; k < n; k++)
        eliminate(n - k, n - k, a + k * stride + k, stride, steps + k * n);
}

PART void substitute(Count n, const Real *a, Count stride, const Real *steps, Real *x) {
    for (Count k = 0; k < n; k++) follow_step(n - k, steps + k * n, x + k);
    for (Count k = n - 1; k >= 0; k--) {
        Real value = x[k] *= a[k * stride + k];
        if (k > WORTH_A_TEST && !any(value != 0)) continue;
        for (Count i = 0; i < k; i++) x[i] -= a[i * stride + k] * value;
    }
}

/* The same for the transposed matrix. */
KERNEL void substitute_transposed(Count n, const Real *a, const Real *steps, Real *x) {
    for (Count k = 0; k < n; k++) {
        const Real value = x[k] *= a[k * n + k];
        for (Count j = k + 1; j < n; j++) x[j] -= a[k * n + j] * value;
    }
    for (Count k = n - 1; k >= 0; k--) {
        const Real *step = steps + k * n;
        x[k] -= dot(n - k - 1, step + 1, x + k + 1);
        for (Count i = 1; i < n - k; i++) exchange(step[0] == all(i), x + k, x + k + i);
    }
}

/* Scale a probe's solution to a greatest entry of 1, and tell in which lanes that was great. */
KERNEL Mask left_in_doubt(Count n, Real *probed) {
    const Real size = greatest_size(n, probed, 1);
    rescale(n, probed, 1, 1 / size);
    return size > DOUBTFUL_CONDITION;
}

/* The factors of a matrix whose `rows` and `columns` were first multiplied by these. */
typedef struct {
    Count n;
    Real *upper, *steps, *rows, *columns;
} Factors;

PART Factors factorise(Run *run, Count n, const Real *matrix) {
    Factors f = {n, reals(run, n * n), reals(run, n * n), reals(run, n), reals(run, n)};
    /* Rows and columns come in mixed units, and pivoting needs them alike in size. */
    for (Count i = 0; i < n; i++) {
        Real scale = f.rows[i] = 1 / greatest_size(n, matrix + i * n, 1);
        for (Count j = 0; j < n; j++) f.upper[i * n + j] = matrix[i * n + j] * scale;
    }
    for (Count j = 0; j < n; j++)
        rescale(n, f.upper + j, n, f.columns[j] = 1 / greatest_size(n, f.upper + j, n));
    decompose(n, f.upper, n, f.steps);
    return f;
}

/* Turn the right side x into the solution. */
PART void solve_factored(const Factors *f, Real *x) {
    for (Count i = 0; i < f->n; i++) x[i] *= f->rows[i];
    substitute(f->n, f->upper, f->n, f->steps, x);
    for (Count i = 0; i < f->n; i++) x[i] *= f->columns[i];
}

/* Turn the right side x into the solution. A singular design is NaN. */
PART void solve_dense(Run *run, Count n, const Real *matrix, Real *x) {
    const Mark before = mark(run);
    Factors f = factorise(run, n, matrix);
    Real *probed = reals(run, n);
    for (Count i = 0; i < n; i++) probed[i] = probe(i);
    substitute(n, f.upper, n, f.steps, probed);
    Mask sound = all_below(n, probed, WORST_CONDITION);
    const Mask doubtful = left_in_doubt(n, probed);
    if (any(doubtful)) substitute_transposed(n, f.upper, f.steps, probed);
    sound &= ~doubtful | all_below(n, probed, WORST_CONDITION);
    solve_factored(&f, x);
    rescale(n, x, 1, Where(sound, all(1), all(NO_NUMBER)));
    release(run, before);
}

/* Of two equations, from its two products. It is NaN if they are singular. */
INLINE Real Determinant(Real along, Real across) {
    const Real left = along - across;
    return Where(Abs(left) * WORST_CONDITION > Abs(along), left, all(NO_NUMBER));
}

/* Cholesky's factor in the lower triangle, with its diagonal inverted. Gives the lanes whose pivots
 * all exceed `least`. */
PART Mask cholesky(Count n, Real *a, double least) {
    Mask definite = everywhere(1);
    for (Count j = 0; j < n; j++) {
        Real *row = a + j * n, pivot = row[j] - dot(j, row, row);
        definite &= pivot > least;
        row[j] = 1 / Sqrt(pivot);
        for (Count i = j + 1; i < n; i++)
            a[i * n + j] = (a[i * n + j] - dot(j, a + i * n, row)) * row[j];
    }
    return definite;
}
