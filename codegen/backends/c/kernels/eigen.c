/* All eigenvalues of a matrix. Those that cannot be found are NaN. */

/* Among entries up to 1, one below this is dropped however small its neighbours are. */
#define NEGLIGIBLE 1e-19

/* Householder's reflections on the lower triangle, which leave the diagonal d and subdiagonal e. */
PART void tridiagonalise(Count n, Real *a, Real *d, Real *e, Real *rows, Count width) {
    for (Count k = n - 1; k > 0; k--) {
        Real *v = a + k * n, *p = d, length = Sqrt(dot(k, v, v));
        d[k] = v[k];
        e[k - 1] = Where(v[k - 1] > 0, -length, length);
        v[k - 1] -= e[k - 1];
        Real weight = Where(length > 1e-140, -1 / (e[k - 1] * v[k - 1]), all(0));
        for (Count i = 0; i < k; i++) {
            Real sum = a[i * n + i] * v[i], own = v[i];
            for (Count j = 0; j < i; j++) sum += a[i * n + j] * v[j], p[j] += a[i * n + j] * own;
            p[i] = sum;
        }
        Real along = dot(k, p, v) * weight / 2;
        for (Count i = 0; i < k; i++) {
            Real own = v[i], turned = p[i] = (p[i] - along * own) * weight;
            for (Count j = 0; j <= i; j++) a[i * n + j] -= own * p[j] + turned * v[j];
        }
        for (Count j = 0; j < width; j++) {
            Real sum = all(0);
            for (Count i = 0; i < k; i++) sum += v[i] * rows[i * width + j];
            for (Count i = 0; i < k; i++) rows[i * width + j] -= sum * weight * v[i];
        }
    }
    if (n) d[0] = a[0], e[n - 1] = all(0);
}

/* One QL step with Wilkinson's shift, on the block that starts at `first` and that ends elsewhere
 * in each lane. Gives the lanes that needed it. */
PART Mask ql_step(Count n, Real *d, Real *e, Count first, Real *rows, Count width) {
    Real last = all(first), g = d[first], s = all(1), c = s, p = all(0);
    Mask open = everywhere(1);
    Count end = first;
    for (; end < n - 1; end++) {
        open &= Abs(e[end]) > DBL_EPSILON / 2 * (Abs(d[end]) + Abs(d[end + 1])) + NEGLIGIBLE;
        if (!any(open)) break;
        last = Where(open, last + 1, last);
        g = Where(open, d[end + 1], g);
    }
    if (end == first) return everywhere(0);
    Real half = (d[first + 1] - d[first]) / (2 * e[first]), root = Sqrt(half * half + 1);
    g += e[first] / (half + Where(half < 0, -root, root)) - d[first];
    for (Count i = end - 1; i >= first; i--) {
        Mask within = last > all(i);
        Real f = s * e[i], b = c * e[i], square = f * f + g * g, length = Sqrt(square);
        Mask turns = within & (square > 1e-290);
        Real sine = Where(turns, f / length, all(0)), cosine = Where(turns, g / length, all(1));
        Real lower = d[i + 1] - p, r = (d[i] - lower) * sine + 2 * cosine * b;
        e[i + 1] = Where(last > all(i + 1), length, Where(within, all(0), e[i + 1]));
        s = Where(within, sine, s), c = cosine, p = Where(within, sine * r, p);
        d[i + 1] = lower + p;
        g = Where(within, cosine * r - b, g);
        for (Count j = i * width; j < (i + 1) * width; j++) {
            Real upper = rows[j];
            rows[j] = cosine * upper - sine * rows[j + width];
            rows[j + width] = sine * upper + cosine * rows[j + width];
        }
    }
    d[first] -= p;
    e[first] = Where(last > all(first), g, e[first]);
    return last > all(first);
}

/* Of a symmetric matrix, from its lower triangle, which is overwritten; in no order. The n `rows`,
 * which may have no `width`, are replaced by their combinations by each unit eigenvector. */
