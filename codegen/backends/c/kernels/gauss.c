/* Gauss's rule, for the pieces of an integral that prove smooth. */

/* Pairs of points about the middle. Two are probes near the ends, where cusps and layers show. */
enum { GAUSS_PAIRS = 10, PROBED_PAIRS = GAUSS_PAIRS + 2 };

/* Of a function's mean size: how far the polynomial through the nodes may miss a probe. The rule
 * has twice its degree, so that leaves rounding, or 3e-13 of a faint cusp. */
#define SMOOTH 1e-10

/* `even` and `odd` take the sums and the differences of the pairs to those at a probe. */
typedef struct {
    double fractions[PROBED_PAIRS], even[2][GAUSS_PAIRS], odd[2][GAUSS_PAIRS];
} ProbedRule;

/* With the probes. Computing these would slow down a single design. */
static const double GAUSS_NODES[] = {
    0.07652652113349734, 0.22778585114164507, 0.37370608871541955, 0.5108670019508271,
    0.636053680726515, 0.7463319064601508, 0.8391169718222188, 0.912234428251326,
    0.9639719272779138, 0.9931285991850949, 1 - 2e-5, 1 - 2e-10,
};

static const double GAUSS_WEIGHTS[] = {
    0.07637669356536292, 0.07458649323630187, 0.07104805465919102, 0.06584431922458832,
    0.059097265980759206, 0.05096505990862022, 0.04163837078835238, 0.031336024167054534,
    0.02030071490019347, 0.008807003569576059,
};

KERNEL const ProbedRule *probed_rule(Run *run) {
    const double *u = GAUSS_NODES;
    void **place = cached(run, u);
    if (*place) return *place;
    ProbedRule *rule = *place = room(run, 0, 1, sizeof(ProbedRule));
    for (int j = 0; j < PROBED_PAIRS; j++) rule->fractions[j] = (1 - u[j]) / 2;
    for (int k = 0; k < 2; k++)
        for (int j = 0; j < GAUSS_PAIRS; j++) {
            const double at = u[GAUSS_PAIRS + k];
            double above = 1, below = 1;
            for (int m = 0; m < GAUSS_PAIRS; m++)
                if (m != j) above *= at * at - u[m] * u[m], below *= u[j] * u[j] - u[m] * u[m];
            rule->odd[k][j] = (rule->even[k][j] = above / below) * at / u[j];
        }
    return rule;
}

/* The mean of each function over a piece, and that of its size. Gives the lanes where they hold. */
PART Mask gauss_means(Run *run, Function f, int lanes, const Real *ends, Real *means, Real *sizes) {
    const ProbedRule *rule = probed_rule(run);
    const Mark start = mark(run);
    const Real width = ends[1] - ends[0];
    Samples at = new_samples(run, f, lanes, 2 * PROBED_PAIRS, ends[0] + 0.382 * width);
    for (int j = 0; j < PROBED_PAIRS; j++) {
        set_point(&at, 0, 2 * j, ends[0] + width * rule->fractions[j]);
        set_point(&at, 0, 2 * j + 1, ends[1] - width * rule->fractions[j]);
    }
    sample(run, f, &at);
    Mask smooth = everywhere(1);
    for (int number = 0; number < f.count; number++) {
        Real mean = all(0), size = mean, even[2], odd[2];
#pragma GCC unroll 2
        for (int k = 0; k < 2; k++) {
            const Real a = sampled_value(&at, number, 2 * (GAUSS_PAIRS + k));
            const Real b = sampled_value(&at, number, 2 * (GAUSS_PAIRS + k) + 1);
            even[k] = -(a + b), odd[k] = b - a;
        }
        for (int j = 0; j < GAUSS_PAIRS; j++) {
            const Real a = sampled_value(&at, number, 2 * j);
            const Real b = sampled_value(&at, number, 2 * j + 1);
            mean += GAUSS_WEIGHTS[j] * (a + b), size += GAUSS_WEIGHTS[j] * (Abs(a) + Abs(b));
#pragma GCC unroll 2
            for (int k = 0; k < 2; k++)
                even[k] += rule->even[k][j] * (a + b), odd[k] += rule->odd[k][j] * (a - b);
        }
        const Real missed = Abs(even[0]) + Abs(odd[0]) + Abs(even[1]) + Abs(odd[1]);
        smooth &= (missed <= 2 * SMOOTH * size) & (size < INFINITE);
        means[number] = mean, sizes[number] = size;
    }
    release(run, start);
    return smooth;
}
