/* Products of matrices. */

/* Entry (i, j) is the sum over k of a[k, i] b[k, j]. Twelve sums at a time stay in registers. */
PART void multiply_matrices(
    Count depth, Count rows, Count columns, const Real *a, const Real *b, int symmetric,
    Real *result
) {
    for (Count top = 0; top < rows; top += 4)
        for (Count left = 0; left < columns && !(symmetric && left > top + 3); left += 3) {
            Count i[4], j[3]; /* past the edge, the last is done again */
            Real sums[12];
#pragma GCC unroll 12
            for (int e = 0; e < 12; e++) {
                i[e / 3] = top + e / 3 < rows ? top + e / 3 : rows - 1;
                j[e % 3] = left + e % 3 < columns ? left + e % 3 : columns - 1;
                sums[e] = all(0);
            }
            for (Count k = 0; k < depth; k++) {
#pragma GCC unroll 12
                for (int e = 0; e < 12; e++)
                    sums[e] += a[k * rows + i[e / 3]] * b[k * columns + j[e % 3]];
            }
#pragma GCC unroll 12
            for (int e = 0; e < 12; e++) result[i[e / 3] * columns + j[e % 3]] = sums[e];
        }
    for (Count i = 0; symmetric && i < rows; i++)
        for (Count j = 0; j < i; j++) result[j * columns + i] = result[i * columns + j];
}
