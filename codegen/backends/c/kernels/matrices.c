/* Matrices of one design, row by row. The lanes run along the rows, and zeros are passed over. */

PART double *doubles(Run *run, Count count) {
    return memset(
        scratch(run, count, sizeof(double)), 0, (size_t)not_negative(count) * sizeof(double)
    );
}

KERNEL double *copy_of(Run *run, Count count, const double *x) {
    return memcpy(scratch(run, count, sizeof(double)), x, (size_t)count * sizeof(double));
}

/* NaN if either number is. */
INLINE double greater(double a, double b) { return a > b || a != a ? a : b; }

KERNEL double greatest_of(Count n, const double *x, Count stride) {
    double most = 0;
    for (Count k = 0; k < n; k++) most = greater(most, fabs(x[k * stride]));
    return most;
}

/* y += factor x */
PART void add_row(Count n, double *y, double factor, const double *x) {
    Count k = 0;
    for (Real a, b; k + LANES <= n; k += LANES) {
        memcpy(&a, x + k, sizeof a), memcpy(&b, y + k, sizeof b);
        b += factor * a;
        memcpy(y + k, &b, sizeof b);
    }
    for (; k < n; k++) y[k] += factor * x[k];
}

/* y += factor (row times matrix), where the matrix has n rows of this width. */
PART void add_rows(
    Count n, Count width, double *y, double factor, const double *row, const double *matrix
) {
    for (Count k = 0; k < n; k++)
        if (row[k] != 0) add_row(width, y, factor * row[k], matrix + k * width);
}

KERNEL void swap_rows(Count n, double *a, double *b) {
    for (Count k = 0; a != b && k < n; k++) {
        const double kept = a[k];
        a[k] = b[k], b[k] = kept;
    }
}

typedef struct {
    Count n, *pivots;
    double *factors;
} Pivoted;

/* Gauss's elimination, in place. */
PART Pivoted pivoted(Run *run, Count n, double *a) {
    const Pivoted lu = {n, scratch(run, n, sizeof(Count)), a};
    for (Count k = 0; k < n; k++) {
        Count best = k;
        for (Count i = k + 1; i < n; i++)
            best = fabs(a[i * n + k]) > fabs(a[best * n + k]) ? i : best;
        swap_rows(n, a + k * n, a + (lu.pivots[k] = best) * n);
        for (double *row = a + (k + 1) * n, *own = a + k * n + k; row < a + n * n; row += n)
            if (row[k] != 0) add_row(n - k - 1, row + k + 1, -(row[k] /= *own), own + 1);
    }
    return lu;
}

/* Turn the right sides, the columns of x, into solutions. Singular ones are not finite. */
PART double *solved_by(Pivoted lu, Count width, double *x) {
    const Count n = lu.n;
    for (Count k = 0; k < n; k++) {
        swap_rows(width, x + k * width, x + lu.pivots[k] * width);
        add_rows(k, width, x + k * width, -1, lu.factors + k * n, x);
    }
    for (Count k = n - 1; k >= 0; k--) {
        add_rows(
            n - k - 1, width, x + k * width, -1, lu.factors + k * n + k + 1, x + (k + 1) * width
        );
        for (Count j = 0; j < width; j++) x[k * width + j] /= lu.factors[k * n + k];
    }
    return x;
}
