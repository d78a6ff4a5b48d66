/* Numbers beyond the range of floats, for formulas that overflow only on the way. */

/* The number `factor` * exp(`scale`). Moderate ones have no scale, and keep their digits.
 * If it is made of a float that may have underflowed, it is uncertain by exp(`doubt`). */
typedef struct {
    Real factor, scale, doubt;
} Wide;

/* From here on cosh and sinh are exponentials to the last digit. */
#define EXPONENTIAL 40.0

INLINE Wide WideScaled(Real factor, Real scale) {
    return (Wide){factor + 0.0, scale, all(-INFINITE)};
}

INLINE Wide WideOf(Real x) { return WideScaled(x, all(0)); }

/* NaN in place of infinity, which as a divisor would give 0 whatever the truth. */
KERNEL Wide Widened(Real x) {
    const Real doubt = Where(Abs(x) < 1e-300, all(-740), all(-INFINITE));
    return (Wide){Where(IsFinite(x), x + 0.0, all(NO_NUMBER)), all(0), doubt};
}

INLINE Real moderated(Real u) { return Min(Max(u, all(-EXPONENTIAL)), all(EXPONENTIAL)); }

KERNEL Wide WideExp(Real u) { return WideScaled(Exp(moderated(u)), u - moderated(u)); }

KERNEL Wide WideCosh(Real u) { return WideScaled(Cosh(moderated(u)), Abs(u - moderated(u))); }

KERNEL Wide WideSinh(Real u) { return WideScaled(Sinh(moderated(u)), Abs(u - moderated(u))); }

KERNEL Wide WideSinhc(Real x) {
    const Real u = Abs(x) + 1e-300;
    return WideScaled(Sinh(moderated(u)) / u, u - moderated(u));
}

INLINE Wide WideAbs(Wide a) { return (Wide){Abs(a.factor), a.scale, a.doubt}; }

KERNEL Real WideLog(Wide a) { return Log(a.factor) + a.scale; }

/* Most numbers have no scale. */
INLINE Real exp_of_scale(Real scale) { return any(scale != 0) ? Exp(scale) : all(1); }

INLINE Mask in_doubt(Wide a) { return a.doubt > -INFINITE; }

/* The doubt of `a`, times a power of the most that `b` may be. */
PART Real doubt_times(Wide a, Wide b, Real exponent) {
    return Where(
        in_doubt(a), a.doubt + exponent * Max(WideLog(WideAbs(b)), b.doubt), all(-INFINITE)
    );
}

PART Wide WideSum(Wide a, Wide b) {
    Real scale = Max(a.scale, b.scale); /* but a zero must not swamp the other term */
    scale = Where((a.factor == 0) & (b.factor != 0), b.scale, scale);
    scale = Where((b.factor == 0) & (a.factor != 0), a.scale, scale);
    const Real first = a.factor * exp_of_scale(Min(a.scale - scale, all(0)));
    return (Wide){
        first + b.factor * exp_of_scale(Min(b.scale - scale, all(0))), scale, Max(a.doubt, b.doubt)
    };
}

PART Wide WideProduct(Wide a, Wide b) {
    Wide c = WideScaled(a.factor * b.factor, a.scale + b.scale);
    if (any(in_doubt(a) | in_doubt(b)))
        c.doubt = Fmax(doubt_times(a, b, all(1)), doubt_times(b, a, all(1)));
    return c;
}

PART Wide WidePower(Wide a, Real exponent) {
    const Real size = Log(Abs(a.factor));
    const Mask vast = IsFinite(size) & (Abs(size * exponent) > EXPONENTIAL);
    const Real factor = Pow(Where(vast, Sign(a.factor), a.factor), exponent);
    Wide c = WideScaled(factor, (a.scale + Where(vast, size, all(0))) * exponent);
    if (any(in_doubt(a))) c.doubt = doubt_times(a, a, exponent - 1);
    return c;
}

PART Wide WideQuotient(Wide a, Wide b) {
    Wide c = WideScaled(a.factor / b.factor, a.scale - b.scale);
    if (any(in_doubt(a) | in_doubt(b))) c.doubt = WideProduct(a, WidePower(b, all(-1))).doubt;
    return c;
}

/* NaN if underflow may have changed it, unless that is by less than exp(-460). */
PART Real WideValue(Wide a) {
    const Real half = exp_of_scale(a.scale / 2), value = a.factor * half * half;
    if (!any(in_doubt(a))) return value;
    return Where(a.doubt > Fmax(WideLog(WideAbs(a)) - 25, all(-460)), all(NO_NUMBER), value);
}

/* The scale of the greater of two sides, on which they are compared. */
KERNEL Real WideUnit(Wide a, Wide b) { return WideSum(WideAbs(a), WideAbs(b)).scale; }

/* A plain 0 stays 0 however small the unit is. */
PART Real WideIn(Wide a, Real unit) {
    a = WideQuotient(a, WideScaled(all(1), unit));
    a.scale *= Where(a.factor != 0, all(1), all(0));
    return WideValue(a);
}
