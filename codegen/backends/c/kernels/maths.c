/* Elementary functions of lanes, to a few units in the last place. The usual arguments take series
 * in all lanes at once. Any other goes to the C library, which knows the edges. */

/* `usual`, but with the library's function in the lanes that are `odd`. */
PART Real by_library(double (*function)(double), Real x, Mask odd, Real usual) {
    for (int lane = 0; lane < LANES; lane++)
        if (odd[lane]) {
            const int again = lane && odd[lane - 1] && ((Mask)x)[lane] == ((Mask)x)[lane - 1];
            usual[lane] = again ? usual[lane - 1] : function(x[lane]);
        }
    return usual;
}

INLINE Real mended(double (*function)(double), Real x, Mask fine, Real usual) {
    return any(~fine) ? by_library(function, x, ~fine, usual) : usual;
}

/* Adding this rounds a number to a whole one, which then stands in the lowest bits. */
#define ROUNDER 0x1.8p52

#define LN2_HIGH 0x1.62e42feep-1

#define LN2_LOW 0x1.a39ef35793c76p-33

INLINE Real linear(Real x, double a, double b) { return fused(x, all(b), all(a)); }

/* Its halves do not wait for each other. */
INLINE Real cubic(Real x, double a, double b, double c, double d) {
    return fused(x * x, linear(x, c, d), linear(x, a, b));
}

/* exp(x + tail) is (1 + the result) times `scale`, a power of 2. For |x| up to 700. */
INLINE Real exp_parts(Real x, Real tail, Real *scale) {
    typedef unsigned long long Bits __attribute__((vector_size(8 * LANES)));
    const Real shifted = linear(x + tail, ROUNDER, 1.4426950408889634), k = shifted - ROUNDER;
    const Real r = fused(k, all(-LN2_HIGH), x) + fused(k, all(-LN2_LOW), tail);
    const Real r2 = r * r, r4 = r2 * r2, low = cubic(r, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120);
    const Real middle = cubic(r, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880);
    const Real high = cubic(r, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800);
    *scale = (Real)(((Bits)shifted + 1023) << 52);
    return fused(r2, fused(r4, fused(r4, high, middle), low), r);
}

INLINE Real exp_less_1(Real x) {
    Real scale;
    const Real part = exp_parts(x, all(-0.0), &scale);
    return part * scale + (scale - 1);
}

PART Real Exp(Real x) {
    Real scale;
    const Real part = exp_parts(x, all(-0.0), &scale);
    return Where(x < -746, all(0), mended(exp, x, (Abs(x) < 700) | (x < -746), (1 + part) * scale));
}

/* The upper 26 bits of a number, whose products are exact. */
INLINE Real upper_half(Real x) { return (Real)((Mask)x & -(1LL << 27)); }

/* The logarithm of a normal, positive number is the result plus `tail`, of up to 0.02. */
INLINE Real log_parts(Real x, Real *tail) {
    typedef unsigned long long Bits __attribute__((vector_size(8 * LANES)));
    const Bits power = ((Bits)x + (0x3ff0000000000000ULL - 0x3fe6a09e667f3bcdULL)) >> 52;
    const Real k = (Real)(power | (Bits)all(0x1p52)) - (0x1p52 + 1023);
    const Real f = (Real)((Bits)x - ((power - 1023) << 52)) - 1; /* from -0.3 to 0.42 */
    const Real s = f / (2 + f), z = s * s, z2 = z * z, z4 = z2 * z2;
    const Real high = fused(z2, all(2.0 / 23), linear(z, 2.0 / 19, 2.0 / 21));
    const Real series = fused(z4, fused(z4, high, cubic(z, 2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17)),
        cubic(z, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9));
    const Real head = upper_half(f), half = 0.5 * head * head, near = f - half;
    const Real whole = k * LN2_HIGH, sum = whole + near;
    const Real lost = ((whole - sum) + near) + ((f - near) - half)
        + (k * LN2_LOW - 0.5 * (f - head) * (f + head));
    *tail = fused(s * z, series, fused(s, 0.5 * f * f, lost));
    return sum;
}

INLINE Mask is_normal(Real x) { return (x >= DBL_MIN) & (x < INFINITE); }

PART Real Log(Real x) {
    Real tail;
    const Real most = log_parts(x, &tail);
    return mended(log, x, is_normal(x), most + tail);
}

PART Real Pow(Real x, Real y) {
    if (!any((y != 1) & (y != 2))) return Where(y == 1, x, x * x);
    Real tail, scale;
    const Real logarithm = log_parts(x, &tail), head = upper_half(logarithm),
        y_head = upper_half(y);
    const Real u = y_head * head;
    const Real rest = fused(y, tail, (y - y_head) * head + y * (logarithm - head));
    const Real part = exp_parts(u, rest, &scale);
    const Mask nothing = ((Mask)x == 0) & (y > 0);
    const Mask odd = ~(is_normal(x) & (Abs(y) <= 64) & (Abs(u) < 690)) & ~nothing;
    Real power = Where(nothing, x, (1 + part) * scale);
    if (any(odd))
        for (int lane = 0; lane < LANES; lane++)
            if (odd[lane]) power[lane] = pow(x[lane], y[lane]);
    return Where(y == 1, x, Where(y == 2, x * x, power));
}

