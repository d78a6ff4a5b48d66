/* Gamma, error and elliptic functions, exponential integrals and Lambert's W, lane by lane. */

#define HALF_TURN 3.141592653589793

#define EULER_GAMMA 0.5772156649015329

PART Real each_pair(double (*function)(double, double), Real a, Real b) {
    const int alike = !differs(a) && !differs(b);
    for (int lane = 0; lane < LANES; lane++)
        b[lane] = lane && alike ? b[0] : function(a[lane], b[lane]);
    return b;
}

KERNEL int is_integer(double x) { return x == floor(x); }

/* sin(pi x), with its zeros exact. */
KERNEL double sin_pi(double x) {
    const double nearest = round(x);
    return sin(HALF_TURN * (x - nearest)) * (fmod(nearest, 2) != 0 ? -1 : 1);
}

KERNEL Real Gamma(Real x) { return each_lane(tgamma, x); }

KERNEL Real Factorial(Real n) { return Gamma(n + 1); }

KERNEL Real Loggamma(Real x) { return Where(x < 0, all(NO_NUMBER), each_lane(lgamma, x)); }

KERNEL double gamma_sign(double x) {
    return x > 0 ? 1 : sin_pi(x) > 0 ? 1 : sin_pi(x) < 0 ? -1 : NO_NUMBER;
}

KERNEL Wide WideGamma(Real x) {
    const Mask vast = Abs(x) > 30;
    if (!any(vast)) return WideOf(Gamma(x));
    return WideScaled(
        Where(vast, each_lane(&gamma_sign, x), Gamma(x)), Where(vast, each_lane(lgamma, x), all(0))
    );
}

KERNEL Wide WideFactorial(Real n) { return WideGamma(n + 1); }

/* By recurrence up to where Euler and Maclaurin's series holds. */
KERNEL double polygamma_of(double n, double x) {
    const double bernoulli[] = {1.0 / 6,  -1.0 / 30,     1.0 / 42, -1.0 / 30,
                                5.0 / 66, -691.0 / 2730, 7.0 / 6};
    double sum = 0;
    if (!n && x < 0) sum = HALF_TURN * sin_pi(x + 0.5) / sin_pi(x), x = 1 - x;
    if (!(n >= 0 && n <= 170 && is_integer(n) && x > -1e6)) return NO_NUMBER;
    for (; x < 15 + 2 * n; x++) sum += pow(x, -n - 1);
    double term = pow(x, -n - 1);
    sum += term / 2 + (n ? pow(x, -n) / n : -log(x));
    term *= (n + 1) / (2 * x);
    for (int k = 1; k <= 7; k++) {
        sum += bernoulli[k - 1] * term;
        term *= (n + 2 * k) * (n + 2 * k + 1) / ((2 * k + 1) * (2 * k + 2) * x * x);
    }
    return sin_pi(n - 0.5) * tgamma(n + 1) * sum;
}

KERNEL Real Polygamma(Real n, Real x) { return each_pair(&polygamma_of, n, x); }

KERNEL double stirling_rest(double x) {
    return (1 - (1 - (2 - 1.5 / (x * x)) / (7 * x * x)) / (30 * x * x)) / (12 * x);
}

/* The logarithm of |gamma(x + more) / gamma(x)|, which keeps its digits for a large x. */
KERNEL double log_gamma_gain(double x, double more) {
    if (!(x > 30 && x + more > 30)) return lgamma(x + more) - lgamma(x);
    return (x - 0.5) * log1p(more / x) + more * (log(x + more) - 1) + stirling_rest(x + more)
        - stirling_rest(x);
}

KERNEL double log_binomial(double n, double k) {
    const double less = fmin(k, n - k);
    return log_gamma_gain(n - less + 1, less) - lgamma(less + 1);
}