PART void symmetric_eigenvalues(Run *run, Count n, Real *a, Real *values, Real *rows, Count width) {
    const Mark before = mark(run);
    Real *e = reals(run, n), size = all(DBL_MIN);
    for (Count i = 0; i < n; i++) size = Max(size, greatest_size(i + 1, a + i * n, 1));
    for (Count i = 0; i < n; i++) rescale(i + 1, a + i * n, 1, 1 / size);
    tridiagonalise(n, a, values, e, rows, width);
    for (Count first = 0; first < n; first++) {
        Mask open = everywhere(1);
        for (int pass = 0; pass < 100 && any(open); pass++)
            open = ql_step(n, values, e, first, rows, width);
        size = Where(open, all(NO_NUMBER), size);
    }
    rescale(n, values, 1, size);
    release(run, before);
}

/* The rest works on one design, since QR steps go their own way in each. Rows lie `stride`
 * apart. */

/* The sizes in row and column i of the first n, without their common entry. */
KERNEL void couplings(
    Count n, const double *h, Count stride, Count i, double *row, double *column
) {
    *row = *column = 0;
    for (Count j = 0; j < n; j++)
        if (j != i) *row += fabs(h[i * stride + j]), *column += fabs(h[j * stride + i]);
}

/* Move eigenvalues that stand alone to the end, and scale the others' rows and columns alike
 * (Parlett and Reinsch 1969). Gives how many those are. */
PART Count balance_matrix(Count stride, double *h) {
    Count n = stride;
    double row, column, kept;
    for (Count i = n - 1; i >= 0; i--) {
        couplings(n, h, stride, i, &row, &column);
        if (row != 0 && column != 0) continue;
        n--;
        for (Count j = 0; j <= n; j++) {
            kept = h[i * stride + j], h[i * stride + j] = h[n * stride + j];
            h[n * stride + j] = kept;
        }
        for (Count j = 0; j <= n; j++) {
            kept = h[j * stride + i], h[j * stride + i] = h[j * stride + n];
            h[j * stride + n] = kept;
        }
        i = n;
    }
    for (int pass = 0, changed = 1; changed && pass < 100; pass++) {
        changed = 0;
        for (Count i = 0; i < n; i++) {
            couplings(n, h, stride, i, &row, &column);
            double own = fabs(h[i * stride + i]); /* keeps rounding noise from being magnified */
            double scale = exp2(round(log2((row + own) / (column + own)) / 2));
            if (!((column + own) * scale + (row + own) / scale < 0.95 * (row + column + 2 * own)))
                continue;
            for (Count j = 0; j < n; j++) h[i * stride + j] /= scale, h[j * stride + i] *= scale;
            changed = 1;
        }
    }
    return n;
}

/* Reflect rows and columns from `at` so that v keeps only its first entry, in the block
 * low..high. */
INLINE void reflect(
    double *h, Count stride, Count at, Count length, double *restrict v, Count low, Count high
) {
    double square = 0;
    for (Count i = 0; i < length; i++) square += v[i] * v[i];
    if (square < 1e-290) return;
    double left = -copysign(sqrt(square), v[0]);
    v[0] -= left;
    double weight = -1 / (left * v[0]), *rows = h + at * stride;
    for (Count i = 0; i < length && at > low; i++) rows[i * stride + at - 1] = i ? 0 : left;
    Count first = at;
    for (; first + LANES <= high + 1; first += LANES) { /* the same as below, on several columns */
        Real sum = all(0), part;
        for (Count i = 0; i < length; i++)
            memcpy(&part, rows + i * stride + first, sizeof part), sum += v[i] * part;
        for (Count i = 0; i < length; i++) {
            memcpy(&part, rows + i * stride + first, sizeof part), part -= sum * weight * v[i];
            memcpy(rows + i * stride + first, &part, sizeof part);
        }
    }
    for (Count j = first; j <= high; j++) {
        double sum = 0;
        for (Count i = 0; i < length; i++) sum += v[i] * rows[i * stride + j];
        for (Count i = 0; i < length; i++) rows[i * stride + j] -= sum * weight * v[i];
    }
    for (Count i = low; i <= high && i <= at + length; i++) {
        double sum = 0, *row = h + i * stride + at;
#pragma GCC unroll 3
        for (Count j = 0; j < length; j++) sum += v[j] * row[j];
#pragma GCC unroll 3
        for (Count j = 0; j < length; j++) row[j] -= sum * weight * v[j];
    }
}

