/* Gauss's rules, for the pieces of an integral that prove smooth. */

/* Of a function's mean size: how far the polynomial through the nodes may miss a probe. The rule
 * has twice its degree, so that leaves rounding, or 3e-13 of a faint cusp. */
#define SMOOTH 1e-10

/* Points come in pairs about the middle. The first two are probes near the ends, where cusps and
 * layers show. A graded rule puts them at the cubes of their places, to smooth a cusp at 0. */
enum { PROBES = 2, PLAIN_PAIRS = PROBES + 10, GRADED_PAIRS = PROBES + 16 };

/* Nodes in (-1, 1) and half their weights. Computing them would slow down a single design. */
static const double GAUSS_PAIRS[PLAIN_PAIRS + GRADED_PAIRS][2] = {
    {1 - 2e-10, 0}, {1 - 2e-5, 0},
    {0.07652652113349734, 0.07637669356536292}, {0.22778585114164507, 0.07458649323630187},
    {0.37370608871541955, 0.07104805465919102}, {0.5108670019508271, 0.06584431922458832},
    {0.636053680726515, 0.059097265980759206}, {0.7463319064601508, 0.05096505990862022},
    {0.8391169718222188, 0.04163837078835238}, {0.912234428251326, 0.031336024167054534},
    {0.9639719272779138, 0.02030071490019347}, {0.9931285991850949, 0.008807003569576059},
    {1 - 2e-10, 0}, {1 - 2e-5, 0},
    {0.04830766568773832, 0.0482700442573639}, {0.1444719615827965, 0.04781936003963743},
    {0.23928736225213706, 0.04692219954040228}, {0.33186860228212767, 0.045586939347881945},
    {0.42135127613063533, 0.043826046502201906}, {0.5068999089322294, 0.041655962113473374},
    {0.5877157572407623, 0.039096947893535156}, {0.6630442669302152, 0.03617289705442425},
    {0.7321821187402897, 0.032911111388180925}, {0.7944837959679424, 0.029342046739267772},
    {0.84936761373257, 0.025499029631188087}, {0.8963211557660521, 0.02141794901111334},
    {0.9349060759377397, 0.017136931456510716}, {0.9647622555875064, 0.01269603265463103},
    {0.9856115115452684, 0.008137197365452835}, {0.9972638618494816, 0.003509305004735048},
};

/* `even` and `odd` take the sums and the differences of the pairs to what a probe is missed by. */
typedef struct {
    double fraction[2], stretch[2], weight, even[PROBES], odd[PROBES];
} GaussPair;

KERNEL const GaussPair *gauss_pairs(Run *run, int graded) {
    const double (*u)[2] = GAUSS_PAIRS + graded * PLAIN_PAIRS;
    const int count = graded ? GRADED_PAIRS : PLAIN_PAIRS;
    void **place = cached(run, u);
    if (*place) return *place;
    GaussPair *pairs = *place = room(run, 0, count, sizeof(GaussPair));
    for (int j = 0; j < count; j++) {
        const double node = u[j][0];
        for (int side = 0; side < 2; side++) {
            const double x = (side ? 1 + node : 1 - node) / 2;
            pairs[j].fraction[side] = graded ? x * x * x : x;
            pairs[j].stretch[side] = graded ? 3 * x * x : 1;
        }
        pairs[j].weight = u[j][1];
        for (int k = 0; k < PROBES; k++) {
            double above = j < PROBES ? -(j == k) : 1, below = 1;
            for (int m = PROBES; j >= PROBES && m < count; m++) {
                if (m == j) continue;
                above *= (u[k][0] - u[m][0]) * (u[k][0] + u[m][0]);
                below *= (node - u[m][0]) * (node + u[m][0]);
            }
            pairs[j].odd[k] = (pairs[j].even[k] = above / below) * u[k][0] / node;
        }
    }
    return pairs;
}

/* The mean of each function from `start` over `width`, and then those of their sizes. Gives the
 * lanes in which they hold. */
PART Mask gauss_means(Run *run, Function f, int lanes, int graded, Real start, Real width,
    Real *means) {
    const GaussPair *pairs = gauss_pairs(run, graded);
    const int count = graded ? GRADED_PAIRS : PLAIN_PAIRS;
    const Mark before = mark(run);
    Samples at = new_samples(run, f, lanes, 2 * count, start + 0.382 * width);
    for (int n = 0; n < 2 * count; n++)
        set_point(&at, 0, n, start + width * pairs[n / 2].fraction[n % 2]);
    sample(run, f, &at);
    Mask smooth = everywhere(1);
    for (int number = 0; number < f.count; number++) {
        Real mean = all(0), size = mean, even[] = {mean, mean}, odd[] = {mean, mean};
        for (int j = 0; j < count; j++) {
            const Real a = pairs[j].stretch[0] * sampled_value(&at, number, 2 * j);
            const Real b = pairs[j].stretch[1] * sampled_value(&at, number, 2 * j + 1);
            mean += pairs[j].weight * (a + b), size += pairs[j].weight * (Abs(a) + Abs(b));
#pragma GCC unroll 2
            for (int k = 0; k < PROBES; k++)
                even[k] += pairs[j].even[k] * (a + b), odd[k] += pairs[j].odd[k] * (a - b);
        }
        const Real missed = Abs(even[0]) + Abs(odd[0]) + Abs(even[1]) + Abs(odd[1]);
        smooth &= (missed <= PROBES * SMOOTH * size) & (size < INFINITE);
        means[number] = mean, means[f.count + number] = size;
    }
    release(run, before);
    return smooth;
}