KERNEL double binomial_of(double n, double k) {
    if (isnan(n + k) || (n < 0 && is_integer(n))) return NO_NUMBER;
    if (is_integer(n) && is_integer(k)) k = fmin(k, n - k);
    if (is_integer(k) && k < 200) {
        double value = k >= 0;
        for (int i = 1; i <= k; i++) value = value * (n - (k - i)) / i;
        return value;
    }
    const double more = fmax(k, n - k), less = fmin(k, n - k);
    if (less <= -1 && -less > n) { /* by reflection, since the gammas are then vast and tiny */
        /* The whole parts are kept apart, since k - n would round away a small fraction. */
        const double sine = less == k ? sin_pi(-k)
                                      : sin_pi((k - round(k)) - (n - round(n)))
                * (fmod(round(k), 2) != 0 ? -1 : 1) * (fmod(round(n), 2) != 0 ? -1 : 1);
        return gamma_sign(n + 1) * gamma_sign(more + 1) * sine / HALF_TURN
            * exp(lgamma(n + 1) + log_gamma_gain(more + 1, -n - 1));
    }
    if (less <= -1 && is_integer(less)) return 0;
    return gamma_sign(n + 1) * gamma_sign(more + 1) * gamma_sign(less + 1)
        * exp(log_binomial(n, k));
}

KERNEL Real Binomial(Real n, Real k) { return each_pair(&binomial_of, n, k); }

KERNEL Wide WideBinomial(Real n, Real k) {
    const Real plain = Binomial(n, k);
    const Mask vast = (Abs(plain) == INFINITE) & (k > 0) & (n > k);
    const Real scale = any(vast) ? Where(vast, each_pair(&log_binomial, n, k), all(0)) : all(0);
    return WideProduct(Widened(Where(vast, all(1), plain)), WideScaled(all(1), scale));
}

KERNEL Real Erf(Real x) { return each_lane(erf, x); }

KERNEL Real Erfc(Real x) { return each_lane(erfc, x); }

/* Times exp(x * x). */
KERNEL double scaled_erfc(double x) {
    if (x < 12) return exp(x * x) * erfc(x);
    double sum = 1;
    for (int k = 14; k > 0; k--) sum = 1 - sum * (k - 0.5) / (x * x);
    return sum / (x * sqrt(HALF_TURN));
}

KERNEL Wide WideErfc(Real x) {
    if (!any(x > 5)) return WideOf(Erfc(x));
    return WideScaled(
        Where(x > 5, each_lane(&scaled_erfc, x), Erfc(x)), Where(x > 5, -x * x, all(0))
    );
}

/* The x whose erf is y, and whose erfc is `rest` if y is positive. By Newton's method. */
KERNEL double inverse_erf(double y, double rest) {
    if (!(rest > 0)) return rest == 0 ? y * INFINITE : NO_NUMBER;
    double x = rest > 0.5 ? 0 : sqrt(-log(rest));
    for (int pass = 0; pass < 7; pass++)
        x += sqrt(HALF_TURN) / 2
            * (rest > 0.5 ? (fabs(y) - erf(x)) * exp(x * x)
                          : (log(scaled_erfc(x)) - x * x - log(rest)) * scaled_erfc(x));
    return copysign(x, y);
}

KERNEL Real Erfinv(Real y) { return each_pair(&inverse_erf, y, 1 - Abs(y)); }

KERNEL Real Erfcinv(Real y) { return each_pair(&inverse_erf, 1 - y, Min(y, 2 - y)); }

/* Carlson's integrals, as R_F(x, y, 1) + `share` R_J(x, y, 1, p), by duplication. */
KERNEL double carlson(double x, double y, double p, double share) {
    double z = 1, sum = 0;
    if (x + y == 0) return INFINITE;
    for (int pass = 0; pass < 600 && fabs(x - z) + fabs(y - z) + fabs(p - z) > 1e-8 * z;
         pass++, share /= 4) {
        const double a = sqrt(x), b = sqrt(y), c = sqrt(z), q = sqrt(p),
                     added = a * b + b * c + c * a;
        if (share) {
            const double d = (q + a) * (q + b) * (q + c);
            const double e = (q - a) / (q + a) * (q - b) / (q + b) * (q - c) / (q + c),
                         s = sqrt(fabs(e));
            const double angle = e > 0 ? atan(s)
                : s < 0.5              ? atanh(s)
                                       : log((1 + s) / sqrt(2 * q * (p + added) / d));
            sum += 6 * share * (s ? angle / s : 1) / d;
        }
        x = (x + added) / 4, y = (y + added) / 4, z = (z + added) / 4, p = (p + added) / 4;
    }
    return 1 / sqrt((x + y + z) / 3) + sum + share * pow((x + y + z + 2 * p) / 5, -1.5);
}