/* The power 1 / 3, so NaN below 0. Refining a guess of its reciprocal takes no division. */
PART Real CubeRoot(Real x) {
    typedef unsigned long long Bits __attribute__((vector_size(8 * LANES)));
    Bits third = ((Bits)x >> 2) + ((Bits)x >> 4);
    third += third >> 4, third += third >> 8, third += third >> 16;
    const Real guess = (Real)(0x553ef0ff00000000ULL - third);
    const Real off = fused(-x * guess, guess * guess, all(1));
    const Real inverse = fused(guess * off,
        cubic(off, 1.0 / 3, 2.0 / 9, 14.0 / 81, 35.0 / 243), guess);
    const Real near = x * inverse * inverse, left = fused(-near, inverse, all(1));
    const Real root = fused(near * left, cubic(left, 2.0 / 3, 5.0 / 9, 40.0 / 81, 0), near);
    return any(~is_normal(x)) ? Where(is_normal(x), root, Pow(x, all(1.0 / 3))) : root;
}

PART Real Sinh(Real x) {
    const Real t = exp_less_1(Abs(x));
    return mended(sinh, x, Abs(x) < 700, Copysign(0.5 * (t + t / (t + 1)), x));
}

PART Real Cosh(Real x) {
    const Real t = exp_less_1(Abs(x)) + 1;
    return mended(cosh, x, Abs(x) < 700, 0.5 * (t + 1 / t));
}

PART Real Tanh(Real x) {
    const Real t = exp_less_1(2 * Min(Abs(x), all(20)));
    return UnlessNaN(Copysign(t / (t + 2), x), x);
}

/* sinh(u) / u, which is 1 at u = 0. */
PART Real Sinhc(Real x) {
    const Real u = Abs(x), z = u * u, z2 = z * z, z4 = z2 * z2;
    const Real low = cubic(z, 1.0 / 6, 1.0 / 120, 1.0 / 5040, 1.0 / 362880);
    const Real middle = cubic(z, 1.0 / 39916800, 1.0 / 6227020800, 1.0 / 1307674368000,
        1.0 / 355687428096000);
    const Real high = fused(z2, all(1 / 25852016738884976640000.0),
        linear(z, 1 / 121645100408832000.0, 1 / 51090942171709440000.0));
    const Real series = fused(z, fused(z4, fused(z4, high, middle), low), all(1));
    return any(~(u <= 2)) ? Where(u <= 2, series, Sinh(u) / u) : series;
}

/* The sine of x and so many quarter turns more. For |x| up to 1e5. */
PART Real sine_after(Real x, int quarters) {
    const Real shifted = x * 0.6366197723675814 + ROUNDER, k = shifted - ROUNDER;
    const Real r = x - k * 0x1.921fb544p0 - k * 0x1.0b4611a6p-34 - k * 0x1.3198a2e037073p-69;
    const Real z = r * r, z2 = z * z, z4 = z2 * z2;
    const Real odd = fused(z4,
        cubic(z, -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000, 1.0 / 355687428096000),
        cubic(z, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880));
    const Real even = fused(z4,
        cubic(z, 1.0 / 479001600, -1.0 / 87178291200, 1.0 / 20922789888000, 0),
        cubic(z, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800));
    const Mask quadrant = ((Mask)shifted & 3) + quarters;
    const Real size = Where((quadrant & 1) != 0, 1 - (0.5 * z - z2 * even), r + r * z * odd);
    return Where((quadrant & 2) != 0, -size, size);
}

KERNEL Real Sin(Real x) { return mended(sin, x, Abs(x) < 1e5, Where(x == 0, x, sine_after(x, 0))); }

KERNEL Real Cos(Real x) { return mended(cos, x, Abs(x) < 1e5, sine_after(x, 1)); }

KERNEL Real Tan(Real x) {
    return mended(tan, x, Abs(x) < 1e5, Where(x == 0, x, sine_after(x, 0) / sine_after(x, 1)));
}

KERNEL Real each_lane(double (*function)(double), Real x) {
    return by_library(function, x, everywhere(1), x);
}

KERNEL Real Asin(Real x) { return each_lane(asin, x); }

KERNEL Real Acos(Real x) { return each_lane(acos, x); }

KERNEL Real Atan(Real x) { return each_lane(atan, x); }

/* log(1 + t), with what the sum loses put back. */
PART Real Asinh(Real x) {
    Real tail;
    const Real t = Abs(x) + x * x / (1 + Sqrt(1 + x * x)), sum = 1 + t;
    const Real most = log_parts(sum, &tail);
    return mended(asinh, x, Abs(x) < 1e15, Copysign(most + (tail + (t - (sum - 1)) / sum), x));
}

KERNEL Real Acosh(Real x) { return each_lane(acosh, x); }

KERNEL Real Atanh(Real x) { return each_lane(atanh, x); }

PART Real Atan2(Real y, Real x) {
    for (int lane = 0; lane < LANES; lane++) y[lane] = atan2(y[lane], x[lane]);
    return y;
}

/* With the sign of the divisor. */
PART Real Mod(Real a, Real b) {
    const Mask whole = (Rint(a) == a) & (Rint(b) == b) & (Abs(a) + Abs(b) < 0x1p26);
    Real rest = a - Floor(a / b) * b;
    if (any(~whole))
        for (int lane = 0; lane < LANES; lane++)
            if (!whole[lane]) rest[lane] = fmod(a[lane], b[lane]);
    return Where(rest == 0, Copysign(rest, b), Where((rest < 0) ^ (b < 0), rest + b, rest));
}
