/* The suspension bridge by hand, with designs in lanes. See peers.py for its arguments. */

#include <string.h>

#if defined __AVX512F__
#define LANES 8
#elif defined __AVX__
#define LANES 4
#else
#define LANES 2
#endif

/* Each row of the elimination waits for a division, so several vectors are worked in turn. */
enum { GROUP = 4, WIDTH = GROUP * LANES, MOST_PANELS = 48, INPUTS = 10 };

typedef double Real __attribute__((vector_size(8 * LANES)));
typedef long long Mask __attribute__((vector_size(8 * LANES)));

#define EACH _Pragma("GCC unroll 4") for (int k = 0; k < GROUP; k++)
#define WHERE(test, x) ((Real)((test) & (Mask)(x)))

static void solve_group(int n, long long designs, const double *given, double *found) {
    Real in[INPUTS][GROUP], free_moment[MOST_PANELS + 1][GROUP], ratio[MOST_PANELS][GROUP];
    Real side[MOST_PANELS][GROUP], loaded[MOST_PANELS + 1][GROUP], unit[MOST_PANELS + 1][GROUP];
    Real U[GROUP], dead[GROUP], give[GROUP], lift[GROUP], N[GROUP], H[GROUP];
    Real last_N[GROUP] = {0}, last_gap[GROUP] = {0};
    const Real zero = {0};
    for (int row = 0; row < INPUTS; row++) {
        memcpy(in[row], given + row * designs, sizeof in[row]);
        EACH __builtin_prefetch(given + row * designs + WIDTH + k * LANES);
    }
    const Real *l = in[0], *f = in[1], *p = in[7], *a = in[8], *b = in[9];
    const double share = 1.0 / n, bow = 4 * share * share;
    EACH {
        const Real panel = l[k] * share, left = (b[k] - a[k]) * (1 - (a[k] + b[k]) / (2 * l[k]));
        U[k] = 6 * in[2][k] / (panel * panel), give[k] = in[5][k] / (in[3][k] * in[4][k]);
        N[k] = dead[k] = in[6][k] * l[k] * l[k] / (8 * f[k]), lift[k] = 8 * share * f[k] / l[k];
        for (int m = 0; m <= n; m++) {
            const Real x = panel * m, u = WHERE(x > a[k], x - a[k]), v = WHERE(x > b[k], x - b[k]);
            free_moment[m][k] = p[k] * (left * x - 0.5 * (u - v) * (u + v));
        }
        for (int m = 1; m < n; m++)
            side[m][k] = free_moment[m - 1][k] + 4 * free_moment[m][k] + free_moment[m + 1][k];
        ratio[0][k] = loaded[0][k] = unit[0][k] = loaded[n][k] = unit[n][k] = zero;
    }
    for (int pass = 0; pass < 50; pass++) {
        Real beside[GROUP], own[GROUP], by_load[GROUP] = {0}, by_unit[GROUP] = {0};
        EACH beside[k] = N[k] - U[k], own[k] = 2 * U[k] + 4 * N[k];
        for (int m = 1; m < n; m++) {
            const double cable = bow * (6 * m * (n - m) - 2);
            EACH {
                const Real inverse = 1 / (own[k] - beside[k] * ratio[m - 1][k]);
                ratio[m][k] = beside[k] * inverse;
                loaded[m][k] = (side[m][k] - beside[k] * loaded[m - 1][k]) * inverse;
                unit[m][k] = (cable - beside[k] * unit[m - 1][k]) * inverse;
            }
        }
        for (int m = n - 1; m > 0; m--) EACH {
            by_load[k] += loaded[m][k] -= ratio[m][k] * loaded[m + 1][k];
            by_unit[k] += unit[m][k] -= ratio[m][k] * unit[m + 1][k];
        }
        Mask open = {0};
        EACH {
            H[k] = lift[k] * by_load[k] / (give[k] + lift[k] * f[k] * by_unit[k]);
            const Real gap = dead[k] + H[k] - N[k];
            const Mask its = gap * gap > 4e-24 * N[k] * N[k];
            const Real step = pass ? gap * (N[k] - last_N[k]) / (last_gap[k] - gap) : gap;
            last_N[k] = N[k], last_gap[k] = gap, N[k] += WHERE(its, step), open |= its;
        }
        long long any = 0;
        for (int lane = 0; lane < LANES; lane++) any |= open[lane];
        if (!any) break;
    }
    EACH dead[k] += H[k];
    memcpy(found, dead, sizeof dead);
    for (int m = 0; m <= n; m++) EACH {
        const Real eta = loaded[m][k] - H[k] * f[k] * unit[m][k];
        const Real moment = free_moment[m][k] - H[k] * f[k] * (bow * m * (n - m)) - N[k] * eta;
        double *to = found + (1 + m) * designs + k * LANES, *further = to + (n + 1) * designs;
        memcpy(to, &moment, sizeof moment), __builtin_prefetch(to + WIDTH, 1);
        memcpy(further, &eta, sizeof eta), __builtin_prefetch(further + WIDTH, 1);
    }
}

int solve(int n, int designs, const double *given, double *found) {
    if (n < 2 || n > MOST_PANELS || designs % WIDTH) return 1;
    for (int first = 0; first < designs; first += WIDTH)
        solve_group(n, designs, given + first, found + first);
    return 0;
}