/* Legendre's integral of the third kind, or else of the `second`, over up to a quarter turn. */
KERNEL double legendre(int second, double n, double m, double sine, double cosine) {
    const double square = sine * sine, x = fabs(cosine) < 1e-15 ? 0 : cosine * cosine,
                 p = x + (1 - n) * square;
    if (second && m == 1) return sine;
    return p > 0 ? sine * carlson(x, x + (1 - m) * square, p, (second ? -m : n) * square / 3)
                 : NO_NUMBER;
}

/* For an amplitude of so many half `turns`, and an `angle` of any size. */
PART Real elliptic(int second, Real n, double turns, Real angle, Real m) {
    for (int lane = 0; lane < LANES; lane++) {
        const double more = rint(angle[lane] / HALF_TURN), rest = angle[lane] - more * HALF_TURN;
        angle[lane] = legendre(second, n[lane], m[lane], sin(rest), cos(rest));
        if (turns + more)
            angle[lane] += 2 * (turns + more) * legendre(second, n[lane], m[lane], 1, 0);
    }
    return angle;
}

KERNEL Real EllipticF(Real angle, Real m) {
    return Where(m > 1, all(NO_NUMBER), elliptic(0, all(0), 0, angle, m));
}

KERNEL Real EllipticE(Real angle, Real m) {
    return Where(m > 1, all(NO_NUMBER), elliptic(1, all(0), 0, angle, m));
}

KERNEL Real EllipticPi(Real n, Real angle, Real m) { return elliptic(0, n, 0, angle, m); }

KERNEL Real CompleteK(Real m) { return elliptic(0, all(0), 0.5, all(0), m); }

KERNEL Real CompleteE(Real m) { return elliptic(1, all(0), 0.5, all(0), m); }

KERNEL Real CompletePi(Real n, Real m) { return elliptic(0, n, 0.5, all(0), m); }

/* The power series of E_n. For n = 1 it also gives -Ei(-x). */
KERNEL double expint_series(double n, double x) {
    double sum = 0, term = 1, harmonic = -EULER_GAMMA - log(fabs(x));
    for (int k = 0; k < 25 + 3 * fabs(x); k++, term *= -x / k, harmonic += 1.0 / k)
        sum += k == n - 1 ? term * harmonic : term / (n - 1 - k);
    return sum;
}

KERNEL double expint_of(double n, double x) {
    if (!(n >= 0 && is_integer(n) && x >= 0)) return NO_NUMBER;
    if (!n) return exp(-x) / x;
    if (x <= 2) return x ? expint_series(n, x) : 1 / (n - 1);
    double fraction = 0;
    for (int k = 12 + (int)(120 / x); k > 0; k--)
        fraction = k * (n - 1 + k) / (x + n + 2 * k - fraction);
    return exp(-x) / (x + n - fraction);
}

KERNEL Real Expint(Real n, Real x) { return each_pair(&expint_of, n, x); }

KERNEL double ei_of(double x) {
    if (!(x > 40)) return x > 0 ? -expint_series(1, -x) : -expint_of(1, -x);
    double sum = 1;
    for (int k = 38; k > 0; k--) sum = 1 + sum * k / x;
    return exp(x) * (sum / x);
}

KERNEL Real Ei(Real x) { return each_lane(&ei_of, x); }

/* From a series about the branch point, or else from logarithms, by Newton's method. */
KERNEL double lambert_of(double x, double branch) {
    const double root =
        sqrt(2 * 2.718281828459045 * (x + 0.36787944117144233 - 1.2428753672788363e-17));
    const double p = branch ? -root : root;
    if (branch && !(branch == -1 && x <= 0)) return NO_NUMBER;
    if (x == 0 || x == INFINITE) return branch ? -INFINITE : x;
    double w = x < -0.25 ? -1 + p * (1 - p * (1.0 / 3 - p * (11.0 / 72 - p * 43 / 540)))
        : branch ? log(-x) - log(-log(-x)) : log1p(x);
    for (int pass = 0; pass < 7 && root > 1e-3; pass++)
        w -= w / (1 + w) * (w + (branch ? log(-w) - log(-x) : log(w / x)));
    return w;
}

KERNEL Real LambertW(Real x, Real branch) { return each_pair(&lambert_of, x, branch); }