/* Francis's step with two shifts: the eigenvalues of a block with diagonal x, y and this
 * product. */
PART void francis_step(
    double *h, Count stride, Count low, Count high, double x, double y, double across
) {
    const double *top = h + low * stride + low, *second = top + stride;
    double v[3] = {
        ((top[0] - x) * (top[0] - y) - across) / second[0] + top[1],
        (top[0] - x) + (second[1] - y), second[stride + 1],
    };
    for (Count k = low; k < high; k++) {
        for (Count i = 0; k > low && i < 3 && k + i <= high; i++)
            v[i] = h[(k + i) * stride + k - 1];
        if (k + 1 < high) reflect(h, stride, k, 3, v, low, high);
        else reflect(h, stride, k, 2, v, low, high);
    }
}

/* Leaves the real parts on the diagonal of h. Gives whether all were found. */
PART int eigenvalues_of_one(Count stride, double *h, double *imaginary) {
    Count n = balance_matrix(stride, h), passes = 0;
    double size = DBL_MIN;
    for (Count i = 0; i < n; i++)
        for (Count j = 0; j < n; j++) size = fmax(size, fabs(h[i * stride + j]));
    size = exp2(floor(log2(size)));
    for (Count i = 0; i < n; i++)
        for (Count j = 0; j < n; j++) h[i * stride + j] /= size;
    for (Count k = 1; k < n - 1; k++) {
        for (Count i = k; i < n; i++) imaginary[i - k] = h[i * stride + k - 1];
        reflect(h, stride, k, n - k, imaginary, 0, n - 1);
    }
    for (Count i = 0; i < stride; i++) imaginary[i] = 0;
    for (Count high = n - 1; high > 0;) {
        Count low = high;
        for (; low > 0; low--) {
            double *own = h + low * stride + low, beside = fabs(own[0]) + fabs(own[-stride - 1]);
            if (fabs(own[-1]) > DBL_EPSILON * beside + NEGLIGIBLE) continue;
            own[-1] = 0;
            break;
        }
        double *x = h + high * stride + high, *y = x - stride - 1, across = x[-1] * y[1];
        if (low == high - 1) {
            double half = (*y - *x) / 2, square = half * half + across, root = sqrt(fabs(square));
            double farther = half + copysign(root, half);
            if (square < 0)
                *y = *x += half, imaginary[high] = root * size, imaginary[low] = -root * size;
            else if (farther != 0) *y = *x + farther, *x -= across / farther;
        }
        if (low >= high - 1) high = low - 1, passes = 0;
        else if (++passes > 300 + 30 * n) return 0;
        else if (passes % 10) francis_step(h, stride, low, high, *x, *y, across);
        else { /* other shifts break a cycle */
            double left = fabs(x[-1]) + fabs(y[-1]), shift = *x + 0.75 * left;
            francis_step(h, stride, low, high, shift, shift, -0.4375 * left * left);
        }
    }
    for (Count i = 0; i < n; i++) h[i * stride + i] *= size;
    return 1;
}

/* Of any matrix, in no order. The lanes that are not `wanted` keep their values. */
PART void general_eigenvalues(
    Run *run, Count n, const Real *a, Mask wanted, Real *real, Real *imaginary
) {
    const Mark before = mark(run);
    double *h = scratch(run, n * (n + 1), sizeof(double)), *parts = h + n * n;
    Mask finite = all_below(n * n, a, INFINITE);
    for (int lane = 0, last = -1, found = 0; lane < LANES; lane++) {
        if (!wanted[lane]) continue;
        Count alike = 0; /* lanes often hold one design */
        while (last >= 0 && alike < n * n && a[alike][lane] == a[alike][last]) alike++;
        if (alike < n * n) {
            for (Count i = 0; i < n * n; i++) h[i] = a[i][lane];
            found = finite[lane] && eigenvalues_of_one(n, h, parts);
        }
        for (Count i = 0; i < n; i++) {
            real[i][lane] = found ? h[i * n + i] : NO_NUMBER;
            imaginary[i][lane] = found ? parts[i] : NO_NUMBER;
        }
        last = lane;
    }
    release(run, before);
}
