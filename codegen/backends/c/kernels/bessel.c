/* Bessel, Airy and Kelvin functions, lane by lane. All come from I and K of z = x exp(i angle),
 * with x > 0 and the angle up to a quarter turn (Temme 1975). */

typedef struct {
    double re, im;
} Complex;

INLINE Complex c_sum(Complex a, double times, Complex b) {
    return (Complex){a.re + times * b.re, a.im + times * b.im};
}

INLINE Complex c_scaled(Complex a, double by) { return (Complex){a.re * by, a.im * by}; }

INLINE Complex c_times(Complex a, Complex b) {
    return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

INLINE double c_size(Complex a) { return fabs(a.re) + fabs(a.im); }

KERNEL Complex c_inverse(Complex a) {
    const double unit = c_size(a) > 1e100 ? 1e-200 : 1, re = a.re * unit, im = a.im * unit;
    return c_scaled((Complex){re, -im}, unit / (re * re + im * im));
}

/* exp(i pi turns) */
KERNEL Complex c_turned(double turns) { return (Complex){sin_pi(turns + 0.5), sin_pi(turns)}; }

/* Angles are in half `turns`. K of an order is `k` exp(`scale`); the next is `ratio` times it. */
typedef struct {
    Complex k, ratio;
    double scale;
} Macdonald;

/* For an order up to 1 / 2 in size and a small x, by Temme's series. */
KERNEL Macdonald macdonald_near(double mu, double x, double turns) {
    const double below = 1 / tgamma(1 - mu), above = 1 / tgamma(1 + mu), square = mu * mu;
    const double rest = 0.04200263503409524 + square * (0.0421977345555 - square * 0.00721894325);
    const double odd = fabs(mu) > 0.01 ? (below - above) / (2 * mu) : square * rest - EULER_GAMMA;
    const Complex logarithm = {log(2 / x), -HALF_TURN * turns}, spin = c_turned(-mu * turns);
    const double even_part = cosh(mu * logarithm.re), odd_part = sinh(mu * logarithm.re),
                 power = pow(2 / x, mu);
    const Complex sine =
        mu ? (Complex){odd_part * spin.re / mu, even_part * spin.im / mu} : logarithm;
    const Complex quarter = c_scaled(c_turned(2 * turns), x * x / 4);
    Complex f = c_sum(
        (Complex){odd * even_part * spin.re, odd * odd_part * spin.im}, (below + above) / 2, sine
    );
    Complex p = c_scaled(spin, power / (2 * above)),
            q = c_scaled(c_turned(mu * turns), 1 / (2 * power * below));
    Complex k = f = c_scaled(f, mu ? HALF_TURN * mu / sin_pi(mu) : 1), next = p, c = {1, 0};
    for (int n = 1; n < 8 + 4 * x; n++) {
        f = c_scaled(c_sum(c_sum(p, 1, q), n, f), 1 / (n * n - square));
        p = c_scaled(p, 1 / (n - mu)), q = c_scaled(q, 1 / (n + mu)),
        c = c_scaled(c_times(c, quarter), 1.0 / n);
        k = c_sum(k, 1, c_times(c, f)), next = c_sum(next, 1, c_times(c, c_sum(p, -n, f)));
    }
    return (Macdonald){
        k, c_times(c_times(next, c_inverse(k)), c_scaled(c_turned(-turns), 2 / x)), 0
    };
}

/* The same for a larger x, by backward recurrence of Tricomi's function. */
KERNEL Macdonald macdonald_far(double mu, double x, double turns) {
    const Complex z = c_scaled(c_turned(turns), x), one = {1, 0};
    Complex ratio = {0, 0}, sum = one;
    for (int n = 12 + (int)(360 / x); n > 0; n--) {
        ratio = c_inverse(
            c_sum((Complex){2 * (n + z.re), 2 * z.im}, mu * mu - (n + 0.5) * (n + 0.5), ratio)
        );
        sum = c_sum(one, ((n - 0.5) * (n - 0.5) - mu * mu) / n, c_times(ratio, sum));
    }
    const Complex wave = c_times((Complex){cos(z.im), -sin(z.im)}, c_turned(-turns / 2));
    const Complex gain = c_sum((Complex){mu + 0.5, 0}, mu * mu - 0.25, ratio);
    return (Macdonald){
        c_scaled(c_times(wave, c_inverse(sum)), sqrt(HALF_TURN / 2 / x)),
        c_sum(one, 1 / x, c_times(gain, c_turned(-turns))), -z.re,
    };
}

/* For any order from 0 on, by forward recurrence. It stops early once K is far out of range. */
PART Macdonald macdonald(double order, double x, double turns) {
    const double steps = round(order), mu = order - steps;
    const Complex twice = c_scaled(c_turned(-turns), 2 / x);
    Macdonald it = x > 3 ? macdonald_far(mu, x, turns) : macdonald_near(mu, x, turns);
    for (double n = 1; n <= steps && it.scale < 1500 && !isnan(it.k.re); n++) {
        const double size = n > 1e6 ? NO_NUMBER : c_size(it.k);
        if (!(size * c_size(it.ratio) < 1e100))
            it.k = c_scaled(it.k, 1 / size), it.scale += log(size);
        it.k = c_times(it.k, it.ratio), it.ratio = c_sum(c_inverse(it.ratio), mu + n, twice);
    }
    if (it.scale >= 1500) it.k = c_turned(-turns * order);
    return it;
}

/* I of that order, times exp(`scale`): by the Wronskian, or far out by Hankel's series. On the
 * imaginary axis, x may not exceed the order. */
PART Complex growing_twin(Macdonald it, double order, double x, double turns) {
    const Complex inverse = c_scaled(c_turned(-turns), 1 / x), z = c_scaled(c_turned(turns), x);
    Complex ratio = {0, 0}, sum = {1, 0};
    if (x > 30 + order * order) {
        for (int n = 24; n > 0; n--)
            sum = c_sum(
                (Complex){1, 0}, ((n - 0.5) * (n - 0.5) - order * order) / (2 * n),
                c_times(sum, inverse)
            );
        const Complex wave = c_times((Complex){cos(z.im), sin(z.im)}, c_turned(-turns / 2));
        return c_scaled(c_times(sum, wave), 1 / sqrt(2 * HALF_TURN * x));
    }
    for (int n = 12 + (int)(8 * sqrt(fmin(x, 1e12))); n > 0; n--)
        ratio = c_inverse(c_sum(ratio, 2 * (order + n), inverse));
    return c_inverse(c_times(it.k, c_times(z, c_sum(it.ratio, 1, ratio))));
}

/* Beyond this x too few digits are left of a phase or a scale. */
#define FARTHEST_ARGUMENT 0x1p30

/* x exp(scale), where the latter alone may be out of range. 0 stays 0. */
KERNEL double grown(double x, double scale) { return x ? x * exp(scale / 2) * exp(scale / 2) : 0; }

/* `first` J + `second` Y, or else I and K times exp(`shift`), for an order and an x from 0 on. */
PART double cylinder(
    int modified, double first, double second, double order, double x, double shift
) {
    if (!(x >= 0 && x < (shift ? FARTHEST_ARGUMENT : INFINITE) && order < INFINITE))
        return NO_NUMBER;
    if (!x) return second ? (modified ? second : -second) * INFINITE : first * (order == 0);
    const double turns = modified ? 0 : -0.5;
    const Macdonald it = macdonald(order, x, turns);
    /* Hankel's function J + i Y, or K. */
    const Complex outward = modified
        ? it.k
        : c_scaled(c_times(it.k, c_turned(-(fmod(order, 4) + 1) / 2)), 2 / HALF_TURN);
    const double singular = grown(second * (modified ? outward.re : outward.im), shift + it.scale);
    if (!first) return singular;
    if (!modified && x > order) return singular + grown(first * outward.re, it.scale);
    const Complex regular = c_times(growing_twin(it, order, x, turns), c_turned(-turns * order));
    return singular + grown(first * regular.re, shift - it.scale);
}

/* J or I, which have values at a negative x only for whole orders. */
KERNEL double first_kind(int modified, double order, double x, double shift) {
    const Complex turn = c_turned(fmin(order, 0));
    const double sign = x < 0 ? (is_integer(order) ? c_turned(order).re : NO_NUMBER) : 1;
    return sign * (modified ? cylinder(1, 1, -2 / HALF_TURN * turn.im, fabs(order), fabs(x), shift)
                            : cylinder(0, turn.re, turn.im, fabs(order), fabs(x), 0));
}

KERNEL double bessel_j(double order, double x) { return first_kind(0, order, x, 0); }

KERNEL double bessel_i(double order, double x) { return first_kind(1, order, x, 0); }

KERNEL double scaled_bessel_i(double order, double x) { return first_kind(1, order, x, -fabs(x)); }

KERNEL double bessel_y(double order, double x) {
    const Complex turn = c_turned(fmin(order, 0));
    return cylinder(0, -turn.im, turn.re, fabs(order), x, 0);
}

KERNEL double bessel_k(double order, double x) {
    return x == INFINITE ? 0 : cylinder(1, 0, 1, fabs(order), x, 0);
}

KERNEL double scaled_bessel_k(double order, double x) {
    return cylinder(1, 0, 1, fabs(order), x, x);
}

KERNEL Real Besselj(Real order, Real x) { return each_pair(&bessel_j, order, x); }

KERNEL Real Bessely(Real order, Real x) { return each_pair(&bessel_y, order, x); }

KERNEL Real Besseli(Real order, Real x) { return each_pair(&bessel_i, order, x); }

KERNEL Real Besselk(Real order, Real x) { return each_pair(&bessel_k, order, x); }

KERNEL Wide WideBesseli(Real order, Real x) {
    return WideProduct(Widened(each_pair(&scaled_bessel_i, order, x)), WideScaled(all(1), Abs(x)));
}

KERNEL Wide WideBesselk(Real order, Real x) {
    return WideProduct(Widened(each_pair(&scaled_bessel_k, order, x)), WideScaled(all(1), -x));
}

/* Ai or, if it `grows`, Bi; or its `slope`. */
KERNEL double airy(int grows, int slope, double x) {
    const double t = fabs(x) < 1e-30 ? 1e-30 : fabs(x), root = sqrt(3), size = slope ? t : sqrt(t);
    const double order = (1 + slope) / 3.0, u = 2 * t * sqrt(t) / 3, sign = slope ? -1 : 1;
    if (!(t * sqrt(t) < FARTHEST_ARGUMENT)) return NO_NUMBER;
    if (x < 0)
        return size / 2
            * (grows ? cylinder(0, -sign / root, -1, order, u, 0)
                     : cylinder(0, 1, -sign / root, order, u, 0));
    return size * (grows ? cylinder(1, 2 / root, 1 / HALF_TURN, order, u, 0)
                         : cylinder(1, 0, sign / (root * HALF_TURN), order, u, 0));
}

KERNEL double airy_ai(double slope, double x) { return airy(0, slope != 0, x); }

KERNEL double airy_bi(double slope, double x) { return airy(1, slope != 0, x); }

KERNEL Real Airyai(Real x) { return each_pair(&airy_ai, all(0), x); }

KERNEL Real Airyaiprime(Real x) { return each_pair(&airy_ai, all(1), x); }

KERNEL Real Airybi(Real x) { return each_pair(&airy_bi, all(0), x); }

KERNEL Real Airybiprime(Real x) { return each_pair(&airy_bi, all(1), x); }

/* Near 0 the power series, differentiated term by term, in which neither part swamps the other. */
KERNEL double kelvin_series(int decays, int imaginary, int order, double x) {
    Complex c = imaginary ? (Complex){0, -1} : (Complex){1, 0};
    double sum = 0, harmonic = log(2) - EULER_GAMMA;
    for (int k = 0; k < 16 + order;
         k++, c = c_times(c, (Complex){0, 0.25 / k / k}), harmonic += 1.0 / k) {
        double plain = decays ? c.re * harmonic + c.im * HALF_TURN / 4 : c.re,
               logarithmic = -decays * c.re;
        for (int power = 2 * k; power > 2 * k - order; power--)
            plain = power * plain + logarithmic, logarithmic *= power;
        if (x || 2 * k <= order)
            sum += plain || logarithmic
                ? pow(x, 2 * k - order) * (logarithmic ? plain + logarithmic * log(x) : plain)
                : 0;
    }
    return sum;
}

/* A derivative of ber + i bei over exp(|x| / sqrt 2) or, if it `decays`, ker + i kei times it. */
KERNEL double kelvin_of(int decays, int imaginary, int order, double x) {
    const double t = fabs(x), rate = t * c_turned(0.25).re;
    if ((decays && x < 0) || !(t < FARTHEST_ARGUMENT)) return NO_NUMBER;
    if (t <= 3) return kelvin_series(decays, imaginary, order, x) * exp(decays ? rate : -rate);
    Complex sum = {0, 0};
    double share = pow(decays || x < 0 ? -0.5 : 0.5, order);
    for (int k = 0; k <= order; k++, share = share * (order - k + 1) / k) {
        const Macdonald it = macdonald(abs(order - 2 * k), t, 0.25);
        const Complex term = decays ? it.k : growing_twin(it, abs(order - 2 * k), t, 0.25);
        sum = c_sum(sum, grown(share, (decays ? 1 : -1) * (rate + it.scale)), term);
    }
    return c_times(sum, c_turned(order / 4.0 - imaginary / 2.0)).re;
}

PART Wide kelvin(int decays, int imaginary, Real x, Real order) {
    Real factor = x;
    for (int lane = 0; lane < LANES; lane++)
        factor[lane] = lane && x[lane] == x[lane - 1]
            ? factor[lane - 1]
            : kelvin_of(decays, imaginary, (int)order[0], x[lane]);
    return WideScaled(factor, (decays ? -x : Abs(x)) / sqrt(2));
}

KERNEL Wide WideBer(Real x, Real order) { return kelvin(0, 0, x, order); }

KERNEL Wide WideBei(Real x, Real order) { return kelvin(0, 1, x, order); }

KERNEL Wide WideKer(Real x, Real order) { return kelvin(1, 0, x, order); }

KERNEL Wide WideKei(Real x, Real order) { return kelvin(1, 1, x, order); }
